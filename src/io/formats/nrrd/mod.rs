//! NRRD, with its data attached or in one other file.

mod header;
mod space;

use std::borrow::Borrow;
use std::io::{self, BufRead, Seek, Write};

use header::Header;

use crate::Shape;
use crate::io::canvas::{Canvas, Pixels};
use crate::io::codec::deflate;
use crate::io::codec::planes::Planes;
use crate::io::codec::raw::Packing;
use crate::io::fault::{damaged, refuse, truncated};
use crate::io::geometry::{Geometry, Segments};
use crate::io::picture::{Decode, Layout, Picture, Request};
use crate::io::sample::Sample;
use crate::io::source::Source;

/// Each type's names. The first is the one written, and may also end in `_t`.
#[rustfmt::skip]
const TYPES: [(Sample, &[&str]); 10] = [
    (Sample::U8, &["uint8", "uchar", "unsigned char"]),
    (Sample::I8, &["int8", "signed char"]),
    (Sample::U16, &["uint16", "ushort", "unsigned short", "unsigned short int"]),
    (Sample::I16, &["int16", "short", "short int", "signed short", "signed short int"]),
    (Sample::U32, &["uint32", "uint", "unsigned int"]),
    (Sample::I32, &["int32", "int", "signed int"]),
    (Sample::U64, &["uint64", "ulonglong", "unsigned long long", "unsigned long long int"]),
    (Sample::I64, &["int64", "longlong", "long long", "long long int", "signed long long", "signed long long int"]),
    (Sample::F32, &["float"]),
    (Sample::F64, &["double"]),
];
/// The byte skip which says that the data is the end of its file.
const AT_THE_END: i64 = -1;

pub(in crate::io) const MAGIC: &[u8] = b"NRRD000";

pub(in crate::io) fn open(request: Request) -> io::Result<Picture> {
    let header = Header::read(request.source)?;
    let name = header.require("type")?.to_lowercase();
    let known = TYPES
        .iter()
        .find(|(_, names)| names.contains(&name.trim_end_matches("_t")));
    let Some(&(sample, _)) = known else {
        refuse!("the type {name:?} is not supported; save integers or floats")
    };

    let sizes: Option<Vec<usize>> = header
        .require("sizes")?
        .split_whitespace()
        .map(|it| it.parse().ok())
        .collect();
    let sizes = sizes.filter(|sizes| {
        header.get("dimension") == Some(&sizes.len().to_string()) && !sizes.contains(&0)
    });
    let sizes = sizes.ok_or_else(|| damaged("its sizes and its dimension disagree"))?;
    let spatial = spatial_axes(&header, &sizes);
    let shape = match spatial[..] {
        [x, y] => Shape::image(sizes[x], sizes[y]),
        [x, y, z] => Shape::volume(sizes[x], sizes[y], sizes[z]),
        _ => refuse!(
            "data with {} axes in space is no image or volume; save it with 2 or 3",
            spatial.len()
        ),
    };

    let mut layout = Layout::new(shape, sample);
    let others: Vec<usize> = (0..sizes.len())
        .filter(|axis| !spatial.contains(axis) && sizes[*axis] > 1)
        .collect();
    let kind = |axis: usize| {
        header
            .words("kinds")
            .get(axis)
            .map_or(String::new(), |kind| kind.to_lowercase())
    };
    let mut planes = Planes::ONE;
    match others[..] {
        [] => _ = request.pick_channel(1)?,
        [axis] if axis < spatial[0] => {
            layout = match (kind(axis).as_str(), sizes[axis]) {
                ("rgb-color" | "3-color", 3) | ("rgba-color", 4) => {
                    layout.displayed(sizes[axis], &request)?
                }
                (_, channels) => layout.interleaved(channels, &request)?,
            };
        }
        [axis] if spatial.iter().all(|other| *other < axis) => {
            let counts = match kind(axis).as_str() {
                "time" => [1, sizes[axis]],
                _ => [sizes[axis], 1],
            };
            let (shape, [channels, times]) = request.stacked(shape, counts);
            layout.shape = shape;
            planes = Planes {
                count: channels * times,
                picked: request.pick_channel_or_time(channels, times)?.iter().sum(),
            };
        }
        _ => refuse!(
            "channels or time points in this order of axes are not supported; save one by itself"
        ),
    }

    let decoder = match header.get("datafile") {
        Some(name) => decoder(
            &header,
            planes,
            open_data_file(name, &request)?,
            0,
            &mut layout,
        )?,
        None => decoder(&header, planes, request.source, header.length, &mut layout)?,
    };
    Ok(Picture {
        geometry: Geometry {
            segments: Segments::from_notes(&header.notes, request.channel.unwrap_or(0)),
            ..space::read(&header, &spatial).unwrap_or_default()
        },
        ..Picture::new(layout, decoder)
    })
}

fn spatial_axes(header: &Header, sizes: &[usize]) -> Vec<usize> {
    let kinds = header.words("kinds");
    let directions = header.words("spacedirections");
    let is_spatial = |axis: &usize| {
        let kind = kinds
            .get(*axis)
            .map_or("domain".into(), |kind| kind.to_lowercase());
        ["domain", "space", "???", "none"].contains(&kind.as_str())
            && directions
                .get(*axis)
                .is_none_or(|it| !it.eq_ignore_ascii_case("none"))
    };
    let mut axes: Vec<usize> = (0..sizes.len()).filter(is_spatial).collect();
    // With nothing to tell four axes apart, the shorter end is taken for channels.
    if let [first, _, _, last] = axes[..] {
        axes.remove(if sizes[first] < sizes[last] { 0 } else { 3 });
    }
    axes
}

/// The name of the data file, if the header is detached.
pub(in crate::io) fn data_file_name(source: &Source) -> Option<String> {
    Some(Header::read(source).ok()?.get("datafile")?.into())
}

fn open_data_file(name: &str, request: &Request) -> io::Result<Source<'static>> {
    let is_list = name.split_whitespace().next() == Some("LIST") || name.contains('%');
    match request.data_file(name) {
        Err(_) if is_list => {
            refuse!("data spread over several files is not supported; save it as one .nrrd")
        }
        opened => opened,
    }
}

/// The data is at `start` in `source`, after what the header says to skip.
fn decoder<'a>(
    header: &Header,
    planes: Planes,
    source: impl Borrow<Source<'a>> + Sync + 'a,
    start: u64,
    layout: &mut Layout,
) -> io::Result<Box<dyn Decode + 'a>> {
    let number = |field| {
        let parsed = header.get(field).map_or(Ok(0), str::parse::<i64>);
        parsed.map_err(|_| damaged(format!("its {field} is no whole number")))
    };
    let start = skip_lines(source.borrow(), start, number("lineskip")?)?;
    let packing = match header.require("encoding")?.to_lowercase().as_str() {
        "raw" => Some(Packing::Plain),
        "gzip" | "gz" => Some(Packing::Gzip),
        "bzip2" | "bz2" => Some(Packing::Bzip2),
        "ascii" | "text" | "txt" => None,
        other => refuse!("the encoding {other:?} is not supported; save it as raw or gzip"),
    };
    let byte_skip = match number("byteskip")? {
        AT_THE_END if packing == Some(Packing::Plain) => {
            let stored = source.borrow().len().saturating_sub(start);
            let spare = stored.checked_sub(planes.bytes(layout));
            spare.ok_or_else(truncated)?
        }
        skip => skip
            .try_into()
            .map_err(|_| damaged("its byte skip is negative"))?,
    };
    let Some(packing) = packing else {
        return planes.text(source, layout, start.saturating_add(byte_skip));
    };
    layout.big_endian = layout.sample.bytes() > 1
        && match header.require("endian")?.to_lowercase().as_str() {
            "little" => false,
            "big" => true,
            other => return Err(damaged(format!("its byte order is {other:?}"))),
        };
    planes.binary(source, layout, packing, start, byte_skip)
}

fn skip_lines(source: &Source, start: u64, lines: i64) -> io::Result<u64> {
    let mut stream = source.rest(start);
    for _ in 0..lines {
        if stream.skip_until(b'\n')? == 0 {
            return Err(truncated());
        }
    }
    stream.stream_position()
}

pub(in crate::io) fn write(canvas: Canvas, out: &mut dyn Write) -> io::Result<()> {
    write_header(&canvas, None, out)?;
    deflate::gzip(&[], &canvas.widened(1), out)
}

/// A header for gzip data that follows, or that is in `data_file`.
pub(in crate::io) fn write_header(
    canvas: &Canvas,
    data_file: Option<&str>,
    out: &mut dyn Write,
) -> io::Result<()> {
    let name = TYPES
        .iter()
        .find(|(sample, _)| *sample == canvas.sample())
        .expect("NRRD has every type")
        .1[0];
    let axes = canvas.axes_in_world();
    let sizes = canvas.shape().extent().map(|size| size.to_string())[..axes].join(" ");
    writeln!(
        out,
        "NRRD0004\ntype: {name}\ndimension: {axes}\nsizes: {sizes}\nkinds:{}",
        " domain".repeat(axes)
    )?;
    space::write(canvas.geometry, axes, out)?;
    let notes = match canvas.widened(1).pixels {
        Pixels::Bytes(foreground) => canvas.geometry.segments.to_notes(Some(foreground)),
        Pixels::Labels(..) => canvas.geometry.segments.to_notes(None),
        _ => Vec::new(),
    };
    writeln!(out, "endian: little\nencoding: gzip")?;
    for (key, value) in notes {
        writeln!(out, "{key}:={value}")?;
    }
    match data_file {
        // Readers drop leading space, and take LIST for a keyword.
        Some(name) if name.starts_with(' ') || name.starts_with("LIST") => {
            writeln!(out, "data file: ./{name}")
        }
        Some(name) => writeln!(out, "data file: {name}"),
        None => writeln!(out),
    }
}
