//! Telling tubes from other shapes, after a first fit.
//!
//! The fit assumes round tubes. In a plate, a blob or an animal's body it still finds some tubes, but
//! they need not lie in the middle. There the thinned line is the better answer, so the balls are sent
//! back to it and held there. Three things give such a place away:
//!
//! - the faces lie far from the fitted surface;
//! - a ball sticks out of the object;
//! - a line or a junction has moved far, and the tubes that drew it there do not fit well.

use super::ball::Ball;
use super::fit::{Evidence, Misfit};
use super::network::{Arm, Network};
use super::object::Object;

/// A rough outline lies up to this many pixels from its tube, whatever the radius.
const ROUGHNESS: f64 = 1.3;
/// Beyond that, a tube's faces may lie this share of its radius off. A cross-section in a volume may
/// be an ellipse, so it is allowed more.
const PLANAR_MISFIT: f64 = 0.12;
const SOLID_MISFIT: f64 = 0.15;
/// Past this share of that allowance a fit is doubtful, and may not lead far from the thinned line.
const DOUBTFUL: f64 = 0.25;
/// Far is a pixel, and this share of the local thickness.
const LEASH: f64 = 0.3;
/// A ball sticks out if the room at its centre is under this share of its radius, less the roughness.
const LEAST_CLEARANCE: f64 = 0.55;
/// One that has moved and grown by less than this many pixels fits as the thinned line's did.
const UNCHANGED: f64 = 0.7;
/// A ball is judged by this many segments on each side of it, and its hold fades over as many.
const WINDOW: usize = 3;
/// A doubtful spot is only a notch in a rough outline if this many segments on each side fit.
const WIDE_WINDOW: usize = 12;
/// A clearance is that of a pixel near the middle, and so is on average this much under the radius.
const CLEARANCE_BIAS: f64 = 0.3;

/// Sends the balls that are in no tube back home, and holds them there.
pub(super) fn hold_other_shapes(object: &Object, network: &mut Network, evidence: &[Evidence]) {
    let (of_lines, of_dots) = evidence.split_at(network.lines.len());
    let arms = network.arms();
    network.map_lines(|index, line| mark(object, &mut line.balls, &of_lines[index]));

    for node in (0..network.nodes.len()).filter(|&node| arms.degree(node) > 1) {
        hold_if_adrift(object, network, arms.of(node), of_lines);
    }
    network.map_lines(|_, line| fade_holds(&mut line.balls));
    // The lines at a node must agree on where it goes.
    for node in 0..network.nodes.len() {
        let holds = arms.of(node).iter().map(|&arm| network.ball_at(arm).hold);
        let hold = holds.fold(0.0, f32::max);
        for arm in arms.of(node) {
            network.lines[arm.line].end_mut(arm.side).hold = hold;
        }
    }
    network.map_lines(|index, line| {
        let end_holds = [0, 1].map(|side| line.end(side).hold);
        fade_holds(&mut line.balls);
        for (side, hold) in end_holds.into_iter().enumerate() {
            line.end_mut(side).hold = hold;
        }
        send_home(object, &mut line.balls, &of_lines[index].homes);
    });
    for (dot, evidence) in network.dots.iter_mut().zip(of_dots) {
        let dot = std::slice::from_mut(&mut dot.ball);
        mark(object, dot, evidence);
        send_home(object, dot, &evidence.homes);
    }
}

/// Takes back the last fit's step for each stretch that it has moved, and in part pushed out of the object.
/// Taking back only that part would leave a zigzag.
pub(super) fn keep_inside(object: &Object, network: &mut Network, evidence: &[Evidence]) {
    let (of_lines, of_dots) = evidence.split_at(network.lines.len());
    let ends_taken =
        network.map_lines(|index, line| take_back(object, &mut line.balls, &of_lines[index].homes));
    let mut is_taken = vec![false; network.nodes.len()];
    for (line, taken) in network.lines.iter().zip(ends_taken) {
        (0..2).for_each(|side| is_taken[line.ends[side]] |= taken[side]);
    }
    // The other lines at such a node follow. They share their home there, so they stay joined.
    for (line, Evidence { homes, .. }) in network.lines.iter_mut().zip(of_lines) {
        let ends = line.ends;
        for side in (0..2).filter(|&side| is_taken[ends[side]]) {
            for steps in 0..homes.len() - 1 {
                let index = line.index_from(side, steps);
                if !has_moved(&line.balls[index], &homes[index]) {
                    break;
                }
                line.balls[index] = homes[index];
            }
        }
    }
    for (dot, evidence) in network.dots.iter_mut().zip(of_dots) {
        take_back(object, std::slice::from_mut(&mut dot.ball), &evidence.homes);
    }
}

/// Does that for one line, and returns whether it took back each end.
fn take_back(object: &Object, balls: &mut [Ball], homes: &[Ball]) -> [bool; 2] {
    let mut ends_taken = [false; 2];
    let mut start = 0;
    while start < balls.len() {
        let moved = (start..balls.len()).take_while(|&at| has_moved(&balls[at], &homes[at]));
        let stop = start + moved.count();
        if balls[start..stop]
            .iter()
            .any(|ball| object.pixel_at(ball.centre).is_none())
        {
            balls[start..stop].copy_from_slice(&homes[start..stop]);
            ends_taken[0] |= start == 0;
            ends_taken[1] |= stop == balls.len();
        }
        start = stop + 1;
    }
    ends_taken
}

/// Less does not count, since the true line of a stroke one pixel wide cuts the corners of its pixels.
fn has_moved(ball: &Ball, home: &Ball) -> bool {
    ball.centre.distance_squared(home.centre) > 1.0
}

/// The misfit of so many segments on each side of a ball.
fn around(misfits: &[Misfit], index: usize, window: usize) -> Misfit {
    let near = &misfits[index.saturating_sub(window)..misfits.len().min(index + window)];
    near.iter().copied().sum()
}

/// How far the faces lie off their tube, beyond what rasterising explains.
fn deviation(misfit: Misfit) -> f64 {
    let beyond_raster = (misfit.squares - misfit.raster_squares).max(0.0) / misfit.faces.max(1.0);
    f64::from(beyond_raster).sqrt()
}

/// How badly the tube fits around a ball: 1 is the most that a tube may.
fn badness(object: &Object, ball: &Ball, index: usize, misfits: &[Misfit]) -> f64 {
    let allowed = if object.is_planar {
        PLANAR_MISFIT
    } else {
        SOLID_MISFIT
    };
    (deviation(around(misfits, index, WINDOW)) - ROUGHNESS) / (allowed * ball.radius)
}

fn mark(object: &Object, balls: &mut [Ball], evidence: &Evidence) {
    for (index, ball) in balls.iter_mut().enumerate() {
        let home = &evidence.homes[index];
        let has_changed = ball.distance(home) + (ball.radius - home.radius).max(0.0) > UNCHANGED;
        let sticks_out = has_changed
            && !object.is_on_cut(ball)
            && object.clearance(ball.centre) < LEAST_CLEARANCE * (ball.radius - ROUGHNESS).max(0.1);
        let badness = badness(object, ball, index, &evidence.misfits);
        let is_only_a_notch =
            || deviation(around(&evidence.misfits, index, WIDE_WINDOW)) <= ROUGHNESS;
        let has_strayed = || {
            let leash = 1.0 + LEASH * object.clearance(home.centre);
            let near =
                index.saturating_sub(2 * WINDOW)..evidence.homes.len().min(index + 2 * WINDOW);
            evidence.homes[near]
                .iter()
                .all(|home| home.distance(ball) > leash)
        };
        if sticks_out
            || badness > 1.0
            || (badness > DOUBTFUL && !is_only_a_notch() && has_strayed())
        {
            ball.hold = 1.0;
        }
    }
}

/// Holds the arms of a junction that has slid far for no good reason.
fn hold_if_adrift(object: &Object, network: &mut Network, arms: &[Arm], evidence: &[Evidence]) {
    let first = &network.lines[arms[0].line];
    let home = evidence[arms[0].line].homes[first.index_from(arms[0].side, 0)];
    let slide = first.end(arms[0].side).distance(&home);
    if slide <= 1.0 {
        return;
    }
    let thickness = object.clearance(home.centre);
    if slide <= 1.0 + LEASH * thickness {
        return;
    }
    // The indices of an arm's balls whose homes lie within `range` of the junction's.
    let within = |network: &Network, arm: Arm, range: f64| -> Vec<usize> {
        let line = &network.lines[arm.line];
        let indices = (0..line.balls.len()).map(|steps| line.index_from(arm.side, steps));
        let homes = &evidence[arm.line].homes;
        indices
            .take_while(|&index| homes[index].distance(&home) <= range)
            .collect()
    };
    let mut is_held = false;
    let mut is_doubtful = false;
    let mut misfits = Vec::new();
    for &arm in arms {
        let of_arm = &evidence[arm.line].misfits;
        for index in within(network, arm, 2.0 * thickness + slide) {
            let ball = &network.lines[arm.line].balls[index];
            is_held |= ball.hold > 0.0;
            is_doubtful |= badness(object, ball, index, of_arm) > DOUBTFUL;
            misfits.extend(of_arm.get(index).copied());
        }
    }
    let is_only_a_notch = deviation(misfits.into_iter().sum()) <= ROUGHNESS;
    if !is_held && (!is_doubtful || is_only_a_notch) {
        return;
    }
    for &arm in arms {
        for index in within(network, arm, thickness + slide) {
            network.lines[arm.line].balls[index].hold = 1.0;
        }
    }
}

/// Lets each hold fall off over [`WINDOW`] balls, so that a line does not step where one begins.
fn fade_holds(balls: &mut [Ball]) {
    if balls.iter().all(|ball| ball.hold == 0.0) {
        return;
    }
    let count = balls.len();
    let mut spread = |indices: &mut dyn Iterator<Item = usize>| {
        let mut hold: f32 = 0.0;
        for index in indices {
            hold = balls[index].hold.max(hold - 1.0 / WINDOW as f32);
            balls[index].hold = if hold < 0.01 { 0.0 } else { hold };
        }
    };
    spread(&mut (0..count));
    spread(&mut (0..count).rev());
}

/// Moves each ball toward its home as far as it is held. There it is the largest ball that fits.
fn send_home(object: &Object, balls: &mut [Ball], homes: &[Ball]) {
    for (ball, home) in balls
        .iter_mut()
        .zip(homes)
        .filter(|(ball, _)| ball.hold > 0.0)
    {
        let inscribed = Ball {
            centre: home.centre,
            radius: object.clearance(home.centre).max(object.least_radius()) + CLEARANCE_BIAS,
            ..*ball
        };
        *ball = ball.lerp(&inscribed, ball.hold.into());
    }
}

#[cfg(test)]
mod tests {
    use glam::DVec3;

    use super::super::network::{Line, Node};
    use super::*;
    use crate::{Mask, Shape};

    #[test]
    fn a_corner_that_has_left_the_object_comes_back_with_both_flanks() {
        let mask = Mask::from_fn(Shape::image(30, 50), |_, y, _| y >= 10);
        let object = Object::new(&mask, DVec3::ONE, true, false);
        let flank = |ys: [f64; 4]| Vec::from(ys.map(|y| Ball::new(DVec3::new(15.0, y, 0.0), 3.0)));
        let homes = flank([20.0, 24.0, 28.0, 32.0]);
        // Only the first flank has a ball outside, and it is not the corner.
        let fitted = [[11.0, 9.0, 22.0, 32.5], [11.0, 17.0, 24.0, 32.5]];
        let line = |index: usize| Line {
            ends: [0, index + 1],
            balls: flank(fitted[index]),
            label: None,
        };
        let mut network = Network {
            nodes: vec![Node::default(); 3],
            lines: vec![line(0), line(1)],
            dots: Vec::new(),
        };
        let evidence = [(); 2].map(|()| Evidence {
            homes: homes.clone(),
            misfits: Vec::new(),
        });
        keep_inside(&object, &mut network, &evidence);
        for line in &network.lines {
            assert_eq!(line.balls, flank([20.0, 24.0, 28.0, 32.5]));
        }
    }
}
