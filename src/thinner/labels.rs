//! Thinning each label by itself, in its own box.

use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, Ordering};
use std::thread;

use web_time::Instant;

use super::{Backend, Stats, Thinner};
use crate::analysis::objects::{Grouping, Objects, Place};
use crate::job::Monitor;
use crate::{Error, Labels, Mask, Progress};

impl Thinner<'_> {
    /// Thins each label exactly as if it were alone in the frame, so labels that touch do not fuse.
    /// Returns all the skeletons in one mask; [`Labels::values_at`] gives each pixel's label.
    ///
    /// Each connected piece of a label costs at most what its own box does, and pieces run in parallel.
    ///
    /// ```
    /// use wirethin::{Algo, Labels, Shape, Thinner};
    ///
    /// let stripes = Labels::from_rows(Shape::image(7, 6), |y, _, row| row.fill(if y < 3 { 4 } else { 9 }));
    /// let (skeleton, _) = Thinner::new(Algo::GuoHall).run_labels(&stripes)?;
    /// assert_eq!(stripes.values_at(&skeleton)?, [4, 4, 4, 4, 4, 9, 9, 9, 9, 9]);
    /// # Ok::<(), wirethin::Error>(())
    /// ```
    ///
    /// # Errors
    /// As [`Thinner::run`].
    pub fn run_labels(&self, labels: &Labels) -> Result<(Mask, Stats), Error> {
        let start = Instant::now();
        self.check(labels.shape())?;
        let report = self.on_this_thread();
        let (skeleton, mut stats) = self.progress(&report).run_objects(&Objects::of(labels)?)?;
        stats.elapsed = start.elapsed();
        Ok((skeleton, stats))
    }

    /// Returns the union of the objects' skeletons. The options must have been checked.
    pub(crate) fn run_objects(&self, objects: &Objects) -> Result<(Mask, Stats), Error> {
        let skeleton = Mutex::new(Mask::try_new(objects.shape())?);
        let thin = |thinner: &Thinner, place: &Place, mask| {
            let (part, stats) = thinner.run_owned(mask)?;
            place.add_to(&skeleton, &part);
            Ok(stats)
        };
        let mut total = Stats::of_no_run(0, 0);
        for stats in self.each_part(objects, self.grouping(), thin)? {
            total.add_part(stats);
        }

        Ok((skeleton.into_inner().expect("no part panicked"), total))
    }

    /// The quickest grouping of objects for this back end.
    pub(crate) fn grouping(&self) -> Grouping {
        let is_on_device = match self.backend {
            Backend::Auto => self.context.is_some(),
            Backend::Gpu => true,
            Backend::Cpu => false,
        };
        if is_on_device && !self.algo.is_sequential() {
            Grouping::Fewest
        } else {
            Grouping::Cheapest
        }
    }

    /// As [`Objects::map`], and `work` also gets this thinner with its anchors cut to the part's box.
    /// That reports progress from any thread, as the most iterations that a part has taken.
    pub(crate) fn each_part<T: Send>(
        &self,
        objects: &Objects,
        grouping: Grouping,
        work: impl Fn(&Thinner, &Place, Mask) -> Result<T, Error> + Sync,
    ) -> Result<Vec<T>, Error> {
        let most = AtomicU64::new(0);
        let report = |Progress { iterations }| {
            if let Some(progress) = self.monitor.progress {
                let iterations = iterations.max(most.fetch_max(iterations, Ordering::Relaxed));
                progress(Progress { iterations });
            }
        };
        objects.map(grouping, self.monitor, |place, mask| {
            let anchors = self.anchors.map(|all| place.cut_from(all)).transpose()?;
            let thinner = Thinner {
                anchors: anchors.as_ref(),
                monitor: Monitor {
                    progress: Some(&report),
                    ..self.monitor
                },
                ..*self
            };
            work(&thinner, place, mask)
        })
    }

    /// The progress callback, deaf to all threads but the current one.
    fn on_this_thread(&self) -> impl Fn(Progress) + Sync {
        let caller = thread::current().id();
        let progress = self.monitor.progress;
        move |reached| {
            if let Some(progress) = progress.filter(|_| thread::current().id() == caller) {
                progress(reached);
            }
        }
    }
}
