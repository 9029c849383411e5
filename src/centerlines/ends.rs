//! Free ends: making dots of them, and running them on to the outline.

use glam::DVec3;

use super::ball::{self, Ball};
use super::network::{Arm, Dot, Line, Network};
use super::object::Object;

/// A line with two caps that is shorter than this share of its radius is a ball.
const DOT_RADII: f64 = 0.5;
/// So is one that is shorter than this share of a pixel's longest side, as one long pixel gives.
const DOT_PIXELS: f64 = 0.9;
/// The step of the search for the outline, in pixels.
pub(super) const SEARCH_STEP: f64 = 0.0625;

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

/// Each node that has one arm, with that arm.
pub(super) fn free_ends(network: &Network) -> Vec<(usize, Arm)> {
    let arms = network.arms();
    let only_arm = |node| match arms.of(node) {
        &[arm] => Some((node, arm)),
        _ => None,
    };
    (0..network.nodes.len()).filter_map(only_arm).collect()
}

/// The direction in which a line leaves its end, over its last radius or so.
pub(super) fn heading(line: &Line, side: usize) -> DVec3 {
    let end = line.end(side);
    let is_far_enough = |ball: &&Ball| ball.distance(end) > end.radius.max(2.0);
    let behind = line.balls_from(side).find(is_far_enough);
    (end.centre - behind.unwrap_or(line.end(1 - side)).centre).normalize_or_zero()
}
