//! Smoothing each line as much as its outline needs, and no more.
//!
//! A loose fit follows bends and waists, but not the roughness of a real segmentation. So where its
//! faces still lie further off than rasterising explains, the outline is noisy, and the last fit must be stiff.

use glam::DVec2;

use super::ball::{Ball, LOOSE};
use super::fit::Misfit;
use super::object::Object;

/// Stiffness rises with this power of the roughness, so that any real noise gets all of it.
const POWER: i32 = 6;
/// Below this stiffness, the loose fit stands.
const STILL_LOOSE: f32 = 2.0 * LOOSE;
/// The roughness of a clean outline. In an image the fit takes up some of the raster's error.
const PLANAR_CLEAN: f64 = 0.9;
const SOLID_CLEAN: f64 = 1.08;
/// One segment counts as at most this rough, so that a notch or a flat end does not pass for noise.
const ROUGHEST: f64 = 4.0;
/// A ball is judged by this many segments on each side of it.
const WINDOW: usize = 32;

/// No noise changes the radius by this many pixels within this many balls on each side: a waist does.
const WAIST_DEPTH: f64 = 2.2;
const WAIST_RANGE: usize = 3;

/// Sets each ball's stiffness from the misfits of a loose fit.
pub(super) fn set_stiffness(object: &Object, balls: &mut [Ball], misfits: &[Misfit]) {
    let clean = if object.is_planar {
        PLANAR_CLEAN
    } else {
        SOLID_CLEAN
    };
    let is_waist: Vec<bool> = (0..balls.len())
        .map(|at| is_near_waist(balls, at))
        .collect();
    // The sums of the found and the expected squares, up to each segment.
    let mut sums = Vec::with_capacity(balls.len());
    let mut sum = DVec2::ZERO;
    sums.push(sum);
    for (misfit, &is_waist) in misfits.iter().zip(&is_waist) {
        let expected = f64::from(misfit.raster_squares);
        if !is_waist {
            sum += DVec2::new(f64::from(misfit.squares).min(ROUGHEST * expected), expected);
        }
        sums.push(sum);
    }
    for (index, ball) in balls
        .iter_mut()
        .enumerate()
        .filter(|(at, _)| !is_waist[*at])
    {
        let within = sums[misfits.len().min(index + WINDOW)] - sums[index.saturating_sub(WINDOW)];
        let roughness = within.x / within.y.max(f64::MIN_POSITIVE);
        ball.stiffness = (LOOSE * ((roughness / clean) as f32).max(1.0).powi(POWER)).min(1.0);
        ball.is_final &= ball.stiffness < STILL_LOOSE;
    }
}

/// A bulb counts too. Both stay loose, and the faces on their walls say nothing about noise.
fn is_near_waist(balls: &[Ball], index: usize) -> bool {
    let near = &balls[index.saturating_sub(WAIST_RANGE)..balls.len().min(index + WAIST_RANGE + 1)];
    let [least, largest] = near
        .iter()
        .fold([f64::INFINITY, 0.0], |[least, largest], ball| {
            [ball.radius.min(least), ball.radius.max(largest)]
        });
    largest - least > WAIST_DEPTH
}
