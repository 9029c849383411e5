//! WebP, read as displayed.

use std::io::{self, Write};

use image::codecs::webp::{WebPDecoder, WebPEncoder};

use crate::io::canvas::Canvas;
use crate::io::codec::whole;
use crate::io::picture::{Picture, Request};
use crate::io::source::Source;
use crate::io::warning::Warning;

/// A RIFF chunk's name and length.
const CHUNK_HEADER: u64 = 8;
/// The file is one chunk, which starts with the word `WEBP`.
const FIRST_CHUNK: u64 = CHUNK_HEADER + 4;
/// An animation's frame has so many bytes of its own, then chunks.
const FRAME_HEADER: u64 = 16;

pub(in crate::io) fn recognise(head: &[u8]) -> bool {
    head.starts_with(b"RIFF") && head.get(8..12) == Some(b"WEBP")
}

pub(in crate::io) fn open(request: Request) -> io::Result<Picture> {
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
        let mut name = source.bytes(offset, CHUNK_HEADER)?;
        let length = u32::from_le_bytes(bytemuck::pod_read_unaligned(&name.split_off(4))).into();
        source
            .require(offset + CHUNK_HEADER, length)
            .map(|()| (name, length))
    };
    let end = CHUNK_HEADER + chunk(0)?.1;
    let mut offset = FIRST_CHUNK;
    let mut lossy = false;
    while offset + CHUNK_HEADER <= end {
        let (name, length) = chunk(offset)?;
        lossy |= name == b"VP8 ";
        let skipped = if name == b"ANMF" {
            FRAME_HEADER
        } else {
            length.next_multiple_of(2)
        };
        offset += CHUNK_HEADER + skipped;
    }
    Ok(lossy)
}

pub(in crate::io) fn write(canvas: Canvas, out: &mut dyn Write) -> io::Result<()> {
    whole::encode(canvas, WebPEncoder::new_lossless(out))
}
