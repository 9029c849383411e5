//! Counting the cavities of a skeleton, mostly for the price of one look at each word.
//!
//! The first run of a cavity, in raster order, lies in a *trough*: it has foreground at both ends, and all
//! along it in the row before and in the slice before. Lines hardly ever form one. From each trough the
//! background is flooded. If that reaches the frame it is no cavity, and if it reaches an earlier run it
//! is not the first, so each cavity is counted once. Where floods get long, the volume is labelled instead.

use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use rayon::prelude::*;
use rustc_hash::FxHashSet;

use super::regions::Query;
use crate::analysis::neighbours::check_extent;
use crate::analysis::runs::{Phase, meets_frame};
use crate::bitmap::set_bits;
use crate::job::Monitor;
use crate::simd::{self, dispatch};
use crate::{Connectivity, Error, Mask};

/// Floods may visit one run for this many of the volume's rows, which is a part of what labelling costs.
const ROWS_PER_FLOODED_RUN: usize = 4;
/// The words of a volume whose slices are shared among threads.
const WORTH_THREADS: usize = 1 << 17;

/// The number of cavities in a 26-connected volume.
pub(crate) fn count_cavities(volume: &Mask, monitor: Monitor) -> Result<u64, Error> {
    let budget = volume.shape().rows() / ROWS_PER_FLOODED_RUN;
    if let Some(count) = by_flooding(volume, budget) {
        return Ok(count);
    }
    check_extent(volume.shape())?;
    let cavities = Query {
        phase: Phase::Background,
        connectivity: Connectivity::Four,
        planar: false,
        most_pixels: u64::MAX,
    };
    let mut count = 0;
    cavities.find(volume, monitor, |found| count += found.len() as u64)?;
    Ok(count)
}

/// `None` if it takes more runs than the budget.
fn by_flooding(volume: &Mask, budget: usize) -> Option<u64> {
    let depth = volume.shape().depth();
    let budget = &AtomicUsize::new(budget);
    let level = simd::level();
    let count_in = |slices| dispatch!(level, _ => starting_in(volume, slices, budget));
    if volume.words().len() < WORTH_THREADS {
        return count_in(0..depth);
    }
    (0..depth).into_par_iter().map(|z| count_in(z..z + 1)).sum()
}

/// The cavities whose first run lies in these slices.
#[inline(always)]
fn starting_in(volume: &Mask, slices: Range<usize>, budget: &AtomicUsize) -> Option<u64> {
    /// Words that are ruled out together, in a loop that vectorises.
    const STRETCH: usize = 64;

    // The words are searched as one long row. That finds a few false troughs, and misses no true one.
    let words = volume.words();
    let row = volume.shape().words_per_row();
    let slice = row * volume.shape().height();
    let mut count = 0;
    let mut carry = false;
    let end = slices.end * slice;
    for start in ((slices.start * slice).max(row + slice)..end).step_by(STRETCH) {
        let stretch = start..end.min(start + STRETCH);
        let back = |distance: usize| &words[stretch.start - distance..stretch.end - distance];
        let both_before = back(row).iter().zip(back(slice)).map(|(a, b)| a & b);
        if !carry && both_before.clone().fold(0, |any, word| any | word) == 0 {
            continue;
        }
        for (index, both_before) in stretch.clone().zip(both_before) {
            let lined = both_before & !words[index];
            let starts = lined & (words[index] << 1 | words[index - 1] >> 63);
            // Adding a run's first bit to the run leaves one bit, just past its end.
            let past_ends;
            (past_ends, carry) = lined.carrying_add(starts, carry);
            for bit in set_bits(past_ends & words[index]) {
                if let Some(x) = (index % row * 64 + bit).checked_sub(1) {
                    let trough = [x, index % slice / row, index / slice];
                    count += u64::from(is_first_of_a_cavity(volume, trough, budget)?);
                }
            }
        }
    }
    Some(count)
}

/// Floods from the run of a background voxel. Each run that it visits is taken from the budget.
fn is_first_of_a_cavity(
    volume: &Mask,
    [x, y, z]: [usize; 3],
    budget: &AtomicUsize,
) -> Option<bool> {
    let first = [z, y, run_start(volume.row(y, z), x)];
    let mut seen = FxHashSet::from_iter([first]);
    let mut pending = vec![first];
    while let Some([z, y, start]) = pending.pop() {
        budget
            .fetch_update(Relaxed, Relaxed, |left| left.checked_sub(1))
            .ok()?;
        let run = start
            ..next_pixel(volume.row(y, z), start, Phase::Foreground).min(volume.shape().width());
        if meets_frame(volume.shape(), false, &run, y, z) {
            return Some(false);
        }
        // The earlier rows come off the stack first, since they end a vain flood soonest.
        for (y, z) in [(y, z + 1), (y + 1, z), (y - 1, z), (y, z - 1)] {
            let row = volume.row(y, z);
            let mut x = next_pixel(row, run.start, Phase::Background);
            while x < run.end {
                let found = [z, y, run_start(row, x)];
                if found < first {
                    return Some(false);
                }
                pending.extend(seen.insert(found).then_some(found));
                x = next_pixel(
                    row,
                    next_pixel(row, x, Phase::Foreground),
                    Phase::Background,
                );
            }
        }
    }
    Some(true)
}

/// The first pixel of a phase from `x` on, or the end of the row's words.
fn next_pixel(row: &[u64], x: usize, phase: Phase) -> usize {
    let mut from_x = u64::MAX << (x % 64);
    for (index, &word) in row.iter().enumerate().skip(x / 64) {
        let found = phase.of(word) & std::mem::replace(&mut from_x, u64::MAX);
        if found != 0 {
            return index * 64 + found.trailing_zeros() as usize;
        }
    }
    row.len() * 64
}

/// The first pixel of the run of background that holds `x`.
fn run_start(row: &[u64], x: usize) -> usize {
    let mut before_x = (1 << (x % 64)) - 1;
    for (index, word) in row[..=x / 64].iter().enumerate().rev() {
        let found = word & std::mem::replace(&mut before_x, u64::MAX);
        if found != 0 {
            return (index + 1) * 64 - found.leading_zeros() as usize;
        }
    }
    0
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Shape;
    use crate::analysis::Topology;

    #[test]
    fn flooding_counts_each_cavity_once() {
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..300 {
            let width = rng.choice([5, 63, 64, 65, 128, 200]).unwrap();
            let shape = Shape::volume(width, rng.usize(1..9), rng.usize(1..9));
            let density = 0.6 + 0.4 * rng.f64();
            let volume = Mask::from_fn(shape, |_, _, _| rng.f64() < density);
            let expected = Topology::of(&volume, Connectivity::Eight).cavities;
            assert_eq!(by_flooding(&volume, usize::MAX), Some(expected));
        }
    }

    #[test]
    fn threads_count_a_cavity_of_several_slices_once() {
        let shell = |at: usize| (at % 20).abs_diff(10);
        let boxes = Mask::from_fn(Shape::volume(60, 400, 400), |x, y, z| {
            shell(x).max(shell(y)).max(shell(z)) == 3
        });
        assert!(boxes.words().len() >= WORTH_THREADS);
        assert_eq!(by_flooding(&boxes, usize::MAX), Some(3 * 20 * 20));
    }
}
