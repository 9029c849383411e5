//! The state of a layer's bricks, in runs of 64 with a bit for each.

use super::brick::Layout;
use crate::cpu::changes::Changes;
use crate::cpu::vector::RUN;

#[derive(Clone, Copy, Default)]
pub(super) struct Run {
    /// Has foreground.
    pub occupied: u64,
    /// Differs from the mask.
    pub changed: u64,
    /// Must be looked at in the next pass. Only occupied bricks are.
    pub active: u64,
    /// Has candidates in the current pass.
    pub nominated: u64,
    /// Has candidates, and its guess agrees with the guesses around it.
    pub settled: u64,
    /// No set, but a count: how often a circuit has run on one of these bricks.
    pub evaluations: u64,
}

impl Run {
    /// Takes note of the bricks that a pass changed, and of those that it left empty.
    #[inline(always)]
    pub fn record(&mut self, changed: u64, emptied: u64) {
        self.changed |= changed;
        self.occupied &= !emptied;
        self.active &= !emptied;
    }
}

/// A brick's run, and its bit there.
#[inline(always)]
pub(super) fn locate(runs: &mut [Run], brick: usize) -> (&mut Run, u64) {
    (&mut runs[brick / RUN], 1 << (brick % RUN))
}

/// Activates the bricks whose neighbourhoods reach into the `changes` of run `index`.
#[inline(always)]
pub(super) fn activate_around(runs: &mut [Run], layout: &Layout, index: usize, changes: &Changes) {
    if changes.any == 0 {
        return;
    }
    let [west, own, east] = changes.affected();
    // The affected bricks are counted from the one before the run.
    let first = (index * RUN) as isize - 1;
    activate_from(runs, first - layout.stride as isize, west);
    activate_from(runs, first, own);
    activate_from(runs, first + layout.stride as isize, east);
}

/// Activates up to 66 `bricks`, of which bit 0 stands for brick `first`. Those outside drop out.
#[inline(always)]
fn activate_from(runs: &mut [Run], first: isize, bricks: u128) {
    let first_run = first.div_euclid(RUN as isize);
    let shift = first.rem_euclid(RUN as isize) as usize;
    let overflow = bricks >> (RUN - shift);
    let words = [
        (bricks << shift) as u64,
        overflow as u64,
        (overflow >> RUN) as u64,
    ];
    for (index, word) in (first_run..).zip(words) {
        if let Some(run) = runs.get_mut(index as usize) {
            run.active |= word & run.occupied;
        }
    }
}
