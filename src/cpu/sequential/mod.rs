//! KMM, K3M and modified K3M.
//!
//! An iteration fills its queues and then sweeps them, each deletion seen by the pixels after it.
//! Both steps decide a register of pixels at a time, and keep to those near recent deletions.

mod front;
mod grid;
mod modified;
mod visit;

use fearless_simd::Level;

use crate::algo::rules::Ring;
use crate::algo::sequential::{self, K3M_LAST, K3M_PHASES, KMM_FOUR, KmmDelete, Sequential, Table};
use crate::algo::word::Word;
use crate::job::{Job, Outcome, PassClock};
use crate::simd::{self, dispatch};
use crate::{Error, Mask, Work};
use front::{Front, Queue};
use grid::Grid;

pub(super) fn thin(mask: &mut Mask, algorithm: Sequential, job: &Job) -> Result<Outcome, Error> {
    if algorithm == Sequential::ModifiedK3m {
        return modified::thin(mask, job);
    }
    let mut sweeper = Sweeper::new(mask, job.anchors)?;
    let outcome = if algorithm == Sequential::K3m {
        let mut border = sweeper.front.queue()?;
        let clock = sweeper.iterate(job, |sweeper| sweeper.k3m(&mut border))?;
        sweeper.queue_all(&mut border);
        let last_sweep_deleted = sweeper.sweep(&mut border, &K3M_LAST);
        sweeper.outcome(clock, last_sweep_deleted)
    } else {
        let mut queues = [
            sweeper.front.queue()?,
            sweeper.front.queue()?,
            sweeper.front.queue()?,
        ];
        let clock = sweeper.iterate(job, |sweeper| sweeper.kmm(&mut queues))?;
        sweeper.outcome(clock, false)
    };
    sweeper.image.store(mask);
    Ok(outcome)
}

/// An image that is being thinned, and where its front is.
struct Sweeper {
    level: Level,
    image: Grid,
    anchors: Option<Grid>,
    front: Front,
}

impl Sweeper {
    fn new(mask: &Mask, anchors: Option<&Mask>) -> Result<Self, Error> {
        let level = simd::level();
        Ok(Self {
            level,
            image: Grid::load(mask)?,
            anchors: anchors.map(Grid::load).transpose()?,
            front: dispatch!(level, simd => Front::new(simd, mask.shape())),
        })
    }

    /// Iterates until `iteration` deletes nothing, or up to the limit.
    fn iterate(
        &mut self,
        job: &Job,
        mut iteration: impl FnMut(&mut Self) -> bool,
    ) -> Result<PassClock, Error> {
        let mut clock = PassClock::new(1, job);
        while let Some(passes) = clock.next(1) {
            let changed = iteration(self);
            clock.advance(
                passes.end,
                if changed { passes.end } else { 0 },
                &job.monitor,
            )?;
        }
        Ok(clock)
    }

    /// A last sweep that deletes something counts as an iteration if no other did.
    fn outcome(&self, clock: PassClock, last_sweep_deleted: bool) -> Outcome {
        let clock = PassClock {
            last_change: clock.last_change.max(last_sweep_deleted.into()),
            ..clock
        };
        clock.outcome(Work {
            words_evaluated: self.front.words_evaluated,
            ..Work::default()
        })
    }

    /// One iteration. Returns whether it deleted anything.
    fn kmm(&mut self, [fours, twos, threes]: &mut [Queue; 3]) -> bool {
        self.front.advance(1);
        dispatch!(self.level, simd => self.front.for_each_active(simd, &self.image, #[inline(always)] |span| {
            let [four, two, three] = sequential::kmm_queues(&self.image.window(simd, span.word));
            fours.set(span, four);
            twos.set(span, two);
            threes.set(span, three);
        }));
        // Repair: published KMM deletes all the fours at once, which erases a 2x2 block.
        self.sweep(fours, &KMM_FOUR) | self.sweep(twos, &KmmDelete) | self.sweep(threes, &KmmDelete)
    }

    /// One iteration. Returns whether it deleted anything.
    fn k3m(&mut self, border: &mut Queue) -> bool {
        self.front.advance(1);
        dispatch!(self.level, simd => self.front.for_each_active(simd, &self.image, #[inline(always)] |span| {
            border.set(span, sequential::k3m_border(&self.image.window(simd, span.word)));
        }));
        K3M_PHASES
            .iter()
            .fold(false, |changed, table| self.sweep(border, table) | changed)
    }

    fn queue_all(&mut self, queue: &mut Queue) {
        self.front.activate_all();
        dispatch!(self.level, simd => self.front.for_each_active(simd, &self.image, #[inline(always)] |span| {
            queue.set(span, self.image.get(simd, span.word));
        }));
    }

    /// Deletes, in raster order, the queued pixels whose weight is in `table` when their turn comes.
    fn sweep(&mut self, queue: &mut Queue, table: &impl Table) -> bool {
        let image = &mut self.image;
        let anchors = self.anchors.as_ref();
        dispatch!(self.level, simd => {
            self.front.sweep(simd, image, queue, anchors, #[inline(always)] |visit| {
                let ring = Ring::of(&visit.window(visit.image));
                let west_gone = Ring { p8: ring.p8.all(false), ..ring };
                visit.solve(table.has(ring), #[inline(always)] || table.has(west_gone))
            })
        })
    }
}
