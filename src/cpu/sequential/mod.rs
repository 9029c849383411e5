//! KMM, K3M and modified K3M.
//!
//! An iteration fills its queues with SIMD circuits and then sweeps them pixel by pixel, each
//! deletion seen by the pixels after it. Both steps keep to the words near recent deletions.

mod front;
mod grid;
mod modified;

use fearless_simd::Level;

use super::vector::Register;
use crate::algo::sequential::{self, K3M_LAST, K3M_PHASES, KMM_DELETE, KMM_FOUR, Sequential, Table};
use crate::bitmap::set_bits;
use crate::job::{Job, Outcome, PassClock};
use crate::simd::dispatch;
use crate::{Error, Mask, Work, simd};
use front::{Front, Queue};
use grid::{Grid, WEIGHTS};

pub(super) fn thin(mask: &mut Mask, algorithm: Sequential, job: &Job) -> Result<Outcome, Error> {
    let shape = mask.shape();
    match algorithm {
        Sequential::Kmm => {
            let mut queues = [Queue::new(shape)?, Queue::new(shape)?, Queue::new(shape)?];
            Sweeper::new(mask, job.anchors, &WEIGHTS)?
                .run(mask, job, None, |sweeper| sweeper.kmm(&mut queues))
        }
        Sequential::K3m => {
            let mut border = Queue::new(shape)?;
            Sweeper::new(mask, job.anchors, &WEIGHTS)?
                .run(mask, job, Some(&K3M_LAST), |sweeper| sweeper.k3m(&mut border))
        }
        Sequential::ModifiedK3m => modified::thin(mask, job),
    }
}

struct Sweeper {
    level: Level,
    image: Grid,
    anchors: Option<Grid>,
    weights: &'static [u8; 512],
    front: Front,
}

impl Sweeper {
    fn new(mask: &Mask, anchors: Option<&Mask>, weights: &'static [u8; 512]) -> Result<Self, Error> {
        let (image, anchors) = (Grid::load(mask)?, anchors.map(Grid::load).transpose()?);
        Ok(Self { level: simd::level(), image, anchors, weights, front: Front::new(mask.shape()) })
    }

    /// Iterates until nothing changes. That last iteration then sweeps all pixels with `last`.
    fn run(
        mut self,
        mask: &mut Mask,
        job: &Job,
        last: Option<&Table>,
        mut iterate: impl FnMut(&mut Self) -> bool,
    ) -> Result<Outcome, Error> {
        let mut clock = PassClock::new(1, job);
        while let Some(iteration) = clock.next(1) {
            let is_last = !iterate(&mut self);
            let changed = match last {
                Some(table) if is_last => self.sweep_all(Queue::new(mask.shape())?, table),
                _ => !is_last,
            };
            clock.advance(iteration.end, if changed { iteration.end } else { 0 }, &job.monitor)?;
            if is_last {
                break;
            }
        }
        self.image.store(mask);
        Ok(clock.outcome(Work { words_evaluated: self.front.pixels_visited, ..Work::default() }))
    }

    fn kmm(&mut self, queues: &mut [Queue; 3]) -> bool {
        self.front.advance(1);
        let [fours, twos, threes] = queues;
        dispatch!(self.level, simd => for stretch in self.front.stretches(simd, &self.image) {
            let [four, two, three] = sequential::kmm_queues(&self.image.window(simd, stretch.word));
            fours.set(stretch, four);
            twos.set(stretch, two);
            threes.set(stretch, three);
        });
        // Repair: published KMM deletes all the fours at once, which erases a 2x2 block.
        self.sweep(fours, &KMM_FOUR) | self.sweep(twos, &KMM_DELETE) | self.sweep(threes, &KMM_DELETE)
    }

    fn k3m(&mut self, border: &mut Queue) -> bool {
        self.front.advance(1);
        dispatch!(self.level, simd => for stretch in self.front.stretches(simd, &self.image) {
            border.set(stretch, sequential::k3m_border(&self.image.window(simd, stretch.word)));
        });
        K3M_PHASES.iter().fold(false, |changed, table| self.sweep(border, table) | changed)
    }

    fn sweep_all(&mut self, mut queue: Queue, table: &Table) -> bool {
        self.front.wake_all();
        dispatch!(self.level, simd => for stretch in self.front.stretches(simd, &self.image) {
            queue.set(stretch, Register::load(simd, self.image.words(), stretch.word));
        });
        self.sweep(&mut queue, table)
    }

    fn sweep(&mut self, queue: &mut Queue, table: &Table) -> bool {
        let deletes = self.weights.map(|weight| table.has(weight));
        dispatch!(self.level, _ => self.front.sweep(&mut self.image, queue, self.anchors.as_ref(), #[inline(always)] |image, _, word, pixels| {
            let mut around = image.surroundings(word);
            for bit in set_bits(pixels) {
                around.remove_if(bit, deletes[around.neighbourhood(bit)]);
            }
            image.words_mut()[word] = around.centre();
        }))
    }
}
