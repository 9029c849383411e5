//! The choice between formats. Each match here names every [`Format`], so a new one does not
//! compile until it says how it is recognised, read and written.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use super::canvas::Canvas;
use super::codec::deflate;
use super::codec::raw::GZIP_MAGIC;
use super::fault::refuse;
use super::format::Format;
use super::formats::{bmp, gif, jpeg, nifti, npy, nrrd, png, pnm, tiff, webp};
use super::picture::{Picture, Request};
use super::source::Source;

/// Enough to find a NIfTI header inside a gzip stream.
const HEAD_BYTES: u64 = 4096;

/// Whether `path` is a file that starts as a readable format does. Only its first bytes are read.
pub fn is_supported(path: impl AsRef<Path>) -> bool {
    peek(path.as_ref()).is_some()
}

/// The other file that reading `path` reads, if it is a detached NRRD header.
pub fn data_file_of(path: impl AsRef<Path>) -> Option<PathBuf> {
    let path = path.as_ref();
    match peek(path)? {
        (Format::Nrrd, source) => Some(path.with_file_name(nrrd::data_file_name(&source)?)),
        _ => None,
    }
}

fn peek(path: &Path) -> Option<(Format, Source<'static>)> {
    // Opening a pipe would take its content.
    let source = path.is_file().then(|| Source::open(path))?.ok()?;
    Some((recognise(&source.head(HEAD_BYTES).ok()?)?, source))
}

pub(super) fn recognise(head: &[u8]) -> Option<Format> {
    let gzip = head.starts_with(GZIP_MAGIC);
    Format::ALL.iter().copied().find(|&format| match format {
        Format::Png => head.starts_with(png::MAGIC),
        Format::Tiff => tiff::recognise(head),
        Format::Npy => head.starts_with(npy::MAGIC),
        Format::Nifti => !gzip && nifti::recognise(head),
        Format::NiftiGz => gzip && nifti::recognise(head),
        // A detached header starts as an attached one does, and counts as one.
        Format::Nrrd | Format::Nhdr => head.starts_with(nrrd::MAGIC),
        Format::Pbm | Format::Pgm | Format::Ppm => pnm::recognise(head) == Some(format),
        Format::Bmp => bmp::recognise(head),
        Format::Gif => gif::recognise(head),
        Format::WebP => webp::recognise(head),
        Format::Jpeg => head.starts_with(jpeg::MAGIC),
    })
}

pub(super) fn open(request: Request) -> io::Result<(Format, Picture)> {
    let head = request.source.head(HEAD_BYTES)?;
    if let Some(format) = recognise(&head) {
        let picture = match format {
            Format::Png => png::open(request),
            Format::Tiff => tiff::open(request),
            Format::Npy => npy::open(request),
            Format::Nifti | Format::NiftiGz => nifti::open(request),
            Format::Nrrd | Format::Nhdr => nrrd::open(request),
            Format::Pbm | Format::Pgm | Format::Ppm => pnm::open(request),
            Format::Bmp => bmp::open(request),
            Format::Gif => gif::open(request),
            Format::WebP => webp::open(request),
            Format::Jpeg => jpeg::open(request),
        };
        return Ok((format, picture?));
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

/// The data file of a format that is two files.
pub(super) fn write_data(canvas: Canvas, out: &mut dyn Write) -> io::Result<()> {
    deflate::gzip(&[], &canvas.widened(1), out)
}

/// The header that goes with the data file called `data_name`.
pub(super) fn write_header(canvas: Canvas, data_name: &str, out: &mut dyn Write) -> io::Result<()> {
    nrrd::write_header(&canvas, Some(data_name), out)
}
