//! Reading one array.

use std::io;

use crate::io::codec::planes::Planes;
use crate::io::codec::raw::Packing;
use crate::io::fault::{damaged, refuse, truncated};
use crate::io::picture::{Axes, Layout, Picture, Request, Turn, may_be_colour};
use crate::io::warning::Warning;

pub(in crate::io) const MAGIC: &[u8] = b"\x93NUMPY";
/// The magic, the version and the header's length, in version 1. Later ones take two bytes more.
pub(super) const PREAMBLE: usize = 10;
/// The data starts on a multiple of this.
pub(super) const ALIGNMENT: usize = 64;
const LONGEST_HEADER: u64 = 1 << 20;

pub(in crate::io) fn open(request: Request) -> io::Result<Picture> {
    open_packed(request, Packing::Plain, 0)
}

/// The array whose stream starts at `start` in the file.
pub(super) fn open_packed(request: Request, packing: Packing, start: u64) -> io::Result<Picture> {
    let (header, data_start) = read_header(request, packing, start)?;
    let field = |key: &str| {
        let value = header
            .split_once(&format!("'{key}'"))
            .and_then(|(_, rest)| rest.split_once(':'));
        value
            .map(|(_, value)| value.trim_start())
            .ok_or_else(|| damaged(format!("the header has no {key}")))
    };
    let lengths =
        parse_axes(field("shape")?).ok_or_else(|| damaged("the shape is no list of numbers"))?;
    let fortran = field("fortran_order")?.starts_with("True");
    let code = field("descr")?
        .strip_prefix('\'')
        .and_then(|text| text.split('\'').next());

    let axes = Axes::guess(&lengths, &request)?;
    let channels = axes.channel.map_or(1, |axis| lengths[axis]);
    let channel = request.pick_channel(channels)?;
    // Fortran order stores the first axis fastest.
    let swap = if fortran {
        axes.space.len().saturating_sub(1)
    } else {
        0
    };
    let turn = Turn {
        swap,
        ..Turn::default()
    };
    let stored = turn.shape(axes.shape(&lengths)?);
    let mut layout = Layout {
        turn,
        ..Layout::of_numpy_type(stored, code.unwrap_or("records"))?
    };

    let channels_last = axes.channel > axes.space.last().copied();
    let planes = if channels > 1 && channels_last != fortran {
        layout = layout.interleaved(channels, &request)?;
        Planes::ONE
    } else {
        Planes {
            count: channels,
            picked: channel,
        }
    };
    let decoder = planes.binary(request.source, &layout, packing, start, data_start)?;
    let maybe_colour = !request.stack && may_be_colour(&axes.extent(&lengths));
    Ok(Picture {
        warnings: Vec::from_iter(maybe_colour.then_some(Warning::MaybeColour)),
        ..Picture::new(layout, decoder)
    })
}

/// The header, a Python dictionary, with single quotes; and where the data starts in the stream.
fn read_header(request: Request, packing: Packing, start: u64) -> io::Result<(String, u64)> {
    let head = |length: u64| {
        let bytes = packing.head(request.source.rest(start), length)?;
        if bytes.len() as u64 == length {
            Ok(bytes)
        } else {
            Err(truncated())
        }
    };
    let (preamble, length) = match head(PREAMBLE as u64 + 2)?.strip_prefix(MAGIC) {
        Some(&[1, _, low, high, ..]) => (PREAMBLE, u16::from_le_bytes([low, high]).into()),
        Some(&[2 | 3, _, a, b, c, d]) => {
            (PREAMBLE + 2, u64::from(u32::from_le_bytes([a, b, c, d])))
        }
        _ => refuse!("this version of NPY is not supported; save it with numpy.save"),
    };
    let bytes = head(preamble as u64 + length.min(LONGEST_HEADER))?;
    let header = String::from_utf8_lossy(&bytes[preamble..]).replace('"', "'");
    Ok((header, preamble as u64 + length))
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
