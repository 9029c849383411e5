//! NIfTI-1 and NIfTI-2 in one file, plain or under gzip.
//!
//! No crate serves. `nifti` 0.18 knows only NIfTI-1, whose sides end at 32,767, and gives whole
//! slices in order, where we want rows of stored bytes from any offset on several threads.

mod header;

use std::io::{self, BufRead, Read, Write};

use header::{Header, LONGEST, ONE, TWO};

use crate::Shape;
use crate::io::canvas::Canvas;
use crate::io::codec::deflate;
use crate::io::codec::raw::{GZIP_MAGIC, Packing, Raw, stored_bytes, unpacking_fault};
use crate::io::fault::{damaged, refuse};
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

fn packing(head: &[u8]) -> Packing {
    if head.starts_with(GZIP_MAGIC) {
        Packing::Gzip
    } else {
        Packing::Plain
    }
}

/// The first bytes of the unpacked stream, and the error that cut them short.
fn unpack_head(packing: Packing, stream: impl BufRead) -> (Vec<u8>, io::Result<usize>) {
    let mut bytes = Vec::new();
    let outcome = packing
        .open(stream)
        .take(LONGEST as u64)
        .read_to_end(&mut bytes);
    (bytes, outcome)
}

pub(in crate::io) fn recognise(head: &[u8]) -> bool {
    Header::recognise(&unpack_head(packing(head), head).0).is_some()
}

pub(in crate::io) fn open(request: Request) -> io::Result<Picture> {
    let packing = packing(&request.source.head(2)?);
    let (bytes, outcome) = unpack_head(packing, request.source.rest(0));
    outcome.map_err(unpacking_fault)?;
    let header = Header::parse(bytes)?;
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
    let times = length(3);
    let channels = length(4)
        .saturating_mul(length(5))
        .saturating_mul(length(6));

    let [code] = header.integers(fields.datatype);
    let (layout, skipped) = match TYPES.iter().find(|(known, _)| *known == code) {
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
    // An offset of 0 is common, and means right after the header.
    let offset = (header.floats::<1>(fields.vox_offset)[0] as u64).max(fields.data_start() as u64);
    let end_of = |volumes: usize| {
        stored_bytes(&layout)
            .saturating_mul(volumes as u64)
            .saturating_add(offset)
    };
    packing.require(request.source.len(), end_of(times.saturating_mul(channels)))?;
    let decoder = Box::new(Raw::new(
        request.source,
        &layout,
        packing,
        0,
        end_of(skipped),
    )?);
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
    header.put(
        fields.dim,
        &[
            if shape.is_volume() { 3.0 } else { 2.0 },
            width,
            height,
            depth,
            1.0,
            1.0,
            1.0,
            1.0,
        ],
    );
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
