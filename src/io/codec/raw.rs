//! Rows that follow each other with no padding, perhaps compressed as a whole.

use std::borrow::Borrow;
use std::io::{self, BufRead, Read};
use std::ops::Range;

use flate2::CrcReader;
use flate2::bufread::{DeflateDecoder, GzDecoder, ZlibDecoder};

use crate::io::fault::{damaged, truncated, try_zeroed, undecodable};
use crate::io::picture::{Decode, Emit, Layout, Span};
use crate::io::source::Source;

pub(in crate::io) const GZIP_MAGIC: &[u8] = &[0x1f, 0x8b];
/// The bytes read at once.
const BLOCK_BYTES: usize = 128 << 10;
/// The bytes in one parallel part.
const PART_BYTES: usize = 2 << 20;
/// Deflate spends at least two bits on 258 bytes.
pub(in crate::io) const DEFLATE_RATIO: u64 = 1032;
/// A code of 12 bits stands for at most 4,096 bytes.
pub(in crate::io) const LZW_RATIO: u64 = 4096;

#[derive(Clone, Copy, PartialEq)]
pub(in crate::io) enum Packing {
    Plain,
    Gzip,
    Zlib,
    Bzip2,
    /// A member of a zip archive, with its stored length and the checksum of its content.
    Zip {
        deflated: bool,
        length: u64,
        crc: u32,
    },
}

impl Packing {
    /// Gzip if the stream starts as that does, else plain.
    pub fn gzip_or_plain(head: &[u8]) -> Self {
        if head.starts_with(GZIP_MAGIC) {
            Self::Gzip
        } else {
            Self::Plain
        }
    }

    /// Up to `length` bytes from the start of the unpacked stream, and any error that cut them short.
    pub fn unpack_head(self, stream: impl BufRead, length: u64) -> (Vec<u8>, io::Result<usize>) {
        let mut bytes = Vec::new();
        let outcome = self.open(stream).take(length).read_to_end(&mut bytes);
        (bytes, outcome.map_err(unpacking_fault))
    }

    /// The same, which fails if the stream is damaged there.
    pub fn head(self, stream: impl BufRead, length: u64) -> io::Result<Vec<u8>> {
        let (bytes, outcome) = self.unpack_head(stream, length);
        outcome.map(|_| bytes)
    }

    pub fn open<'a>(self, stream: impl BufRead + 'a) -> Box<dyn Read + 'a> {
        match self {
            Self::Plain => Box::new(stream),
            Self::Gzip => Box::new(GzipMembers(Some(GzDecoder::new(stream)))),
            Self::Zlib => Box::new(ZlibDecoder::new(stream)),
            Self::Zip {
                deflated,
                length,
                crc,
            } => {
                let stored = stream.take(length);
                let content: Box<dyn Read> = if deflated {
                    Box::new(DeflateDecoder::new(stored))
                } else {
                    Box::new(stored)
                };
                Box::new(Checked {
                    content: CrcReader::new(content),
                    crc,
                })
            }
            Self::Bzip2 => Box::new(bzip2::bufread::MultiBzDecoder::new(stream)),
        }
    }

    /// Fails if `stored` bytes cannot unpack to `needed`.
    pub fn require(self, stored: u64, needed: u64) -> io::Result<()> {
        let ratio = match self {
            Self::Plain
            | Self::Zip {
                deflated: false, ..
            } => 1,
            Self::Gzip | Self::Zlib | Self::Zip { .. } => DEFLATE_RATIO,
            // A block of 900 kB holds runs of 255 in 5 bytes each, and shrinks to some 30 bytes.
            Self::Bzip2 => 2_000_000,
        };
        if needed <= stored.saturating_mul(ratio) && needed < u64::MAX {
            Ok(())
        } else {
            Err(truncated())
        }
    }
}

/// Reads member after member, and ignores the padding or the newline that some writers leave after the last.
struct GzipMembers<R>(Option<GzDecoder<R>>);

impl<R: BufRead> Read for GzipMembers<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while let Some(member) = &mut self.0 {
            let length = member.read(buffer)?;
            if length > 0 || buffer.is_empty() {
                return Ok(length);
            }
            let another = member.get_mut().fill_buf()?.first() == GZIP_MAGIC.first();
            self.0 = self
                .0
                .take()
                .filter(|_| another)
                .map(|ended| GzDecoder::new(ended.into_inner()));
        }
        Ok(0)
    }
}

/// Fails at its end unless the content had this checksum.
struct Checked<R> {
    content: CrcReader<R>,
    crc: u32,
}

impl<R: Read> Read for Checked<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        match self.content.read(buffer)? {
            0 if !buffer.is_empty() && self.content.crc().sum() != self.crc => {
                Err(damaged("a checksum is wrong"))
            }
            length => Ok(length),
        }
    }
}

/// The stored length of a whole picture.
pub(in crate::io) fn stored_bytes(layout: &Layout) -> u64 {
    (layout.bytes(layout.shape.width()) as u64).saturating_mul(layout.shape.rows() as u64)
}

/// `S` is a [`Source`] or a reference to one.
pub(in crate::io) struct Raw<S> {
    source: S,
    layout: Layout,
    packing: Packing,
    /// Where the stream starts in the source.
    start: u64,
    /// Where the pixels start in the unpacked stream.
    skip: u64,
}

impl<'a, S: Borrow<Source<'a>>> Raw<S> {
    pub fn new(
        source: S,
        layout: &Layout,
        packing: Packing,
        start: u64,
        skip: u64,
    ) -> io::Result<Self> {
        packing.require(
            source.borrow().len().saturating_sub(start),
            skip.saturating_add(stored_bytes(layout)),
        )?;
        Ok(Self {
            source,
            layout: layout.clone(),
            packing,
            start,
            skip,
        })
    }

    fn row_bytes(&self) -> usize {
        self.layout.bytes(self.layout.shape.width()).max(1)
    }

    fn rows_per_part(&self) -> usize {
        match self.packing {
            Packing::Plain => PART_BYTES.div_ceil(self.row_bytes()),
            _ => self.layout.shape.rows().max(1),
        }
    }
}

impl<'a, S: Borrow<Source<'a>> + Sync> Decode for Raw<S> {
    fn parts(&self) -> usize {
        self.layout.shape.rows().div_ceil(self.rows_per_part())
    }

    fn decode(&self, part: usize, emit: &mut Emit) -> io::Result<()> {
        let first = part * self.rows_per_part();
        let rows = first..self.layout.shape.rows().min(first + self.rows_per_part());
        if self.packing == Packing::Plain {
            let offset = self.start + self.skip + first as u64 * self.row_bytes() as u64;
            return read_rows(
                &mut self.source.borrow().rest(offset),
                &self.layout,
                rows,
                emit,
            );
        }
        let mut stream = self.packing.open(self.source.borrow().rest(self.start));
        io::copy(&mut stream.by_ref().take(self.skip), &mut io::sink()).map_err(unpacking_fault)?;
        read_rows(&mut stream, &self.layout, rows, emit)?;
        // The checksum comes at the end.
        let is_padding = |error: &io::Error| {
            error.get_ref().and_then(|inner| inner.downcast_ref()) == Some(&bzip2::Error::DataMagic)
        };
        match io::copy(&mut stream, &mut io::sink()) {
            Err(error) if !is_padding(&error) => Err(unpacking_fault(error)),
            _ => Ok(()),
        }
    }
}

/// Reads several short rows at once, and a long one in pieces.
pub(in crate::io) fn read_rows(
    stream: &mut dyn Read,
    layout: &Layout,
    rows: Range<usize>,
    emit: &mut Emit,
) -> io::Result<()> {
    let width = layout.shape.width();
    let stride = width.min((BLOCK_BYTES / layout.bytes(64)).max(1) * 64);
    let at_once = if stride < width {
        1
    } else {
        (BLOCK_BYTES / layout.bytes(width)).clamp(1, rows.len())
    };
    let mut buffer = try_zeroed(at_once * layout.bytes(stride))?;
    for first in rows.clone().step_by(at_once) {
        for x in (0..width).step_by(stride) {
            let pixels = stride.min(width - x);
            let block = &mut buffer[..at_once.min(rows.end - first) * layout.bytes(pixels)];
            stream.read_exact(block).map_err(unpacking_fault)?;
            for (row, bytes) in (first..).zip(block.chunks_exact(layout.bytes(pixels))) {
                emit(Span::new(row, x, pixels, bytes))?;
            }
        }
    }
    Ok(())
}

/// Puts a decompressor's complaint in context.
pub(in crate::io) fn unpacking_fault(error: io::Error) -> io::Error {
    match error.kind() {
        io::ErrorKind::InvalidInput | io::ErrorKind::Other => undecodable(error),
        _ => error,
    }
}
