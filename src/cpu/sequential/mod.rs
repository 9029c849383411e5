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
        let clock = sweeper.peel(job, |sweeper| sweeper.k3m(&mut border))?;
        sweeper.queue_all(&mut border);
        let tidied = sweeper.sweep(&mut border, &K3M_LAST);
        sweeper.outcome(clock, tidied)
    } else {
        let mut queues = [
            sweeper.front.queue()?,
            sweeper.front.queue()?,
            sweeper.front.queue()?,
        ];
        let clock = sweeper.peel(job, |sweeper| sweeper.kmm(&mut queues))?;
        sweeper.outcome(clock, false)
    };
    sweeper.image.store(mask);
    Ok(outcome)
}

struct Sweeper {
    level: Level,
    image: Grid,
    anchors: Option<Grid>,
    front: Front,
}

impl Sweeper {
    fn new(mask: &Mask, anchors: Option<&Mask>) -> Result<Self, Error> {
        let (level, image, anchors) = (
            simd::level(),
            Grid::load(mask)?,
            anchors.map(Grid::load).transpose()?,
        );
        Ok(Self {
            level,
            image,
            anchors,
            front: dispatch!(level, simd => Front::new(simd, mask.shape())),
        })
    }

    /// Iterates until `iterate` deletes nothing, or up to the limit.
    fn peel(
        &mut self,
        job: &Job,
        mut iterate: impl FnMut(&mut Self) -> bool,
    ) -> Result<PassClock, Error> {
        let mut clock = PassClock::new(1, job);
        while let Some(passes) = clock.next(1) {
            let changed = iterate(self);
            clock.advance(
                passes.end,
                if changed { passes.end } else { 0 },
                &job.monitor,
            )?;
        }
        Ok(clock)
    }

    /// `tidied` says that a closing sweep deleted something, which counts as an iteration if no other did.
    fn outcome(&self, clock: PassClock, tidied: bool) -> Outcome {
        let clock = PassClock {
            last_change: clock.last_change.max(tidied.into()),
            ..clock
        };
        clock.outcome(Work {
            words_evaluated: self.front.words_evaluated,
            ..Work::default()
        })
    }

    fn kmm(&mut self, [fours, twos, threes]: &mut [Queue; 3]) -> bool {
        self.front.advance(1);
        dispatch!(self.level, simd => self.front.for_each_awake(simd, &self.image, #[inline(always)] |stretch| {
            let [four, two, three] = sequential::kmm_queues(&self.image.window(simd, stretch.word));
            fours.set(stretch, four);
            twos.set(stretch, two);
            threes.set(stretch, three);
        }));
        // Repair: published KMM deletes all the fours at once, which erases a 2x2 block.
        self.sweep(fours, &KMM_FOUR) | self.sweep(twos, &KmmDelete) | self.sweep(threes, &KmmDelete)
    }

    fn k3m(&mut self, border: &mut Queue) -> bool {
        self.front.advance(1);
        dispatch!(self.level, simd => self.front.for_each_awake(simd, &self.image, #[inline(always)] |stretch| {
            border.set(stretch, sequential::k3m_border(&self.image.window(simd, stretch.word)));
        }));
        K3M_PHASES
            .iter()
            .fold(false, |changed, table| self.sweep(border, table) | changed)
    }

    fn queue_all(&mut self, queue: &mut Queue) {
        self.front.wake_all();
        dispatch!(self.level, simd => self.front.for_each_awake(simd, &self.image, #[inline(always)] |stretch| {
            queue.set(stretch, self.image.get(simd, stretch.word));
        }));
    }

    fn sweep(&mut self, queue: &mut Queue, table: &impl Table) -> bool {
        let (image, anchors) = (&mut self.image, self.anchors.as_ref());
        dispatch!(self.level, simd => {
            self.front.sweep(simd, image, queue, anchors, #[inline(always)] |visit| {
                let ring = Ring::of(&visit.window(visit.image));
                let west_gone = Ring { p8: ring.p8.filled(0), ..ring };
                visit.solve(table.has(ring), #[inline(always)] || table.has(west_gone))
            })
        })
    }
}
