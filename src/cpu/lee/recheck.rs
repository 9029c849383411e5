//! The second half of a pass: re-checking a layer's candidates.
//!
//! That is defined one voxel after another, but is solved a brick at a time. `after` holds a guess
//! at the result, at first that every candidate goes, which is right for nearly all bricks.
//!
//! ```text
//! queue each brick whose verdict differs from its guess
//! while a brick is queued:
//!     if its verdict differs: make that the guess, and queue the bricks that see the change
//! ```
//!
//! A verdict takes each voxel's predecessors as guessed and its successors as still present. So when
//! no verdict differs, the first candidate's guess is right, and by induction so is each later one's.

use std::collections::{HashMap, VecDeque};

use fearless_simd::{prelude::*, u64x8};

use super::Settings;
use super::brick::{DEPTH, FIRST_SLICE, WIDTH};
use super::neighbours::Planes;
use super::runs::{Run, locate};
use crate::algo::lee::Recheck;
use crate::bitmap::set_bits;
use crate::cpu::for_each;
use crate::cpu::vector::{LANES, RUN, Tile, by_parts, nonzero_lanes};
use crate::simd::dispatch;

/// Revisions for each brick with candidates, after which guessing gives way to going in order. That
/// takes about one for each row of a brick, so neither way can cost many times the other.
const REVISIONS_PER_BRICK: u64 = (LANES * DEPTH) as u64;

pub(super) struct Rechecker<'a> {
    pub settings: &'a Settings,
    pub runs: &'a mut [Run],
    /// The layer behind, which has had this pass.
    pub back: &'a [Tile],
    pub before: &'a [Tile],
    pub after: &'a mut [Tile],
    /// The layer in front, which has not.
    pub front: &'a [Tile],
}

/// The first guess of each brick whose guess has changed since. What it deletes are the candidates.
type FirstGuesses = HashMap<usize, Tile>;

impl Rechecker<'_> {
    /// Makes `after` the result of the pass.
    pub fn settle(mut self, threads: bool) {
        self.check_first_guess(threads);
        if self
            .runs
            .iter()
            .all(|run| run.nominated & !run.settled == 0)
        {
            return;
        }
        let mut queue: VecDeque<_> = self.bricks(|run| run.nominated & !run.settled).collect();
        let nominated: u64 = self
            .runs
            .iter()
            .map(|run| u64::from(run.nominated.count_ones()))
            .sum();
        // A chain of verdicts is at most eight long in parity order. In raster order it can be as
        // long as a row, and each round of the queue may then settle only one more link.
        let budget = match self.settings.order {
            Recheck::Parity => u64::MAX,
            Recheck::Raster => REVISIONS_PER_BRICK * nominated,
        };
        let mut first_guesses = FirstGuesses::new();
        let mut revisions = 0;
        while let Some(brick) = queue.pop_front() {
            if revisions == budget {
                return self.finish_in_raster_order(&mut first_guesses);
            }
            revisions += 1;
            let overturned = self.revise(brick, &mut first_guesses);
            let (run, bit) = locate(self.runs, brick);
            run.settled |= bit;
            for affected in self.settings.layout.bricks_that_see(brick, &overturned) {
                let (run, bit) = locate(self.runs, affected);
                if run.nominated & run.settled & bit != 0 {
                    run.settled &= !bit;
                    queue.push_back(affected);
                }
            }
        }
    }

    /// Notes which bricks are settled already.
    fn check_first_guess(&mut self, threads: bool) {
        let settings = self.settings;
        let planes = Planes::new(
            &settings.layout,
            self.back,
            self.before,
            self.after,
            self.front,
        );
        let runs = self
            .runs
            .iter_mut()
            .enumerate()
            .filter(|(_, run)| run.nominated != 0);
        for_each(runs, threads, |(index, run)| {
            let bricks = run.nominated;
            run.evaluations += u64::from(bricks.count_ones());
            run.settled = match settings.order {
                Recheck::Parity => {
                    dispatch!(settings.level, simd => settled::<_, false>(simd, planes, index, bricks))
                }
                Recheck::Raster => {
                    dispatch!(settings.level, simd => settled::<_, true>(simd, planes, index, bricks))
                }
            };
        });
    }

    /// Replaces a brick's guess by its verdict, and returns the voxels that this changed.
    fn revise(&mut self, brick: usize, first_guesses: &mut FirstGuesses) -> Tile {
        let settings = self.settings;
        self.runs[brick / RUN].evaluations += 1;
        let candidates = self.candidates(brick, first_guesses);
        let planes = Planes::new(
            &settings.layout,
            self.back,
            self.before,
            self.after,
            self.front,
        );
        let may_go = Tile(match settings.order {
            Recheck::Parity => {
                dispatch!(settings.level, simd => may_go::<_, false>(simd, planes, brick).to_array())
            }
            Recheck::Raster => {
                dispatch!(settings.level, simd => may_go::<_, true>(simd, planes, brick).to_array())
            }
        });
        let verdict = self.before[brick] ^ (candidates & may_go);
        let guess = std::mem::replace(&mut self.after[brick], verdict);
        if verdict != guess {
            first_guesses.entry(brick).or_insert(guess);
        }
        verdict ^ guess
    }

    fn candidates(&self, brick: usize, first_guesses: &FirstGuesses) -> Tile {
        self.before[brick] ^ *first_guesses.get(&brick).unwrap_or(&self.after[brick])
    }

    /// Settles the layer in time linear in its candidates, whatever the guess is.
    ///
    /// It takes the bricks' rows of 16 voxels in raster order. When a row's turn comes, all before it
    /// are final, so it is final too as soon as revising its brick leaves it unchanged.
    #[cold]
    fn finish_in_raster_order(&mut self, first_guesses: &mut FirstGuesses) {
        let layout = &self.settings.layout;
        let mut bricks: Vec<_> = self.bricks(|run| run.nominated).collect();
        // The sort is stable, so each row of bricks stays in order from west to east.
        bricks.sort_by_key(|&brick| layout.brick_row(brick));

        for slice in (0..DEPTH).map(|z| FIRST_SLICE << (WIDTH * z)) {
            for side_by_side in bricks.chunk_by(|&a, &b| layout.brick_row(a) == layout.brick_row(b))
            {
                for y in 0..LANES {
                    for &brick in side_by_side {
                        let mut is_final = self.candidates(brick, first_guesses).0[y] & slice == 0;
                        while !is_final {
                            is_final = self.revise(brick, first_guesses).0[y] & slice == 0;
                        }
                    }
                }
            }
        }
    }

    fn bricks(&self, chosen: impl Fn(&Run) -> u64) -> impl Iterator<Item = usize> {
        let runs = self.runs.iter().enumerate();
        runs.flat_map(move |(index, run)| set_bits(chosen(run)).map(move |bit| index * RUN + bit))
    }
}

/// Those `bricks` of run `index` whose candidates may all go, supposing that all others do.
#[inline(always)]
fn settled<S: Simd, const RASTER_ORDER: bool>(
    simd: S,
    planes: Planes,
    index: usize,
    bricks: u64,
) -> u64 {
    let planes = planes.of_equal_length();
    let mut settled = 0;
    for bit in set_bits(bricks) {
        let brick = index * RUN + bit;
        let candidates = planes.before[brick].vector(simd) ^ planes.after[brick].vector(simd);
        let refused = candidates & !may_go::<S, RASTER_ORDER>(simd, planes, brick);
        settled |= u64::from(nonzero_lanes(refused) == 0) << bit;
    }
    settled
}

/// The voxels of a brick that would pass the re-check, given the guess at their predecessors.
#[inline(always)]
fn may_go<S: Simd, const RASTER_ORDER: bool>(simd: S, planes: Planes, brick: usize) -> u64x8<S> {
    let neighbours = planes.around(simd, brick);
    by_parts!(simd, |row| if RASTER_ORDER {
        neighbours.in_raster_order(row).splits_nothing()
    } else {
        neighbours.in_parity_order(row).is_simple()
    })
}
