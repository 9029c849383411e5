//! Giving back the corners that the fit has rounded.
//!
//! A corner is a sharp turn between two straight flanks. It differs from a tight bend in that the
//! point where the flanks meet is itself in the middle of the stroke.

use glam::DVec3;

use super::ball::{self, Ball};
use super::network::{Network, Node};
use super::object::Object;

/// The fit spreads a corner over so many balls on each side: the more, the sharper it is.
const ROUNDED: [usize; 4] = [3, 5, 7, 10];
/// The flanks' directions are taken over this many balls beyond that.
const FLANK: usize = 4;
/// The least turn, in radians, that counts as a corner.
const LEAST_TURN: f64 = 0.6;
/// A flank may bend by this share of the turn.
const STRAIGHTNESS: f64 = 0.15;
/// The ball at the apex must have this share of the flanks' radius.
const APEX_RADIUS: f64 = 0.85;
/// And at most this share, or the flanks meet in a blob.
const APEX_ROOM: f64 = 1.4;
/// A clearance is that of the nearest pixel, which can be this much less.
const CLEARANCE_ERROR: f64 = 0.4;
/// Beyond this turn, a corner may have its tip cut off.
const ACUTE_TURN: f64 = 1.75;
/// Then the apex is looked for in this many steps back toward the rounded line.
const STEPS_BACK: u32 = 8;
/// Background must lie this many pixels beyond both flanks' inner edges, where those meet.
const NOTCH: f64 = 0.8;

/// Splits the lines at their corners, where the fit then lets them turn freely.
pub(super) fn restore(object: &Object, network: &mut Network) {
    let arms = network.arms();
    let is_seam = |node: usize| arms.degree(node) == 2 && !network.nodes[node].is_joint();
    let seams: Vec<bool> = (0..network.nodes.len()).map(is_seam).collect();
    let found = network.map_lines(|_, line| {
        if seams[line.ends[0]] {
            start_where_straightest(&mut line.balls);
        }
        find(object, &line.balls)
    });
    for (index, corners) in found.into_iter().enumerate() {
        let line = &mut network.lines[index];
        let corner = Node {
            is_corner: true,
            ..Node::default()
        };
        let mut cuts = Vec::new();
        for Corner { at, rounded, apex } in corners {
            let [before, after] = [at - rounded, at + rounded].map(|it| line.balls[it]);
            for steps in 0..rounded {
                let share = steps as f64 / rounded as f64;
                line.balls[at - steps] = apex.lerp(&before, share);
                line.balls[at + steps] = apex.lerp(&after, share);
            }
            cuts.push((at, corner));
        }
        network.split(index, &cuts);
    }
    network.tidy();
}

struct Corner {
    /// The index of the ball where the line turns most.
    at: usize,
    /// How many balls on each side of that are off the flanks.
    rounded: usize,
    apex: Ball,
}

/// The corners of a line, in order.
fn find(object: &Object, balls: &[Ball]) -> Vec<Corner> {
    let cosines: Vec<f64> = (0..balls.len()).map(|at| cosine_at(balls, at)).collect();
    let least_cosine = (LEAST_TURN / 2.0).cos();
    let mut corners: Vec<Corner> = Vec::new();
    for at in (0..balls.len()).filter(|&at| cosines[at] < least_cosine) {
        let free_from = corners.last().map_or(0, |last| last.at + last.rounded);
        let corner = ROUNDED.into_iter().find_map(|rounded| {
            let reach = rounded + FLANK;
            let stretch = balls.get(at.checked_sub(reach)?..=at + reach)?;
            let around = &cosines[at - rounded..=at + rounded];
            let is_sharpest = around.iter().all(|&other| cosines[at] <= other);
            if !is_sharpest || at - rounded < free_from {
                return None;
            }
            let apex = apex(object, stretch)?;
            Some(Corner { at, rounded, apex })
        });
        corners.extend(corner);
    }
    corners
}

/// The cosine of the line's turn between two balls before `at` and two after.
fn cosine_at(balls: &[Ball], at: usize) -> f64 {
    if at < 2 || at + 2 >= balls.len() {
        return 1.0;
    }
    let before = balls[at].centre - balls[at - 2].centre;
    let after = balls[at + 2].centre - balls[at].centre;
    before.dot(after)
        / (before.length_squared() * after.length_squared())
            .sqrt()
            .max(1e-9)
}

/// Where the flanks meet, if the middle of `balls` is a corner.
fn apex(object: &Object, balls: &[Ball]) -> Option<Ball> {
    let last = balls.len() - 1;
    // Each flank as its outer, middle and inner ball.
    let flanks = [
        [0, FLANK / 2, FLANK],
        [last, last - FLANK / 2, last - FLANK],
    ];
    let flanks = flanks.map(|indices| indices.map(|at| balls[at]));
    let [one, other] =
        flanks.map(|[outer, _, inner]| (inner.centre - outer.centre).try_normalize());
    let (one, other) = one.zip(other)?;
    let turn = one.angle_between(-other);
    let is_straight = |[outer, middle, inner]: &[Ball; 3]| {
        let bend = (middle.centre - outer.centre).angle_between(inner.centre - middle.centre);
        bend < STRAIGHTNESS * turn
    };
    if turn < LEAST_TURN
        || !flanks.iter().all(is_straight)
        || flanks.as_flattened().iter().any(|it| it.hold > 0.5)
    {
        return None;
    }

    let [start, stop] = flanks.map(|[.., inner]| inner);
    let centre = closest_approach([start.centre, stop.centre], [one, other])?;
    let radius = (start.radius + stop.radius) / 2.0;
    let bend = balls[last / 2];
    if centre.distance(bend.centre) > ball::length(&balls[FLANK..=last - FLANK]) {
        return None;
    }
    let is_in_the_middle = |&centre: &DVec3| {
        (APEX_RADIUS * radius - CLEARANCE_ERROR..APEX_ROOM * radius + 1.0)
            .contains(&object.clearance(centre))
            && object.holds_line(start.centre, centre)
            && object.holds_line(stop.centre, centre)
    };

    // A letter's acute corner is often cut off short of its apex. It shows by the notch on its inside.
    let inward = -(one + other).normalize();
    let notch = centre + inward * ((radius + NOTCH) / (turn / 2.0).cos());
    let is_cut_off = turn > ACUTE_TURN && object.pixel_at(notch).is_none();
    let tries = if is_cut_off { STEPS_BACK } else { 1 };
    let back = |step: u32| centre.lerp(bend.centre, f64::from(step) / f64::from(STEPS_BACK));
    let mut places = (0..tries).map(back);
    let place = places.find(is_in_the_middle)?;
    Some(Ball {
        centre: place,
        radius,
        // Short of its apex, the flanks would draw it on to there.
        hold: f32::from(place != centre),
        ..bend
    })
}

/// The point midway between two rays where they come closest, if that lies ahead on both.
fn closest_approach(starts: [DVec3; 2], ways: [DVec3; 2]) -> Option<DVec3> {
    let across = starts[1] - starts[0];
    let cosine = ways[0].dot(ways[1]);
    let sine_squared = 1.0 - cosine * cosine;
    let [along_first, along_second] = ways.map(|way| across.dot(way));
    let first = (along_first - cosine * along_second) / sine_squared;
    let second = (cosine * along_first - along_second) / sine_squared;
    (sine_squared > 1e-3 && first > 0.0 && second > 0.0)
        .then(|| (starts[0] + ways[0] * first).midpoint(starts[1] + ways[1] * second))
}

/// Turns a ring so that its seam, where no corner is looked for, lies far from any.
fn start_where_straightest(balls: &mut Vec<Ball>) {
    let count = balls.len() - 1;
    let reach = ROUNDED[1] + FLANK;
    if count <= 2 * reach {
        return;
    }
    // Of equally long arcs, the straightest has the longest chord.
    let straightness = |at: usize| {
        let [before, after] = [at + count - reach, at + reach].map(|it| &balls[it % count]);
        before.distance(after) / (before.gap() + after.gap())
    };
    let ranked = (0..count).map(|at| (straightness(at), at));
    let seam = ranked.max_by(|a, b| a.0.total_cmp(&b.0));
    balls.pop();
    balls.rotate_left(seam.map_or(0, |(_, at)| at));
    balls.push(balls[0]);
}
