//! Empty cycles: those cycles of links that enclose nothing, such as the four sides of a 2x2 block.
//!
//! The voxels of a 2x2x2 *cube* all share its middle point, so a cycle inside one cube shrinks to that
//! point and is no loop of the object. Every cycle that is no loop is a sum of these, where a link that
//! is counted twice drops out.
//!
//! A cube's corners are numbered `x + 2 y + 4 z`. A pixel lies in eight cubes, once as each corner.

use std::collections::BinaryHeap;
use std::sync::LazyLock;

use rustc_hash::FxHashMap;

use crate::analysis::neighbours::{CELL_STRIDES, CENTRE, OWN_SLICE, cells, direct, lowest};
use crate::analysis::sets::DisjointSets;

const CORNERS: usize = 8;
/// The most pixels that an empty cycle can have.
pub(super) const LONGEST: usize = CORNERS;
/// The cells of the cube whose first corner is cell 0: two in a row, two rows, two slices.
const FIRST_CUBE: u32 = 0o033_033;

/// How far a corner's cell is from that of the cube's first corner.
const fn offset(corner: usize) -> usize {
    let [x, y, z] = CELL_STRIDES;
    (corner & 1) * x + (corner >> 1 & 1) * y + (corner >> 2) * z
}

/// The cell of `corner`, in the neighbourhood of the same cube's corner `own`.
const fn cell(corner: usize, own: usize) -> usize {
    CENTRE + offset(corner) - offset(own)
}

/// The corners that a set of cells holds, of the cube in which the centre is corner `own`.
#[inline]
fn corners_in(set: u32, own: usize) -> usize {
    let cube = set >> cell(0, own) & FIRST_CUBE;
    let row = |first: usize| (cube >> offset(first) & 0b11) << first;
    (row(0) | row(2) | row(4) | row(6)) as usize
}

#[inline]
pub(super) fn has_several(set: u32) -> bool {
    set != lowest(set)
}

/// An empty cycle, as seen from one of its pixels.
pub(super) struct Cycle {
    /// The way round, but for the last step back: each step as a cell of the pixel that it leaves.
    pub(super) steps: Vec<usize>,
    /// The cells of the two pixels on it that the centre is linked to.
    links: u32,
}

/// For each corner and each set of corners: the cycles of the set's basis that pass through it.
static THROUGH_CORNER: LazyLock<[Vec<Vec<Cycle>>; CORNERS]> = LazyLock::new(|| {
    let bases = Vec::from_iter((0..1 << CORNERS).map(cycle_basis));
    std::array::from_fn(|own| {
        let seen_from_own = |cycle: &Vec<usize>| {
            let place = cycle.iter().position(|&corner| corner == own)?;
            let round = [&cycle[place..], &cycle[..place]].concat();
            let steps = Vec::from_iter(round.array_windows().map(|&[from, to]| cell(to, from)));
            let links = 1 << steps[0] | 1 << cell(round[round.len() - 1], own);
            Some(Cycle { steps, links })
        };
        let through_own = |basis: &Vec<_>| basis.iter().filter_map(seen_from_own).collect();
        bases.iter().map(through_own).collect()
    })
});

/// Cycles of which every cycle among these corners is a sum, each as its corners in order.
fn cycle_basis(corners: u32) -> Vec<Vec<usize>> {
    let linked = |own: usize| {
        let others = cells(corners & !(1 << own));
        let links = direct(others.map(|other| 1 << cell(other, own)).sum());
        cells(corners).filter(move |&other| links >> cell(other, own) & 1 == 1)
    };
    // A cube's corners all touch, so one depth-first search reaches them all. Each link outside its
    // tree leads to a corner on the current path, and closes one cycle of the basis.
    let mut basis = Vec::new();
    let mut seen = lowest(corners);
    let mut path = Vec::from_iter(cells(seen));
    while let Some(&here) = path.last() {
        if let Some(next) = linked(here).find(|next| seen >> next & 1 == 0) {
            seen |= 1 << next;
            path.push(next);
            continue;
        }
        for start in 0..path.len().saturating_sub(2) {
            if linked(here).any(|corner| corner == path[start]) {
                basis.push(path[start..].to_vec());
            }
        }
        path.pop();
    }
    basis
}

/// Calls `visit` on the empty cycles that enter and leave the centre by two of these `links`.
/// One that lies in two cubes can come twice, which does no harm.
#[inline]
pub(super) fn each_through(around: u32, links: u32, mut visit: impl FnMut(&'static Cycle)) {
    // Where all lies in one slice, the four cubes before it show nothing that those after it do not.
    let cubes = if around & !OWN_SLICE == 0 {
        CORNERS / 2
    } else {
        CORNERS
    };
    for own in (0..cubes).filter(|&own| has_several(links >> cell(0, own) & FIRST_CUBE)) {
        let cycles = &THROUGH_CORNER[own][corners_in(around | 1 << CENTRE, own)];
        for cycle in cycles.iter().filter(|cycle| cycle.links & !links == 0) {
            visit(cycle);
        }
    }
}

/// Decides which of a numbered list of cycles are real loops, given sets of them that sum to none.
///
/// A cycle is *explained* if it is the highest in some sum of those sets: then it is no loop, or the
/// same loop as lower ones together. Those that are left are independent, and as many as the object has
/// loops. This is Gaussian elimination modulo 2, whose pivots do not depend on the order of the rows.
///
/// On a wall or in a solid nearly every set comes down to "this is no loop" or "these two are the same
/// loop", which a union-find settles at once. Only the rest is eliminated in the general way.
pub(super) struct Relations {
    /// Member 0 stands for no loop, and member `k + 1` for cycle `k`. All but roots are explained.
    same: DisjointSets,
    /// The sets that came down to three members or more, one after another.
    long: Vec<usize>,
    long_ends: Vec<usize>,
}

const NO_LOOP: usize = 0;

impl Relations {
    pub(super) fn new() -> Self {
        Self {
            same: DisjointSets::new(1),
            long: Vec::new(),
            long_ends: Vec::new(),
        }
    }

    /// Adds the next cycle to the list.
    #[inline]
    pub(super) fn add_cycle(&mut self) {
        self.same.push();
    }

    /// States that these cycles sum to no loop.
    #[inline]
    pub(super) fn add(&mut self, cycles: impl Iterator<Item = usize>) {
        let start = self.long.len();
        for cycle in cycles {
            let root = self.same.root(cycle + 1);
            match self.long[start..].iter().position(|&other| other == root) {
                Some(twin) => _ = self.long.swap_remove(start + twin),
                None if root == NO_LOOP => {}
                None => self.long.push(root),
            }
        }
        match self.long[start..] {
            [] => {}
            [only] => self.same.join(only, NO_LOOP),
            [one, other] => self.same.join(one, other),
            _ => return self.long_ends.push(self.long.len()),
        }
        self.long.truncate(start);
    }

    /// Whether each cycle, given by its number, is a real loop.
    pub(super) fn solve(mut self) -> impl FnMut(usize) -> bool {
        // For each pivot, the lower members whose sum it is.
        let mut sums: FxHashMap<usize, Vec<usize>> = FxHashMap::default();
        let mut row = BinaryHeap::new();
        let mut start = 0;
        for &end in &self.long_ends {
            let roots = self.long[start..end].iter().map(|&it| self.same.root(it));
            row.extend(roots.filter(|&root| root != NO_LOOP));
            start = end;
            while let Some(highest) = pop_unpaired(&mut row) {
                if let Some(sum) = sums.get(&highest) {
                    row.extend(sum);
                } else {
                    let rest = std::iter::from_fn(|| pop_unpaired(&mut row));
                    sums.insert(highest, rest.collect());
                }
            }
        }
        move |cycle| self.same.root(cycle + 1) == cycle + 1 && !sums.contains_key(&(cycle + 1))
    }
}

/// Takes the highest member of a sum modulo 2, in which equal members cancel in pairs.
fn pop_unpaired(sum: &mut BinaryHeap<usize>) -> Option<usize> {
    loop {
        let highest = sum.pop()?;
        if sum.peek() != Some(&highest) {
            return Some(highest);
        }
        sum.pop();
    }
}
