//! Cycles of links that enclose nothing, such as the four sides of a 2x2 block.
//!
//! The voxels of a 2x2x2 cube all share its centre point, so a cycle inside one cube is no loop of the
//! object. Every cycle that is no loop is a sum of these.

use std::collections::HashMap;
use std::sync::LazyLock;

use crate::analysis::neighbours::{CENTRE, cells, direct};

/// A cube's corner `x + 2 y + 4 z` as a cell, when the corner `centre` is the centre.
fn cell(corner: usize, centre: usize) -> usize {
    let offset = |corner: usize| (corner & 1) + 3 * (corner >> 1 & 1) + 9 * (corner >> 2);
    CENTRE + offset(corner) - offset(centre)
}

/// For each set of a cube's corners, a basis of its cycles, each as its corners in order.
static IN_CUBE: LazyLock<Vec<Vec<Vec<usize>>>> = LazyLock::new(|| (0..256).map(cycle_basis).collect());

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
pub(super) fn through_centre(around: u32) -> impl Iterator<Item = impl Iterator<Item = usize> + Clone> {
    // A neighbourhood that lies in one slice has only the four cubes above it to look at.
    let cubes = if around & !(511 << 9) == 0 { 0..4 } else { 0..8 };
    cubes.flat_map(move |centre| {
        let present = around | 1 << CENTRE;
        let corners: u32 = (0..8).map(|corner| (present >> cell(corner, centre) & 1) << corner).sum();
        let basis = if corners.count_ones() < 3 { &[][..] } else { &IN_CUBE[corners as usize][..] };
        let cycles = basis.iter().filter(move |cycle| cycle.contains(&centre));
        cycles.map(move |cycle| cycle.iter().map(move |&corner| cell(corner, centre)))
    })
}

/// A link between two pixels of a knot, as their ranks: the higher first.
pub(super) type Link = (usize, usize);

/// Gaussian elimination, modulo 2, on sets of links that are known to sum to no loop.
#[derive(Default)]
pub(super) struct Relations {
    /// Sorted sets, by their last link.
    by_pivot: HashMap<Link, Vec<Link>>,
}

impl Relations {
    pub(super) fn add(&mut self, mut links: Vec<Link>) {
        links.sort_unstable();
        while let Some(&pivot) = links.last() {
            let Some(known) = self.by_pivot.get(&pivot) else {
                self.by_pivot.insert(pivot, links);
                return;
            };
            links.extend(known);
            links.sort();
            links =
                links.chunk_by(PartialEq::eq).filter(|same| same.len() == 1).map(|same| same[0]).collect();
        }
    }

    /// Whether the loop that this link closes is a sum of other loops, or none at all.
    pub(super) fn explain(&self, link: Link) -> bool {
        self.by_pivot.contains_key(&link)
    }
}
