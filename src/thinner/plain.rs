//! The thinning itself: the algorithm and then the spur kernels, on one back end.
//!
//! Blocking and async calls share this code. They differ only in the [`Wait`] that they pass.

use web_time::Instant;

use super::{Backend, Stats, Thinner, slices};
use crate::gpu::{Context, Wait};
use crate::job::{Job, Monitor};
use crate::{Algo, Error, Kernels, Mask};

impl Thinner<'_> {
    /// Thins with options that have been checked.
    pub(super) async fn run_plain(&self, mask: Mask, wait: Wait) -> Result<(Mask, Stats), Error> {
        let start = Instant::now();
        let foreground = mask.count();
        let mut device = self.device_for(mask.shape(), foreground)?;
        let (skeleton, mut stats) = self
            .run_plain_on(mask, foreground, &mut device, wait)
            .await?;
        stats.elapsed = start.elapsed();
        Ok((skeleton, stats))
    }

    /// The same on a device that has been chosen, or on the CPU. It leaves `elapsed` to the caller.
    pub(super) async fn run_plain_on(
        &self,
        mut mask: Mask,
        foreground: u64,
        device: &mut Option<Context>,
        wait: Wait,
    ) -> Result<(Mask, Stats), Error> {
        let shape = mask.shape();
        let mut stats = Stats::of_no_run(foreground, 0);
        if device.is_some() {
            stats.backend = Backend::Gpu;
        }

        let is_stacked = self.slices && shape.is_volume();
        let mut stacked_anchors = None;
        let mut stacked_frames = None;
        if is_stacked {
            mask = slices::stack(&mask)?;
            stacked_anchors = self.anchors.map(slices::stack).transpose()?;
            // The engines know only the tall image's frame, so each slice's is held by anchors.
            if self.algo.keeps_frame() {
                stacked_frames = Some(slices::stack(&slices::with_frames(self.anchors, shape)?)?);
            }
        }
        let anchors = stacked_anchors.as_ref().or(self.anchors);

        let thinning = Job {
            algo: self.algo,
            kernels: self.kernels,
            anchors: stacked_frames.as_ref().or(anchors),
            max_iterations: self.max_iterations,
            monitor: self.monitor,
        };
        let outcome = self
            .run_timed_job(shape, &mut mask, &thinning, device, &mut stats, wait)
            .await?;
        stats.iterations = outcome.iterations;
        stats.work = outcome.work;

        if self.prune > 0 {
            let pruning = Job {
                algo: Algo::HitOrMiss,
                kernels: Some(&Kernels::spurs()),
                anchors,
                max_iterations: self.prune,
                // Its iterations would count from zero again.
                monitor: Monitor {
                    progress: None,
                    ..self.monitor
                },
            };
            let outcome = self
                .run_job(&mut mask, &pruning, device, &mut stats, wait)
                .await?;
            stats.work.add(outcome.work);
        }

        if is_stacked {
            mask = slices::unstack(&mask, shape)?;
        }
        stats.skeleton = mask.count();
        Ok((mask, stats))
    }
}
