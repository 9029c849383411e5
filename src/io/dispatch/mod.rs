//! The choice between formats. Each match here names every [`Format`], so a new one does not
//! compile until it says how it is recognised, read and written.

mod foreign;

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use super::atomic::FolderDraft;
use super::canvas::Canvas;
use super::codec::deflate;
use super::fault::{invalid, read_as, refuse};
use super::format::Format;
use super::formats::{
    bmp, gif, jpeg, metaimage, mrc, nifti, npy, nrrd, png, pnm, tiff, webp, zarr,
};
use super::picture::{Picture, Request};
use super::source::Source;

/// Enough to find a header inside a gzip stream.
const HEAD_BYTES: u64 = 4096;

/// Whether `path` is a file that starts as a readable format does, or a Zarr folder. Only the first
/// bytes are read, so a zip archive counts only if it is named `.npz`.
pub fn is_supported(path: impl AsRef<Path>) -> bool {
    let path = path.as_ref();
    match peek(path) {
        Some((Format::Npz, _)) => Format::from_path(path).is_ok_and(|named| named == Format::Npz),
        Some(_) => true,
        None => zarr::folder_of(path) == Some(path),
    }
}

/// Whether an entry of a folder is an image or a volume to read. A file that is only named as one
/// counts too, so that its fault is reported and leaves no silent gap.
pub(crate) fn is_input(path: &Path) -> bool {
    let is_named = Format::from_path(path).is_ok_and(Format::is_writable);
    !is_sidecar(path) && (is_named && !path.is_dir() || is_supported(path))
}

/// Whether `path` is a TIFF that GDAL keeps beside a raster, with its mask or its overviews.
fn is_sidecar(path: &Path) -> bool {
    path.extension()
        .is_some_and(|it| it == "msk" || it == "ovr")
        && path.with_extension("").is_file()
}

/// The other file that reading `path` reads, if it is a detached NRRD or MetaImage header, or one
/// of a `.hdr` and `.img` pair.
pub fn data_file_of(path: impl AsRef<Path>) -> Option<PathBuf> {
    let path = path.as_ref();
    if let Some((header, _)) = header_of_pair(path) {
        return Some(header);
    }
    match peek(path)? {
        (Format::Nrrd, source) => Some(path.with_file_name(nrrd::data_file_name(&source)?)),
        (Format::Mha, source) => Some(path.with_file_name(metaimage::data_file_name(&source)?)),
        (Format::NiftiPair, _) => Some(nifti::data_of_pair(path)),
        _ => None,
    }
}

fn peek(path: &Path) -> Option<(Format, Source<'static>)> {
    // Opening a pipe would take its content.
    let source = path.is_file().then(|| Source::open(path))?.ok()?;
    Some((
        recognise(&source.head(HEAD_BYTES).ok()?, Some(path))?,
        source,
    ))
}

/// The header's path and content, if `path` is the `.img` of a pair.
pub(super) fn header_of_pair(path: &Path) -> Option<(PathBuf, Source<'static>)> {
    let header = nifti::header_of_pair(path).filter(|_| path.is_file())?;
    let (format, source) = peek(&header)?;
    (format == Format::NiftiPair).then_some((header, source))
}

pub(super) fn is_zarr(path: &Path) -> bool {
    zarr::folder_of(path).is_some()
}

pub(super) fn recognise(head: &[u8], path: Option<&Path>) -> Option<Format> {
    Format::KNOWN.iter().copied().find(|&format| match format {
        Format::Png => head.starts_with(png::MAGIC),
        Format::Tiff => tiff::recognise(head),
        Format::Npy => head.starts_with(npy::MAGIC),
        Format::Npz => head.starts_with(npy::ARCHIVE_MAGIC),
        // NIfTI starts with its header's length, and MRC with a width that may be the same number.
        Format::Nifti | Format::NiftiGz | Format::NiftiPair => {
            nifti::recognise(head) == Some(format) && !mrc::recognise(head, path)
        }
        Format::Mrc => mrc::recognise(head, path),
        // A detached header starts as an attached one does, and counts as one.
        Format::Nrrd | Format::Nhdr => head.starts_with(nrrd::MAGIC),
        Format::Mha | Format::Mhd => metaimage::recognise(head),
        Format::Pbm | Format::Pgm | Format::Ppm => pnm::recognise(head) == Some(format),
        Format::Bmp => bmp::recognise(head),
        Format::Gif => gif::recognise(head),
        Format::WebP => webp::recognise(head),
        Format::Jpeg => head.starts_with(jpeg::MAGIC),
        Format::Zarr | Format::OmeZarr => false,
    })
}

pub(super) fn open(request: Request) -> io::Result<(Format, Picture)> {
    if let Some(folder) = request.path.and_then(zarr::folder_of) {
        return zarr::open(folder, request).map_err(|error| read_as(Format::Zarr.title(), error));
    }
    let head = request.source.head(HEAD_BYTES)?;
    let Some(format) = recognise(&head, request.path) else {
        return Err(invalid(foreign::refusal(&head)));
    };
    let picture = match format {
        Format::Png => png::open(request),
        Format::Tiff => tiff::open(request),
        Format::Npy => npy::open(request),
        Format::Npz => npy::open_archive(request),
        Format::Nifti | Format::NiftiGz | Format::NiftiPair => nifti::open(request),
        Format::Mrc => mrc::open(request),
        Format::Nrrd | Format::Nhdr => nrrd::open(request),
        Format::Mha | Format::Mhd => metaimage::open(request),
        Format::Pbm | Format::Pgm | Format::Ppm => pnm::open(request),
        Format::Bmp => bmp::open(request),
        Format::Gif => gif::open(request),
        Format::WebP => webp::open(request),
        Format::Jpeg => jpeg::open(request),
        Format::Zarr | Format::OmeZarr => refuse!("Zarr is a folder; give it by its path"),
    };
    Ok((
        format,
        picture.map_err(|error| read_as(format.title(), error))?,
    ))
}

/// Writes a format that is one file, or the data file of one that is two.
pub(super) fn write(format: Format, canvas: Canvas, out: &mut dyn Write) -> io::Result<()> {
    match format {
        Format::Png => png::write(canvas, out),
        Format::Tiff => tiff::write(canvas, out),
        Format::Npy => npy::write(canvas, out),
        Format::Nifti | Format::NiftiGz => nifti::write(canvas, format == Format::NiftiGz, out),
        Format::Nrrd => nrrd::write(canvas, out),
        Format::Nhdr => deflate::gzip(&[], &canvas.widened(1), out),
        Format::Mha => metaimage::write(canvas, out),
        Format::Mhd => metaimage::write_data(canvas, out),
        Format::Pbm | Format::Pgm | Format::Ppm => pnm::write(canvas, format, out),
        Format::Bmp => bmp::write(canvas, out),
        Format::Gif => gif::write(canvas, out),
        Format::WebP => webp::write(canvas, out),
        Format::Jpeg => jpeg::write(canvas, out),
        Format::Zarr | Format::OmeZarr | Format::NiftiPair | Format::Mrc | Format::Npz => {
            refuse!(".{format} is not written as a file")
        }
    }
}

/// The header that goes with the data file called `data_name`.
pub(super) fn write_header(
    format: Format,
    canvas: Canvas,
    data_name: &str,
    out: &mut dyn Write,
) -> io::Result<()> {
    match format {
        Format::Nhdr => nrrd::write_header(&canvas, Some(data_name), out),
        Format::Mhd => metaimage::write_header(canvas, data_name, out),
        _ => refuse!(".{format} has no header of its own"),
    }
}

pub(super) fn write_folder(format: Format, canvas: Canvas, draft: &FolderDraft) -> io::Result<()> {
    zarr::write(canvas, format == Format::OmeZarr, draft)
}
