//! Removing side branches: spurs by the local thickness, and short ones by their length.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::ball::{self, Ball};
use super::network::{Arm, Arms, Network};
use super::object::Object;

/// A true side branch reaches this many of its parent's radii beyond the parent's surface.
/// The spur into a square corner reaches 0.41.
const PARENT_RADII: f64 = 0.68;
/// Or this many of its own, as a capillary does that leaves an artery.
const OWN_RADII: f64 = 20.0;
/// And in either case this many pixels more, which rasterising alone can add.
const PIXELS: f64 = 1.0;
/// Before the fit, a branch of a straight trunk is a spur if it has less than this share of that reach, and
/// *doubtful* if it has less than all.
const CLEAR_SPUR: f64 = 0.7;
/// The fit lengthens a spur too, so a doubtful branch must then reach this many times as far.
const CLEAR_TWIG: f64 = 1.6;
/// A trunk is straight if it turns by less than 37 degrees between this many of its radii before and after.
const TRUNK_RADII: f64 = 2.0;
const STRAIGHT_COSINE: f64 = 0.8;
/// A spur lies inside its parent, so its balls grow as it goes in. A twig is no spur once it is this
/// many of its radii long, after a thin tip of this many pixels.
const LONGEST_SPUR: f64 = 6.0;
const SPUR_TIP: f64 = 32.0;
/// Once a side branch is held against this many balls, no further line of the parent is looked at.
const MOST_PROBES: usize = 96;
/// Removals can turn a branch that passed into part of a spur, so pruning is repeated, this often at most.
const MOST_PASSES: usize = 8;

/// Removes the side branches of a thinned line that are clearly only bumps of their parent's surface, and
/// marks those that may be.
///
/// Thinning draws a junction toward its twig, where the ball is larger too, and stops short of the twig's cap.
/// So a short twig can look like a spur until it has been fitted. A spur into a corner gets no such
/// chance, since it would draw the corner out of shape.
pub(super) fn remove_clear_spurs(object: &Object, network: &mut Network) {
    remove_bumps(object, network, |pruning, twig| {
        if pruning.is_on_straight_trunk(twig) {
            CLEAR_SPUR
        } else {
            1.0
        }
    });
    let pruning = Pruning::new(network);
    let is_doubtful = |&end: &usize| {
        let bulge = pruning
            .live_arms(end)
            .next()
            .and_then(|first| pruning.bulge(object, first));
        bulge.is_some_and(|(score, _)| score < 1.0)
    };
    for end in Vec::from_iter(pruning.ends().filter(is_doubtful)) {
        network.nodes[end].is_doubtful = true;
    }
}

/// Removes the fitted side branches that are only bumps.
pub(super) fn remove_spurs(object: &Object, network: &mut Network) {
    remove_bumps(
        object,
        network,
        |Pruning { network, .. }, twig| match twig.arms[..] {
            [only] if network.nodes[network.node_at(only)].is_doubtful => CLEAR_TWIG,
            _ => 1.0,
        },
    );
}

/// Removes the twigs whose [bulge](Pruning::bulge) is less than `needed`, the least first.
fn remove_bumps(object: &Object, network: &mut Network, needed: impl Fn(&Pruning, &Twig) -> f64) {
    let score = |pruning: &Pruning, first| {
        let (bulge, twig) = pruning.bulge(object, first)?;
        Some((bulge / needed(pruning, &twig), twig))
    };
    for _ in 0..MOST_PASSES {
        if !prune(network, score) {
            break;
        }
    }
}

/// Removes the side branches that are shorter than `length`, the shortest first.
pub(super) fn remove_shorter_than(network: &mut Network, length: f64) {
    prune(network, |pruning, first| {
        let twig = pruning.twig(first, |_, passed| passed < length)?;
        Some((twig.length / length, twig))
    });
}

/// A side branch, from its free end to the junction that it leaves.
struct Twig {
    arms: Vec<Arm>,
    junction: usize,
    length: f64,
}

/// Removes twigs in order of their score, for as long as one scores under 1. Returns whether any went.
///
/// When a junction is left with two lines they count as one, so a line that ends in a small fork keeps
/// one prong, and no object loses its last line. They are joined only at the end, which keeps a long
/// line with many spurs from being copied for each. A twig's score can have risen by the time that
/// it comes up, and then it is queued again.
fn prune(network: &mut Network, score: impl Fn(&Pruning, Arm) -> Option<(f64, Twig)>) -> bool {
    let mut pruning = Pruning::new(network);
    // The bits of a float that is not negative sort as the float does.
    let rank = |pruning: &Pruning, end: usize| {
        let first = pruning.live_arms(end).next()?;
        let (score, twig) = score(pruning, first).filter(|(score, _)| *score < 1.0)?;
        Some((score.max(0.0).to_bits(), twig))
    };
    let mut queue: BinaryHeap<_> = pruning
        .ends()
        .filter_map(|end| Some(Reverse((rank(&pruning, end)?.0, end))))
        .collect();

    while let Some(Reverse((queued, end))) = queue.pop() {
        match rank(&pruning, end) {
            Some((now, _)) if now > queued => queue.push(Reverse((now, end))),
            Some((_, twig)) => pruning.remove(&twig),
            None => {}
        }
    }
    // The last prong of a fork is now the end of a longer line, which was never in doubt.
    let joints = (0..pruning.degrees.len()).filter(|&node| pruning.degrees[node] == 2);
    let prongs = Vec::from_iter(joints.flat_map(|node| pruning.live_arms(node)));
    let is_removed = pruning.is_removed;
    for prong in prongs {
        let end = network.node_at(prong.reversed());
        network.nodes[end].is_doubtful = false;
    }
    let any_removed = is_removed.contains(&true);
    if any_removed {
        network.remove_lines(&is_removed);
    }
    any_removed
}

struct Pruning<'n> {
    network: &'n Network,
    arms: Arms,
    /// Of each node, without the lines that were removed.
    degrees: Vec<usize>,
    is_removed: Vec<bool>,
}

impl<'n> Pruning<'n> {
    fn new(network: &'n Network) -> Self {
        let arms = network.arms();
        Self {
            degrees: (0..network.nodes.len()).map(|it| arms.degree(it)).collect(),
            is_removed: vec![false; network.lines.len()],
            arms,
            network,
        }
    }

    fn ends(&self) -> impl Iterator<Item = usize> {
        (0..self.degrees.len()).filter(|&node| self.degrees[node] == 1)
    }

    fn live_arms(&self, node: usize) -> impl Iterator<Item = Arm> {
        let arms = self.arms.of(node).iter().copied();
        arms.filter(|arm| !self.is_removed[arm.line])
    }

    fn balls(&self, arm: Arm) -> impl Iterator<Item = &Ball> + Clone {
        self.network.lines[arm.line].balls_from(arm.side)
    }

    fn remove(&mut self, twig: &Twig) {
        for arm in &twig.arms {
            self.is_removed[arm.line] = true;
        }
        self.degrees[twig.junction] -= 1;
    }

    /// Follows a free end to its junction, for as long as `goes_on(ball, length so far)` holds.
    /// There is no twig if it stops sooner, meets another free end, or holds a pinned node.
    fn twig(&self, mut arm: Arm, goes_on: impl Fn(&Ball, f64) -> bool) -> Option<Twig> {
        let mut arms = Vec::new();
        let mut length = 0.0;
        loop {
            if self.network.nodes[self.network.node_at(arm)].pinned.any() {
                return None;
            }
            for (before, ball) in self.balls(arm).zip(self.balls(arm).skip(1)) {
                length += before.distance(ball);
                if !goes_on(ball, length) {
                    return None;
                }
            }
            arms.push(arm);
            let node = self.network.node_at(arm.reversed());
            match self.degrees[node] {
                1 => return None,
                2 => arm = self.live_arms(node).find(|it| *it != arm.reversed())?,
                _ => {
                    return Some(Twig {
                        arms,
                        junction: node,
                        length,
                    });
                }
            }
        }
    }

    /// How far a twig reaches beyond the rest of the object, as a share of what a true branch must.
    /// One that runs beside the rest, with background between, reaches as far as it does that.
    fn bulge(&self, object: &Object, first: Arm) -> Option<(f64, Twig)> {
        let may_be_spur = |ball: &Ball, passed: f64| passed < LONGEST_SPUR * ball.radius + SPUR_TIP;
        let twig = self.twig(first, may_be_spur)?;
        let hub = self
            .network
            .ball_at(twig.arms[twig.arms.len() - 1].reversed());
        let rest = self.surroundings(&twig, hub);
        let touches_hub = |ball: &&Ball| ball.distance(hub) <= ball.radius + PIXELS;
        let parent_radius = rest.iter().filter(touches_hub).map(|ball| ball.radius);
        let parent_radius = parent_radius.fold(hub.radius, f64::max);

        let mut reach: f64 = 0.0;
        let mut own_radius: f64 = 0.0;
        let mut free_length = 0.0;
        let mut last_free: Option<&Ball> = None;
        for ball in twig.arms.iter().flat_map(|&arm| self.balls(arm)) {
            let to_surfaces = rest.iter().map(|it| (ball.distance(it) - it.radius, it));
            let nearest = to_surfaces.min_by(|a, b| a.0.total_cmp(&b.0));
            let (outside, nearest) = nearest.expect("the hub is among them");
            reach = reach.max(outside + ball.radius);
            let is_clear = outside > ball.radius;
            if is_clear {
                own_radius = own_radius.max(ball.radius);
            }
            let is_free = is_clear && !object.holds_line(ball.centre, nearest.centre);
            if let Some(before) = last_free.filter(|_| is_free) {
                free_length += before.distance(ball);
            }
            last_free = is_free.then_some(ball);
        }
        let mut needed = PARENT_RADII * parent_radius;
        if own_radius > 0.0 {
            needed = needed.min(OWN_RADII * own_radius);
        }
        Some((reach.max(free_length) / (needed + PIXELS), twig))
    }

    /// Whether two other lines at a twig's junction run on in opposite directions.
    fn is_on_straight_trunk(&self, twig: &Twig) -> bool {
        let own = twig.arms[twig.arms.len() - 1].reversed();
        let hub = self.network.ball_at(own);
        let is_clear = |ball: &&Ball| ball.distance(hub) > TRUNK_RADII * hub.radius + PIXELS;
        let others = self.live_arms(twig.junction).filter(|&arm| arm != own);
        let exits = Vec::from_iter(
            others
                .take(MOST_PROBES)
                .filter_map(|arm| self.balls(arm).find(is_clear)),
        );
        let is_straight = |one, other| ball::turns_less(one, hub, other, STRAIGHT_COSINE);
        exits
            .iter()
            .any(|one| exits.iter().any(|other| is_straight(one, other)))
    }

    /// Balls of the other lines around a twig's junction, as far out as the twig could lie inside them.
    fn surroundings(&self, twig: &Twig, hub: &Ball) -> Vec<Ball> {
        let range = twig.length + 2.0 * hub.radius;
        let own = twig.arms[twig.arms.len() - 1].line;
        let mut arms: Vec<Arm> = self.live_arms(twig.junction).take(MOST_PROBES).collect();
        arms.retain(|arm| arm.line != own);
        let mut probes = vec![*hub];
        let mut next = 0;
        while let Some(&arm) = arms.get(next).filter(|_| probes.len() < MOST_PROBES) {
            next += 1;
            let mut last = *self.network.ball_at(arm);
            probes.push(last);
            let mut balls = self.balls(arm);
            let is_all_in_range = balls.all(|ball| {
                // Balls that overlap this much still give the surface.
                if ball.distance(&last) > (ball.radius / 3.0).max(range / 16.0) {
                    last = *ball;
                    probes.push(last);
                }
                ball.distance(hub) < range && probes.len() < 2 * MOST_PROBES
            });
            if is_all_in_range {
                let far = self.network.node_at(arm.reversed());
                for onward in self.live_arms(far).take(MOST_PROBES) {
                    if onward.line != own && arms.iter().all(|seen| seen.line != onward.line) {
                        arms.push(onward);
                    }
                }
            }
        }
        probes
    }
}
