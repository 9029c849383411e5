//! Smoothing each line as much as its outline needs, and no more.
//!
//! A loose fit follows bends and waists, but not the roughness of a real segmentation. So where its
//! faces still lie further off than rasterising explains, the outline is noisy, and the last fit must be stiff.

use super::ball::{Ball, LOOSE};
use super::fit::Misfit;

/// Stiffness rises with this power of the roughness, so that any real noise gets all of it.
const POWER: i32 = 6;
/// The roughness of a clean outline. It is under 1, since the fit takes up some of the raster's error.
const CLEAN: f64 = 0.9;
/// One segment counts as at most this rough, so that a notch or a flat end does not pass for noise.
const ROUGHEST: f64 = 4.0;
/// A ball is judged by this many segments on each side of it.
const WINDOW: usize = 32;

/// Sets each ball's stiffness from the misfits of a loose fit.
pub(super) fn set_stiffness(balls: &mut [Ball], misfits: &[Misfit]) {
    // The sums of the found and the expected squares, up to each segment.
    let mut sums = vec![[0.0; 2]];
    for misfit in misfits {
        let expected = f64::from(misfit.raster_squares);
        let found = f64::from(misfit.squares).min(ROUGHEST * expected);
        let [found_before, expected_before] = sums[sums.len() - 1];
        sums.push([found_before + found, expected_before + expected]);
    }
    for (index, ball) in balls.iter_mut().enumerate() {
        let first = sums[index.saturating_sub(WINDOW)];
        let last = sums[misfits.len().min(index + WINDOW)];
        let roughness = (last[0] - first[0]) / (last[1] - first[1]).max(f64::MIN_POSITIVE);
        ball.stiffness = (LOOSE * (roughness / CLEAN).max(1.0).powi(POWER)).min(1.0);
    }
}
