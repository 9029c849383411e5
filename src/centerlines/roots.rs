//! Components, where each one's tree starts, and how far out along it each line lies.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use glam::DVec3;

use super::ball::{self, Ball};
use super::network::{Arms, Network};

/// A soma has at least this radius, in pixels.
const LEAST_SOMA: f64 = 2.0;
/// The lines that have left a soma have at most this share of its radius.
const NEURITE_SHARE: f64 = 0.6;

/// One ball of one line.
#[derive(Clone, Copy)]
pub(super) struct Sample {
    pub line: usize,
    pub index: usize,
}

pub(super) struct Tree {
    pub root: Sample,
    pub is_soma: bool,
}

/// How a line hangs in its tree.
#[derive(Clone, Copy, Default)]
pub(super) struct Descent {
    pub component: usize,
    /// The junctions passed on the shortest way from the root.
    pub order: usize,
    /// The end by which that way enters it.
    pub side: usize,
}

/// A tree for each component that has lines, and each line's place in its own.
///
/// The component at `wanted` starts at its point nearest to there, and the others at their thickest.
pub(super) fn grow_trees(
    network: &Network,
    arms: &Arms,
    wanted: Option<DVec3>,
) -> (Vec<Tree>, Vec<Descent>) {
    let wanted = wanted.and_then(|point| Some((point, line_around(network, point)?)));
    let mut descents = vec![Descent::default(); network.lines.len()];
    let mut ways = vec![Way::NONE; network.nodes.len()];
    let mut trees = Vec::new();
    for lines in components(network, arms) {
        let samples = lines.iter().flat_map(|&line| {
            (0..network.lines[line].balls.len()).map(move |index| Sample { line, index })
        });
        let wanted = wanted.filter(|(_, line)| lines.contains(line));
        let rank = |sample: &Sample| match wanted {
            Some((point, _)) => -ball_of(network, *sample).centre.distance(point),
            None => ball_of(network, *sample).radius,
        };
        let best = samples.clone().max_by(|a, b| rank(a).total_cmp(&rank(b)));
        let root = snap_to_node(network, best.expect("a component has a line"));
        find_ways(network, arms, root, &mut ways);

        for &line in &lines {
            let ends = network.lines[line].ends.map(|node| ways[node]);
            let side = usize::from(ends[1].length < ends[0].length);
            descents[line] = Descent {
                component: trees.len(),
                order: if line == root.line {
                    0
                } else {
                    ends[side].order_beyond
                },
                side,
            };
        }
        let balls = samples.map(|sample| ball_of(network, sample));
        trees.push(Tree {
            root,
            is_soma: is_soma(ball_of(network, root), balls),
        });
    }
    (trees, descents)
}

fn ball_of(network: &Network, sample: Sample) -> &Ball {
    &network.lines[sample.line].balls[sample.index]
}

/// The lines of each component.
fn components(network: &Network, arms: &Arms) -> Vec<Vec<usize>> {
    let mut is_seen = vec![false; network.nodes.len()];
    let mut components = Vec::new();
    for first in 0..network.nodes.len() {
        if std::mem::replace(&mut is_seen[first], true) {
            continue;
        }
        let mut lines = Vec::new();
        let mut pending = vec![first];
        while let Some(node) = pending.pop() {
            for arm in arms.of(node) {
                lines.extend((arm.side == 0).then_some(arm.line));
                let other = network.node_at(arm.reversed());
                if !std::mem::replace(&mut is_seen[other], true) {
                    pending.push(other);
                }
            }
        }
        components.push(lines);
    }
    components
}

/// The line whose tube holds `point`, or comes nearest to it. There is none if a dot does.
fn line_around(network: &Network, point: DVec3) -> Option<usize> {
    let gap = |ball: &Ball| ball.centre.distance(point) - ball.radius;
    let lines = network.lines.iter().enumerate();
    let gaps =
        lines.flat_map(|(index, line)| line.balls.iter().map(move |it| (gap(it), Some(index))));
    let gaps = gaps.chain(network.dots.iter().map(|dot| (gap(&dot.ball), None)));
    gaps.min_by(|a, b| a.0.total_cmp(&b.0))?.1
}

/// A root inside a node's own ball is that node.
fn snap_to_node(network: &Network, sample: Sample) -> Sample {
    let line = &network.lines[sample.line];
    let ball = ball_of(network, sample);
    let side = usize::from(ball.distance(line.end(1)) < ball.distance(line.end(0)));
    if ball.distance(line.end(side)) > line.end(side).radius {
        return sample;
    }
    Sample {
        index: line.index_from(side, 0),
        ..sample
    }
}

fn is_soma<'a>(root: &Ball, balls: impl Iterator<Item = &'a Ball>) -> bool {
    let just_outside = 1.5 * root.radius..2.5 * root.radius + 2.0;
    let leaving = balls.filter(|ball| just_outside.contains(&ball.distance(root)));
    let thickest = leaving.map(|ball| ball.radius).reduce(f64::max);
    root.radius >= LEAST_SOMA
        && thickest.is_some_and(|radius| radius <= NEURITE_SHARE * root.radius)
}

/// The shortest way from the root to a node.
#[derive(Clone, Copy)]
struct Way {
    length: f64,
    /// The order of a line that this way goes on into.
    order_beyond: usize,
}

impl Way {
    const NONE: Self = Self {
        length: f64::INFINITY,
        order_beyond: 0,
    };
}

/// Dijkstra's algorithm, over the root's component.
fn find_ways(network: &Network, arms: &Arms, root: Sample, ways: &mut [Way]) {
    let line = &network.lines[root.line];
    let halves = [&line.balls[..=root.index], &line.balls[root.index..]];
    // The bits of a float that is not negative sort as the float does.
    let entry = |length: f64, node: usize, order: usize| Reverse((length.to_bits(), node, order));
    let mut queue = BinaryHeap::new();
    for (half, node) in halves.into_iter().zip(line.ends) {
        // A junction that is the root is not passed.
        queue.push(entry(ball::length(half), node, usize::from(half.len() > 1)));
    }
    while let Some(Reverse((length, node, order_beyond))) = queue.pop() {
        let length = f64::from_bits(length);
        if ways[node].length.is_finite() {
            continue;
        }
        ways[node] = Way {
            length,
            order_beyond,
        };
        for &arm in arms.of(node) {
            let other = network.node_at(arm.reversed());
            if !ways[other].length.is_finite() {
                let further = length + ball::length(&network.lines[arm.line].balls);
                queue.push(entry(further, other, order_beyond + 1));
            }
        }
    }
}
