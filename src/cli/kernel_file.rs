//! Reading `--kernels`, in whichever encoding an editor saved it.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use wirethin::Kernels;

use crate::cli::failure::Failure;

/// Far more than the most kernels that an iteration may have.
const MOST_BYTES: u64 = 1 << 20;

pub fn read(path: &Path) -> Result<Kernels, Failure> {
    let fault =
        |cause: &dyn std::fmt::Display| Failure::Fatal(format!("{}: {cause}", path.display()));
    let mut bytes = Vec::new();
    File::open(path)
        .and_then(|file| file.take(MOST_BYTES).read_to_end(&mut bytes))
        .map_err(|it| fault(&it))?;
    if bytes.len() as u64 == MOST_BYTES {
        return Err(fault(
            &"this is too long for a kernel file; give a text file of 3x3 kernels",
        ));
    }
    decode(&bytes).parse().map_err(|error| fault(&error))
}

/// Only comments can hold more than ASCII, so a legacy code page needs no decoding.
fn decode(bytes: &[u8]) -> String {
    let unit = match bytes {
        [0xff, 0xfe, ..] | [_, 0, ..] => u16::from_le_bytes,
        [0xfe, 0xff, ..] | [0, _, ..] => u16::from_be_bytes,
        _ => return String::from_utf8_lossy(bytes).into_owned(),
    };
    String::from_utf16_lossy(
        &bytes
            .as_chunks()
            .0
            .iter()
            .copied()
            .map(unit)
            .collect::<Vec<_>>(),
    )
}
