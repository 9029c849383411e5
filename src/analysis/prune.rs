//! Removing short side branches.
//!
//! The graph decides what goes. The pixels then go one at a time, and only while they are simple, so
//! the topology cannot change.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};

use rustc_hash::FxHashSet;

use super::graph::{self, Detail, Owner, Scope, Skeleton, Sparse, Wiring};
use super::neighbours::{Grid, Point, cells, step};
use crate::job::Monitor;
use crate::{Error, Mask};

/// A junction of more pixels than this is a thick part of the mask, and is not thinned when a branch goes.
const LARGEST_JUNCTION: usize = 27;

/// Removes the branches from a free end to a junction that are shorter than `min_length`, shortest
/// first. Branches that a removal joins count as one from then on. Returns how many pixels went.
pub(crate) fn remove_short_branches(
    skeleton: &mut Mask,
    grid: Grid,
    spacing: [f64; 3],
    min_length: f64,
    is_anchor: impl Fn(Point) -> bool,
    monitor: Monitor,
) -> Result<u64, Error> {
    let Some(mut list) = Sparse::if_quicker(skeleton, grid) else {
        return prune(skeleton, grid, spacing, min_length, is_anchor, monitor);
    };
    let removed = prune(&mut list, grid, spacing, min_length, is_anchor, monitor)?;
    list.removed().for_each(|pixel| skeleton.remove(pixel));
    Ok(removed)
}

/// As [`remove_short_branches`], on the skeleton as it is held.
pub(super) fn prune(
    skeleton: &mut impl Skeleton,
    grid: Grid,
    spacing: [f64; 3],
    min_length: f64,
    is_anchor: impl Fn(Point) -> bool,
    monitor: Monitor,
) -> Result<u64, Error> {
    let mut lines = skeleton.no_lines()?;
    // A branch of more steps never goes, and nor does any that it is joined to, so its walk can stop.
    let [x, y, z] = spacing;
    let shortest_step = if grid.planar {
        x.min(y)
    } else {
        x.min(y).min(z)
    };
    let steps = Some(((min_length / shortest_step) as usize).saturating_add(1));
    let mut removed = 0;
    // Tidying a junction can move it by a pixel, and so bring another branch under the limit.
    loop {
        let mut choose = |knots| {
            let wiring = graph::wire(grid, skeleton, &mut lines, Scope { knots, steps }, monitor)?;
            Ok::<_, Error>(Pruner::new(&wiring, spacing, &is_anchor).pixels_to_delete(min_length))
        };
        // A branch that is long enough to the hub of a wall in a straight line is long enough by any way,
        // so the wall need not be searched.
        let mut pixels = match choose(Detail::Sketch)? {
            Some(pixels) => pixels,
            None => choose(Detail::Full)?.expect("no knot is sketched"),
        };
        pixels.retain(|&point| !is_anchor(point));
        match delete_simple(skeleton, grid, pixels, |_, _| true) {
            0 => return Ok(removed),
            count => removed += count as u64,
        }
    }
}

/// Deletes pixels, in order and then as their neighbours go, while they are simple and `allow`ed.
/// Returns how many went.
pub(crate) fn delete_simple(
    mask: &mut impl Skeleton,
    grid: Grid,
    pixels: Vec<Point>,
    allow: impl Fn(Point, u32) -> bool,
) -> usize {
    let mut queue = VecDeque::from(pixels);
    // A pixel that was refused gets another turn whenever a neighbour goes.
    let mut refused = FxHashSet::default();
    let mut deleted = 0;
    while let Some(pixel) = queue.pop_front() {
        if !mask.has(pixel) {
            continue;
        }
        let around = mask.around(grid, pixel);
        if grid.is_simple(around) && allow(pixel, around) {
            mask.remove(pixel);
            deleted += 1;
            for neighbour in cells(around).map(|cell| step(pixel, cell)) {
                if refused.remove(&neighbour) {
                    queue.push_front(neighbour);
                }
            }
        } else {
            refused.insert(pixel);
        }
    }
    deleted
}

/// Branches that removals have joined end to end.
struct Chain {
    ends: [usize; 2],
    length: f64,
    anchored: bool,
    parts: Parts,
}

enum Parts {
    Branch(usize),
    /// Two chains and the node between them.
    Joined([usize; 2], usize),
}

/// The graph while branches are taken from it. Invariant: the live chains are its branches, `degrees`
/// counts their ends, and no node of degree 2 lies between two of them.
struct Pruner<'a> {
    wiring: &'a Wiring,
    chains: Vec<Chain>,
    /// For each chain: whether it is still in the graph, neither removed nor part of a longer one.
    live: Vec<bool>,
    /// For each node, the chains that have ever ended there.
    meeting: Vec<Vec<usize>>,
    degrees: Vec<usize>,
    node_pixels: Vec<&'a [Point]>,
    anchored_nodes: Vec<bool>,
    /// For each branch, the pixels of its thickenings.
    thickenings: Vec<Vec<Point>>,
}

impl<'a> Pruner<'a> {
    fn new(wiring: &'a Wiring, spacing: [f64; 3], is_anchor: &impl Fn(Point) -> bool) -> Self {
        let mut node_pixels = vec![&[][..]; wiring.nodes.len()];
        let mut thickenings = vec![Vec::new(); wiring.branches.len()];
        for (owner, span) in &wiring.knots {
            let pixels = &wiring.knot_pixels[span.clone()];
            match *owner {
                Owner::Node(node) => node_pixels[node] = pixels,
                Owner::Branch(branch) => thickenings[branch].extend(pixels),
                Owner::Nothing => {}
            }
        }
        let anchors_in =
            |pixels: &'a [Point]| pixels.iter().copied().filter(|&pixel| is_anchor(pixel));
        let node_anchors: FxHashSet<Point> = node_pixels
            .iter()
            .flat_map(|pixels| anchors_in(pixels))
            .collect();
        let mut pruner = Self {
            wiring,
            chains: Vec::new(),
            live: Vec::new(),
            meeting: vec![Vec::new(); wiring.nodes.len()],
            degrees: wiring.nodes.iter().map(|node| node.degree).collect(),
            anchored_nodes: node_pixels
                .iter()
                .map(|pixels| anchors_in(pixels).next().is_some())
                .collect(),
            node_pixels,
            thickenings,
        };
        for (index, branch) in wiring.branches.iter().enumerate() {
            let line = &wiring.points[branch.span.clone()];
            let anchored = anchors_in(line).any(|anchor| !node_anchors.contains(&anchor))
                || pruner.thickenings[index]
                    .iter()
                    .any(|&pixel| is_anchor(pixel));
            let length = branch.length + graph::length(line, spacing);
            pruner.add(Chain {
                ends: [branch.source, branch.target],
                length,
                anchored,
                parts: Parts::Branch(index),
            });
        }
        pruner
    }

    fn add(&mut self, chain: Chain) -> usize {
        let index = self.chains.len();
        chain
            .ends
            .iter()
            .for_each(|&node| self.meeting[node].push(index));
        self.chains.push(chain);
        self.live.push(true);
        index
    }

    /// The free end and the junction of a side branch that may go.
    fn as_spur(&self, chain: usize) -> Option<[usize; 2]> {
        let Chain {
            ends: [a, b],
            anchored,
            ..
        } = self.chains[chain];
        let [tip, base] = if self.degrees[a] == 1 { [a, b] } else { [b, a] };
        let is_spur = self.live[chain] && self.degrees[tip] == 1 && self.degrees[base] > 2;
        (is_spur && !anchored && !self.anchored_nodes[tip]).then_some([tip, base])
    }

    /// Removes side branches from the graph, shortest first. Returns their pixels, in the order in
    /// which to delete them, or `None` if that hangs on a knot that is only sketched.
    fn pixels_to_delete(mut self, min_length: f64) -> Option<Vec<Point>> {
        // The bits of a positive float sort as the float does.
        let entry =
            |chains: &[Chain], chain: usize| Reverse((chains[chain].length.to_bits(), chain));
        let mut shortest: BinaryHeap<_> = (0..self.chains.len())
            .map(|chain| entry(&self.chains, chain))
            .collect();
        let mut pixels = Vec::new();
        let mut bases = Vec::new();
        while let Some(Reverse((_, chain))) = shortest.pop() {
            if self.chains[chain].length >= min_length {
                break;
            }
            let Some([tip, base]) = self.as_spur(chain) else {
                continue;
            };
            if self.wiring.sketches.binary_search(&base).is_ok() {
                return None;
            }
            self.live[chain] = false;
            self.degrees[base] -= 1;
            pixels.extend(self.node_pixels[tip]);
            self.remove(chain, &mut pixels);
            bases.push(base);
            if let Some(joined) = self.join_at(base) {
                shortest.push(entry(&self.chains, joined));
            }
        }
        bases.sort_unstable();
        bases.dedup();
        bases.retain(|&base| self.degrees[base] > 0);

        // Junctions go last and from the rim inwards, so that the lines through them stay where they were.
        let junctions = || bases.iter().map(|&base| self.node_pixels[base]);
        let mut outside_junctions: FxHashSet<Point> = pixels.iter().copied().collect();
        for pixel in junctions().flatten() {
            outside_junctions.remove(pixel);
        }
        pixels.retain(|pixel| outside_junctions.contains(pixel));
        let small = junctions().filter(|pixels| pixels.len() <= LARGEST_JUNCTION);
        pixels.extend(small.flat_map(|pixels| pixels.iter().rev()));
        Some(pixels)
    }

    /// Joins the two chains of a node that has no others left.
    fn join_at(&mut self, node: usize) -> Option<usize> {
        if self.degrees[node] != 2 {
            return None;
        }
        let mut remaining = self.meeting[node]
            .iter()
            .copied()
            .filter(|&chain| self.live[chain]);
        let pair = [remaining.next()?, remaining.next()?];
        if pair[0] == pair[1] {
            return None;
        }
        pair.iter().for_each(|&chain| self.live[chain] = false);
        let [one, other] = pair.map(|chain| &self.chains[chain]);
        Some(self.add(Chain {
            ends: [one, other].map(|chain| chain.ends[usize::from(chain.ends[0] == node)]),
            length: one.length + other.length,
            anchored: one.anchored || other.anchored || self.anchored_nodes[node],
            parts: Parts::Joined(pair, node),
        }))
    }

    /// Lists a chain's pixels, and retires the nodes along it.
    fn remove(&mut self, chain: usize, pixels: &mut Vec<Point>) {
        let mut pending = vec![chain];
        while let Some(chain) = pending.pop() {
            match self.chains[chain].parts {
                Parts::Branch(branch) => {
                    pixels.extend(&self.thickenings[branch]);
                    pixels.extend(&self.wiring.points[self.wiring.branches[branch].span.clone()]);
                }
                Parts::Joined(pair, node) => {
                    pixels.extend(self.node_pixels[node]);
                    self.degrees[node] = 0;
                    pending.extend(pair);
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::AtomicBool;

    use super::*;
    use crate::{Connectivity, Shape};

    #[test]
    fn pruning_can_be_cancelled() {
        let mut cross = Mask::from_fn(Shape::image(9, 9), |x, y, _| x == 4 || y == 4);
        let grid = Grid::new(cross.shape(), Connectivity::Eight, false).unwrap();
        let monitor = Monitor {
            cancel: Some(&AtomicBool::new(true)),
            progress: None,
        };
        let outcome = remove_short_branches(&mut cross, grid, [1.0; 3], 9.0, |_| false, monitor);
        assert_eq!(outcome, Err(Error::Cancelled));
    }
}
