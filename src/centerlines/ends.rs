//! Free ends: running them on to the outline, and joining them across gaps.

use std::collections::HashMap;

use glam::DVec3;

use super::ball::{self, Ball};
use super::network::{Arm, Dot, Line, Network};
use super::object::Object;

/// A line with two caps that is shorter than this share of its radius is a ball.
const DOT_RADII: f64 = 0.5;
/// So is one that is shorter than this share of a pixel's longest side, as one long pixel gives.
const DOT_PIXELS: f64 = 0.9;
/// The step of the search for the outline, in pixels.
const SEARCH_STEP: f64 = 0.0625;
/// Two ends face each other if each points at the other to within 40 degrees.
const FACING_COSINE: f64 = 0.766;

/// Makes dots of the lines that are too short to have a direction.
pub(super) fn shrink_to_dots(object: &Object, network: &mut Network) {
    let arms = network.arms();
    let mut is_removed = vec![false; network.lines.len()];
    for (line, is_removed) in network.lines.iter().zip(&mut is_removed) {
        let is_free = |&node: &usize| arms.degree(node) == 1 && !network.nodes[node].pinned.any();
        let middle = line.end(0).lerp(line.end(1), 0.5);
        let shortest = (DOT_RADII * middle.radius).max(DOT_PIXELS * object.step.max_element());
        if line.ends.iter().all(is_free) && ball::length(&line.balls) < shortest {
            network.dots.push(Dot {
                ball: middle,
                label: line.label,
            });
            *is_removed = true;
        }
    }
    network.remove_lines(&is_removed);
}

/// Notes for each end where its line would meet the outline. An anchor stays the end.
pub(super) fn find_tips(object: &Object, network: &mut Network) {
    for (node, arm) in free_ends(network) {
        let end = *network.ball_at(arm);
        let way = heading(&network.lines[arm.line], arm.side);
        if network.nodes[node].pinned.all() || way == DVec3::ZERO {
            continue;
        }
        let is_inside = |steps: &u32| {
            let ahead = end.centre + way * (SEARCH_STEP * f64::from(*steps));
            object.pixel_at(ahead).is_some()
        };
        let reach = SEARCH_STEP * ((1..).take_while(is_inside).count() as f64 + 0.5);
        network.nodes[node].tip = Some(end.centre + way * reach);
    }
}

/// Runs each free end on to its tip.
pub(super) fn extend(network: &mut Network) {
    for (node, arm) in free_ends(network) {
        if let Some(centre) = network.nodes[node].tip {
            let tip = Ball {
                centre,
                ..*network.ball_at(arm)
            };
            let balls = &mut network.lines[arm.line].balls;
            balls.insert(arm.side * balls.len(), tip);
        }
    }
}

/// Joins the ends that face each other with at most `widest` between their tips, the nearest first.
pub(super) fn close_gaps(network: &mut Network, widest: f64, is_planar: bool) {
    struct Loose {
        node: usize,
        ball: Ball,
        tip: DVec3,
        way: DVec3,
        label: Option<i64>,
    }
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
        })
    };
    let ends: Vec<Loose> = free_ends(network).into_iter().filter_map(loose).collect();

    // In a grid of cells as wide as a gap, an end's partner lies in a cell that touches its own.
    let side = widest.max(1.0);
    let cell_size = DVec3::new(side, side, if is_planar { 1.0 } else { side });
    let cell_of = |tip: DVec3| {
        (tip / cell_size + 0.5)
            .floor()
            .to_array()
            .map(|at| at as i64)
    };
    let slices = if is_planar { 0..=0 } else { -1..=1 };
    let mut cells: HashMap<[i64; 3], Vec<usize>> = HashMap::new();
    let mut pairs = Vec::new();
    for (index, end) in ends.iter().enumerate() {
        let [x, y, z] = cell_of(end.tip);
        let around = slices
            .clone()
            .flat_map(|dz| (0..9).map(move |k| [x + k % 3 - 1, y + k / 3 - 1, z + dz]));
        for &earlier in around.filter_map(|cell| cells.get(&cell)).flatten() {
            let other = &ends[earlier];
            let gap = end.tip.distance(other.tip);
            let across = (other.ball.centre - end.ball.centre).normalize_or_zero();
            let are_facing = end.way.dot(across).min(-other.way.dot(across)) >= FACING_COSINE;
            if gap <= widest && are_facing && end.label == other.label {
                pairs.push((gap, earlier, index));
            }
        }
        cells.entry([x, y, z]).or_default().push(index);
    }

    pairs.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mut is_joined = vec![false; ends.len()];
    for (_, one, other) in pairs {
        if !is_joined[one] && !is_joined[other] {
            is_joined[one] = true;
            is_joined[other] = true;
            let mut bridge = Line {
                ends: [ends[one].node, ends[other].node],
                balls: vec![ends[one].ball, ends[other].ball],
                label: ends[one].label,
            };
            bridge.resample();
            network.lines.push(bridge);
        }
    }
    network.tidy();
}

/// Each node that has one arm, with that arm.
fn free_ends(network: &Network) -> Vec<(usize, Arm)> {
    let arms = network.arms();
    let only_arm = |node| match arms.of(node) {
        &[arm] => Some((node, arm)),
        _ => None,
    };
    (0..network.nodes.len()).filter_map(only_arm).collect()
}

/// The direction in which a line leaves its end, over its last radius or so.
fn heading(line: &Line, side: usize) -> DVec3 {
    let end = line.end(side);
    let is_far_enough = |ball: &&Ball| ball.distance(end) > end.radius.max(2.0);
    let behind = line.balls_from(side).find(is_far_enough);
    (end.centre - behind.unwrap_or(line.end(1 - side)).centre).normalize_or_zero()
}
