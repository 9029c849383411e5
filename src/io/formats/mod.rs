//! One module a format, and the choice between them.

mod bmp;
mod format;
mod gif;
mod jpeg;
pub(super) mod nifti;
mod npy;
pub(super) mod nrrd;
mod png;
mod pnm;
mod raw;
mod text;
pub(super) mod tiff;
mod webp;
mod whole;

use std::io::{self, Write};
use std::path::Path;

pub use format::Format;
pub use nrrd::data_file_of;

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

fn recognise(head: &[u8]) -> Option<(Format, Open)> {
    Some(match head {
        _ if head.starts_with(png::MAGIC) => (Format::Png, png::open),
        _ if head.starts_with(npy::MAGIC) => (Format::Npy, npy::open),
        _ if head.starts_with(nrrd::MAGIC) => (Format::Nrrd, nrrd::open),
        _ if head.starts_with(b"GIF87a") || head.starts_with(b"GIF89a") => (Format::Gif, gif::open),
        [b'I', b'I', 42 | 43, 0, ..] | [b'M', b'M', 0, 42 | 43, ..] => (Format::Tiff, tiff::open),
        [0xff, 0xd8, 0xff, ..] => (Format::Jpeg, jpeg::open),
        [
            b'R',
            b'I',
            b'F',
            b'F',
            _,
            _,
            _,
            _,
            b'W',
            b'E',
            b'B',
            b'P',
            ..,
        ] => (Format::WebP, webp::open),
        [b'P', kind @ b'1'..=b'7', next, ..] if next.is_ascii_whitespace() || *next == b'#' => {
            match kind {
                b'1' | b'4' => (Format::Pbm, pnm::open),
                b'3' | b'6' => (Format::Ppm, pnm::open),
                _ => (Format::Pgm, pnm::open),
            }
        }
        _ if bmp::recognise(head) => (Format::Bmp, bmp::open),
        [0x1f, 0x8b, ..] if nifti::recognise(head) => (Format::NiftiGz, nifti::open),
        _ if nifti::recognise(head) => (Format::Nifti, nifti::open),
        _ => return None,
    })
}

pub(super) fn open(request: Request) -> io::Result<(Format, Picture)> {
    let head = request.source.head(HEAD_BYTES)?;
    if let Some((format, open)) = recognise(&head) {
        return Ok((format, open(request)?));
    }
    match &head[..] {
        [] => refuse!("the file is empty"),
        [b'P', b'K', 3, 4, ..] => {
            refuse!("this is a zip or .npz archive; unpack it and give a file from it")
        }
        [0x1f, 0x8b, ..] => refuse!("this is gzip, but holds no NIfTI header; unpack it first"),
        _ if head.starts_with(b"version https://git-lfs") => {
            refuse!("this is a Git LFS pointer; run git lfs pull")
        }
        _ if head.get(128..132) == Some(b"DICM") => {
            refuse!("DICOM is not supported; convert it to NIfTI or NRRD")
        }
        _ => refuse!(
            "the content is not PNG, TIFF, NPY, NIfTI, NRRD, PNM, BMP, GIF, WebP or JPEG; convert it to one"
        ),
    }
}

pub(super) fn write(format: Format, canvas: Canvas, out: &mut dyn Write) -> io::Result<()> {
    match format {
        Format::Png => png::write(canvas, out),
        Format::Tiff => tiff::write(canvas, out),
        Format::Npy => npy::write(canvas, out),
        Format::Nifti | Format::NiftiGz => nifti::write(canvas, format == Format::NiftiGz, out),
        Format::Nrrd | Format::Nhdr => nrrd::write(canvas, out),
        Format::Pbm | Format::Pgm | Format::Ppm => pnm::write(canvas, format, out),
        Format::Bmp => bmp::write(canvas, out),
        Format::Gif => gif::write(canvas, out),
        Format::WebP => webp::write(canvas, out),
        Format::Jpeg => jpeg::write(canvas, out),
    }
}
