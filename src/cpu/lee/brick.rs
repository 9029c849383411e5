//! Bricks of 16x8x4 voxels, and where they lie.
//!
//! A brick is a [`Tile`] with a word for each y, in which voxel (x, z) is bit `16 * z + x`. A surface
//! or a line meets far fewer of these than of flat 64x8x1 tiles.

use fearless_simd::{prelude::*, u64x8};

use crate::bitmap::exchange_runs;
use crate::cpu::vector::{LANES, Tile, nonzero_lanes};
use crate::{Mask, Shape};

pub(super) const WIDTH: usize = 16;
pub(super) const DEPTH: usize = 4;
/// Bricks along one word of a mask.
pub(super) const BRICKS_PER_WORD: usize = 64 / WIDTH;

/// Parts of a brick's word.
pub(super) const FIRST_SLICE: u64 = (1 << WIDTH) - 1;
pub(super) const LAST_SLICE: u64 = FIRST_SLICE << (WIDTH * (DEPTH - 1));
pub(super) const FIRST_COLUMN: u64 = 0x0001_0001_0001_0001;
const LAST_COLUMN: u64 = FIRST_COLUMN << (WIDTH - 1);
/// The slices whose z in the volume is odd; see [`LEAD`].
pub(super) const ODD_Z: u64 = FIRST_SLICE | FIRST_SLICE << (2 * WIDTH);
pub(super) const ODD_X: u64 = 0xaaaa_aaaa_aaaa_aaaa;

/// The first layer starts with one empty slice, so every layer starts at an odd z and ends at an even
/// one. In parity order odd slices wait for even ones, and so a layer never waits for the next.
const LEAD: usize = 1;

/// Numbers the bricks of a layer so that a brick's neighbours are at fixed distances.
///
/// Bricks are consecutive along y. A row of background ends each column, and an empty margin lies
/// before and after the columns, so no access needs a test for the border.
pub(super) struct Layout {
    pub shape: Shape,
    pub layers: usize,
    /// Bricks from one column to the next.
    pub stride: usize,
    columns: usize,
    /// Bricks in a layer, with its margins.
    pub bricks: usize,
}

impl Layout {
    pub fn new(shape: Shape) -> Self {
        let stride = (shape.height() + 1).div_ceil(LANES);
        let columns = shape.width().div_ceil(WIDTH);
        Self {
            shape,
            layers: (LEAD + shape.depth()).div_ceil(DEPTH),
            stride,
            columns,
            bricks: columns * stride + 2 * (stride + 1),
        }
    }

    #[inline(always)]
    fn brick(&self, column: usize, brick_row: usize) -> usize {
        1 + (column + 1) * self.stride + brick_row
    }

    /// Which row of bricks this one is in.
    pub fn brick_row(&self, brick: usize) -> usize {
        (brick - 1) % self.stride
    }

    /// The bricks of its own layer whose neighbourhoods reach into these `voxels` of a brick.
    pub fn bricks_that_see(&self, brick: usize, voxels: &Tile) -> impl Iterator<Item = usize> {
        let any_row = voxels.columns();
        let rows = [
            (brick - 1, voxels.0[0]),
            (brick, any_row),
            (brick + 1, voxels.0[LANES - 1]),
        ];
        rows.into_iter()
            .flat_map(|(brick, word)| {
                [
                    (word & FIRST_COLUMN != 0).then_some(brick - self.stride),
                    (word != 0).then_some(brick),
                    (word & LAST_COLUMN != 0).then_some(brick + self.stride),
                ]
            })
            .flatten()
    }

    /// The bricks that one word of a mask's row passes through, west to east.
    #[inline(always)]
    pub fn bricks_along(&self, word: usize, brick_row: usize) -> impl Iterator<Item = usize> {
        let columns = word * BRICKS_PER_WORD..self.columns.min((word + 1) * BRICKS_PER_WORD);
        columns.map(move |column| self.brick(column, brick_row))
    }

    /// A layer's slices of the mask. One that lies outside is empty.
    pub fn slices<'m>(&self, mask: &'m Mask, layer: usize) -> [&'m [u64]; DEPTH] {
        let words = self.shape.words_per_row() * self.shape.height();
        std::array::from_fn(|slice| {
            let z = (layer * DEPTH + slice).checked_sub(LEAD);
            z.and_then(|z| mask.words().get(z * words..(z + 1) * words))
                .unwrap_or_default()
        })
    }

    /// The same for all layers, to write to.
    pub fn split_mask<'m>(
        &self,
        mask: &'m mut Mask,
    ) -> impl Iterator<Item = [&'m mut [u64]; DEPTH]> {
        let words = self.shape.words_per_row() * self.shape.height();
        let lead = std::iter::repeat_with(Default::default).take(LEAD);
        let mut slices = lead.chain(mask.words_mut().chunks_mut(words));
        (0..self.layers).map(move |_| std::array::from_fn(|_| slices.next().unwrap_or_default()))
    }

    /// Calls `visit` with each brick of a layer's `slices` that has foreground.
    #[inline(always)]
    pub fn gather<S: Simd>(
        &self,
        simd: S,
        slices: [&[u64]; DEPTH],
        mut visit: impl FnMut(usize, u64x8<S>),
    ) {
        let per_row = self.shape.words_per_row();
        for brick_row in 0..self.shape.height().div_ceil(LANES) {
            let mut rows = slices;
            let mut any = 0;
            for rows in &mut rows {
                let rest = rows.get(brick_row * LANES * per_row..).unwrap_or_default();
                *rows = &rest[..rest.len().min(LANES * per_row)];
                any |= rows.iter().fold(0, |any, word| any | word);
            }
            // Reading the rows straight through is far quicker than gathering them.
            for word in (0..per_row).filter(|_| any != 0) {
                let mut flat = [u64x8::splat(simd, 0); DEPTH];
                for (tile, rows) in flat.iter_mut().zip(rows) {
                    *tile = Tile::gather(rows, per_row, word).vector(simd);
                }
                if nonzero_lanes(flat[0] | flat[1] | flat[2] | flat[3]) == 0 {
                    continue;
                }
                for (brick, voxels) in self
                    .bricks_along(word, brick_row)
                    .zip(exchange_x_and_z(flat))
                {
                    if nonzero_lanes(voxels) != 0 {
                        visit(brick, voxels);
                    }
                }
            }
        }
    }

    /// Writes a layer's `bricks` to its `slices`, at least those that are `changed`.
    #[inline(always)]
    pub fn scatter<S: Simd>(
        &self,
        simd: S,
        bricks: &[Tile],
        changed: impl Fn(usize) -> bool,
        mut slices: [&mut [u64]; DEPTH],
    ) {
        let per_row = self.shape.words_per_row();
        for brick_row in 0..self.shape.height().div_ceil(LANES) {
            let first = brick_row * LANES * per_row;
            for word in 0..per_row {
                if !self.bricks_along(word, brick_row).any(&changed) {
                    continue;
                }
                let mut along = [u64x8::splat(simd, 0); BRICKS_PER_WORD];
                for (copy, brick) in along.iter_mut().zip(self.bricks_along(word, brick_row)) {
                    *copy = bricks[brick].vector(simd);
                }
                for (tile, slice) in exchange_x_and_z(along).into_iter().zip(&mut slices) {
                    let rows = slice.get_mut(first..).unwrap_or_default();
                    Tile(tile.to_array()).scatter(rows, per_row, word);
                }
            }
        }
    }
}

/// Turns four 64x8 tiles, one behind the other, into four bricks side by side, and back: quarter `a`
/// of each word of tile `b` becomes quarter `b` of that word of tile `a`.
#[inline(always)]
fn exchange_x_and_z<S: Simd>([a, b, c, d]: [u64x8<S>; DEPTH]) -> [u64x8<S>; BRICKS_PER_WORD] {
    let [a, c] = exchange_runs(a, c, 2 * WIDTH);
    let [b, d] = exchange_runs(b, d, 2 * WIDTH);
    let [a, b] = exchange_runs(a, b, WIDTH);
    let [c, d] = exchange_runs(c, d, WIDTH);
    [a, b, c, d]
}
