//! What the builder asks of a back end, and what it hears back.

use std::sync::atomic::{AtomicBool, Ordering};

use crate::{Algo, Error, Kernels, Mask};

/// How far a run has come.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Progress {
    /// Iterations finished. How many more will follow is not known in advance.
    pub iterations: u64,
}

/// Counts of what a run did. Unlike times, they hardly depend on the machine.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Work {
    /// Passes that thinning the whole image at once takes, the last, idle iteration included.
    pub passes: u64,
    /// Evaluations of a rule, in words of 32 pixels, halos included.
    pub words_evaluated: u64,
    /// Compute dispatches on the GPU.
    pub dispatches: u64,
    /// Times that the host waited for the GPU.
    pub round_trips: u64,
    /// Bytes sent to the GPU.
    pub bytes_uploaded: u64,
    /// Bytes read back from the GPU.
    pub bytes_read_back: u64,
}

impl Work {
    pub(crate) fn add(&mut self, other: Self) {
        self.passes += other.passes;
        self.words_evaluated += other.words_evaluated;
        self.dispatches += other.dispatches;
        self.round_trips += other.round_trips;
        self.bytes_uploaded += other.bytes_uploaded;
        self.bytes_read_back += other.bytes_read_back;
    }
}

/// The caller's view into a run, and their way to end it.
#[derive(Clone, Copy, Default)]
pub(crate) struct Monitor<'a> {
    pub progress: Option<&'a (dyn Fn(Progress) + Sync)>,
    pub cancel: Option<&'a AtomicBool>,
}

impl Monitor<'_> {
    pub fn report(&self, iterations: u64) -> Result<(), Error> {
        if let Some(progress) = self.progress {
            progress(Progress { iterations });
        }
        self.check()
    }

    /// Fails once the caller has cancelled.
    #[inline]
    pub fn check(&self) -> Result<(), Error> {
        if self
            .cancel
            .is_some_and(|cancel| cancel.load(Ordering::Relaxed))
        {
            Err(Error::Cancelled)
        } else {
            Ok(())
        }
    }
}

/// One algorithm, run to its end or its limit, on a mask that has at least one pixel.
#[derive(Clone, Copy)]
pub(crate) struct Job<'a> {
    pub algo: Algo,
    pub kernels: Option<&'a Kernels>,
    /// Pixels that are never deleted.
    pub anchors: Option<&'a Mask>,
    pub max_iterations: u64,
    pub monitor: Monitor<'a>,
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Outcome {
    /// Iterations that deleted something.
    pub iterations: u64,
    pub work: Work,
}

/// Counts passes, and knows when a whole iteration of them has deleted nothing.
///
/// Engines run passes in bursts that need not end with an iteration. Once any `per_iteration` passes
/// in a row have been idle, each kind of pass has seen the same image and left it alone, so the run
/// is over.
#[derive(Clone, Copy)]
pub(crate) struct PassClock {
    pub per_iteration: u64,
    /// The most passes that the caller allows.
    pub limit: u64,
    pub done: u64,
    /// How many passes there were up to and including the last that deleted something.
    pub last_change: u64,
}

impl PassClock {
    pub fn new(per_iteration: usize, job: &Job) -> Self {
        let per_iteration = per_iteration as u64;
        Self {
            per_iteration,
            limit: job.max_iterations.saturating_mul(per_iteration),
            done: 0,
            last_change: 0,
        }
    }

    /// The passes to run next: `most` at most, and none once the run is over.
    pub fn next(&self, most: u64) -> Option<std::ops::Range<u64>> {
        let running = self.done < self.limit.min(self.last_change + self.per_iteration);
        running.then(|| self.done..self.limit.min(self.done.saturating_add(most)))
    }

    /// Records a burst, and reports the iterations so far, of which at most one was idle.
    pub fn advance(&mut self, done: u64, last_change: u64, monitor: &Monitor) -> Result<(), Error> {
        self.done = done;
        self.last_change = self.last_change.max(last_change);
        monitor.report(done.min(self.last_change + self.per_iteration) / self.per_iteration)
    }

    /// The figures as if the passes had run one at a time, so that they do not depend on the bursts.
    pub fn outcome(&self, work: Work) -> Outcome {
        let iterations = self.last_change.div_ceil(self.per_iteration);
        let passes = self.limit.min((iterations + 1) * self.per_iteration);
        Outcome {
            iterations,
            work: Work { passes, ..work },
        }
    }
}
