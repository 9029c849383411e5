//! Bricks of 16x8x4 voxels, and where they lie.
//!
//! A brick is a [`Tile`] with a word for each y, in which voxel (x, z) is bit `16 * z + x`. A surface
//! or a line meets far fewer of these than of flat 64x8x1 tiles.

use crate::cpu::vector::{LANES, Tile};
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
    pub fn gather(&self, slices: [&[u64]; DEPTH], mut visit: impl FnMut(usize, &Tile)) {
        let per_row = self.shape.words_per_row();
        for brick_row in 0..self.shape.height().div_ceil(LANES) {
            let first = brick_row * LANES * per_row;
            for word in 0..per_row {
                let mut flat = [Tile::default(); DEPTH];
                let mut columns = 0;
                for (tile, slice) in flat.iter_mut().zip(slices) {
                    *tile = Tile::gather(slice.get(first..).unwrap_or_default(), per_row, word);
                    columns |= tile.columns();
                }
                if columns == 0 {
                    continue;
                }
                let bricks = exchange_x_and_z(&flat);
                for (index, brick) in self.bricks_along(word, brick_row).enumerate() {
                    if columns >> (WIDTH * index) & FIRST_SLICE != 0 {
                        visit(brick, &bricks[index]);
                    }
                }
            }
        }
    }

    /// Writes a layer's `bricks` to its `slices`, at least those that are `changed`.
    #[inline(always)]
    pub fn scatter(
        &self,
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
                let mut along = [Tile::default(); BRICKS_PER_WORD];
                for (copy, brick) in along.iter_mut().zip(self.bricks_along(word, brick_row)) {
                    *copy = bricks[brick];
                }
                for (tile, slice) in exchange_x_and_z(&along).iter().zip(&mut slices) {
                    tile.scatter(slice.get_mut(first..).unwrap_or_default(), per_row, word);
                }
            }
        }
    }
}

/// Turns four 64x8 tiles, one behind the other, into four bricks side by side, and back: quarter `a`
/// of each word of tile `b` becomes quarter `b` of that word of tile `a`.
#[inline(always)]
fn exchange_x_and_z(tiles: &[Tile; DEPTH]) -> [Tile; BRICKS_PER_WORD] {
    let mut exchanged = [Tile::default(); BRICKS_PER_WORD];
    for (a, target) in exchanged.iter_mut().enumerate() {
        for (b, source) in tiles.iter().enumerate() {
            for (target, source) in target.0.iter_mut().zip(source.0) {
                *target |= (source >> (WIDTH * a) & FIRST_SLICE) << (WIDTH * b);
            }
        }
    }
    exchanged
}
