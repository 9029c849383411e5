//! What the formats share that are decoded and encoded as a whole picture, not by rows.

use std::io;

use image::{ExtendedColorType, ImageDecoder, ImageEncoder, ImageError};

use crate::Shape;
use crate::io::canvas::{Canvas, Pixels};
use crate::io::fault::{check_room, explained, try_zeroed, undecodable};
use crate::io::picture::{InMemory, Layout, Picture, Request, Turn};
use crate::io::sample::Sample;

/// Decodes a picture of one byte a sample.
pub(in crate::io) fn decode<'a>(
    mut decoder: impl ImageDecoder,
    request: &Request,
) -> io::Result<Picture<'a>> {
    let (width, height) = decoder.dimensions();
    let shape = Shape::image(width as usize, height as usize);
    request.admit(shape)?;
    let turn = Turn::from_exif(decoder.orientation().ok());
    let channels = decoder.color_type().channel_count().into();
    let layout = Layout {
        turn,
        ..Layout::new(shape, Sample::U8)
    }
    .displayed(channels, request)?;
    let mut bytes = buffer(decoder.total_bytes())?;
    decoder.read_image(&mut bytes).map_err(fault)?;
    Ok(picture(layout, bytes))
}

/// Room for a decoded picture. The decoders' own buffers are up to twice as large.
pub(in crate::io) fn buffer(length: u64) -> io::Result<Vec<u8>> {
    let length = usize::try_from(length).unwrap_or(usize::MAX);
    check_room(length.saturating_mul(3))?;
    try_zeroed(length)
}

pub(in crate::io) fn picture<'a>(layout: Layout, bytes: Vec<u8>) -> Picture<'a> {
    let width = layout.shape.width();
    let decoder = Box::new(InMemory {
        bytes,
        width,
        row_bytes: layout.bytes(width),
    });
    Picture::new(layout, decoder)
}

/// A mask as grey, or an overlay as RGB.
pub(in crate::io) fn encode(canvas: Canvas, encoder: impl ImageEncoder) -> io::Result<()> {
    let canvas = canvas.widened(u8::MAX);
    let colour = if matches!(canvas.pixels, Pixels::Rgb(_)) {
        ExtendedColorType::Rgb8
    } else {
        ExtendedColorType::L8
    };
    let width = canvas.shape().width() as u32;
    let height = canvas.shape().height() as u32;
    encoder
        .write_image(&canvas.render_whole()?, width, height, colour)
        .map_err(fault)
}

pub(in crate::io) fn fault(error: ImageError) -> io::Error {
    match error {
        ImageError::IoError(error) => error,
        ImageError::Unsupported(error) => explained(
            io::ErrorKind::InvalidData,
            format!("{error}; save it as PNG or TIFF"),
            error,
        ),
        other => undecodable(other),
    }
}
