//! One module a format, and the choice between them.

mod format;
pub(super) mod geotiff;
mod npy;
pub(super) mod nrrd;
mod png;
mod raw;

use std::io::{self, Write};
use std::path::Path;

pub use format::Format;

use super::fault::refuse;
use super::read::{Picture, Request, Source};
use super::write::Canvas;

/// Enough to find a NIfTI header inside a gzip stream.
const HEAD_BYTES: u64 = 4096;

type Open = fn(Request) -> io::Result<Picture>;

/// Whether `path` is a file that starts as a readable format does. Only its first bytes are read.
pub fn is_supported(path: impl AsRef<Path>) -> bool {
    let head = |path| Source::open(path)?.head(HEAD_BYTES);
    path.as_ref().is_file() && head(path.as_ref()).is_ok_and(|head| is_known(&head))
}

pub(super) fn is_known(head: &[u8]) -> bool {
    recognise(head).is_some()
}

fn recognise(head: &[u8]) -> Option<Open> {
    Some(match head {
        _ if head.starts_with(png::MAGIC) => png::open,
        _ if head.starts_with(npy::MAGIC) => npy::open,
        _ => return None,
    })
}

pub(super) fn open(request: Request) -> io::Result<Picture> {
    let head = request.source.head(HEAD_BYTES)?;
    match recognise(&head) {
        Some(open) => open(request),
        None if head.is_empty() => refuse!("the file is empty"),
        None => refuse!("the content is no format that can be read; save it as PNG or NPY"),
    }
}

pub(super) fn write(format: Format, canvas: Canvas, out: &mut dyn Write) -> io::Result<()> {
    match format {
        Format::Png => png::write(canvas, out),
        Format::Npy => npy::write(canvas, out),
        _ => Err(io::ErrorKind::Unsupported.into()),
    }
}
