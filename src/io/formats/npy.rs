//! NumPy's `.npy`, versions 1 to 3.
//!
//! No crate serves. `npyz` 0.9 decodes element by element, in order, where we want rows of stored
//! bytes from any offset on several threads. That leaves it the header, where it refuses the `3L`
//! that Python 2 wrote and allocates whatever length the file claims.

use std::io::{self, Write};

use crate::Shape;
use crate::io::canvas::{Canvas, Pixels};
use crate::io::codec::raw::{Packing, Raw, stored_bytes};
use crate::io::fault::{damaged, refuse};
use crate::io::picture::{Layout, Picture, Request, Turn, may_be_colour};
use crate::io::sample::Sample;
use crate::io::warning::Warning;

pub(in crate::io) const MAGIC: &[u8] = b"\x93NUMPY";
const LONGEST_HEADER: u64 = 1 << 20;
/// An axis this short may be grey and alpha, RGB or RGBA.
const MOST_COLOURS: usize = 4;

pub(in crate::io) fn open(request: Request) -> io::Result<Picture> {
    let (start, length) = match request.source.bytes(0, 12)?[6..] {
        [1, _, low, high, ..] => (10, u16::from_le_bytes([low, high]).into()),
        [2 | 3, _, a, b, c, d] => (12, u64::from(u32::from_le_bytes([a, b, c, d]))),
        _ => refuse!("this version of NPY is not supported; save it with numpy.save"),
    };
    let header = request.source.bytes(start, length.min(LONGEST_HEADER))?;
    let header = String::from_utf8_lossy(&header).replace('"', "'");
    let field = |key: &str| {
        let value = header
            .split_once(&format!("'{key}'"))
            .and_then(|(_, rest)| rest.split_once(':'));
        value
            .map(|(_, value)| value.trim_start())
            .ok_or_else(|| damaged(format!("the header has no {key}")))
    };
    let mut axes =
        parse_axes(field("shape")?).ok_or_else(|| damaged("the shape is no list of numbers"))?;
    let fortran = field("fortran_order")?.starts_with("True");

    let (channel_axis, channels) = take_channels(&mut axes, &request)?;
    let channel = request.pick_channel(channels)?;
    let maybe_colour = may_be_colour(&axes);
    if !fortran {
        axes.reverse();
    }
    let shape = match axes[..] {
        [width, height] => Shape::image(width, height),
        [width, height, depth] => Shape::volume(width, height, depth),
        _ => refuse!(
            "an array of {} axes is no image or volume; save one with 2 or 3",
            axes.len()
        ),
    };
    let mut layout = parse_type(field("descr")?, shape)?;
    layout.turn = Turn {
        swap: if fortran { axes.len() - 1 } else { 0 },
        ..Turn::default()
    };
    let mut skip = 0;
    if channels > 1 && (channel_axis == End::Last) != fortran {
        layout = layout.interleaved(channels, &request)?;
    } else {
        request.source.require(
            start + length,
            stored_bytes(&layout).saturating_mul(channels as u64),
        )?;
        skip = stored_bytes(&layout) * channel as u64;
    }
    let decoder = Box::new(Raw::new(
        request.source,
        &layout,
        Packing::Plain,
        start + length,
        skip,
    )?);
    let warnings = Vec::from_iter(maybe_colour.then_some(Warning::MaybeColour));
    Ok(Picture {
        warnings,
        ..Picture::new(layout, decoder)
    })
}

#[derive(PartialEq)]
enum End {
    First,
    Last,
}

/// Removes the axis of channels, and axes of length 1 beyond three.
fn take_channels(axes: &mut Vec<usize>, request: &Request) -> io::Result<(End, usize)> {
    while let Some(unit) = axes
        .iter()
        .position(|&length| length == 1)
        .filter(|_| axes.len() > 3)
    {
        axes.remove(unit);
    }
    let asked = request.channel.is_some();
    Ok(match axes[..] {
        [_, _, last] if asked && last <= MOST_COLOURS => (End::Last, axes.remove(2)),
        [first, _, _] if asked && first <= MOST_COLOURS => (End::First, axes.remove(0)),
        [first, _, _, last] if last <= MOST_COLOURS || last < first => (End::Last, axes.remove(3)),
        [_, _, _, _] => (End::First, axes.remove(0)),
        [_, _, _] if asked => {
            refuse!(
                |spelling| "neither end of the array's shape looks like channels; drop {}",
                spelling.option("channel")
            )
        }
        _ => (End::First, 1),
    })
}

fn parse_axes(text: &str) -> Option<Vec<usize>> {
    let lengths = text
        .strip_prefix('(')?
        .split_once(')')?
        .0
        .split(',')
        .map(str::trim);
    // Python 2 wrote long integers with an L.
    lengths
        .filter(|length| !length.is_empty())
        .map(|length| length.trim_end_matches('L').parse().ok())
        .collect()
}

fn parse_type(text: &str, shape: Shape) -> io::Result<Layout> {
    let name = text
        .strip_prefix('\'')
        .and_then(|text| text.split('\'').next())
        .unwrap_or("records");
    let code = name.trim_start_matches(['<', '>', '|', '=']);
    let sample = match code {
        "b1" | "?" => Some(Sample::U8),
        "f2" => Some(Sample::F32),
        _ => code
            .chars()
            .next()
            .zip(code.get(1..))
            .and_then(|(letter, size)| Sample::from_letter(letter, size.parse().ok()?)),
    };
    let Some(sample) = sample else {
        refuse!("an array of {name:?} is not supported; save it as bool, integers or floats")
    };
    let mut layout = Layout {
        big_endian: name.starts_with('>'),
        ..Layout::new(shape, sample)
    };
    layout.boolean = matches!(code, "b1" | "?");
    if code == "f2" {
        layout.bits = 16;
    }
    Ok(layout)
}

pub(in crate::io) fn write(canvas: Canvas, out: &mut dyn Write) -> io::Result<()> {
    let shape = canvas.shape();
    let sample = canvas.sample();
    let code = match (canvas.pixels, sample.bytes()) {
        (Pixels::Bits, _) => "|b1".into(),
        (_, 1) => format!("|{}1", sample.letter()),
        (_, size) => format!("<{}{size}", sample.letter()),
    };
    let depth = if shape.is_volume() {
        format!("{}, ", shape.depth())
    } else {
        String::new()
    };
    let height = shape.height();
    let width = shape.width();
    let header = format!(
        "{{'descr': '{code}', 'fortran_order': False, 'shape': ({depth}{height}, {width}), }}"
    );
    // The data starts on a multiple of 64 bytes.
    let padded = (header.len() + 11).next_multiple_of(64) - 11;
    out.write_all(&[MAGIC, &[1, 0], &(padded as u16 + 1).to_le_bytes()].concat())?;
    writeln!(out, "{header:padded$}")?;
    canvas.widened(1).write_raw(out)
}
