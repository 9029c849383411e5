//! Making one junction of those that the fit has drawn together.
//!
//! Thinning splits an X into two Ys. In the fit each Y slides to where its two arms meet, and that
//! is the same place for both.

use glam::DVec3;

use super::ball::{self, Ball};
use super::network::{Line, Network};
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
            && closeness(&one, &other) < 1.0
            && ball::length(&line.balls) < 2.0 * (one.radius + other.radius)
        {
            links.push((closeness(&one, &other), index));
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
        if one != other && closeness(&clusters[one].ball, &clusters[other].ball) < 1.0 {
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
