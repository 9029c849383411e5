//! WebP, read as displayed.

use std::io::{self, Write};

use image::codecs::webp::{WebPDecoder, WebPEncoder};

use super::whole;
use crate::io::Warning;
use crate::io::read::{Picture, Request, Source};
use crate::io::write::Canvas;

pub(super) fn open(request: Request) -> io::Result<Picture> {
    let lossy = is_lossy(request.source)?;
    let decoder = WebPDecoder::new(request.source.rest(0)).map_err(whole::fault)?;
    let animated = decoder.has_animation();
    let mut picture = whole::decode(decoder, &request)?;
    picture.layout.lossy = lossy;
    picture
        .warnings
        .extend(animated.then_some(Warning::FirstPictureOnly));
    Ok(picture)
}

/// Walks the RIFF chunks, and fails if one is longer than the file.
fn is_lossy(source: &Source) -> io::Result<bool> {
    let chunk = |offset: u64| -> io::Result<(Vec<u8>, u64)> {
        let mut name = source.bytes(offset, 8)?;
        let length = u32::from_le_bytes(bytemuck::pod_read_unaligned(&name.split_off(4))).into();
        source.require(offset + 8, length).map(|()| (name, length))
    };
    let (mut offset, end, mut lossy) = (12, chunk(0)?.1 + 8, false);
    while offset + 8 <= end {
        let (name, length) = chunk(offset)?;
        lossy |= name == b"VP8 ";
        // An animation's frame has 16 bytes of its own, then chunks.
        offset += 8 + if name == b"ANMF" {
            16
        } else {
            length.next_multiple_of(2)
        };
    }
    Ok(lossy)
}

pub(super) fn write(canvas: Canvas, out: &mut dyn Write) -> io::Result<()> {
    whole::encode(canvas, WebPEncoder::new_lossless(out))
}
