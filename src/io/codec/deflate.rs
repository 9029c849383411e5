//! Deflate in pieces that are compressed apart and joined into one stream.
//!
//! A sync flush ends a piece on a byte without ending the stream, and a new compressor refers to
//! nothing before its start. So pieces can be made in parallel and simply laid end to end.

use std::io::{self, Write};

use flate2::{Compress, Compression, Crc, FlushCompress, Status};

use crate::io::canvas::{Canvas, Piece};

/// Thin lines on an empty ground gain little from a longer search.
const LEVEL: Compression = Compression::new(2);
/// An empty final block, to end a stream of [`piece`]s.
pub(in crate::io) const END: [u8; 2] = [0x03, 0x00];

/// Deflate, with no name, no time and no system.
const GZIP_HEADER: [u8; 10] = [0x1f, 0x8b, 8, 0, 0, 0, 0, 0, 0, 0xff];
/// Deflate with a window of 32 KiB.
pub(in crate::io) const ZLIB_HEADER: [u8; 2] = [0x78, 0x01];

/// Raw deflate blocks that end on a byte and leave the stream open.
pub(in crate::io) fn piece(bytes: &[u8]) -> io::Result<Vec<u8>> {
    run(Compress::new(LEVEL, false), bytes, FlushCompress::Sync)
}

/// A whole zlib stream.
pub(in crate::io) fn zlib(bytes: &[u8]) -> io::Result<Vec<u8>> {
    run(Compress::new(LEVEL, true), bytes, FlushCompress::Finish)
}

/// One gzip member that holds `header`, then the pixels.
pub(in crate::io) fn gzip(header: &[u8], canvas: &Canvas, out: &mut dyn Write) -> io::Result<()> {
    let encode = |bytes: &[u8]| {
        let mut crc = Crc::new();
        crc.update(bytes);
        Ok((piece(bytes)?, crc))
    };
    let (start, mut total) = encode(header)?;
    out.write_all(&GZIP_HEADER)?;
    out.write_all(&start)?;
    canvas.encode(
        &canvas.pieces(),
        |piece| encode(&canvas.render(piece)),
        |(compressed, crc)| {
            total.combine(&crc);
            out.write_all(&compressed)
        },
    )?;
    let length = header.len() + canvas.bytes(canvas.shape().pixels() as usize);
    out.write_all(
        &[
            &END[..],
            &total.sum().to_le_bytes(),
            &(length as u32).to_le_bytes(),
        ]
        .concat(),
    )
}

/// One zlib stream that holds the pixels.
pub(in crate::io) fn zlib_stream(canvas: &Canvas, out: &mut dyn Write) -> io::Result<()> {
    let mut checksum = simd_adler32::Adler32::new();
    let encode = |part: &Piece| {
        let bytes = canvas.render(part);
        Ok((piece(&bytes)?, bytes))
    };
    out.write_all(&ZLIB_HEADER)?;
    canvas.encode(&canvas.pieces(), encode, |(compressed, bytes)| {
        checksum.write(&bytes);
        out.write_all(&compressed)
    })?;
    out.write_all(&[&END[..], &checksum.finish().to_be_bytes()].concat())
}

fn run(mut compressor: Compress, bytes: &[u8], flush: FlushCompress) -> io::Result<Vec<u8>> {
    let mut compressed = Vec::new();
    loop {
        compressed.reserve(bytes.len() / 16 + 256);
        let status = compressor.compress_vec(
            &bytes[compressor.total_in() as usize..],
            &mut compressed,
            flush,
        )?;
        let drained =
            compressor.total_in() == bytes.len() as u64 && compressed.len() < compressed.capacity();
        if status == Status::StreamEnd || (drained && flush == FlushCompress::Sync) {
            compressed.shrink_to_fit();
            return Ok(compressed);
        }
    }
}
