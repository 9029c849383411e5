//! The tests of Lee, Kashyap and Chu's thinning as Boolean circuits. The twin of `shaders/lee/cube.wgsl`.
//!
//! A voxel is simple when its neighbours hold one 26-connected foreground component and one
//! 6-connected background component that touches it. Both are counted on a small fixed graph by
//! eliminating its vertices in turn: a vertex passes its links on to its remaining neighbours, and
//! one that has none left is the last of its component.

use super::word::{Tally, Word};

/// The borders that an iteration peels, as `[dx, dy, dz]`.
pub(crate) const DIRECTIONS: [[isize; 3]; 6] = [
    [0, -1, 0],
    [0, 1, 0],
    [1, 0, 0],
    [-1, 0, 0],
    [0, 0, 1],
    [0, 0, -1],
];

/// How a pass re-checks its candidates, one after another, before it deletes them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Recheck {
    /// By ascending `x % 2 + 2 * (y % 2) + 4 * (z % 2)`. A voxel must still be simple.
    Parity,
    /// In raster order. A voxel must have at most one component around it, so the last one goes too.
    Raster,
}

/// The 3x3x3 neighbourhoods of a word of voxels, indexed `[z][y][x]`.
#[derive(Clone, Copy)]
pub(crate) struct Cube<W>(pub [[[W; 3]; 3]; 3]);

/// One of the eight 2x2x2 corners of the cube. All its foreground voxels touch each other.
struct Octant<W> {
    corner: W,
    /// Whether it shares a foreground voxel with the next octant along each axis.
    along_x: W,
    along_y: W,
    along_z: W,
}

impl<W: Word> Octant<W> {
    #[inline(always)]
    fn linked(&self) -> W {
        self.along_x | self.along_y | self.along_z
    }

    #[inline(always)]
    fn occupied(&self) -> W {
        self.corner | self.linked()
    }

    #[inline(always)]
    fn alone(&self) -> W {
        self.corner & !self.linked()
    }
}

impl<W: Word> Cube<W> {
    /// Simple, and no end of a line. The centre itself is not looked at.
    #[inline(always)]
    pub fn is_removable(&self) -> W {
        self.is_simple() & self.has_several_neighbours()
    }

    /// At most one foreground component lies around the centre.
    #[inline(always)]
    pub fn splits_nothing(&self) -> W {
        !self.foreground_components().several
    }

    #[inline(always)]
    pub fn is_simple(&self) -> W {
        self.foreground_components().exactly_one() & self.background_components().exactly_one()
    }

    #[inline(always)]
    fn octant(&self, z: usize, y: usize, x: usize) -> Octant<W> {
        let v = &self.0;
        let (face_z, face_y, face_x) = (v[z][1][1], v[1][y][1], v[1][1][x]);
        Octant {
            corner: v[z][y][x],
            along_x: face_z | face_y | v[z][y][1],
            along_y: face_z | face_x | v[z][1][x],
            along_z: face_y | face_x | v[1][y][x],
        }
    }

    /// On the graph of the eight octants.
    #[inline(always)]
    fn foreground_components(&self) -> Tally<W> {
        // These four go first. Each lies opposite the vertex of the same letter, beside the other three.
        let (a, b) = (self.octant(2, 2, 2), self.octant(2, 0, 0));
        let (c, d) = (self.octant(0, 2, 0), self.octant(0, 0, 2));
        let rest = FourVertices {
            a: self.octant(0, 0, 0).occupied(),
            b: self.octant(0, 2, 2).occupied(),
            c: self.octant(2, 0, 2).occupied(),
            d: self.octant(2, 2, 0).occupied(),
            ab: (c.along_y & c.along_x) | (d.along_y & d.along_x),
            ac: (b.along_z & b.along_x) | (d.along_z & d.along_x),
            ad: (b.along_z & b.along_y) | (c.along_z & c.along_y),
            bc: (a.along_z & a.along_y) | (d.along_z & d.along_y),
            bd: (a.along_z & a.along_x) | (c.along_z & c.along_x),
            cd: (a.along_y & a.along_x) | (b.along_y & b.along_x),
        };
        rest.add_components(Tally::of_four(a.alone(), b.alone(), c.alone(), d.alone()))
    }

    /// On the graph of the six faces: two are joined when they and the voxel between are background.
    #[inline(always)]
    fn background_components(&self) -> Tally<W> {
        let v = &self.0;
        let (back_nw, back_se) = (self.octant(0, 0, 0), self.octant(0, 2, 2));
        let (front_ne, front_sw) = (self.octant(2, 0, 2), self.octant(2, 2, 0));
        let (bn, bs, bw, be) = (
            !back_nw.along_x,
            !back_se.along_x,
            !back_nw.along_y,
            !back_se.along_y,
        );
        let (fnorth, fs, fw, fe) = (
            !front_ne.along_x,
            !front_sw.along_x,
            !front_sw.along_y,
            !front_ne.along_y,
        );
        // Back and front go first; north, south, west and east remain.
        let rest = FourVertices {
            a: !v[1][0][1],
            b: !v[1][2][1],
            c: !v[1][1][0],
            d: !v[1][1][2],
            ab: (bn & bs) | (fnorth & fs),
            ac: !back_nw.along_z | (bn & bw) | (fnorth & fw),
            ad: !front_ne.along_z | (bn & be) | (fnorth & fe),
            bc: !front_sw.along_z | (bs & bw) | (fs & fw),
            bd: !back_se.along_z | (bs & be) | (fs & fe),
            cd: (bw & be) | (fw & fe),
        };
        rest.add_components(Tally::of(
            !(v[0][1][1] | bn | bs | bw | be),
            !(v[2][1][1] | fnorth | fs | fw | fe),
        ))
    }

    /// Only right where the neighbours are connected: two that touch are never in one of these groups.
    #[inline(always)]
    fn has_several_neighbours(&self) -> W {
        let [back, middle, front] = &self.0;
        let corners = |v: &[[W; 3]; 3]| [v[0][0], v[0][2], v[2][0], v[2][2]];
        let ([a, b, c, d], [e, f, g, h], [i, j, k, l]) =
            (corners(back), corners(middle), corners(front));
        Tally::of(a | b | c | d | i | j | k | l, e | f | g | h)
            .plus(back[0][1] | back[2][1] | front[0][1] | front[2][1])
            .plus(back[1][0] | back[1][2] | front[1][0] | front[1][2])
            .plus(back[1][1] | front[1][1])
            .plus(middle[0][1] | middle[2][1])
            .plus(middle[1][0] | middle[1][2])
            .several
    }
}

/// Which of four vertices exist, and which pairs are linked.
struct FourVertices<W> {
    a: W,
    b: W,
    c: W,
    d: W,
    ab: W,
    ac: W,
    ad: W,
    bc: W,
    bd: W,
    cd: W,
}

impl<W: Word> FourVertices<W> {
    #[inline(always)]
    fn add_components(self, tally: Tally<W>) -> Tally<W> {
        let Self {
            a,
            b,
            c,
            d,
            ab,
            ac,
            ad,
            bc,
            bd,
            cd,
        } = self;
        let (bc, bd) = (bc | (ab & ac), bd | (ab & ad));
        let cd = cd | (ac & ad) | (bc & bd);
        tally
            .plus(a & !(ab | ac | ad))
            .plus(b & !(bc | bd))
            .plus(c & !cd)
            .plus(d)
    }
}
