//! Joining free ends across gaps.

use std::collections::HashMap;

use glam::DVec3;

use super::ball::Ball;
use super::ends::{SEARCH_STEP, free_ends, heading};
use super::network::{Arm, Line, Network};

/// Two ends face each other if each points at the other to within 40 degrees.
const FACING_COSINE: f64 = 0.766;
/// The widest gap of the first search, in pixels.
const FIRST_REACH: f64 = 8.0;

/// An end that may be joined.
struct Loose {
    node: usize,
    ball: Ball,
    tip: DVec3,
    way: DVec3,
    label: Option<i64>,
    is_joined: bool,
}

/// Joins the ends that face each other with at most `widest` between their tips, the nearest first.
///
/// The search doubles its reach, so a wide one has only the ends that found no nearer partner.
pub(super) fn close(network: &mut Network, widest: f64, is_planar: bool) {
    let loose = |(node, arm): (usize, Arm)| {
        Some(Loose {
            node,
            ball: *network.ball_at(arm),
            // An end on the frame goes on beyond it.
            tip: network.nodes[node]
                .tip
                .filter(|_| !network.nodes[node].pinned.any())?,
            way: heading(&network.lines[arm.line], arm.side),
            label: network.lines[arm.line].label,
            is_joined: false,
        })
    };
    let mut ends: Vec<Loose> = free_ends(network).into_iter().filter_map(loose).collect();

    // Tips are known only so well, and a gap of exactly the limit must close.
    let widest = widest + SEARCH_STEP;
    let doubled = |&reach: &f64| (reach < widest).then(|| widest.min(2.0 * reach));
    for reach in std::iter::successors(Some(widest.min(FIRST_REACH)), doubled) {
        for (_, one, other) in facing_pairs(&ends, reach, is_planar) {
            if !ends[one].is_joined && !ends[other].is_joined {
                ends[one].is_joined = true;
                ends[other].is_joined = true;
                let mut bridge = Line {
                    ends: [ends[one].node, ends[other].node],
                    balls: vec![ends[one].ball, ends[other].ball],
                    label: ends[one].label,
                };
                bridge.resample();
                network.lines.push(bridge);
            }
        }
        ends.retain(|end| !end.is_joined);
    }
    network.tidy();
}

/// Each gap of at most `reach` with its two ends, the narrowest first.
fn facing_pairs(ends: &[Loose], reach: f64, is_planar: bool) -> Vec<(f64, usize, usize)> {
    // In a grid of cells as wide as a gap, an end's partner lies in a cell that touches its own.
    let side = reach.max(1.0);
    let cell_size = DVec3::new(side, side, if is_planar { 1.0 } else { side });
    let cell_of = |tip: DVec3| {
        (tip / cell_size + 0.5)
            .floor()
            .to_array()
            .map(|at| at as i64)
    };
    let slices = if is_planar { 0..=0 } else { -1..=1 };
    let mut cells: HashMap<_, Vec<usize>> = HashMap::new();
    let mut pairs = Vec::new();
    for (index, end) in ends.iter().enumerate() {
        let [x, y, z] = cell_of(end.tip);
        let around = slices.clone().flat_map(|dz| {
            (0..9).map(move |k| (end.label, [x + k % 3 - 1, y + k / 3 - 1, z + dz]))
        });
        for &earlier in around.filter_map(|cell| cells.get(&cell)).flatten() {
            let other = &ends[earlier];
            let gap = end.tip.distance(other.tip);
            let across = (other.ball.centre - end.ball.centre).normalize_or_zero();
            if gap <= reach && end.way.dot(across).min(-other.way.dot(across)) >= FACING_COSINE {
                pairs.push((gap, earlier, index));
            }
        }
        cells.entry((end.label, [x, y, z])).or_default().push(index);
    }
    pairs.sort_by(|a, b| a.0.total_cmp(&b.0));
    pairs
}
