//! The parallel 2-D rules on the CPU.
//!
//! The image is cut into bands with halos. Threads meet only between rounds of several passes, when
//! the halos are refreshed. Within a band, only the active tiles are evaluated: those with a
//! change within the rule's reach.

mod band;
mod kept;

use std::ops::Range;

use super::for_each;
use super::vector::{LANES, WORDS_IN_TILE};
use crate::algo::rules::Rule;
use crate::job::{Job, Outcome, PassClock};
use crate::simd::dispatch;
use crate::{Error, Mask, Work, simd};
use band::{Band, HALO_ROWS, MAX_CORE};

/// Thinner bands would spend too much on their halos.
const MIN_CORE: usize = 12;
/// Tiles to evaluate in a round, below which waking other threads costs more than it saves.
const WORTH_THREADS: u64 = 8192;
/// About how often the first round evaluates each tile.
const FIRST_ROUND_EVALUATIONS: u64 = 4;

pub(super) fn thin<R: Rule>(mask: &mut Mask, rule: &R, job: &Job) -> Result<Outcome, Error> {
    let level = simd::level();
    let thin_band =
        |band: &mut Band, passes| dispatch!(level, simd => band.thin(simd, rule, passes));
    thin_in_rounds(
        mask,
        rule.passes().len(),
        (HALO_ROWS / R::REACH) as u64,
        job,
        &thin_band,
    )
}

/// The part that is the same for every rule, and so is compiled once.
fn thin_in_rounds(
    mask: &mut Mask,
    passes_per_iteration: usize,
    passes_per_round: u64,
    job: &Job,
    thin_band: &(dyn Fn(&mut Band, Range<u64>) + Sync),
) -> Result<Outcome, Error> {
    let shape = mask.shape();
    let level = simd::level();
    let tile_rows = shape.height().div_ceil(LANES);
    let is_large =
        FIRST_ROUND_EVALUATIONS * (tile_rows * shape.words_per_row()) as u64 >= WORTH_THREADS;
    let threads = if is_large {
        rayon::current_num_threads()
    } else {
        1
    };
    let core = core_tiles(tile_rows, threads);

    let mut clock = PassClock::new(passes_per_iteration, job);
    let mut passes = clock.next(passes_per_round).unwrap_or_default();
    // A band has its first round at once, while it is in the cache.
    let bands = for_each((0..tile_rows).step_by(core), is_large, |start| {
        let tile_rows = start..tile_rows.min(start + core);
        let mut band =
            dispatch!(level, simd => Band::load(simd, mask, tile_rows, passes_per_iteration, job))?;
        thin_band(&mut band, passes.clone());
        Ok(band)
    });
    let mut bands = bands.into_iter().collect::<Result<Vec<_>, Error>>()?;
    let mut ran = Vec::from_iter(0..bands.len());

    let mut tiles_evaluated = 0;
    loop {
        // Seam `n` lies above band `n`. The first and the last have no band on one side.
        let mut seams: Vec<_> = ran.iter().flat_map(|&index| [index, index + 1]).collect();
        seams.dedup();
        for seam in seams {
            if let Some([upper, lower]) = bands.get_mut(seam.saturating_sub(1)..=seam) {
                Band::exchange(upper, lower);
            }
        }
        ran.iter().for_each(|&index| bands[index].close_round());

        let round_cost: u64 = bands
            .iter_mut()
            .map(|band| std::mem::take(&mut band.tiles_evaluated))
            .sum();
        tiles_evaluated += round_cost;
        let last_change = bands.iter().map(|band| band.last_change).max().unwrap_or(0);
        clock.advance(passes.end, last_change, &job.monitor)?;

        let Some(next) = clock.next(passes_per_round) else {
            break;
        };
        passes = next;
        let active = bands
            .iter_mut()
            .enumerate()
            .filter(|(_, band)| band.is_active());
        let active = Vec::from_iter(active);
        let threads = is_large && round_cost >= WORTH_THREADS && active.len() > 1;
        ran = for_each(active, threads, |(index, band)| {
            thin_band(band, passes.clone());
            index
        });
    }

    let rows = mask
        .words_mut()
        .chunks_mut(core * LANES * shape.words_per_row());
    for_each(
        bands.into_iter().zip(rows),
        is_large,
        |(band, rows)| dispatch!(level, simd => band.store(simd, rows)),
    );
    Ok(clock.outcome(Work {
        words_evaluated: tiles_evaluated * WORDS_IN_TILE,
        ..Work::default()
    }))
}

/// The height of a band's core, such that the threads get equal shares.
fn core_tiles(tile_rows: usize, threads: usize) -> usize {
    let bands = tile_rows.div_ceil(MAX_CORE).next_multiple_of(threads);
    tile_rows.div_ceil(bands).max(MIN_CORE)
}
