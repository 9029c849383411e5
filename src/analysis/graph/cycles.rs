//! Cycles of links that enclose nothing, such as the four sides of a 2x2 block.
//!
//! The voxels of a 2x2x2 cube all share its centre point, so a cycle inside one cube is no loop of the
//! object. Every cycle that is no loop is a sum of these.

use std::collections::BinaryHeap;
use std::sync::LazyLock;

use crate::analysis::neighbours::{CENTRE, cells, direct};

/// A cube's corner `x + 2 y + 4 z` as a cell, when the corner `centre` is the centre.
fn cell(corner: usize, centre: usize) -> usize {
    let offset = |corner: usize| (corner & 1) + 3 * (corner >> 1 & 1) + 9 * (corner >> 2);
    CENTRE + offset(corner) - offset(centre)
}

/// For each set of a cube's corners, a basis of its cycles, each as its corners in order.
static IN_CUBE: LazyLock<Vec<Vec<Vec<usize>>>> =
    LazyLock::new(|| (0..256).map(cycle_basis).collect());

fn cycle_basis(corners: u32) -> Vec<Vec<usize>> {
    let linked = |a: usize| {
        let links = direct(cells(corners & !(1 << a)).map(|b| 1 << cell(b, a)).sum());
        cells(corners).filter(move |&b| links >> cell(b, a) & 1 == 1)
    };
    // In a depth-first search, a link to a corner on the current path closes a cycle.
    let (mut basis, mut path) = (Vec::new(), Vec::from_iter(cells(corners).take(1)));
    let mut seen = corners & corners.wrapping_neg();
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

/// The empty cycles through the centre of a neighbourhood, each as its cells in order.
pub(super) fn through_centre(
    around: u32,
) -> impl Iterator<Item = impl Iterator<Item = usize> + Clone> {
    // A neighbourhood that lies in one slice has only the four cubes above it to look at.
    let cubes = if around & !(511 << 9) == 0 {
        0..4
    } else {
        0..8
    };
    cubes.flat_map(move |centre| {
        let present = around | 1 << CENTRE;
        let corners: u32 = (0..8)
            .map(|corner| (present >> cell(corner, centre) & 1) << corner)
            .sum();
        let basis = if corners.count_ones() < 3 {
            &[][..]
        } else {
            &IN_CUBE[corners as usize][..]
        };
        let cycles = basis.iter().filter(move |cycle| cycle.contains(&centre));
        cycles.map(move |cycle| cycle.iter().map(move |&corner| cell(corner, centre)))
    })
}

/// Gaussian elimination, modulo 2, on sets of links that are known to sum to no loop.
pub(super) struct Relations {
    /// For each link that has been eliminated, the earlier links whose loops sum to its own.
    sums: Vec<Option<Box<[usize]>>>,
    pending: BinaryHeap<usize>,
    left: Vec<usize>,
}

impl Relations {
    pub(super) fn new(links: usize) -> Self {
        Self {
            sums: vec![None; links],
            pending: BinaryHeap::new(),
            left: Vec::new(),
        }
    }

    /// Every known link is replaced, not only the last, which keeps the sums short: most are empty.
    pub(super) fn add(&mut self, links: impl Iterator<Item = usize>) {
        self.pending.extend(links);
        self.left.clear();
        while let Some(link) = self.pending.pop() {
            if self.pending.peek() == Some(&link) {
                self.pending.pop();
            } else if let Some(sum) = &self.sums[link] {
                self.pending.extend(sum);
            } else {
                self.left.push(link);
            }
        }
        if let [last, ref earlier @ ..] = self.left[..] {
            self.sums[last] = Some(earlier.into());
        }
    }

    /// Whether the loop that this link closes is a sum of other loops, or none at all.
    pub(super) fn explain(&self, link: usize) -> bool {
        self.sums[link].is_some()
    }
}
