//! NIfTI-1 and NIfTI-2 in one file or as a `.hdr` and `.img` pair, plain or under gzip; and
//! Analyze 7.5.
//!
//! No crate serves. `nifti` 0.18 knows only NIfTI-1, whose sides end at 32,767, and gives whole
//! slices in order, where we want rows of stored bytes from any offset on several threads.

mod header;

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use header::{Header, LONGEST, ONE, TWO};

use crate::Shape;
use crate::io::canvas::Canvas;
use crate::io::codec::deflate;
use crate::io::codec::planes::Planes;
use crate::io::codec::raw::Packing;
use crate::io::fault::{damaged, refuse};
use crate::io::format::Format;
use crate::io::geometry::Forms;
use crate::io::picture::{Layout, Picture, Request};
use crate::io::sample::Sample;

const TYPES: [(i64, Sample); 10] = [
    (2, Sample::U8),
    (4, Sample::I16),
    (8, Sample::I32),
    (16, Sample::F32),
    (64, Sample::F64),
    (256, Sample::I8),
    (512, Sample::U16),
    (768, Sample::U32),
    (1024, Sample::I64),
    (1280, Sample::U64),
];
const RGB: i64 = 128;
const RGBA: i64 = 2304;

pub(in crate::io) fn recognise(head: &[u8]) -> Option<Format> {
    let packing = Packing::gzip_or_plain(head);
    let (bytes, _) = packing.unpack_head(head, LONGEST as u64);
    Header::recognise(&bytes)?;
    Some(match Header::parse(bytes) {
        Ok(header) if header.is_detached() => Format::NiftiPair,
        _ if packing == Packing::Gzip => Format::NiftiGz,
        _ => Format::Nifti,
    })
}

/// The data file of the pair whose header is at `path`, whether or not it exists.
pub(in crate::io) fn data_of_pair(path: &Path) -> PathBuf {
    partner(path, "img")
}

/// The header of the pair whose data file may be at `path`.
pub(in crate::io) fn header_of_pair(path: &Path) -> Option<PathBuf> {
    let is_data = without_gz(path).extension()?.eq_ignore_ascii_case("img");
    is_data.then(|| partner(path, "hdr"))
}

/// The file with the other `extension`, in either case and compressed or not.
fn partner(path: &Path, extension: &str) -> PathBuf {
    let plain =
        [extension, &extension.to_uppercase()].map(|it| without_gz(path).with_extension(it));
    let mut names = plain
        .iter()
        .flat_map(|name| [name.clone(), name.with_added_extension("gz")]);
    names
        .find(|name| name.is_file())
        .unwrap_or_else(|| plain[0].clone())
}

fn without_gz(path: &Path) -> PathBuf {
    match path.extension() {
        Some(last) if last.eq_ignore_ascii_case("gz") => path.with_extension(""),
        _ => path.into(),
    }
}

pub(in crate::io) fn open(request: Request) -> io::Result<Picture> {
    let packing = Packing::gzip_or_plain(&request.source.head(2)?);
    let header = Header::parse(packing.head(request.source.rest(0), LONGEST as u64)?)?;
    let fields = header.fields;

    let [axes, lengths @ ..] = header.integers::<8>(fields.dim);
    let lengths = lengths
        .get(..axes as usize)
        .filter(|lengths| lengths.iter().all(|length| *length > 0));
    let lengths = lengths.ok_or_else(|| damaged("its dimensions are not positive"))?;
    let length = |axis: usize| lengths.get(axis).map_or(1, |length| *length as usize);
    let shape = match axes {
        2 => Shape::image(length(0), length(1)),
        3.. => Shape::volume(length(0), length(1), length(2)),
        _ => refuse!("data of {axes} axes is no image or volume; save it with 2 or 3"),
    };
    let channels = (4..7).map(length).fold(1, usize::saturating_mul);
    let (shape, [channels, times]) = request.stacked(shape, [channels, length(3)]);

    let [code] = header.integers(fields.datatype);
    let (layout, picked) = match TYPES.iter().find(|(known, _)| *known == code) {
        Some(&(_, sample)) => {
            let [slope, intercept] = header.floats(fields.scale);
            let intercept = if intercept.is_finite() {
                intercept
            } else {
                0.0
            };
            let scaled = slope.is_finite() && slope != 0.0 && [slope, intercept] != [1.0, 0.0];
            let scale = scaled.then_some([slope, intercept]);
            let big_endian = header.big_endian;
            let [channel, time] = request.pick_channel_or_time(channels, times)?;
            (
                Layout {
                    scale,
                    big_endian,
                    ..Layout::new(shape, sample)
                },
                channel + time,
            )
        }
        None if matches!(code, RGB | RGBA) && [times, channels] == [1, 1] => (
            Layout::new(shape, Sample::U8).displayed(if code == RGB { 3 } else { 4 }, &request)?,
            0,
        ),
        None => {
            refuse!(
                "NIfTI data type {code} is not supported here; save one volume of integers or floats"
            )
        }
    };
    let offset = header.floats::<1>(fields.vox_offset)[0] as u64;
    let planes = Planes {
        count: times.saturating_mul(channels),
        picked,
    };
    let decoder = if header.is_detached() {
        let path = data_of_pair(request.path.unwrap_or(Path::new("")));
        let source = request.data_file(path.file_name().unwrap_or_default())?;
        // Bare pixels may start as gzip does, so the name decides.
        let packing = if without_gz(&path) == path {
            Packing::Plain
        } else {
            Packing::Gzip
        };
        planes.binary(source, &layout, packing, 0, offset)?
    } else {
        // An offset of 0 is common, and means right after the header.
        let offset = offset.max(fields.data_start() as u64);
        planes.binary(request.source, &layout, packing, 0, offset)?
    };
    Ok(Picture {
        geometry: header.forms().into_geometry(shape),
        ..Picture::new(layout, decoder)
    })
}

pub(in crate::io) fn write(canvas: Canvas, gzip: bool, out: &mut dyn Write) -> io::Result<()> {
    let canvas = canvas.widened(1);
    let shape = canvas.shape();
    let sample = canvas.sample();
    let [width, height, depth] = shape.extent().map(|length| length as f64);
    let fields = if width.max(height).max(depth) <= i16::MAX.into() {
        &ONE
    } else {
        &TWO
    };
    let code = TYPES
        .iter()
        .find(|(_, known)| *known == sample)
        .expect("NIfTI has every type")
        .0;

    let mut header = Header::new(fields);
    let axes = if shape.is_volume() { 3.0 } else { 2.0 };
    let dim = [axes, width, height, depth, 1.0, 1.0, 1.0, 1.0];
    header.put(fields.dim, &dim);
    header.put(fields.datatype, &[code as f64, 8.0 * sample.bytes() as f64]);
    header.put(fields.vox_offset, &[fields.data_start() as f64]);
    header.put(fields.scale, &[1.0, 0.0]);
    header.put_forms(&Forms::of(canvas.geometry));
    if gzip {
        return deflate::gzip(&header.bytes, &canvas, out);
    }
    out.write_all(&header.bytes)?;
    canvas.write_raw(out)
}
