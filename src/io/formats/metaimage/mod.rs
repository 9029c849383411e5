//! ITK's MetaImage: `.mha` with its data attached, and `.mhd` with its data in one other file.
//! Its world is LPS.

mod header;

use std::array::from_fn;
use std::borrow::Borrow;
use std::io::{self, Write};

use header::Header;
pub(in crate::io) use header::recognise;

use crate::Shape;
use crate::io::canvas::Canvas;
use crate::io::codec::deflate;
use crate::io::codec::planes::Planes;
use crate::io::codec::raw::{GZIP_MAGIC, Packing};
use crate::io::fault::{damaged, refuse, truncated};
use crate::io::geometry::{Frame, Geometry, units};
use crate::io::picture::{Decode, Layout, Picture, Request};
use crate::io::sample::Sample;
use crate::io::source::Source;

/// The names after `MET_`. The first for a type is the one written. A long has 32 bits everywhere.
const TYPES: [(&str, Sample); 12] = [
    ("UCHAR", Sample::U8),
    ("CHAR", Sample::I8),
    ("USHORT", Sample::U16),
    ("SHORT", Sample::I16),
    ("UINT", Sample::U32),
    ("INT", Sample::I32),
    ("ULONG", Sample::U32),
    ("LONG", Sample::I32),
    ("ULONG_LONG", Sample::U64),
    ("LONG_LONG", Sample::I64),
    ("FLOAT", Sample::F32),
    ("DOUBLE", Sample::F64),
];
/// The HeaderSize which says that the data is the end of its file.
const AT_THE_END: i64 = -1;

pub(in crate::io) fn open(request: Request) -> io::Result<Picture> {
    let header = Header::read(request.source)?;
    if let Some(kind) = header
        .get(&["ObjectType"])
        .filter(|kind| !kind.eq_ignore_ascii_case("Image"))
    {
        refuse!("this MetaIO file holds a {kind}, not an image; turn it into a mask first");
    }
    let name = header
        .get(&["ElementType"])
        .unwrap_or_default()
        .to_uppercase();
    let short = name.trim_start_matches("MET_").trim_end_matches("_ARRAY");
    let Some(&(_, sample)) = TYPES.iter().find(|(known, _)| *known == short) else {
        refuse!("the MetaImage type {name:?} is not supported; save integers or floats")
    };
    let sizes: Vec<usize> = header.numbers(&["DimSize"])?;
    if header.numbers::<usize>(&["NDims"])? != [sizes.len()] || sizes.contains(&0) {
        return Err(damaged("its DimSize and its NDims disagree"));
    }
    let (shape, times) = match sizes[..] {
        [width, height] => (Shape::image(width, height), 1),
        [width, height, depth] => (Shape::volume(width, height, depth), 1),
        [width, height, depth, times] => (Shape::volume(width, height, depth), times),
        _ => refuse!(
            "a MetaImage of {} axes is no image or volume; save it with 2 or 3",
            sizes.len()
        ),
    };
    let channels = *header
        .numbers(&["ElementNumberOfChannels"])?
        .first()
        .unwrap_or(&1);
    // Its channels lie between the pixels, so they cannot be slices.
    let (shape, [_, times]) = request.stacked(shape, [1, times]);
    let [_, time] = request.pick_channel_or_time(channels, times)?;
    let mut layout = Layout::new(shape, sample);
    if channels != 1 {
        layout = layout.interleaved(channels, &request)?;
    }

    let planes = Planes {
        count: times,
        picked: time,
    };
    let decoder = match header.data_file() {
        Some(name) if name.split_whitespace().next() == Some("LIST") || name.contains('%') => {
            refuse!(
                "a MetaImage with its data in several files is not supported; save it as one .mha"
            )
        }
        Some(name) => decoder(&header, planes, request.data_file(name)?, 0, &mut layout)?,
        None => decoder(&header, planes, request.source, header.length, &mut layout)?,
    };
    Ok(Picture {
        geometry: read_geometry(&header, sizes.len())?,
        ..Picture::new(layout, decoder)
    })
}

/// The name of the data file, if the header is detached.
pub(in crate::io) fn data_file_name(source: &Source) -> Option<String> {
    Some(Header::read(source).ok()?.data_file()?.into())
}

/// The data is at `start` in `source`, unless the header says otherwise.
fn decoder<'a>(
    header: &Header,
    planes: Planes,
    source: impl Borrow<Source<'a>> + Sync + 'a,
    start: u64,
    layout: &mut Layout,
) -> io::Result<Box<dyn Decode + 'a>> {
    let length = source.borrow().len();
    let compressed = header.flag(&["CompressedData"]) == Some(true);
    let start = match header.numbers::<i64>(&["HeaderSize"])?[..] {
        [AT_THE_END] if !compressed => length
            .checked_sub(planes.bytes(layout))
            .filter(|end| *end >= start)
            .ok_or_else(truncated)?,
        [size] if size > 0 => size as u64,
        _ => start,
    };
    if header.flag(&["BinaryData"]) == Some(false) {
        return planes.text(source, layout, start);
    }
    layout.big_endian =
        header.flag(&["BinaryDataByteOrderMSB", "ElementByteOrderMSB"]) == Some(true);
    let packing = match compressed {
        true if source.borrow().bytes(start, 2)? == GZIP_MAGIC => Packing::Gzip,
        true => Packing::Zlib,
        false => Packing::Plain,
    };
    planes.binary(source, layout, packing, start, 0)
}

fn read_geometry(header: &Header, axes: usize) -> io::Result<Geometry> {
    let spacing: Vec<f64> = header.numbers(&["ElementSpacing", "ElementSize"])?;
    let origin: Vec<f64> = header.numbers(&["Offset", "Position", "Origin"])?;
    // The direction of each axis in turn.
    let matrix: Vec<f64> = header.numbers(&["TransformMatrix", "Rotation", "Orientation"])?;
    if spacing.is_empty() && origin.is_empty() && matrix.is_empty() {
        return Ok(Geometry::default());
    }
    let step = |axis: usize, k: usize| {
        let stated = matrix.get(axis * axes + k).filter(|_| axis.max(k) < axes);
        stated.map_or(f64::from(axis == k), |part| *part) * spacing.get(axis).unwrap_or(&1.0)
    };
    let frame = Frame {
        axes: from_fn(|axis| from_fn(|k| step(axis, k))),
        origin: from_fn(|k| *origin.get(k).unwrap_or(&0.0)),
        anatomical: true,
    };
    let unit = header.get(&["DistanceUnits"]).filter(|unit| *unit != "?");
    Ok(Geometry::with_frame(frame.mirrored(Frame::LPS), unit).unwrap_or_default())
}

/// ITK needs the compressed length in the header, so the compressed data is held.
pub(in crate::io) fn write(canvas: Canvas, out: &mut dyn Write) -> io::Result<()> {
    let mut data = Vec::new();
    write_data(canvas, &mut data)?;
    write_fields(canvas, out)?;
    writeln!(
        out,
        "CompressedDataSize = {}\nElementDataFile = LOCAL",
        data.len()
    )?;
    out.write_all(&data)
}

pub(in crate::io) fn write_data(canvas: Canvas, out: &mut dyn Write) -> io::Result<()> {
    deflate::zlib_stream(&canvas.widened(1), out)
}

/// A header for the data in the file called `name`.
pub(in crate::io) fn write_header(
    canvas: Canvas,
    name: &str,
    out: &mut dyn Write,
) -> io::Result<()> {
    if name.contains('%') {
        refuse!(
            "ITK takes a % in the data file's name for a pattern; choose another name, or write .mha"
        );
    }
    write_fields(canvas, out)?;
    // Readers drop leading space, and take LIST for a keyword.
    let folder = if name.starts_with(' ') || name.starts_with("LIST") {
        "./"
    } else {
        ""
    };
    writeln!(out, "ElementDataFile = {folder}{name}")
}

fn write_fields(canvas: Canvas, out: &mut dyn Write) -> io::Result<()> {
    let axes = canvas.axes_in_world();
    // Adding zero turns -0 into 0.
    let list = |parts: [f64; 3]| parts.map(|part| (part + 0.0).to_string())[..axes].join(" ");
    writeln!(out, "ObjectType = Image\nNDims = {axes}\nBinaryData = True")?;
    writeln!(out, "BinaryDataByteOrderMSB = False\nCompressedData = True")?;
    let geometry = canvas.geometry;
    if let Some(spacing) = geometry.spacing() {
        // The format knows three units.
        let unit = match geometry.unit() {
            Some(unit @ ("mm" | "cm")) => Some(unit),
            _ => (geometry.unit_in_metres()).map(|metres| if metres <= 1e-6 { "um" } else { "mm" }),
        };
        let convert = |length: f64| units::convert(length, geometry.unit(), unit);
        let frame = geometry.frame_or_spacing().in_lps();
        let directions: [String; 3] =
            from_fn(|axis| list(frame.axes[axis].map(|part| part / spacing[axis])));
        writeln!(out, "TransformMatrix = {}", directions[..axes].join(" "))?;
        writeln!(out, "Offset = {}", list(frame.origin.map(convert)))?;
        writeln!(out, "ElementSpacing = {}", list(spacing.map(convert)))?;
        unit.map_or(Ok(()), |unit| writeln!(out, "DistanceUnits = {unit}"))?;
    }
    let known = TYPES.iter().find(|(_, sample)| *sample == canvas.sample());
    let (name, _) = known.expect("MetaImage has every type");
    writeln!(
        out,
        "DimSize = {}",
        list(canvas.shape().extent().map(|side| side as f64))
    )?;
    writeln!(out, "ElementType = MET_{name}")
}
