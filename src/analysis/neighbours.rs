//! A pixel's 3x3x3 neighbourhood as a set of 27 *cells*, one bit each.
//!
//! The neighbour at `[dx, dy, dz]` is cell `9 (dz + 1) + 3 (dy + 1) + (dx + 1)`. In octal, each digit of
//! a set is therefore a row of three cells, and each three digits are a slice.

use std::array::from_fn;
use std::sync::LazyLock;

use crate::bitmap::set_bits;
use crate::{Connectivity, Error, Mask, Shape};

/// `[x, y, z]`.
pub(crate) type Point = [u32; 3];

/// The cells of a neighbourhood.
pub(super) const CELLS: usize = 27;
/// The cell of the pixel itself.
pub(crate) const CENTRE: usize = CELLS / 2;
/// How far a step along x, y and z moves a cell's number.
pub(crate) const CELL_STRIDES: [usize; 3] = [1, 3, 9];

pub(super) const SLICE_CELLS: usize = 9;
const ALL: u32 = 0o777_777_777;
const ONE_SLICE: u32 = 0o777;
pub(super) const OWN_SLICE: u32 = 0o000_777_000;
/// The six cells that share a face with the centre.
const SIDES: u32 = 0o020_252_020;
/// The eight cells that share only a point with the centre.
const CORNERS: u32 = 0o505_000_505;
/// For each axis, the nine cells that are one step back along it.
const LOW_FACES: [u32; 3] = [0o111_111_111, 0o007_007_007, 0o000_000_777];
/// The eight neighbours in the pixel's own slice, clockwise from north. Sides and corners alternate.
const RING: [usize; 8] = [10, 11, 14, 17, 16, 15, 12, 9];

const OFFSETS: [[i32; 3]; CELLS] = {
    let mut offsets = [[0; 3]; CELLS];
    let mut cell = 0;
    while cell < CELLS as i32 {
        offsets[cell as usize] = [cell % 3 - 1, cell / 3 % 3 - 1, cell / 9 - 1];
        cell += 1;
    }
    offsets
};

/// For each cell, those on the way to it: the other cells of the box that it spans with the centre.
pub(super) const BETWEEN: [u32; CELLS] = {
    let mut between = [0; CELLS];
    let mut pair = 0;
    while pair < CELLS * CELLS {
        let far = pair / CELLS;
        let near = pair % CELLS;
        let [far_x, far_y, far_z] = OFFSETS[far];
        let [x, y, z] = OFFSETS[near];
        let is_in_box = (x == 0 || x == far_x) && (y == 0 || y == far_y) && (z == 0 || z == far_z);
        if is_in_box && near != far && near != CENTRE {
            between[far] |= 1 << near;
        }
        pair += 1;
    }
    between
};

/// For each slice of a neighbourhood and each foreground in it: the cells that it lies on the way to.
static HIDDEN: [[u32; 1 << SLICE_CELLS]; 3] = {
    const SETS: usize = 1 << SLICE_CELLS;
    let mut hidden = [[0; SETS]; 3];
    let mut entry = 0;
    while entry < 3 * SETS * CELLS {
        let slice = entry / CELLS / SETS;
        let foreground = entry / CELLS % SETS;
        let far = entry % CELLS;
        if BETWEEN[far] & (foreground as u32) << (SLICE_CELLS * slice) != 0 {
            hidden[slice][foreground] |= 1 << far;
        }
        entry += 1;
    }
    hidden
};

/// The cells of a set, lowest first.
#[inline]
pub(crate) fn cells(set: u32) -> impl Iterator<Item = usize> {
    set_bits(set.into())
}

/// The cell that leads back from the neighbour in `cell`.
#[inline]
pub(crate) const fn reverse(cell: usize) -> usize {
    CELLS - 1 - cell
}

/// The neighbour in `cell`. A step off the low side wraps around, and so lands outside too.
#[inline]
pub(crate) fn step([x, y, z]: Point, cell: usize) -> Point {
    let [dx, dy, dz] = OFFSETS[cell];
    [
        x.wrapping_add_signed(dx),
        y.wrapping_add_signed(dy),
        z.wrapping_add_signed(dz),
    ]
}

/// The fewest steps from one pixel to another, diagonal ones included.
pub(crate) fn steps_between(one: Point, other: Point) -> u32 {
    (0..3).map(|k| one[k].abs_diff(other[k])).fold(0, u32::max)
}

/// A key that sorts pixels into raster order.
#[inline]
pub(crate) fn raster_order([x, y, z]: Point) -> [u32; 3] {
    [z, y, x]
}

#[inline]
pub(crate) fn has(mask: &Mask, [x, y, z]: Point) -> bool {
    mask.get(x as usize, y as usize, z as usize)
}

#[inline]
pub(crate) fn put(mask: &mut Mask, [x, y, z]: Point, foreground: bool) {
    mask.set(x as usize, y as usize, z as usize, foreground);
}

/// The foreground of a mask that [`check_extent`] has accepted, in raster order.
pub(crate) fn points(mask: &Mask) -> impl Iterator<Item = Point> {
    let stride = mask.shape().words_per_row();
    let height = mask.shape().height();
    nonzero_words(mask.words()).flat_map(move |(index, word)| {
        let row = index / stride;
        let [left, y, z] = [index % stride * 64, row % height, row / height].map(|at| at as u32);
        set_bits(word).map(move |bit| [left + bit as u32, y, z])
    })
}

/// The words that are not zero, each with its index.
pub(super) fn nonzero_words(words: &[u64]) -> impl Iterator<Item = (usize, u64)> {
    let next = |&index: &usize| first_nonzero(words, index + 1);
    std::iter::successors(first_nonzero(words, 0), next).map(|index| (index, words[index]))
}

/// The index of the first word from `start` on that is not zero. A skeleton is nearly all zeros, so they
/// are skipped a block at a time.
#[inline]
pub(super) fn first_nonzero(words: &[u64], start: usize) -> Option<usize> {
    const BLOCK: usize = 8;
    let is_empty = |block: &&[u64; BLOCK]| block.iter().fold(0, |any, word| any | word) == 0;
    let start = start
        + BLOCK
            * words[start..]
                .as_chunks()
                .0
                .iter()
                .take_while(is_empty)
                .count();
    Some(start + words[start..].iter().position(|&word| word != 0)?)
}

/// Fails unless each pixel, and each neighbour of one, is a [`Point`] of its own.
pub(crate) fn check_extent(shape: Shape) -> Result<(), Error> {
    if shape.extent().iter().all(|&side| side < u32::MAX as usize) {
        return Ok(());
    }
    Err(Error::InvalidOption(format!(
        "a {shape} mask is too long to measure; cut it into parts under {} pixels a side",
        u32::MAX
    )))
}

type WaysOnward = [[u8; 1 << SLICE_CELLS]; SLICE_CELLS];

/// Which pixels are neighbours.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Grid {
    /// Slices have nothing to do with each other.
    pub(crate) planar: bool,
    sides_only: bool,
}

impl Grid {
    pub(crate) fn new(
        shape: Shape,
        connectivity: Connectivity,
        slices: bool,
    ) -> Result<Self, Error> {
        check_extent(shape)?;
        let planar = slices || !shape.is_volume();
        let sides_only = connectivity == Connectivity::Four;
        if sides_only && !planar {
            return Err(Error::InvalidOption(
                "the skeleton of a volume is 26-connected; a 4-connected one can be traced only slice by slice"
                    .into(),
            ));
        }
        Ok(Self { planar, sides_only })
    }

    /// The foreground around a pixel of the mask, without the pixel itself.
    #[inline(always)]
    pub(crate) fn around(self, mask: &Mask, point: Point) -> u32 {
        let [x, y, z] = point.map(|coordinate| coordinate as usize);
        let [_, height, depth] = mask.shape().extent();
        let inner = |at: usize, side: usize| at > 0 && at + 1 < side;
        if !(inner(x % 64, 64) && inner(y, height) && (self.planar || inner(z, depth))) {
            return self.around_at_an_edge(mask, point);
        }
        // Each row of three cells now lies in one word of the mask.
        let words = mask.words();
        let stride = mask.shape().words_per_row();
        let row = |word: usize| (words[word] >> (x % 64 - 1) & 0b111) as u32;
        let slice = |word: usize| row(word - stride) | row(word) << 3 | row(word + stride) << 6;
        let word = (z * height + y) * stride + x / 64;
        let own = slice(word) << SLICE_CELLS & !(1 << CENTRE);
        if self.planar {
            return own;
        }
        slice(word - height * stride) | own | slice(word + height * stride) << (2 * SLICE_CELLS)
    }

    #[cold]
    fn around_at_an_edge(self, mask: &Mask, point: Point) -> u32 {
        let [x, y, z] = point.map(|coordinate| coordinate as usize);
        let [_, height, depth] = mask.shape().extent();
        let mut around = 0;
        // An index of -1 wraps around, and so lies outside like one past the end.
        for row in if self.planar { 3..6 } else { 0..9 } {
            let y = (y + row % 3).wrapping_sub(1);
            let z = (z + row / 3).wrapping_sub(1);
            if y < height && z < depth {
                let words = mask.row(y, z);
                let bit = |x: usize| words.get(x / 64).map_or(0, |word| word >> (x % 64) & 1);
                around |= (bit(x.wrapping_sub(1)) | bit(x) << 1 | bit(x + 1) << 2) << (3 * row);
            }
        }
        around as u32 & !(1 << CENTRE)
    }

    /// The neighbours that a line runs to. A diagonal counts only where no pixel lies on the way, so
    /// the corner of a staircase has two links, as every pixel along a line has.
    ///
    /// Links are mutual, and they connect the same pixels as touching does.
    #[inline]
    pub(crate) fn links(self, around: u32) -> u32 {
        if self.sides_only {
            around & SIDES
        } else {
            direct(around)
        }
    }

    /// In a slice, the cell by which a line leaves a pixel: for each step that it came by, and each foreground
    /// of the nine cells. Those two are counted from the slice's first cell.
    pub(super) fn ways_onward(self) -> &'static WaysOnward {
        fn table(sides_only: bool) -> WaysOnward {
            let grid = Grid {
                planar: true,
                sides_only,
            };
            from_fn(|way| {
                from_fn(|foreground| {
                    let links = grid.links((foreground as u32) << SLICE_CELLS & !(1 << CENTRE));
                    (links & !(1 << reverse(SLICE_CELLS + way))).trailing_zeros() as u8
                })
            })
        }
        static TABLES: LazyLock<[WaysOnward; 2]> = LazyLock::new(|| [false, true].map(table));
        &TABLES[usize::from(self.sides_only)]
    }

    /// For the middle of three words in each of three rows of a slice: the pixels that have exactly two
    /// [links](Self::links), and are in no 2x2 block.
    #[inline(always)]
    pub(super) fn plain_line_words(self, rows: [&[u64; 3]; 3]) -> u64 {
        let shifted = |&[before, word, after]: &[u64; 3]| {
            [word << 1 | before >> 63, word, word >> 1 | after << 63]
        };
        let [nw, n, ne] = shifted(rows[0]);
        let [w, _, e] = shifted(rows[1]);
        let [sw, s, se] = shifted(rows[2]);
        let diagonals = if self.sides_only { 0 } else { u64::MAX };
        // A quarter of the ring holds one link at most, since its side hides its corner. The links
        // are counted in unary, for 64 pixels at once.
        let mut one_or_more = 0;
        let mut two_or_more = 0;
        let mut ruled_out = 0;
        for (side, corner, next_side) in [(n, ne, e), (e, se, s), (s, sw, w), (w, nw, n)] {
            let link = side | corner & !next_side & diagonals;
            let block = side & corner & next_side;
            ruled_out |= two_or_more & link | block;
            two_or_more |= one_or_more & link;
            one_or_more |= link;
        }
        two_or_more & !ruled_out
    }

    /// The pixels of a straight line, both ends included.
    pub(crate) fn line(self, from: Point, to: Point) -> Vec<Point> {
        let steps = steps_between(from, to);
        let mut line = vec![from];
        for share in (1..=steps).map(|done| f64::from(done) / f64::from(steps)) {
            let along =
                |k: usize| f64::from(from[k]) + share * (f64::from(to[k]) - f64::from(from[k]));
            let last = line[line.len() - 1];
            let next = [0, 1, 2].map(|k| along(k).round() as u32);
            if self.sides_only && last[0] != next[0] && last[1] != next[1] {
                line.push([next[0], last[1], last[2]]);
            }
            line.push(next);
        }
        line
    }

    /// Whether deleting the centre leaves the topology as it is.
    pub(crate) fn is_simple(self, around: u32) -> bool {
        if self.sides_only {
            // Exactly one 4-connected arc of the ring touches the centre by a side. Each such arc is
            // counted at its last side.
            let on = |k: usize| around >> RING[k % RING.len()] & 1 == 1;
            let ends_an_arc = |&side: &usize| on(side) && !(on(side + 1) && on(side + 2));
            return (0..RING.len()).step_by(2).filter(ends_an_arc).count() == 1;
        }
        // The foreground around is one 26-connected piece, and among the 18 nearest cells one
        // 6-connected piece of background touches the centre by a face.
        let background = !around & ALL & !CORNERS & !(1 << CENTRE);
        let open_faces = background & SIDES;
        let by_corners = |set| [0, 1, 2].into_iter().fold(set, widen);
        let by_sides = |set| widen(set, 0) | widen(set, 1) | widen(set, 2);
        around != 0
            && open_faces != 0
            && flood(around, around, by_corners) == around
            && flood(open_faces, background, by_sides) & open_faces == open_faces
    }
}

/// The cells of `around` with no other on the way to them.
#[inline]
pub(super) fn direct(around: u32) -> u32 {
    let hidden =
        |slice: usize| HIDDEN[slice][(around >> (SLICE_CELLS * slice) & ONE_SLICE) as usize];
    around & !(hidden(0) | hidden(1) | hidden(2))
}

/// A set of cells, grown by one both ways along an axis.
fn widen(set: u32, axis: usize) -> u32 {
    // A shift that leaves by one face would come back in by the opposite one.
    let back = (set & !LOW_FACES[axis]) >> CELL_STRIDES[axis];
    let forth = set << CELL_STRIDES[axis] & !LOW_FACES[axis] & ALL;
    set | back | forth
}

/// The set of only the lowest cell of `set`: `0b0110` gives `0b0010`.
pub(super) fn lowest(set: u32) -> u32 {
    set & set.wrapping_neg()
}

/// The part of `within` that is connected to the lowest cell of `seeds`.
fn flood(seeds: u32, within: u32, grow: impl Fn(u32) -> u32) -> u32 {
    let mut reached = lowest(seeds);
    loop {
        let further = grow(reached) & within;
        if further == reached {
            return reached;
        }
        reached = further;
    }
}
