//! Making one junction of those that the fit has drawn together.
//!
//! Thinning splits an X into two Ys. In the fit each Y slides to where its two arms meet, and that
//! is the same place for both. On a rough outline they can overshoot, and pass each other.

use glam::DVec3;

use super::ball::{self, Ball};
use super::network::{Arm, Arms, Line, Network};
use crate::analysis::sets::DisjointSets;

/// Junctions are one if they lie closer than this share of the sum of their radii.
const MERGE: f64 = 0.75;
/// The share for junctions that are held, which may move only a little off the thinned line.
const MERGE_HELD: f64 = 0.3;

/// Junctions that have become one.
#[derive(Clone, Copy)]
struct Cluster {
    /// The mean of their centres, with the largest of their radii and holds.
    ball: Ball,
    count: f64,
}

/// Collapses the short links between junctions, the shortest first. Loops stay.
pub(super) fn merge(network: &mut Network) {
    let arms = network.arms();
    let cluster_of = |node| Cluster {
        ball: network.widest_at(arms.of(node)),
        count: 1.0,
    };
    let mut clusters: Vec<Cluster> = (0..network.nodes.len()).map(cluster_of).collect();
    let is_junction = |&node: &usize| arms.degree(node) > 2 && !network.nodes[node].pinned.any();

    let mut links = Vec::new();
    for (index, line) in network.lines.iter().enumerate() {
        let [one, other] = line.ends.map(|node| clusters[node].ball);
        if line.ends.iter().all(is_junction)
            && ball::length(&line.balls) < 2.0 * (one.radius + other.radius)
        {
            let closeness = closeness(&one, &other);
            let passed = |side, far| has_passed(network, &arms, Arm { line: index, side }, far);
            if closeness < 1.0 || passed(0, &other) && passed(1, &one) {
                links.push((closeness, index));
            }
        }
    }
    if links.is_empty() {
        return;
    }
    links.sort_by(|a, b| a.0.total_cmp(&b.0));

    let mut merged = DisjointSets::new(network.nodes.len());
    let mut is_removed = vec![false; network.lines.len()];
    for (_, link) in links {
        let [one, other] = network.lines[link].ends.map(|node| merged.root(node));
        // Judging the clusters afresh keeps a row of side branches from collapsing into one.
        let has_grown = clusters[one].count + clusters[other].count > 2.0;
        let is_apart = has_grown && closeness(&clusters[one].ball, &clusters[other].ball) >= 1.0;
        if one != other && !is_apart {
            merged.join(one, other);
            clusters[merged.root(one)] = clusters[one].joined(clusters[other]);
            is_removed[link] = true;
        }
    }
    for line in &mut network.lines {
        for side in 0..2 {
            line.ends[side] = merged.root(line.ends[side]);
            let cluster = clusters[line.ends[side]];
            if cluster.count > 1.0 {
                move_end(line, side, cluster.ball.centre);
            }
        }
    }
    network.remove_lines(&is_removed);
}

/// The distance of two junctions, where 1 is the most at which they merge.
fn closeness(one: &Ball, other: &Ball) -> f64 {
    let share = MERGE + (MERGE_HELD - MERGE) * f64::from(one.hold.max(other.hold));
    one.distance(other) / (share * (one.radius + other.radius))
}

/// Whether the other arms at one end of a link all double back through `far`, its other end.
fn has_passed(network: &Network, arms: &Arms, link: Arm, far: &Ball) -> bool {
    let hub = network.ball_at(link);
    let doubles_back = |arm: &Arm| {
        let mut balls = network.lines[arm.line].balls_from(arm.side);
        let abreast = balls.find(|ball| ball.distance(hub) > far.distance(hub));
        network.node_at(arm.reversed()) != network.node_at(link.reversed())
            && abreast.is_some_and(|ball| ball.distance(far) < far.radius + ball.gap())
    };
    let others = arms.of(network.node_at(link)).iter();
    others.filter(|&&arm| arm != link).all(doubles_back)
}

impl Cluster {
    fn joined(self, other: Self) -> Self {
        let count = self.count + other.count;
        let ball = Ball {
            centre: self
                .ball
                .centre
                .lerp(other.ball.centre, other.count / count),
            radius: self.ball.radius.max(other.ball.radius),
            hold: self.ball.hold.max(other.ball.hold),
            ..self.ball
        };
        Self { ball, count }
    }
}

/// Moves a line's end, and drops the balls next to it that would make the line double back.
fn move_end(line: &mut Line, side: usize, to: DVec3) {
    let from = line.end(side).centre;
    let is_passed = |ball: &&Ball| ball.centre.distance(from) < to.distance(from);
    // The far half belongs to the other end.
    let inner = line
        .balls_from(side)
        .skip(1)
        .take((line.balls.len() - 2) / 2);
    let passed = inner.take_while(is_passed).count();
    let first = if side == 0 {
        1
    } else {
        line.balls.len() - 1 - passed
    };
    line.balls.drain(first..first + passed);
    line.end_mut(side).centre = to;
}

#[cfg(test)]
mod tests {
    use super::super::network::Node;
    use super::*;

    /// The junctions' degrees after merging two Ys of radius 7 whose forks lie at x = -6.5 and 6.5.
    /// The arms of the first end at x = `first_tips`, and those of the second opposite them.
    fn degrees_after_merging(first_tips: f64) -> Vec<usize> {
        let line = |ends, from: DVec3, to: DVec3| {
            let ball = |step| Ball::new(from.lerp(to, f64::from(step) / 20.0), 7.0);
            Line {
                ends,
                balls: (0..=20).map(ball).collect(),
                label: None,
            }
        };
        let fork = DVec3::new(-6.5, 0.0, 0.0);
        let [upper, lower] = [-20.0, 20.0].map(|y| DVec3::new(first_tips, y, 0.0));
        let mut network = Network {
            nodes: vec![Node::default(); 6],
            lines: vec![
                line([0, 1], fork, -fork),
                line([0, 2], fork, upper),
                line([0, 3], fork, lower),
                line([1, 4], -fork, -upper),
                line([1, 5], -fork, -lower),
            ],
            dots: Vec::new(),
        };
        merge(&mut network);
        let arms = network.arms();
        let degrees = (0..network.nodes.len()).map(|node| arms.degree(node));
        degrees.filter(|&degree| degree > 2).collect()
    }

    #[test]
    fn forks_that_have_passed_each_other_are_one_crossing() {
        assert_eq!(degrees_after_merging(50.0), [4]);
    }

    #[test]
    fn forks_as_far_apart_that_open_outwards_stay_two() {
        assert_eq!(degrees_after_merging(-50.0), [3, 3]);
    }
}
