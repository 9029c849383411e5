//! The 26 neighbours of a brick's voxels, gathered from the bricks around it.
//!
//! A step along y is a load from the next word. A step along z shifts whole words, and one along x
//! shifts each slice's 16 bits; both fill up from the brick on that side.

use fearless_simd::prelude::*;

use super::brick::{Layout, ODD_X, ODD_Z, WIDTH};
use crate::algo::lee::Cube;
use crate::algo::word::Word;
use crate::cpu::vector::{LANES, Register, Tile};

const ODD_Y: [u64; LANES] = [0, !0, 0, !0, 0, !0, 0, !0];

/// What a layer sees while it runs a pass.
#[derive(Clone, Copy)]
pub(super) struct Planes<'a> {
    back: &'a [Tile],
    /// The layer itself, before the pass and as it is thought to stand after it.
    pub before: &'a [Tile],
    pub after: &'a [Tile],
    front: &'a [Tile],
    stride: usize,
}

impl<'a> Planes<'a> {
    pub fn new(
        layout: &Layout,
        back: &'a [Tile],
        before: &'a [Tile],
        after: &'a [Tile],
        front: &'a [Tile],
    ) -> Self {
        Self {
            back,
            before,
            after,
            front,
            stride: layout.stride,
        }
    }

    /// The same planes. Once the compiler knows that their lengths are equal, they share their bounds checks.
    #[inline(always)]
    pub fn of_equal_length(self) -> Self {
        let length = self.before.len();
        Self {
            back: &self.back[..length],
            after: &self.after[..length],
            front: &self.front[..length],
            ..self
        }
    }

    #[inline(always)]
    pub fn around<S: Simd>(&self, simd: S, brick: usize) -> Neighbours<'a, S> {
        Neighbours {
            back: Around::new(simd, self.back, brick, self.stride),
            before: Around::new(simd, self.before, brick, self.stride),
            after: Around::new(simd, self.after, brick, self.stride),
            front: Around::new(simd, self.front, brick, self.stride),
        }
    }
}

/// A brick's words, with one more above and below.
type Column = [u64; LANES + 2];

/// In one layer, the place of a brick and the places to its west and east.
#[derive(Clone, Copy)]
struct Around<'a, S> {
    simd: S,
    columns: [&'a Column; 3],
}

impl<'a, S: Simd> Around<'a, S> {
    #[inline(always)]
    fn new(simd: S, layer: &'a [Tile], brick: usize, stride: usize) -> Self {
        #[inline(always)]
        fn column(words: &[u64], brick: usize) -> &Column {
            words[brick * LANES - 1..]
                .first_chunk()
                .expect("a layer has a margin around its bricks")
        }
        let words = bytemuck::cast_slice(layer);
        Self {
            simd,
            columns: [
                column(words, brick - stride),
                column(words, brick),
                column(words, brick + stride),
            ],
        }
    }

    /// `start` counts from the word above the brick.
    #[inline(always)]
    fn row(&self, start: usize) -> Row<S> {
        Row {
            west: Register::load(self.simd, self.columns[0], start),
            own: Register::load(self.simd, self.columns[1], start),
            east: Register::load(self.simd, self.columns[2], start),
        }
    }
}

/// One register of words from each of three bricks side by side.
#[derive(Clone, Copy)]
struct Row<S: Simd> {
    west: Register<S>,
    own: Register<S>,
    east: Register<S>,
}

impl<S: Simd> Row<S> {
    /// The voxels one slice away, `dz` being 1 or -1, given the layer that lies on that side.
    #[inline(always)]
    fn at_z(self, dz: isize, beyond: Self) -> Self {
        let bits = dz * WIDTH as isize;
        Self {
            west: self.west.shifted(bits, beyond.west),
            own: self.own.shifted(bits, beyond.own),
            east: self.east.shifted(bits, beyond.east),
        }
    }

    /// The voxels to the west of the middle brick's, those themselves, and the ones to their east.
    #[inline(always)]
    fn along_x(self) -> [Register<S>; 3] {
        let west: S::u16s = self.west.0.bitcast();
        let own: S::u16s = self.own.0.bitcast();
        let east: S::u16s = self.east.0.bitcast();
        let last = WIDTH as u32 - 1;
        [
            Register(((own << 1) | (west >> last)).bitcast()),
            self.own,
            Register(((own >> 1) | (east << last)).bitcast()),
        ]
    }

    /// These voxels where `mask` is set, and the `other` ones elsewhere.
    #[inline(always)]
    fn where_set(self, mask: Register<S>, other: Self) -> Self {
        Self {
            west: mask.choose(self.west, other.west),
            own: mask.choose(self.own, other.own),
            east: mask.choose(self.east, other.east),
        }
    }
}

/// A brick's surroundings in each of the [`Planes`].
#[derive(Clone, Copy)]
pub(super) struct Neighbours<'a, S> {
    back: Around<'a, S>,
    before: Around<'a, S>,
    after: Around<'a, S>,
    front: Around<'a, S>,
}

/// The nine neighbours at one y, indexed `[z][x]`.
type Wall<S> = [[Register<S>; 3]; 3];

/// Each method gives the neighbours of the register that starts at `row` of the brick.
impl<S: Simd> Neighbours<'_, S> {
    /// As they stood before the pass.
    #[inline(always)]
    pub fn before_pass(&self, row: usize) -> Cube<Register<S>> {
        cube(
            self.wall_before(row),
            self.wall_before(row + 1),
            self.wall_before(row + 2),
        )
    }

    /// The one neighbour in `direction`, as it stood before the pass.
    #[inline(always)]
    pub fn facing(&self, row: usize, direction: [isize; 3]) -> Register<S> {
        let own = self.before.row(row + 1);
        match direction {
            [-1, ..] => own.along_x()[0],
            [1, ..] => own.along_x()[2],
            [_, -1, _] => self.before.row(row).own,
            [_, 1, _] => self.before.row(row + 2).own,
            [.., -1] => own.at_z(-1, self.back.row(row + 1)).own,
            _ => own.at_z(1, self.front.row(row + 1)).own,
        }
    }

    /// As each voxel finds them at its turn in raster order: the slice behind, the row above and the
    /// voxel to the west have had theirs.
    #[inline(always)]
    pub fn in_raster_order(&self, row: usize) -> Cube<Register<S>> {
        let [west, ..] = self.after.row(row + 1).along_x();
        let [_, own, east] = self.before.row(row + 1).along_x();
        cube(
            self.raster_wall(row, self.after.row(row).along_x()),
            self.raster_wall(row + 1, [west, own, east]),
            self.raster_wall(row + 2, self.before.row(row + 2).along_x()),
        )
    }

    /// As each voxel finds them at its turn in parity order. A neighbour has had its own if it is
    /// even on the first of z, y and x where the two differ.
    #[inline(always)]
    pub fn in_parity_order(&self, row: usize) -> Cube<Register<S>> {
        let odd_y = Register::load(self.before.simd, &ODD_Y, 0);
        // The rows above and below are odd where this one is even.
        cube(
            self.parity_wall(row, self.before_where(row, !odd_y).along_x()),
            self.parity_wall(
                row + 1,
                self.before_where(row + 1, odd_y.filled(ODD_X)).along_x(),
            ),
            self.parity_wall(row + 2, self.before_where(row + 2, !odd_y).along_x()),
        )
    }

    #[inline(always)]
    fn wall_before(&self, start: usize) -> Wall<S> {
        let own = self.before.row(start);
        self.wall(start, own, own.along_x(), own)
    }

    #[inline(always)]
    fn raster_wall(&self, start: usize, middle: [Register<S>; 3]) -> Wall<S> {
        self.wall(start, self.after.row(start), middle, self.before.row(start))
    }

    #[inline(always)]
    fn parity_wall(&self, start: usize, middle: [Register<S>; 3]) -> Wall<S> {
        let own = self.before_where(start, middle[0].filled(ODD_Z));
        self.wall(start, own, middle, own)
    }

    /// The slice behind each voxel comes from `behind`, and the one ahead from `ahead`, as far as
    /// those lie in this layer.
    #[inline(always)]
    fn wall(
        &self,
        start: usize,
        behind: Row<S>,
        middle: [Register<S>; 3],
        ahead: Row<S>,
    ) -> Wall<S> {
        [
            behind.at_z(-1, self.back.row(start)).along_x(),
            middle,
            ahead.at_z(1, self.front.row(start)).along_x(),
        ]
    }

    /// The layer before the pass where `mask` is set, and after it elsewhere.
    #[inline(always)]
    fn before_where(&self, start: usize, mask: Register<S>) -> Row<S> {
        self.before
            .row(start)
            .where_set(mask, self.after.row(start))
    }
}

#[inline(always)]
fn cube<S: Simd>(north: Wall<S>, middle: Wall<S>, south: Wall<S>) -> Cube<Register<S>> {
    Cube([
        [north[0], middle[0], south[0]],
        [north[1], middle[1], south[1]],
        [north[2], middle[2], south[2]],
    ])
}
