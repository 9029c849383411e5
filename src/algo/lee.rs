//! The tests of Lee, Kashyap and Chu's thinning as Boolean circuits. The twin of `shaders/lee/cube.wgsl`.
//!
//! A voxel is simple when its neighbours hold one 26-connected foreground component and one
//! 6-connected background component that touches it. Both are counted on a small fixed graph by
//! eliminating its vertices in turn: a vertex passes its links on to its remaining neighbours, and
//! one that has none left is the last of its component. Elimination never joins or splits the
//! components of what remains, so the vertices that go last are as many as the components.
//!
//! North is -y, west is -x and back is -z.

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

/// One of the eight 2x2x2 corners of the cube, without the centre. All its foreground voxels touch
/// each other, and any two neighbours that touch share an octant.
struct Octant<W> {
    /// The one voxel that belongs to no other octant.
    corner: W,
    /// Whether it shares a foreground voxel with the next octant along each axis. The shared voxels
    /// are two faces of the cube and the edge between them.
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

    /// The centre is part of a line, which has several foreground components around it, or of a
    /// sheet, which has several background components at its faces.
    #[inline(always)]
    pub fn is_isthmus(&self) -> W {
        self.foreground_components().several | self.background_components().several
    }

    /// Deleting the centre changes no component, tunnel or cavity.
    #[inline(always)]
    pub fn is_simple(&self) -> W {
        self.foreground_components().exactly_one() & self.background_components().exactly_one()
    }

    /// The octant whose corner is at these indices, each 0 or 2.
    #[inline(always)]
    fn octant(&self, z: usize, y: usize, x: usize) -> Octant<W> {
        let v = &self.0;
        let face_z = v[z][1][1];
        let face_y = v[1][y][1];
        let face_x = v[1][1][x];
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
        // These four go first, as no two of them are linked. Each lies opposite the remaining vertex
        // of the same letter and beside the other three, and joins any two that it is linked to.
        let a = self.octant(2, 2, 2);
        let b = self.octant(2, 0, 0);
        let c = self.octant(0, 2, 0);
        let d = self.octant(0, 0, 2);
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
        // Two faces are joined just where two octants share no foreground, so these four octants
        // hold all twelve links, in terms that the foreground count has computed already.
        let back_nw = self.octant(0, 0, 0);
        let back_se = self.octant(0, 2, 2);
        let front_ne = self.octant(2, 0, 2);
        let front_sw = self.octant(2, 2, 0);
        let back = FaceLinks {
            north: !back_nw.along_x,
            south: !back_se.along_x,
            west: !back_nw.along_y,
            east: !back_se.along_y,
        };
        let front = FaceLinks {
            north: !front_ne.along_x,
            south: !front_sw.along_x,
            west: !front_sw.along_y,
            east: !front_ne.along_y,
        };
        // Back and front go first; north, south, west and east remain as a, b, c and d.
        let rest = FourVertices {
            a: !v[1][0][1],
            b: !v[1][2][1],
            c: !v[1][1][0],
            d: !v[1][1][2],
            ab: (back.north & back.south) | (front.north & front.south),
            ac: !back_nw.along_z | (back.north & back.west) | (front.north & front.west),
            ad: !front_ne.along_z | (back.north & back.east) | (front.north & front.east),
            bc: !front_sw.along_z | (back.south & back.west) | (front.south & front.west),
            bd: !back_se.along_z | (back.south & back.east) | (front.south & front.east),
            cd: (back.west & back.east) | (front.west & front.east),
        };
        rest.add_components(Tally::of(
            !(v[0][1][1] | back.any()),
            !(v[2][1][1] | front.any()),
        ))
    }

    /// Only right where the neighbours are connected. They fall into seven groups by the parities
    /// of their coordinates. No two of a group touch, so several connected ones span two groups.
    #[inline(always)]
    fn has_several_neighbours(&self) -> W {
        #[inline(always)]
        fn any_corner<W: Word>(slice: &[[W; 3]; 3]) -> W {
            slice[0][0] | slice[0][2] | slice[2][0] | slice[2][2]
        }
        let [back, middle, front] = &self.0;
        Tally::of(any_corner(back) | any_corner(front), any_corner(middle))
            .plus(back[0][1] | back[2][1] | front[0][1] | front[2][1])
            .plus(back[1][0] | back[1][2] | front[1][0] | front[1][2])
            .plus(back[1][1] | front[1][1])
            .plus(middle[0][1] | middle[2][1])
            .plus(middle[1][0] | middle[1][2])
            .several
    }
}

/// Whether the back or the front face is joined, through background, to each of the four around it.
struct FaceLinks<W> {
    north: W,
    south: W,
    west: W,
    east: W,
}

impl<W: Word> FaceLinks<W> {
    #[inline(always)]
    fn any(&self) -> W {
        self.north | self.south | self.west | self.east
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
    /// Eliminates a, b, c and d in turn, and counts each that has no link to a later one.
    #[inline(always)]
    fn add_components(self, tally: Tally<W>) -> Tally<W> {
        let bc = self.bc | (self.ab & self.ac);
        let bd = self.bd | (self.ab & self.ad);
        let cd = self.cd | (self.ac & self.ad) | (bc & bd);
        tally
            .plus(self.a & !(self.ab | self.ac | self.ad))
            .plus(self.b & !(bc | bd))
            .plus(self.c & !cd)
            .plus(self.d)
    }
}
