//! TIFF's compressions, each as a stream of plain rows.

use std::io::{self, BufRead, BufReader, Read};

use weezl::decode::Configuration;
use weezl::{BitOrder, LzwStatus};

use super::directory::Directory;
use super::fax::{Fax, Scheme};
use super::page::{Form, Page, YCBCR};
use super::tag;
use crate::io::fault::{damaged, refuse};
use crate::io::formats::jpeg;
use crate::io::formats::raw::{DEFLATE_RATIO, LZW_RATIO};
use crate::io::read::Source;

#[derive(Clone, PartialEq)]
pub(super) enum Codec {
    None,
    Fax(Scheme),
    Lzw,
    /// With the tables that the chunks share.
    Jpeg(Vec<u8>),
    Deflate,
    PackBits,
    Zstd,
}

impl Codec {
    pub fn read(directory: &Directory, form: &Form) -> io::Result<Self> {
        let codec = match directory.integer(tag::COMPRESSION, 1)? {
            1 => Self::None,
            2 => Self::Fax(Scheme::Huffman),
            3 if directory.integer(tag::T4_OPTIONS, 0)? & 1 == 0 => Self::Fax(Scheme::Group3),
            3 => Self::Fax(Scheme::Group3TwoDimensional),
            4 => Self::Fax(Scheme::Group4),
            5 => Self::Lzw,
            7 => Self::Jpeg(directory.bytes(tag::JPEG_TABLES)?),
            8 | 32946 => Self::Deflate,
            32773 => Self::PackBits,
            34926 | 50000 => Self::Zstd,
            other => {
                let name = match other {
                    6 => " (old JPEG)",
                    33003..=33005 | 34712 => " (JPEG 2000)",
                    34887 => " (LERC)",
                    34925 => " (LZMA)",
                    50001 => " (WebP)",
                    50002 | 52546 => " (JPEG XL)",
                    _ => "",
                };
                refuse!(
                    "TIFF compression {other}{name} is not supported; save it with deflate, LZW or zstd"
                )
            }
        };
        match codec {
            Self::Fax(_) if form.bits * form.interleaved() != 1 => {
                Err(damaged("a fax has one bit a pixel"))
            }
            Self::Jpeg(_) if form.bits != 8 => {
                refuse!(
                    "{}-bit JPEG is not supported; save it with deflate",
                    form.bits
                )
            }
            Self::Jpeg(_) if !form.planar => Ok(codec),
            _ if form.photometric == YCBCR
                && directory.integers(tag::YCBCR_SUBSAMPLING)? != [1, 1] =>
            {
                refuse!("subsampled YCbCr is not supported; save it as RGB or grey")
            }
            _ => Ok(codec),
        }
    }

    pub fn takes_predictor(&self) -> bool {
        matches!(
            self,
            Self::Lzw | Self::Deflate | Self::Zstd | Self::PackBits
        )
    }

    /// Whether `stored` bytes can unpack to `needed` bytes in so many rows.
    pub fn can_hold(&self, stored: u64, needed: u64, rows: u64) -> bool {
        let ratio = match self {
            Self::Fax(_) => return rows <= stored.saturating_mul(8),
            Self::None => 1,
            Self::PackBits => 64,
            Self::Deflate => DEFLATE_RATIO,
            Self::Lzw | Self::Jpeg(_) => LZW_RATIO,
            // A run of 128 KiB in four bytes.
            Self::Zstd => 1 << 15,
        };
        needed <= stored.saturating_mul(ratio)
    }
}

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
        Codec::Zstd => Box::new(ruzstd::decoding::StreamingDecoder::new(stored).map_err(damaged)?),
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
            let stalled = match result.status.map_err(damaged)? {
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
