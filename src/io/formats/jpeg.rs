//! JPEG, read as displayed.

use std::io::{self, Write};

use image::codecs::jpeg::JpegEncoder;

use crate::io::canvas::Canvas;
use crate::io::codec::jpeg::{Decoded, decode};
use crate::io::codec::whole;
use crate::io::geometry::Geometry;
use crate::io::geometry::units::CENTIMETRES_PER_INCH;
use crate::io::picture::{Layout, Picture, Request, Turn};
use crate::io::sample::Sample;

/// The start of an image, and of the next marker.
pub(in crate::io) const MAGIC: &[u8] = &[0xff, 0xd8, 0xff];
const QUALITY: u8 = 95;

pub(in crate::io) fn open(request: Request) -> io::Result<Picture> {
    let file = request.source.head(u64::MAX)?;
    let Decoded {
        shape,
        channels,
        bytes,
        orientation,
    } = decode(&file, true, |shape| request.admit(shape))?;
    let turn = Turn::from_exif(orientation);
    let layout = Layout {
        turn,
        lossy: true,
        ..Layout::new(shape, Sample::U8)
    }
    .displayed(channels, &request)?;
    Ok(Picture {
        geometry: density(&file).unwrap_or_default(),
        ..whole::picture(layout, bytes)
    })
}

/// From the JFIF segment, which comes first.
fn density(file: &[u8]) -> Option<Geometry> {
    let &[_, _, unit @ (1 | 2), a, b, c, d, ..] = file.get(6..)?.strip_prefix(b"JFIF\0")? else {
        return None;
    };
    let per_inch = if unit == 1 { 1.0 } else { CENTIMETRES_PER_INCH };
    Some(Geometry::printed_at(
        [[a, b], [c, d]].map(|dots| f64::from(u16::from_be_bytes(dots)) * per_inch),
    ))
}

pub(in crate::io) fn write(canvas: Canvas, out: &mut dyn Write) -> io::Result<()> {
    whole::encode(canvas, JpegEncoder::new_with_quality(out, QUALITY))
}
