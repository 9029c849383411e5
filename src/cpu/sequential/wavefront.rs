//! The order in which the [bands](super::band) run their iterations.
//!
//! A band can have an iteration once the band above has had it, and the band below the one before. So turn
//! `b + 2 * i` runs iteration `i` on band `b`, and every second band runs at once:
//!
//! ```text
//! band           0  1  2  3  4
//! iteration 0    0  1  2  3  4
//! iteration 1    2  3  4  5  6
//! ```
//!
//! The band between two of those rests, and is high enough to lend rows to both.

use std::ops::Range;

use fearless_simd::Level;

use super::band::{Band, ROWS_ABOVE, ROWS_BELOW, Steps};
use super::front::{Entry, Front, Layout, Queue};
use super::grid::Plane;
use crate::cpu::for_each;
use crate::job::{Job, Monitor, Outcome, PassClock};
use crate::simd::{self, dispatch};
use crate::{Error, Mask, Shape, Work};

/// A band has at least this many rows, and in a narrow image about this many words.
const FEWEST_ROWS: usize = 64;
const BAND_WORDS: usize = 1024;
const _: () = assert!(FEWEST_ROWS >= ROWS_ABOVE + ROWS_BELOW);
/// A smaller image never wakes other threads, and nor does a turn with a smaller [front](Front::size).
const LARGE_IMAGE: u64 = 1 << 19;
const WORTH_THREADS: usize = 256;

/// An image that is being thinned, with its queues and its front.
pub(super) struct Wavefront<const QUEUES: usize> {
    shape: Shape,
    level: Level,
    layout: Layout,
    image: Plane,
    anchors: Option<Plane>,
    /// Each queue's pixels and its occupied spans.
    queues: Vec<(Plane, Vec<Entry>)>,
    near_old_deletion: Vec<Entry>,
    near_new_deletion: Vec<Entry>,
    words_evaluated: u64,
}

impl<const QUEUES: usize> Wavefront<QUEUES> {
    pub fn new(mask: Mask, anchors: Option<&Mask>) -> Result<Self, Error> {
        let shape = mask.shape();
        let image = Plane::load(&mask)?;
        drop(mask);
        let level = simd::level();
        let layout = dispatch!(level, simd => Layout::new(simd, shape));
        let queue = |_| Ok((Plane::empty(shape)?, layout.no_spans()));
        Ok(Self {
            shape,
            level,
            layout,
            image,
            anchors: anchors.map(Plane::load).transpose()?,
            queues: (0..QUEUES).map(queue).collect::<Result<_, Error>>()?,
            near_old_deletion: layout.no_spans(),
            near_new_deletion: layout.no_spans(),
            words_evaluated: 0,
        })
    }

    /// Iterates until `iteration` deletes nothing on any band, or up to the job's limit.
    pub fn iterate(
        &mut self,
        job: &Job,
        iteration: impl Fn(&mut Band<QUEUES>) -> bool + Sync,
    ) -> Result<PassClock, Error> {
        // The first iteration looks everywhere.
        self.layout.add_all(&mut self.near_new_deletion);
        let height = FEWEST_ROWS.max(BAND_WORDS / self.shape.words_per_row());
        let last_band = ((self.layout.image_rows().end + ROWS_ABOVE) / height) as u64;
        let is_large = self.shape.pixels() >= LARGE_IMAGE;
        let mut clock = PassClock::new(1, job);
        let mut turn = 0;
        while clock.next(1).is_some() {
            // An iteration can delete something only if the one before has.
            let latest = clock.last_change.min(clock.limit - 1).min(turn / 2);
            let due = (clock.done..=latest).rev();
            let first_rows = due.clone().map(|it| (turn - 2 * it) as usize * height);
            let bands = self.bands(first_rows.map(|first| first..first + height));
            let mut bands = Vec::from_iter(
                bands
                    .zip(due)
                    .map(|(band, it)| (band.front.size(), band, it)),
            );
            bands.retain(|&(size, ..)| size > 0);

            let front: usize = bands.iter().map(|&(size, ..)| size).sum();
            let threads = is_large && bands.len() > 1 && front >= WORTH_THREADS;
            let outcomes = for_each(bands, threads, |(_, mut band, it)| {
                let last_change = if iteration(&mut band) { it + 1 } else { 0 };
                (last_change, band.front.words_evaluated)
            });
            for (last_change, words_evaluated) in outcomes {
                clock.last_change = clock.last_change.max(last_change);
                self.words_evaluated += words_evaluated;
            }
            if turn == last_band + 2 * clock.done {
                clock.advance(clock.done + 1, 0, &job.monitor)?;
            }
            job.monitor.check()?;
            turn += 1;
        }
        Ok(clock)
    }

    /// Runs a last sweep over all pixels. If it deletes something, it counts as an iteration if no other did.
    pub fn close(
        &mut self,
        job: &Job,
        clock: PassClock,
        sweep: impl Fn(&mut Band<QUEUES>) -> bool + Sync,
    ) -> Result<PassClock, Error> {
        let once = Job {
            max_iterations: 1,
            monitor: Monitor {
                progress: None,
                ..job.monitor
            },
            ..*job
        };
        let closing = self.iterate(&once, |band| {
            band.advance(1);
            band.queue_all();
            sweep(band)
        })?;
        Ok(PassClock {
            last_change: clock.last_change.max(closing.last_change),
            ..clock
        })
    }

    pub fn finish(self, clock: PassClock) -> Result<(Mask, Outcome), Error> {
        let outcome = clock.outcome(Work {
            words_evaluated: self.words_evaluated,
            ..Work::default()
        });
        Ok((self.image.into_mask(self.shape)?, outcome))
    }

    /// Borrows the bands whose first steps have these rows. They ascend, with a band's height between them.
    fn bands(
        &mut self,
        rows: impl Iterator<Item = Range<usize>>,
    ) -> impl Iterator<Item = Band<'_, QUEUES>> {
        let (level, layout) = (self.level, self.layout);
        let mut image = self.image.grid();
        let mut anchors = self.anchors.as_mut().map(Plane::grid);
        let queues = self.queues.iter_mut();
        let mut queues =
            Vec::from_iter(queues.map(|(pixels, spans)| (pixels.grid(), layout.rows(spans))));
        let mut near_old_deletion = layout.rows(&mut self.near_old_deletion);
        let mut near_new_deletion = layout.rows(&mut self.near_new_deletion);
        // The rows that all of those have given up.
        let mut passed = 0;
        rows.map(move |rows| {
            let top = rows.start.saturating_sub(ROWS_ABOVE);
            let lent = top - passed..rows.end + ROWS_BELOW - passed;
            passed += lent.end;
            let from_top = |rows: Range<usize>| rows.start.saturating_sub(top)..rows.end - top;
            let image_rows = from_top(layout.image_rows());
            Band {
                level,
                steps: Steps::new(from_top(rows), image_rows.clone()),
                front: Front {
                    layout,
                    image_rows,
                    near_old_deletion: near_old_deletion.split_off(lent.clone()),
                    near_new_deletion: near_new_deletion.split_off(lent.clone()),
                    words_evaluated: 0,
                },
                image: image.split_off(lent.clone()),
                anchors: anchors.as_mut().map(|it| it.split_off(lent.clone())),
                queues: std::array::from_fn(|index| Queue {
                    pixels: queues[index].0.split_off(lent.clone()),
                    occupied: queues[index].1.split_off(lent.clone()),
                }),
            }
        })
    }
}
