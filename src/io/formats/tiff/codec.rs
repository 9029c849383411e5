//! Each of TIFF's compressions as a stream of plain rows.

use std::io::{self, BufRead, BufReader, Read};

use weezl::decode::Configuration;
use weezl::{BitOrder, LzwStatus};

use super::compression::Codec;
use super::fax::Fax;
use super::page::Page;
use super::tag::photometric::YCBCR;
use crate::io::codec::jpeg;
use crate::io::fault::{damaged, undecodable};
use crate::io::source::Source;

/// The rows of one chunk, each as wide as the chunk.
pub(super) fn open<'a>(
    source: &'a Source,
    page: &Page,
    index: usize,
) -> io::Result<Box<dyn Read + 'a>> {
    let [offset, length] = page.chunks[index];
    if page.chunks[index] == Page::SPARSE {
        return Ok(Box::new(io::repeat(0)));
    }
    let mut stored: Box<dyn BufRead> = match (page.reversed, &page.codec) {
        (false, _) | (_, Codec::Jpeg(_)) => Box::new(source.range(offset, length)),
        (true, _) => Box::new(BufReader::new(Reversed(source.range(offset, length)))),
    };
    let mut all = || {
        let mut bytes = Vec::new();
        stored.read_to_end(&mut bytes).map(|_| bytes)
    };
    Ok(match &page.codec {
        Codec::None => stored,
        Codec::Fax(scheme) => Box::new(Fax::new(all()?, *scheme, page.chunk_width)?),
        Codec::Jpeg(tables) => Box::new(io::Cursor::new(decode_jpeg(tables, &all()?, page)?)),
        Codec::Deflate => Box::new(flate2::bufread::ZlibDecoder::new(stored)),
        Codec::PackBits => Box::new(PackBits {
            stored,
            left: 0,
            repeated: None,
        }),
        Codec::Zstd => {
            Box::new(ruzstd::decoding::StreamingDecoder::new(stored).map_err(undecodable)?)
        }
        Codec::Lzw => {
            let configuration = match stored.fill_buf()? {
                // Before TIFF 5 the codes were packed from the low bit.
                [0, second, ..] if second & 1 == 1 => Configuration::new(BitOrder::Lsb, 8),
                _ => Configuration::with_tiff_size_switch(BitOrder::Msb, 8),
            };
            Box::new(Lzw {
                stored,
                decoder: configuration.with_yield_on_full_buffer(true).build(),
            })
        }
    })
}

fn decode_jpeg(tables: &[u8], chunk: &[u8], page: &Page) -> io::Result<Vec<u8>> {
    // The tables end as an image does, and the chunk starts as one.
    let joined = match (tables.len().checked_sub(2), chunk.get(2..)) {
        (Some(length @ 2..), Some(scan)) => &[&tables[..length], scan].concat(),
        _ => chunk,
    };
    let mismatch = || damaged("a JPEG strip or tile has another size than its page says");
    let admit = |shape: crate::Shape| {
        if shape.width() == page.chunk_width {
            Ok(())
        } else {
            Err(mismatch())
        }
    };
    let decoded = jpeg::decode(joined, page.form.photometric == YCBCR, admit)?;
    if decoded.channels == page.form.interleaved() {
        Ok(decoded.bytes)
    } else {
        Err(mismatch())
    }
}

struct Reversed<R>(R);

impl<R: Read> Read for Reversed<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = self.0.read(buffer)?;
        buffer[..length]
            .iter_mut()
            .for_each(|byte| *byte = byte.reverse_bits());
        Ok(length)
    }
}

struct Lzw<R> {
    stored: R,
    decoder: weezl::decode::Decoder,
}

impl<R: BufRead> Read for Lzw<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            let result = self.decoder.decode_bytes(self.stored.fill_buf()?, buffer);
            self.stored.consume(result.consumed_in);
            let stalled = match result.status.map_err(undecodable)? {
                LzwStatus::Ok => false,
                LzwStatus::NoProgress => result.consumed_in == 0,
                LzwStatus::Done => true,
            };
            if result.consumed_out > 0 || stalled || buffer.is_empty() {
                return Ok(result.consumed_out);
            }
        }
    }
}

struct PackBits<R> {
    stored: R,
    /// The bytes left of the current run.
    left: usize,
    repeated: Option<u8>,
}

impl<R: BufRead> Read for PackBits<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let mut filled = 0;
        while filled < buffer.len() {
            if self.left == 0 {
                let mut bytes = self.stored.by_ref().bytes();
                // A signed count: that many bytes and one as they are, or one byte repeated.
                (self.left, self.repeated) = match bytes.next().transpose()? {
                    None => break,
                    Some(128) => continue,
                    Some(count @ 0..128) => (usize::from(count) + 1, None),
                    Some(count) => (257 - usize::from(count), bytes.next().transpose()?),
                };
            }
            let length = self.left.min(buffer.len() - filled);
            match self.repeated {
                Some(byte) => buffer[filled..][..length].fill(byte),
                None => self.stored.read_exact(&mut buffer[filled..][..length])?,
            }
            self.left -= length;
            filled += length;
        }
        Ok(filled)
    }
}
