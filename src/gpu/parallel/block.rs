//! Cutting an image into blocks that fit the device, and moving them in and out of its layout.

use std::ops::Range;

use crate::bitmap::zeroed;
use crate::{Error, Mask, Shape};

/// A tile of `shaders/tiles.wgsl`, in words of 32 pixels and in rows.
pub(in crate::gpu) const TILE: [usize; 2] = [3, 112];
/// Tiles on each side of a block's core.
const HALO: usize = 2;
/// The pixels that an error at a block's rim must cross to reach its core.
pub(super) const HALO_PIXELS: usize = HALO * TILE[0] * 32;
/// The smallest block that can be cut from the middle of an image.
pub(super) const MIN_TILES: usize = (1 + 2 * HALO) * (1 + 2 * HALO);
pub(super) const TILE_BYTES: usize = TILE[0] * TILE[1] * 4;

/// A rectangle of the image. Along each axis, x first, it counts in the units of [`TILE`].
pub(super) struct Block {
    pub whole: [Range<usize>; 2],
    pub core: [Range<usize>; 2],
}

impl Block {
    /// Blocks of at most `max_tiles` whose cores cover the image.
    pub fn cover(shape: Shape, max_tiles: usize) -> Vec<Self> {
        let extent = [shape.width().div_ceil(32), shape.height()];
        let tiles = [0, 1].map(|axis| extent[axis].div_ceil(TILE[axis]));
        let mut pieces = [1, 1];
        let core = loop {
            let core = [0, 1].map(|axis| tiles[axis].div_ceil(pieces[axis]));
            let whole = [0, 1].map(|axis| tiles[axis].min(core[axis] + 2 * HALO));
            if whole[0] * whole[1] <= max_tiles.max(MIN_TILES) {
                break core;
            }
            // Bands across the image, unless they would be mostly halo.
            pieces[usize::from(core[1] > core[0].min(16 * HALO))] += 1;
        };
        let spans = |axis: usize| {
            let (step, halo) = (core[axis] * TILE[axis], HALO * TILE[axis]);
            let clipped = move |start, end: usize| start..end.min(extent[axis]);
            (0..extent[axis]).step_by(step).map(move |at| {
                (
                    clipped(at.saturating_sub(halo), at + step + halo),
                    clipped(at, at + step),
                )
            })
        };
        let band = |(rows, core_rows): (Range<usize>, Range<usize>)| {
            spans(0).map(move |(whole, core)| Self {
                whole: [whole, rows.clone()],
                core: [core, core_rows.clone()],
            })
        };
        spans(1).flat_map(band).collect()
    }

    /// Columns and rows of words.
    pub fn extent(&self) -> [usize; 2] {
        [self.whole[0].len(), self.whole[1].len()]
    }

    pub fn tiles(&self) -> [usize; 2] {
        [0, 1].map(|axis| self.whole[axis].len().div_ceil(TILE[axis]))
    }

    /// The core's first tile and the one after its last.
    pub fn core_tiles(&self) -> [usize; 4] {
        let tile = |axis: usize, at: usize| (at - self.whole[axis].start).div_ceil(TILE[axis]);
        [
            tile(0, self.core[0].start),
            tile(1, self.core[1].start),
            tile(0, self.core[0].end),
            tile(1, self.core[1].end),
        ]
    }

    /// Whether any of the other block's core lies in this block or at its rim.
    pub fn sees(&self, other: &Self) -> bool {
        (0..2).all(|axis| {
            self.whole[axis].start <= other.core[axis].end
                && other.core[axis].start <= self.whole[axis].end
        })
    }

    /// The block's words, column after column.
    pub fn gather(&self, mask: &Mask) -> Result<Vec<u32>, Error> {
        let [columns, rows] = self.extent();
        let mut words = zeroed::<u32>(columns * rows, mask.shape())?;
        let (halves, per_row) = (
            bytemuck::cast_slice::<_, u32>(mask.words()),
            2 * mask.shape().words_per_row(),
        );
        self.in_patches(&self.whole, |column, rows, at| {
            let source = halves[rows.start * per_row + column..]
                .iter()
                .step_by(per_row);
            words[at..at + rows.len()]
                .iter_mut()
                .zip(source)
                .for_each(|(word, half)| *word = *half);
        });
        Ok(words)
    }

    /// Writes the core of what [`Block::gather`] laid out.
    pub fn scatter(&self, words: &[u32], mask: &mut Mask) {
        let per_row = 2 * mask.shape().words_per_row();
        let halves = bytemuck::cast_slice_mut::<_, u32>(mask.words_mut());
        self.in_patches(&self.core, |column, rows, at| {
            let target = halves[rows.start * per_row + column..]
                .iter_mut()
                .step_by(per_row);
            words[at..at + rows.len()]
                .iter()
                .zip(target)
                .for_each(|(word, half)| *half = *word);
        });
    }

    /// The tiles that are not empty in what [`Block::gather`] laid out.
    pub fn occupied_tiles(&self, words: &[u32]) -> Vec<u32> {
        let ([_, rows], [tiles_x, tiles_y]) = (self.extent(), self.tiles());
        let mut any = vec![0; tiles_x * tiles_y];
        for (column, words) in words.chunks(rows).enumerate() {
            for (any, words) in any[column / TILE[0] * tiles_y..]
                .iter_mut()
                .zip(words.chunks(TILE[1]))
            {
                *any = words.iter().fold(*any, |any, word| any | word);
            }
        }
        (0..)
            .zip(any)
            .filter(|&(_, any)| any != 0)
            .map(|(tile, _)| tile)
            .collect()
    }

    /// Calls `copy(column, rows, place in the block)` in an order that suits the cache on both sides.
    fn in_patches(
        &self,
        [columns, rows]: &[Range<usize>; 2],
        mut copy: impl FnMut(usize, Range<usize>, usize),
    ) {
        for top in rows.clone().step_by(32) {
            for column in columns.clone() {
                let at = (column - self.whole[0].start) * self.whole[1].len() + top
                    - self.whole[1].start;
                copy(column, top..rows.end.min(top + 32), at);
            }
        }
    }
}
