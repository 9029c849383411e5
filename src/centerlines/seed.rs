//! From the pixel graph to the lines that the fit starts from.

use glam::BVec3;

use super::ball::{self, Ball};
use super::network::{Dot, Line, Network, Node};
use super::parallel;
use crate::analysis::neighbours::Point;
use crate::analysis::{Graph, NodeKind};

/// Toward a cap's tip the balls shrink faster than this, for each pixel along. A cone that tapers
/// more slowly is a part of the line.
const CAP_SLOPE: f64 = 0.6;
/// A pixel line in a cap is at most this many times as long as its chord. A longer one has curled back.
const CAP_DETOUR: f64 = 1.5;
/// Tubes that cross hold a ball of twice their radius at most. A larger one is a body of its own,
/// such as a soma.
const BODY_RADII: f64 = 2.3;
/// A thinned line runs off the middle and the nearest background counts, so its radii are about this much too small.
const RADIUS_BIAS: f64 = 0.4;

/// The graph as a network with one ball for each pixel.
///
/// `pins(pixel, is_end)` says along which axes a pixel must stay, and `ball_at(pixel, radius, pins)`
/// places it.
pub(super) fn from_graph(
    graph: &Graph,
    ball_at: impl Fn(Point, f32, BVec3) -> Ball + Sync,
    pins: impl Fn(Point, bool) -> BVec3 + Sync,
    label_at: impl Fn(Point) -> Option<i64>,
) -> Network {
    let mut network = Network::default();
    for node in graph.nodes() {
        let pinned = pins(node.position, node.kind == NodeKind::End);
        network.add_node(Node::pinned(pinned));
        if node.kind == NodeKind::Isolated {
            let mut ball = ball_at(node.position, node.radius, pinned);
            ball.hold = f32::from(pinned.all());
            let label = label_at(node.position);
            network.dots.push(Dot { ball, label });
        }
    }
    let mut branches = Vec::from_iter(graph.branches());
    let lines = parallel::map_with(&mut branches, graph.points().len(), |(), _, branch| {
        let points = &graph.points()[branch.span.clone()];
        let radii = &graph.radii()[branch.span.clone()];
        let mut balls = Vec::with_capacity(points.len());
        let mut anchors = Vec::new();
        for (index, (&point, &radius)) in points.iter().zip(radii).enumerate() {
            let pinned = match index {
                0 => network.nodes[branch.source].pinned,
                _ if index + 1 == points.len() => network.nodes[branch.target].pinned,
                _ => {
                    let pinned = pins(point, false);
                    anchors.extend(pinned.any().then(|| (index, Node::pinned(pinned))));
                    pinned
                }
            };
            balls.push(ball_at(point, radius, pinned));
        }
        (balls, anchors)
    });
    for (branch, (balls, anchors)) in branches.into_iter().zip(lines) {
        network.lines.push(Line {
            ends: [branch.source, branch.target],
            balls,
            label: label_at(graph.points()[branch.span.start]),
        });
        network.split(network.lines.len() - 1, &anchors);
    }
    network.tidy();
    network
}

/// Makes smooth, evenly sampled lines of pixel lines whose clear spurs have gone.
pub(super) fn smooth(network: &mut Network) {
    let arms = network.arms();
    for line in &mut network.lines {
        for side in 0..2 {
            let node = line.ends[side];
            let pinned = network.nodes[node].pinned;
            match (0..3).find(|&axis| pinned.test(axis)) {
                None if arms.degree(node) == 1 => trim_cap(line, side),
                Some(axis) if !pinned.all() => widen_to_cut(line, side, axis),
                _ => {}
            }
        }
    }
    for node in (0..network.nodes.len()).filter(|&node| arms.degree(node) > 2) {
        let hub = *network.ball_at(arms.of(node)[0]);
        let lines = &mut network.lines;
        let exits: Vec<_> = (arms.of(node).iter())
            .map(|arm| leave(&lines[arm.line], arm.side, &hub))
            .collect();
        let thickest = exits.iter().map(|exit| exit.radius).fold(0.0, f64::max);
        let is_body = hub.radius > BODY_RADII * thickest + 1.0;
        for (arm, exit) in arms.of(node).iter().zip(exits) {
            let line = &mut lines[arm.line];
            for steps in 0..exit.steps {
                let index = line.index_from(arm.side, steps);
                let ball = &mut line.balls[index];
                if is_body {
                    ball.hold = 1.0;
                } else {
                    // The balls inside a junction are as large as the junction, not as the tube.
                    ball.radius = ball.radius.min(exit.radius);
                }
            }
        }
    }
    network.map_lines(|_, line| {
        ball::blur(&mut line.balls);
        for ball in &mut line.balls {
            ball.radius += RADIUS_BIAS;
        }
        line.resample();
        ball::blur(&mut line.balls);
    });
}

/// Where a line has left its junction.
struct Exit {
    steps: usize,
    radius: f64,
}

fn leave(line: &Line, side: usize, hub: &Ball) -> Exit {
    let is_outside = |ball: &Ball| ball.distance(hub) > hub.radius + 0.5;
    let last = line.balls.len() - 1;
    let steps = line.balls_from(side).position(is_outside).unwrap_or(last);
    Exit {
        steps,
        radius: line.balls[line.index_from(side, steps)].radius,
    }
}

/// Near a cut, the frame limits the thinned line's balls. They get the radius of the first that it does not.
fn widen_to_cut(line: &mut Line, side: usize, axis: usize) {
    let frame = line.end(side).centre[axis];
    let is_clear = |ball: &Ball| (ball.centre[axis] - frame).abs() > ball.radius + 1.0;
    let Some(clear) = line.balls_from(side).position(is_clear) else {
        return;
    };
    let radius = line.balls[line.index_from(side, clear)].radius;
    for steps in 0..clear {
        let index = line.index_from(side, steps);
        line.balls[index].radius = line.balls[index].radius.max(radius);
    }
}

/// Pulls a free end back to the last ball that nearly holds the end's own: the centre of the cap.
fn trim_cap(line: &mut Line, side: usize) {
    let tip = *line.end(side);
    let mut steps = 0;
    let mut passed = 0.0;
    let mut before = &tip;
    for (index, ball) in line.balls_from(side).take(line.balls.len() / 2).enumerate() {
        passed += ball.distance(before);
        before = ball;
        let distance = ball.distance(&tip).max(passed / CAP_DETOUR);
        if CAP_SLOPE * distance + tip.radius <= ball.radius + 0.5 {
            steps = index;
        }
    }
    if side == 0 {
        line.balls.drain(..steps);
    } else {
        line.balls.truncate(line.balls.len() - steps);
    }
}
