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

/// A bulge is the balls that have this share of its largest radius, among so many on each side.
const BULGE_SHARE: f64 = 0.7;
const BULGE_BALLS: usize = 12;
/// A root this near to a ball, in pixels, needs none of its own.
const SAME_PLACE: f64 = 0.25;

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
    network: &mut Network,
    arms: &Arms,
    wanted: Option<DVec3>,
) -> (Vec<Tree>, Vec<Descent>) {
    let wanted = wanted.and_then(|point| Some((point, line_around(network, point)?)));
    let mut descents = vec![Descent::default(); network.lines.len()];
    let mut ways = vec![Way::NONE; network.nodes.len()];
    let mut trees = Vec::new();
    for lines in components(network, arms) {
        let wanted = wanted.filter(|(_, line)| lines.contains(line));
        let root = place_root(network, &lines, wanted.map(|(point, _)| point));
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
        let balls = lines.iter().flat_map(|&line| &network.lines[line].balls);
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

/// Puts a ball at the lines' point nearest to `wanted`, or at their thickest, unless one is there.
/// A root inside a node's own ball is that node.
fn place_root(network: &mut Network, lines: &[usize], wanted: Option<DVec3>) -> Sample {
    let samples = lines.iter().flat_map(|&line| {
        (0..network.lines[line].balls.len()).map(move |index| Sample { line, index })
    });
    let rank = |sample: &Sample| match wanted {
        Some(point) => -ball_of(network, *sample).centre.distance_squared(point),
        None => ball_of(network, *sample).radius,
    };
    let ranked = samples.map(|sample| (rank(&sample), sample));
    let best = ranked.max_by(|a, b| a.0.total_cmp(&b.0));
    let (_, best) = best.expect("a component has a line");
    let line = &mut network.lines[best.line];
    let target = wanted.unwrap_or_else(|| middle_of_bulge(&line.balls, best.index));

    let nearest_on = |(index, pair): (usize, &[Ball])| {
        let step = pair[1].centre - pair[0].centre;
        let share =
            (target - pair[0].centre).dot(step) / step.length_squared().max(f64::MIN_POSITIVE);
        (index, pair[0].lerp(&pair[1], share.clamp(0.0, 1.0)))
    };
    let distance = |ball: &Ball| ball.centre.distance_squared(target);
    let candidates = line.balls.windows(2).enumerate().map(nearest_on);
    let nearest = candidates.min_by(|a, b| distance(&a.1).total_cmp(&distance(&b.1)));
    let (segment, root) = nearest.expect("a line has a segment");

    let side = usize::from(root.distance(line.end(1)) < root.distance(line.end(0)));
    let is_there = |&index: &usize| line.balls[index].distance(&root) < SAME_PLACE;
    let index = if root.distance(line.end(side)) <= line.end(side).radius {
        line.index_from(side, 0)
    } else if let Some(index) = (segment..=segment + 1).find(is_there) {
        index
    } else {
        line.balls.insert(segment + 1, root);
        segment + 1
    };
    Sample { index, ..best }
}

/// The middle of the balls that are nearly as large as the one at `thickest`, and overlap its centre.
/// The top of a bulge is flat, so its largest ball can lie well off its middle.
fn middle_of_bulge(balls: &[Ball], thickest: usize) -> DVec3 {
    let top = balls[thickest];
    let near =
        &balls[thickest.saturating_sub(BULGE_BALLS)..balls.len().min(thickest + BULGE_BALLS + 1)];
    let mut moment = DVec3::ZERO;
    let mut weights = 0.0;
    for pair in near.windows(2) {
        let middle = pair[0].lerp(&pair[1], 0.5);
        let weight =
            pair[0].distance(&pair[1]) * (middle.radius - BULGE_SHARE * top.radius).max(0.0);
        if middle.distance(&top) < 1.5 * top.radius {
            moment += (middle.centre - top.centre) * weight;
            weights += weight;
        }
    }
    top.centre + moment / f64::max(weights, f64::MIN_POSITIVE)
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
