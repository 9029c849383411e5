//! Moving each junction to where its arms point.
//!
//! Thinning puts a junction near the crotch of a fork, and bends the arms to reach it. Those hooks fit
//! the outline nearly as well as the true lines do, so the fit would keep them. Outside the junction,
//! though, the arms are right. Each is run on from there in a straight line, to the point that all
//! those lines pass nearest.

use glam::{DMat3, DVec3};

use super::tube::{Tube, junction_range};
use crate::centerlines::ball::{self, Ball};
use crate::centerlines::network::{Arm, Arms, Network};
use crate::centerlines::object::Object;

/// An arm's direction is taken over this many segments.
const BASELINE: usize = 4;
/// The weight of the junction's present place, beside 1 for an arm. It settles what the arms leave open.
const INERTIA: f64 = 0.005;
/// The object must hold this share of the thickest arm's radius at the new place.
const LEAST_CLEARANCE: f64 = 0.7;
/// Each arm's line must pass the new place within a pixel and this share of the thickness.
const WIDEST_MISS: f64 = 0.25;
/// A junction moves by at most this many times its thickness, which is enough for a fork of 20 degrees.
const FURTHEST: f64 = 4.0;

/// A link counts as straight if it is shorter than this many times its chord.
const STRAIGHT: f64 = 1.5;

/// Where an arm has left its junction.
#[derive(Clone, Copy)]
struct Exit {
    /// The balls from the junction to here.
    steps: usize,
    centre: DVec3,
    radius: f64,
    way: DVec3,
}

pub(super) fn aim_junctions(object: &Object, network: &Network, arms: &Arms, tubes: &mut [Tube]) {
    let mut places = vec![None; network.nodes.len()];
    // For each end of each line, the segments to redraw.
    let mut hooks = vec![[0; 2]; network.lines.len()];
    for (node, place) in places.iter_mut().enumerate() {
        let arms = arms.of(node);
        let hub = tubes[arms[0].line].ball_from(arms[0].side, 0);
        if arms.len() < 3 || network.nodes[node].pinned.any() || hub.hold > 0.0 {
            continue;
        }
        let thickness = object.clearance(hub.centre);
        let exit_of = |arm: &Arm| exit(&tubes[arm.line], arm.side, junction_range(thickness));
        let exits: Vec<Option<Exit>> = arms.iter().map(exit_of).collect();
        *place = meeting_point(object, hub.centre, thickness, &exits);
        for (arm, exit) in arms.iter().zip(exits).filter(|_| place.is_some()) {
            hooks[arm.line][arm.side] = exit.map_or(tubes[arm.line].segments(), |it| it.steps);
        }
    }

    // Junctions that have moved to the same place, or past each other, are one crossing.
    for ((line, tube), hooks) in network.lines.iter().zip(&*tubes).zip(&mut hooks) {
        let [Some(first), Some(last)] = line.ends.map(|node| places[node]) else {
            continue;
        };
        let chord = tube.ball_from(1, 0).centre - tube.ball_from(0, 0).centre;
        let kept_share = (last - first).dot(chord) / chord.length_squared();
        let is_straight = ball::length(&tube.balls) < STRAIGHT * chord.length();
        if is_straight && kept_share < 0.5 {
            *hooks = [tube.segments(); 2];
        }
        if is_straight && kept_share < 0.0 {
            for node in line.ends {
                places[node] = Some(first.midpoint(last));
            }
        }
    }

    // A short line is redrawn whole, and must not be carried over background, as an A's bar over its hole.
    for ((line, tube), [head, tail]) in network.lines.iter().zip(&*tubes).zip(&hooks) {
        let [first, last] = [0, 1].map(|side| tube.ball_from(side, 0).centre);
        let [new_first, new_last] = line.ends.map(|node| places[node]);
        // Either junction may yet have to stay.
        let ways = [
            new_first.zip(new_last),
            new_first.zip(Some(last)),
            Some(first).zip(new_last),
        ];
        let is_blocked = |(from, to)| !object.holds_line(from, to);
        if head + tail >= tube.segments() && ways.into_iter().flatten().any(is_blocked) {
            line.ends.iter().for_each(|&node| places[node] = None);
        }
    }

    for ((line, tube), hooks) in network.lines.iter().zip(tubes).zip(hooks) {
        let hooks = [0, 1].map(|side| places[line.ends[side]].map_or(0, |_| hooks[side]));
        if hooks != [0; 2] {
            redraw(
                tube,
                line.ends.map(|node| places[node]),
                hooks,
                line.is_loop(),
            );
        }
    }
}

/// There is none if the line ends, or runs into the junction at its other end, before it has a direction.
fn exit(tube: &Tube, side: usize, range: f64) -> Option<Exit> {
    let last = tube.balls.len() - 1;
    let hub = tube.ball_from(side, 0);
    let steps = (1..last).find(|&steps| tube.ball_from(side, steps).distance(hub) >= range)?;
    let usable = if tube.is_tied(1 - side) {
        last.saturating_sub(steps)
    } else {
        last
    };
    let outer = usable.min(steps + BASELINE);
    let ball = tube.ball_from(side, steps);
    let way = (ball.centre - tube.ball_from(side, outer).centre).try_normalize()?;
    (outer >= steps + 2).then_some(Exit {
        steps,
        centre: ball.centre,
        radius: ball.radius,
        way,
    })
}

/// The point nearest to the arms' lines, if it can be a junction.
fn meeting_point(
    object: &Object,
    hub: DVec3,
    thickness: f64,
    exits: &[Option<Exit>],
) -> Option<DVec3> {
    let exits = exits.iter().flatten();
    let mut normal_matrix = DMat3::IDENTITY * INERTIA;
    let mut pull = DVec3::ZERO;
    for &Exit { centre, way, .. } in exits.clone() {
        let across = DMat3::IDENTITY - DMat3::from_cols(way * way.x, way * way.y, way * way.z);
        normal_matrix += across;
        pull += across * (centre - hub);
    }
    let shift = normal_matrix.inverse() * pull;
    let place = hub + shift;
    let thickest = exits.clone().map(|exit| exit.radius).fold(0.0, f64::max);
    let is_reached = |exit: &Exit| {
        let offset = place - exit.centre;
        offset.dot(exit.way) > 0.0
            && offset.reject_from_normalized(exit.way).length() <= 1.0 + WIDEST_MISS * thickness
            && object.holds_line(exit.centre, place)
    };
    let is_sound = exits.clone().count() >= 2
        && shift.length() <= FURTHEST * thickness
        && object.clearance(place) + 0.5 >= LEAST_CLEARANCE * thickest
        && exits.clone().all(is_reached);
    is_sound.then_some(place)
}

/// Moves the ends to their new places, and straightens so many segments at each.
fn redraw(tube: &mut Tube, places: [Option<DVec3>; 2], [head, tail]: [usize; 2], is_loop: bool) {
    let last = tube.segments();
    for (index, place) in [0, last].into_iter().zip(places) {
        tube.balls[index].centre = place.unwrap_or(tube.balls[index].centre);
    }
    if head + tail < last {
        straighten(&mut tube.balls[..=head]);
        straighten(&mut tube.balls[last - tail..]);
    } else if !is_loop {
        straighten(&mut tube.balls);
    }
    let is_redrawn = |&index: &usize| index <= head || index + tail >= last;
    tube.rest.release((0..=last).filter(is_redrawn));
    tube.measure();
}

fn straighten(balls: &mut [Ball]) {
    let segments = balls.len() - 1;
    let [start, stop] = [balls[0].centre, balls[segments].centre];
    for (index, ball) in balls.iter_mut().enumerate().take(segments).skip(1) {
        ball.centre = start.lerp(stop, index as f64 / segments as f64);
    }
}
