//! Decoding JPEG, as a file or as a strip or tile of a TIFF.

use std::io;

use image::metadata::Orientation;
use zune_jpeg::JpegDecoder;
use zune_jpeg::zune_core::bytestream::ZCursor;
use zune_jpeg::zune_core::colorspace::ColorSpace;
use zune_jpeg::zune_core::options::DecoderOptions;

use super::whole;
use crate::Shape;
use crate::io::fault::{damaged, explained, truncated};

/// The second byte of the marker that ends an image.
const END_OF_IMAGE: u8 = 0xd9;
/// A block of 8x8 pixels takes at least one bit.
const MOST_PIXELS_A_BYTE: u64 = 512;

pub(in crate::io) struct Decoded {
    pub shape: Shape,
    pub channels: usize,
    pub bytes: Vec<u8>,
    pub orientation: Option<Orientation>,
}

/// Gives grey or RGB if `to_rgb`, else the components as they are stored.
pub(in crate::io) fn decode(
    file: &[u8],
    to_rgb: bool,
    admit: impl Fn(Shape) -> io::Result<()>,
) -> io::Result<Decoded> {
    if !reaches_its_end(file) {
        return Err(truncated());
    }
    let fault = |error| {
        let detail = format!("{error}").replace('"', "");
        let message = format!(
            "the JPEG data is damaged or of a rare kind ({}); save it as PNG",
            detail.trim()
        );
        explained(io::ErrorKind::InvalidData, message, error)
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
            [END_OF_IMAGE, ..] => return true,
            // Stuffing, restarts and the start of the image have no length.
            [0 | 0xd0..=0xd8 | 0xff, ..] => 1,
            [_, high, low, ..] => 2 + usize::from(u16::from_be_bytes([high, low])),
            _ => return false,
        };
        rest = rest.get(at + skip..).unwrap_or_default();
    }
    false
}
