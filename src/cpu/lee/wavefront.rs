//! The order in which the layers run their passes.
//!
//! In both orders of the re-check, a voxel waits only for voxels of its own layer and of the layer behind
//! it. So pass `p` can run on layer `k` once layer `k - 1` has had pass `p`, and layer `k + 1` pass `p - 1`.
//!
//! One thread takes a *diamond* of that work at a time: `n` passes, each on `n` layers, which then stay in
//! its cache. Diamonds stand in columns, `n` layers apart, and step `c + 2 * r` runs the one in column `c`
//! and row `r`. So every second column runs at once. With `n = 2`, these are the steps:
//!
//! ```text
//! layer     1  2  3  4  5  6  7
//! pass 0    0  1  1  2  2  3  3
//! pass 1    1  1  2  2  3  3  4
//! pass 2    2  3  3  4  4  5  5
//! pass 3    3  3  4  4  5  5  6
//! ```
//!
//! The layer between two diamonds rests, so both read it in place. A diamond runs only if one before it
//! had work, and the run ends when none does.

use std::cmp::Reverse;
use std::ops::Range;

use rayon::prelude::*;

use super::Settings;
use super::layer::Layer;
use crate::Error;
use crate::algo::lee::DIRECTIONS;
use crate::job::Monitor;

/// Active bricks in a step, below which waking other threads costs more than it saves.
const WORTH_THREADS: u64 = 256;
/// The layers of a larger diamond would outgrow the cache.
const LARGEST_DIAMOND: usize = 3;
/// Diamonds shrink until a step can have this many for each thread.
const DIAMONDS_PER_THREAD: usize = 3;

/// Layers are numbered from 1, between two empty ones.
pub(super) struct Wavefront<'a> {
    settings: &'a Settings,
    pub layers: Vec<Layer<'a>>,
    pass_limit: u64,
    is_large: bool,
    /// The `n` of a diamond.
    side: usize,
    last_column: usize,
    /// The next to run.
    step: u64,
    /// The columns that have been woken for the next step and for the one after, in any order.
    due_next: Vec<usize>,
    due_later: Vec<usize>,
    /// How many passes there were up to and including the last that deleted something.
    pub last_change: u64,
}

impl<'a> Wavefront<'a> {
    pub fn new(
        settings: &'a Settings,
        layers: Vec<Layer<'a>>,
        pass_limit: u64,
        is_large: bool,
    ) -> Self {
        let count = settings.layout.layers;
        let threads = if is_large {
            rayon::current_num_threads()
        } else {
            1
        };
        let side = (count / (2 * DIAMONDS_PER_THREAD * threads)).clamp(1, LARGEST_DIAMOND);
        Self {
            settings,
            layers,
            pass_limit,
            is_large,
            side,
            last_column: count.div_ceil(side),
            step: 0,
            due_next: Vec::new(),
            due_later: Vec::new(),
            last_change: 0,
        }
    }

    pub fn is_moving(&self) -> bool {
        self.step <= self.last_column as u64
            || !self.due_next.is_empty()
            || !self.due_later.is_empty()
    }

    /// The passes that every layer has had.
    pub fn passes_done(&self) -> u64 {
        let rows = (self.step + 1).saturating_sub(self.last_column as u64) / 2;
        (rows * self.side as u64).min(self.pass_limit)
    }

    /// Whether the coming steps are likely to use other threads.
    pub fn needs_pool(&self) -> bool {
        self.is_worth_threads(&self.due_later)
    }

    /// Takes the steps in which each layer has about one iteration.
    pub fn iterate(&mut self, monitor: Monitor) -> Result<(), Error> {
        (0..2 * DIRECTIONS.len().div_ceil(self.side)).try_for_each(|_| {
            self.step();
            monitor.check()
        })
    }

    /// The layers that a column's diamonds run on.
    fn layers_of(&self, column: usize) -> Range<usize> {
        let back = column.saturating_sub(1) * self.side;
        back + 1..((column + 1) * self.side).min(self.layers.len() - 1)
    }

    fn is_worth_threads(&self, due: &[usize]) -> bool {
        let active = due
            .iter()
            .map(|&it| active_bricks(&self.layers[self.layers_of(it)]));
        self.is_large && due.len() > 1 && active.sum::<u64>() >= WORTH_THREADS
    }

    fn step(&mut self) {
        let mut due = std::mem::take(&mut self.due_next);
        // The column whose first row this is.
        due.push(self.step as usize);
        due.retain(|&column| column <= self.last_column);
        due.sort_unstable();
        due.dedup();

        let threads = self.is_worth_threads(&due);
        let layers = Vec::from_iter(due.iter().map(|&column| self.layers_of(column)));
        let stretches = with_neighbours(&mut self.layers, &layers);
        let mut diamonds = Vec::from_iter(stretches.zip(due));
        let run = |(mut stretch, column): (Stretch, usize)| {
            let first_pass = (self.step - column as u64) / 2 * self.side as u64;
            let passes = first_pass..self.pass_limit.min(first_pass + self.side as u64);
            let mut last_change = None;
            for (earlier, pass) in passes.enumerate() {
                // Each pass starts one layer further back.
                let past = (column + 1) * self.side - earlier;
                for layer in past.saturating_sub(self.side)..past {
                    last_change = last_change.max(stretch.run(self.settings, layer, pass));
                }
            }
            (column, last_change)
        };
        let outcomes: Vec<_> = if threads {
            // A step lasts until its slowest diamond ends, so each free thread takes the largest that is left.
            diamonds.sort_by_cached_key(|(stretch, _)| Reverse(active_bricks(stretch.layers)));
            diamonds.into_iter().par_bridge().map(run).collect()
        } else {
            diamonds.into_iter().map(run).collect()
        };

        self.step += 1;
        self.due_next = std::mem::take(&mut self.due_later);
        for (column, last_change) in outcomes {
            if let Some(last_change) = last_change {
                self.last_change = self.last_change.max(last_change);
                self.due_next.extend(column.checked_sub(1));
                self.due_next.push(column + 1);
                self.due_later.push(column);
            }
        }
    }
}

fn active_bricks(layers: &[Layer]) -> u64 {
    layers.iter().map(|layer| layer.active_count).sum()
}

/// The layers of a diamond, and the resting ones on either side.
struct Stretch<'l, 'a> {
    /// The number of the first of `layers`.
    first: usize,
    back: &'l Layer<'a>,
    layers: &'l mut [Layer<'a>],
    front: &'l Layer<'a>,
}

impl Stretch<'_, '_> {
    /// Runs a pass on a layer, if that is one of these and has work. It then returns the passes up to
    /// and including this one, or 0 if nothing was deleted.
    fn run(&mut self, settings: &Settings, layer: usize, pass: u64) -> Option<u64> {
        let (earlier, rest) = self
            .layers
            .split_at_mut_checked(layer.checked_sub(self.first)?)?;
        let (layer, later) = rest.split_first_mut()?;
        let back = earlier.last().unwrap_or(self.back);
        let front = later.first().unwrap_or(self.front);
        layer.has_work(pass, back, front).then(|| {
            layer.run(settings, pass, back, front);
            if layer.has_deleted() { pass + 1 } else { 0 }
        })
    }
}

/// Borrows these ranges of layers. They ascend, have at least one layer between them, and leave out the
/// first and the last.
fn with_neighbours<'l, 'a>(
    mut rest: &'l mut [Layer<'a>],
    ranges: &[Range<usize>],
) -> impl Iterator<Item = Stretch<'l, 'a>> {
    let mut rest_start = 0;
    let mut previous_front = None;
    ranges.iter().map(move |range| {
        let (taken, tail) = std::mem::take(&mut rest).split_at_mut(range.end + 1 - rest_start);
        let (skipped, own) = taken.split_at_mut(range.start - rest_start);
        let (front, layers) = own.split_last_mut().expect("it was taken too");
        rest = tail;
        rest_start = range.end + 1;
        let back = skipped.last().or(previous_front);
        previous_front = Some(&*front);
        Stretch {
            first: range.start,
            back: back.expect("the first layer never runs"),
            layers,
            front,
        }
    })
}
