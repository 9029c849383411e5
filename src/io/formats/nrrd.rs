//! NRRD.

use std::io::{self, Write};

use crate::io::write::Canvas;

pub(in crate::io) fn write_header(_: &Canvas, _: Option<&str>, _: &mut dyn Write) -> io::Result<()> {
    Err(io::ErrorKind::Unsupported.into())
}
