//! JPEG, read as displayed.

use std::io::{self, Write};

use image::codecs::jpeg::JpegEncoder;
use image::metadata::Orientation;
use zune_jpeg::JpegDecoder;
use zune_jpeg::zune_core::bytestream::ZCursor;
use zune_jpeg::zune_core::colorspace::ColorSpace;
use zune_jpeg::zune_core::options::DecoderOptions;

use super::whole;
use crate::Shape;
use crate::io::fault::{damaged, invalid, truncated};
use crate::io::read::{Layout, Picture, Request, Turn};
use crate::io::write::Canvas;
use crate::io::{Geometry, Sample};

const QUALITY: u8 = 95;
/// A block of 8x8 pixels takes at least one bit.
const MOST_PIXELS_A_BYTE: u64 = 512;

pub(super) struct Decoded {
    pub shape: Shape,
    pub channels: usize,
    pub bytes: Vec<u8>,
    orientation: Option<Orientation>,
}

pub(super) fn open(request: Request) -> io::Result<Picture> {
    let file = request.source.head(u64::MAX)?;
    let Decoded {
        shape,
        channels,
        bytes,
        orientation,
    } = decode(&file, true, |shape| request.admit(shape))?;
    let turn = Turn::from_orientation(orientation.map_or(1, |it| it.to_exif().into()));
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

/// Gives grey or RGB if `to_rgb`, else the components as they are stored.
pub(super) fn decode(
    file: &[u8],
    to_rgb: bool,
    admit: impl Fn(Shape) -> io::Result<()>,
) -> io::Result<Decoded> {
    if !reaches_its_end(file) {
        return Err(truncated());
    }
    let fault = |error| {
        let detail = format!("{error}").replace('"', "");
        invalid(format!(
            "the JPEG data is damaged or of a rare kind ({}); save it as PNG",
            detail.trim()
        ))
    };
    let options = DecoderOptions::default()
        .set_strict_mode(true)
        .set_max_width(1 << 16)
        .set_max_height(1 << 16);
    let mut decoder = JpegDecoder::new_with_options(ZCursor::new(file), options);
    decoder.decode_headers().map_err(fault)?;
    let header = decoder.info().zip(decoder.input_colorspace());
    let (info, stored) = header.ok_or_else(|| damaged("it has no frame header"))?;
    let shape = Shape::image(info.width.into(), info.height.into());
    admit(shape)?;
    if shape.pixels() > MOST_PIXELS_A_BYTE * file.len() as u64 {
        return Err(truncated());
    }
    let colours = match (info.components, stored) {
        (1, _) => ColorSpace::Luma,
        // Adobe's marker for "no transform" reads as CMYK, however many components follow.
        (3, ColorSpace::CMYK) => ColorSpace::RGB,
        _ if to_rgb => ColorSpace::RGB,
        _ => stored,
    };
    decoder.set_options(options.jpeg_set_out_colorspace(colours));
    let channels = colours.num_components();
    let mut bytes = whole::buffer(shape.pixels() * channels as u64)?;
    decoder.decode_into(&mut bytes).map_err(fault)?;
    let orientation = decoder
        .exif()
        .and_then(|exif| Orientation::from_exif_chunk(exif));
    Ok(Decoded {
        shape,
        channels,
        bytes,
        orientation,
    })
}

/// Walks the markers to the end of the image. The decoder would fill what is missing with grey.
fn reaches_its_end(mut rest: &[u8]) -> bool {
    while let Some(at) = rest.iter().position(|&byte| byte == 0xff) {
        let skip = match rest[at + 1..] {
            [0xd9, ..] => return true,
            // Stuffing, restarts and the start of the image have no length.
            [0 | 0xd0..=0xd8 | 0xff, ..] => 1,
            [_, high, low, ..] => 2 + usize::from(u16::from_be_bytes([high, low])),
            _ => return false,
        };
        rest = rest.get(at + skip..).unwrap_or_default();
    }
    false
}

/// From the JFIF segment, which comes first.
fn density(file: &[u8]) -> Option<Geometry> {
    let &[_, _, unit @ (1 | 2), a, b, c, d, ..] = file.get(6..)?.strip_prefix(b"JFIF\0")? else {
        return None;
    };
    let per_inch = if unit == 1 { 1.0 } else { 2.54 };
    Some(Geometry::printed_at(
        [[a, b], [c, d]].map(|dots| f64::from(u16::from_be_bytes(dots)) * per_inch),
    ))
}

pub(super) fn write(canvas: Canvas, out: &mut dyn Write) -> io::Result<()> {
    whole::encode(canvas, JpegEncoder::new_with_quality(out, QUALITY))
}
