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
use crate::algo::sequential::{self, Arcs, K3M_LAST, KMM_FOUR, KmmDelete, Sequential, Table};
use crate::algo::word::Word;
use crate::job::{Job, Outcome, PassClock};
use crate::simd::{self, dispatch};
use crate::{Error, Mask, Shape, Work};
use front::{Front, Queue};
use grid::Grid;

/// The engine works on a copy with a border, so `mask` gives up its memory meanwhile. After an error
/// it is left without pixels.
pub(super) fn thin(mask: &mut Mask, algorithm: Sequential, job: &Job) -> Result<Outcome, Error> {
    let input = std::mem::replace(mask, Mask::new(Shape::image(0, 0)));
    let outcome;
    (*mask, outcome) = match algorithm {
        Sequential::Kmm => thin_by_kmm(input, job)?,
        Sequential::K3m => thin_by_k3m(input, job)?,
        Sequential::ModifiedK3m => modified::thin(input, job)?,
    };
    Ok(outcome)
}

fn thin_by_kmm(mask: Mask, job: &Job) -> Result<(Mask, Outcome), Error> {
    let mut sweeper = Sweeper::new(mask, job.anchors)?;
    let front = &sweeper.front;
    let mut queues = [front.queue()?, front.queue()?, front.queue()?];
    let clock = sweeper.iterate(job, |sweeper| sweeper.kmm(&mut queues))?;
    sweeper.finish(clock, false)
}

fn thin_by_k3m(mask: Mask, job: &Job) -> Result<(Mask, Outcome), Error> {
    let mut sweeper = Sweeper::new(mask, job.anchors)?;
    let mut border = sweeper.front.queue()?;
    let clock = sweeper.iterate(job, |sweeper| sweeper.k3m(&mut border))?;
    sweeper.queue_all(&mut border);
    let last_sweep_deleted = sweeper.sweep(&mut border, &K3M_LAST);
    sweeper.finish(clock, last_sweep_deleted)
}

/// An image that is being thinned, and where its front is.
struct Sweeper {
    shape: Shape,
    level: Level,
    image: Grid,
    anchors: Option<Grid>,
    front: Front,
}

impl Sweeper {
    fn new(mask: Mask, anchors: Option<&Mask>) -> Result<Self, Error> {
        let level = simd::level();
        Ok(Self {
            shape: mask.shape(),
            level,
            image: Grid::load(&mask)?,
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
    fn finish(self, clock: PassClock, last_sweep_deleted: bool) -> Result<(Mask, Outcome), Error> {
        let clock = PassClock {
            last_change: clock.last_change.max(last_sweep_deleted.into()),
            ..clock
        };
        let outcome = clock.outcome(Work {
            words_evaluated: self.front.words_evaluated,
            ..Work::default()
        });
        Ok((self.image.into_mask(self.shape)?, outcome))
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
        self.sweep(border, &Arcs::<3, 3>)
            | self.sweep(border, &Arcs::<3, 4>)
            | self.sweep(border, &Arcs::<3, 5>)
            | self.sweep(border, &Arcs::<3, 6>)
            | self.sweep(border, &Arcs::<3, 7>)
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
