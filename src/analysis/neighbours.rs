//! A pixel's 3x3x3 neighbourhood as 27 bits: cell `9 (dz + 1) + 3 (dy + 1) + (dx + 1)`.

use crate::bitmap::set_bits;
use crate::{Connectivity, Error, Mask, Shape};

/// `[x, y, z]`.
pub(crate) type Point = [u32; 3];

pub(super) const CENTRE: usize = 13;
const ALL: u32 = (1 << 27) - 1;
const SIDES: u32 = 1 << 4 | 1 << 10 | 1 << 12 | 1 << 14 | 1 << 16 | 1 << 22;

const OFFSETS: [[i32; 3]; 27] = {
    let mut offsets = [[0; 3]; 27];
    let mut cell = 0;
    while cell < 27 {
        offsets[cell as usize] = [cell % 3 - 1, cell / 3 % 3 - 1, cell / 9 - 1];
        cell += 1;
    }
    offsets
};

/// For each cell, the other cells of the box that it spans with the centre.
pub(super) const BETWEEN: [u32; 27] = {
    let mut between = [0; 27];
    let mut pair = 0;
    while pair < 27 * 27 {
        let (far, near) = (pair / 27, pair % 27);
        let ([a, b, c], [x, y, z]) = (OFFSETS[far], OFFSETS[near]);
        if near != far
            && near != CENTRE
            && (x == 0 || x == a)
            && (y == 0 || y == b)
            && (z == 0 || z == c)
        {
            between[far] |= 1 << near;
        }
        pair += 1;
    }
    between
};

/// For each layer of nine cells, the cells that its foreground lies on the way to.
static HIDDEN: [[u32; 512]; 3] = {
    let mut hidden = [[0; 512]; 3];
    let mut entry = 0;
    while entry < 3 * 512 * 27 {
        let (layer, cells, far) = (entry / 27 / 512, entry / 27 % 512, entry % 27);
        if BETWEEN[far] & (cells as u32) << (9 * layer) != 0 {
            hidden[layer][cells] |= 1 << far;
        }
        entry += 1;
    }
    hidden
};

pub(crate) fn cells(set: u32) -> impl Iterator<Item = usize> {
    set_bits(set.into())
}

/// A step off the low side wraps around, and so lands outside too.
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

#[inline]
pub(crate) fn has(mask: &Mask, [x, y, z]: Point) -> bool {
    mask.get(x as usize, y as usize, z as usize)
}

#[inline]
pub(crate) fn put(mask: &mut Mask, [x, y, z]: Point, foreground: bool) {
    mask.set(x as usize, y as usize, z as usize, foreground);
}

/// The foreground of a mask that [`Grid::new`] has accepted, in raster order.
pub(crate) fn points(mask: &Mask) -> impl Iterator<Item = Point> {
    mask.points()
        .map(|point| point.map(|coordinate| coordinate as u32))
}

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
        if shape.extent().iter().any(|&side| side >= u32::MAX as usize) {
            return Err(Error::InvalidOption(format!(
                "a {shape} mask is too long to measure; cut it into parts under {} pixels a side",
                u32::MAX
            )));
        }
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
        let (words, stride) = (mask.words(), mask.shape().words_per_row());
        let three = |word: usize| (words[word] >> (x % 64 - 1) & 7) as u32;
        let nine =
            |word: usize| three(word - stride) | three(word) << 3 | three(word + stride) << 6;
        let word = (z * height + y) * stride + x / 64;
        let level = nine(word) << 9 & !(1 << CENTRE);
        if self.planar {
            level
        } else {
            nine(word - height * stride) | level | nine(word + height * stride) << 18
        }
    }

    #[cold]
    fn around_at_an_edge(self, mask: &Mask, point: Point) -> u32 {
        let cells = if self.planar { 9..18 } else { 0..27 };
        cells
            .map(|cell| u32::from(has(mask, step(point, cell))) << cell)
            .sum::<u32>()
            & !(1 << CENTRE)
    }

    /// The neighbours that a line runs to. A diagonal counts only where no pixel lies on the way, so
    /// the corner of a staircase has two links, as every pixel along a line has.
    #[inline]
    pub(crate) fn links(self, around: u32) -> u32 {
        if self.sides_only {
            around & SIDES
        } else {
            direct(around)
        }
    }

    /// For the middle of three words in each of three rows of a slice: the pixels that have exactly two
    /// [links](Self::links), and are in no 2x2 block.
    #[inline(always)]
    pub(super) fn plain_line_words(self, rows: [&[u64; 3]; 3]) -> u64 {
        let shifted = |&[before, word, after]: &[u64; 3]| {
            [word << 1 | before >> 63, word, word >> 1 | after << 63]
        };
        let ([nw, n, ne], [w, _, e], [sw, s, se]) =
            (shifted(rows[0]), shifted(rows[1]), shifted(rows[2]));
        let diagonals = if self.sides_only { 0 } else { u64::MAX };
        let (mut one, mut two, mut more) = (0, 0, 0);
        for (side, corner, next) in [(n, ne, e), (e, se, s), (s, sw, w), (w, nw, n)] {
            let link = side | corner & !next & diagonals;
            (one, two, more) = (
                one | link,
                two | one & link,
                more | two & link | side & corner & next,
            );
        }
        two & !more
    }

    /// The pixels of a straight line, both ends included.
    pub(crate) fn line(self, from: Point, to: Point) -> Vec<Point> {
        let (steps, mut line) = (steps_between(from, to), vec![from]);
        for share in (1..=steps).map(|done| f64::from(done) / f64::from(steps)) {
            let along =
                |k: usize| f64::from(from[k]) + share * (f64::from(to[k]) - f64::from(from[k]));
            let (last, next) = (
                line[line.len() - 1],
                [0, 1, 2].map(|k| along(k).round() as u32),
            );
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
            // Exactly one 4-connected arc of the ring of eight touches the centre by a side.
            let on = |k: usize| around >> [10, 11, 14, 17, 16, 15, 12, 9][k % 8] & 1 == 1;
            return (0..8)
                .step_by(2)
                .filter(|&k| on(k) && !(on(k + 1) && on(k + 2)))
                .count()
                == 1;
        }
        const CORNERS: u32 = 0o505 | 0o505 << 18;
        let background = !around & ALL & !CORNERS & !(1 << CENTRE);
        let open = background & SIDES;
        let by_corners = |set| [0, 1, 2].into_iter().fold(set, widen);
        let by_sides = |set| widen(set, 0) | widen(set, 1) | widen(set, 2);
        around != 0
            && open != 0
            && flood(around, around, by_corners) == around
            && flood(open, background, by_sides) & open == open
    }
}

/// The cells of `around` with no other on the way to them.
#[inline]
pub(super) fn direct(around: u32) -> u32 {
    let hidden = |layer: usize| HIDDEN[layer][(around >> (9 * layer) & 511) as usize];
    around & !(hidden(0) | hidden(1) | hidden(2))
}

/// A set of cells, grown by one both ways along an axis.
fn widen(set: u32, axis: usize) -> u32 {
    let (low_face, stride) = [(0o111_111_111, 1), (0o007_007_007, 3), (0o777, 9)][axis];
    set | (set & !low_face) >> stride | (set << stride & !low_face & ALL)
}

/// The part of `within` that is connected to the lowest cell of `seeds`.
fn flood(seeds: u32, within: u32, grow: impl Fn(u32) -> u32) -> u32 {
    let mut reached = seeds & seeds.wrapping_neg();
    loop {
        let further = grow(reached) & within;
        if further == reached {
            return reached;
        }
        reached = further;
    }
}
