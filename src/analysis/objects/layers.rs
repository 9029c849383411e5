//! Sorting objects into a few *layers*, in each of which no two touch.
//!
//! Thinning, tracing and radii never look past the background around an object, so the objects of one
//! layer can share a mask, and each is still treated exactly as if it were alone in the frame.

use std::cmp::Reverse;

use rustc_hash::FxHashSet;

use crate::Connectivity;
use crate::analysis::runs::{Runs, map_shares};
use crate::analysis::sets::Components;

const LATEST_PAIRS: usize = 1 << 11;
/// Any odd factor would do, to give a pair and its reverse different slots.
const SPREAD: usize = 61;

/// The layer of each object. Objects are coloured, not whole labels: a thousand lines drawn over each
/// other all touch, but their pieces form a map that a handful of colours will do for.
pub(super) fn assign(runs: &Runs, objects: &Components) -> Vec<usize> {
    let shares = map_shares(runs.shares(), |rows| {
        let mut pairs = FxHashSet::default();
        // Two objects touch in row after row, so a small table of the latest pairs spares most hashing.
        let mut latest = [(0, 0); LATEST_PAIRS];
        runs.each_contact(rows, Connectivity::Eight, |earlier, later| {
            let pair @ (one, other) = (objects.of[earlier], objects.of[later]);
            let slot = &mut latest[(one * SPREAD + other) % LATEST_PAIRS];
            if std::mem::replace(slot, pair) != pair && one != other {
                pairs.insert((one.min(other), one.max(other)));
            }
        });
        pairs
    });
    let mut touching = vec![Vec::new(); objects.count];
    for (one, other) in FxHashSet::from_iter(shares.into_iter().flatten()) {
        touching[one].push(other);
        touching[other].push(one);
    }
    colour(&touching)
}

/// Greedy colouring, the objects with the most neighbours first. The layers decide the order of a graph, so
/// `_colours` in the Dask driver must give the same.
fn colour(touching: &[Vec<usize>]) -> Vec<usize> {
    const NO_COLOUR: usize = usize::MAX;
    let mut order = Vec::from_iter(0..touching.len());
    order.sort_by_key(|&object| Reverse(touching[object].len()));
    let mut colours = vec![NO_COLOUR; touching.len()];
    let mut taken = Vec::new();
    for object in order {
        // Among one more colour than there are neighbours, one is free.
        taken.clear();
        taken.resize(touching[object].len() + 1, false);
        for &other in &touching[object] {
            if let Some(taken) = taken.get_mut(colours[other]) {
                *taken = true;
            }
        }
        colours[object] = taken.iter().take_while(|&&taken| taken).count();
    }
    colours
}

#[cfg(test)]
mod tests {
    use crate::analysis::objects::Objects;
    use crate::{Labels, Shape};

    #[test]
    fn a_thousand_crossing_lines_need_only_a_few_layers() {
        let mut rng = fastrand::Rng::with_seed(1);
        let mut values = vec![0_u16; 512 * 512];
        for label in 1..=1000 {
            let start = rng.usize(..510);
            let end = rng.usize(..510);
            let [along_stride, across_stride] = if rng.bool() { [512, 1] } else { [1, 512] };
            for along in 0..512 {
                let side = (start * (512 - along) + end * along) / 512;
                for across in side..side + 2 {
                    values[along * along_stride + across * across_stride] = label;
                }
            }
        }
        let labels = Labels::from_values(Shape::image(512, 512), &values).unwrap();
        let objects = Objects::of(&labels).unwrap().list;
        let last = objects.iter().map(|object| object.layer).max().unwrap();
        assert!(last < 12, "the last layer is {last}");
    }
}
