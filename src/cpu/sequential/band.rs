//! One iteration on a band of rows, which stays in a thread's cache meanwhile.
//!
//! An iteration is a series of *steps*: one that moves the front on, some that fill queues, and the sweeps.
//! Each is defined on the whole image, from top to bottom, and looks only a few rows away. So a step need
//! not wait until the one before is at the bottom: it can follow [`LAG`] rows behind. A band is therefore
//! sheared, and each step takes its rows that much higher up:
//!
//! ```text
//! step 0     . . . a a a a b b b b
//! step 1     . . a a a a b b b b
//! step 2     . a a a a b b b b          rows ->
//! ```

use std::ops::Range;

use fearless_simd::Level;

use super::front::{Front, MAX_REACH, Queue};
use super::grid::Grid;
use crate::algo::rules::Ring;
use crate::algo::sequential::Table;
use crate::algo::word::Word;
use crate::cpu::vector::LANES;
use crate::simd::dispatch;

const LAG: usize = MAX_REACH;
const MOST_STEPS: usize = 8;
/// The rows that an iteration may touch above and below those of its first step. A register of a narrow
/// image holds several rows.
pub(super) const ROWS_ABOVE: usize = MOST_STEPS * LAG;
pub(super) const ROWS_BELOW: usize = MAX_REACH + LANES;

/// The rows that one iteration on a band may touch.
pub(super) struct Band<'a, const QUEUES: usize> {
    pub level: Level,
    pub steps: Steps,
    pub front: Front<'a>,
    pub image: Grid<'a>,
    pub anchors: Option<Grid<'a>>,
    pub queues: [Queue<'a>; QUEUES],
}

/// Hands out the rows of one step after another.
pub(super) struct Steps {
    of_first: Range<usize>,
    image_rows: Range<usize>,
    taken: usize,
}

impl Steps {
    pub fn new(of_first: Range<usize>, image_rows: Range<usize>) -> Self {
        Self {
            of_first,
            image_rows,
            taken: 0,
        }
    }

    pub fn next_rows(&mut self) -> Range<usize> {
        self.taken += 1;
        assert!(self.taken <= MOST_STEPS);
        self.rows_of(self.taken - 1)
    }

    fn rows_of(&self, step: usize) -> Range<usize> {
        let Range { start, end } = self.image_rows;
        let lagging = |y: usize| y.saturating_sub(step * LAG).clamp(start, end);
        lagging(self.of_first.start)..lagging(self.of_first.end)
    }
}

impl<const QUEUES: usize> Band<'_, QUEUES> {
    /// The first step, for queues that depend on pixels up to `reach` rows away. The second must fill queues.
    pub fn advance(&mut self, reach: usize) {
        self.front.advance(self.steps.next_rows(), reach);
        self.front.forget_new_deletions(self.steps.rows_of(1));
    }

    /// The step that puts all pixels into the first queue.
    pub fn queue_all(&mut self) {
        let rows = self.steps.next_rows();
        dispatch!(self.level, simd => self.front.for_each_active(simd, rows, self.image.stride, #[inline(always)] |span| {
            self.queues[0].set(span, self.image.get(simd, span.word));
        }));
    }

    /// The step that deletes, in raster order, a queue's pixels whose weight is in `table` when their turn
    /// comes. Returns whether any went.
    pub fn sweep(&mut self, queue: usize, table: &impl Table) -> bool {
        let rows = self.steps.next_rows();
        let (image, anchors) = (&mut self.image, self.anchors.as_ref());
        let queue = &mut self.queues[queue];
        dispatch!(self.level, simd => {
            self.front.sweep(simd, rows, image, queue, anchors, #[inline(always)] |visit| {
                let ring = Ring::of(&visit.window(visit.image));
                let west_gone = Ring { p8: ring.p8.all(false), ..ring };
                visit.solve(table.has(ring), #[inline(always)] || table.has(west_gone))
            })
        })
    }
}
