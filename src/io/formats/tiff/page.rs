//! One directory's pixels: what they are, and where their strips or tiles lie.

use std::io;

use super::compression::Codec;
use super::directory::Directory;
use super::form::{Form, size};
use super::tag;
use crate::io::fault::{damaged, refuse, truncated};

/// The columns by which a tile may be wider than its image.
const MOST_PADDING: usize = 1 << 16;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Predictor {
    None,
    Horizontal,
    FloatingPoint,
}

/// A chunk is a strip or a tile.
#[derive(Clone)]
pub(super) struct Page {
    pub form: Form,
    pub codec: Codec,
    pub predictor: Predictor,
    /// Fill order 2: the bits of each stored byte are reversed.
    pub reversed: bool,
    pub chunk_width: usize,
    pub chunk_height: usize,
    /// Offsets and lengths, plane after plane.
    pub chunks: Vec<[u64; 2]>,
}

impl Page {
    pub fn read(directory: &Directory) -> io::Result<Self> {
        let form = Form::read(directory)?;
        let codec = Codec::read(directory, &form)?;
        let whole_samples = form.bits.is_power_of_two() && form.bits >= 8;
        let predictor = match directory.integer(tag::PREDICTOR, 1)? {
            _ if !codec.takes_predictor() => Predictor::None,
            1 => Predictor::None,
            2 if whole_samples => Predictor::Horizontal,
            3 if whole_samples => Predictor::FloatingPoint,
            other => refuse!(
                "predictor {other} on {} bits is not supported; save it without",
                form.bits
            ),
        };
        let (chunk_width, chunk_height) = match directory.integer(tag::TILE_WIDTH, 0)? {
            0 => match directory.integer(tag::ROWS_PER_STRIP, 0)? {
                0 => (form.width, form.height),
                rows => (form.width, rows.min(form.height as u64) as usize),
            },
            _ => (
                size(directory, tag::TILE_WIDTH, 0, u32::MAX)?,
                size(directory, tag::TILE_LENGTH, 0, u32::MAX)?,
            ),
        };
        if chunk_width.saturating_sub(form.width) > MOST_PADDING {
            return Err(damaged("its tiles are far wider than the image"));
        }
        let either = |tile_tag, strip_tag| match directory.integers(tile_tag)? {
            none if none.is_empty() => directory.integers(strip_tag),
            values => Ok(values),
        };
        let offsets = either(tag::TILE_OFFSETS, tag::STRIP_OFFSETS)?;
        let lengths = either(tag::TILE_BYTE_COUNTS, tag::STRIP_BYTE_COUNTS)?;
        let reversed = directory.integer(tag::FILL_ORDER, 1)? == 2;
        let mut page = Self {
            form,
            codec,
            predictor,
            reversed,
            chunk_width,
            chunk_height,
            chunks: Vec::new(),
        };

        let source = directory.file.source;
        let count = page
            .chunks_per_plane()
            .saturating_mul(page.form.channels / page.form.interleaved());
        let offsets = offsets
            .get(..count)
            .ok_or_else(|| damaged("it lists too few strips or tiles"))?;
        for (index, &offset) in offsets.iter().enumerate() {
            let rows = page.place(index % page.chunks_per_plane())[3] as u64;
            let needed = (page.form.bytes(chunk_width) as u64).saturating_mul(rows);
            let length = match lengths.get(index) {
                // Old writers leave the lengths of plain data out, or at zero.
                None | Some(0) if page.codec == Codec::None && offset != 0 => needed,
                None => source.len().saturating_sub(offset),
                Some(&length) if page.codec == Codec::None => length.min(needed),
                Some(&length) => length,
            };
            source.require(offset, length)?;
            if [offset, length] != Self::SPARSE && !page.codec.can_hold(length, needed, rows) {
                return Err(truncated());
            }
            page.chunks.push([offset, length]);
        }
        Ok(page)
    }

    /// GDAL leaves out a chunk that is all zero or no-data.
    pub const SPARSE: [u64; 2] = [0, 0];

    pub fn chunks_per_plane(&self) -> usize {
        self.form
            .width
            .div_ceil(self.chunk_width)
            .saturating_mul(self.form.height.div_ceil(self.chunk_height))
    }

    /// `[x, y, width, height]` of the part of a chunk that lies in the image.
    pub fn place(&self, chunk: usize) -> [usize; 4] {
        let across = self.form.width.div_ceil(self.chunk_width);
        let x = chunk % across * self.chunk_width;
        let y = chunk / across * self.chunk_height;
        [
            x,
            y,
            self.chunk_width.min(self.form.width - x),
            self.chunk_height.min(self.form.height - y),
        ]
    }

    /// The length of the data, if it is plain and in one piece.
    pub fn contiguous_bytes(&self) -> Option<u64> {
        let joined = self
            .chunks
            .windows(2)
            .all(|pair| pair[0][0] + pair[0][1] == pair[1][0]);
        let length = self.chunks.iter().map(|[_, length]| length).sum();
        (self.codec == Codec::None && joined && length > 0).then_some(length)
    }
}
