//! Figures about a run, and how those of several runs add up.

use std::time::Duration;

use super::Backend;
use crate::{Error, Work};

/// Figures about a run.
#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub struct Stats {
    /// The back end that really ran: never `Auto`. After a fallback it is the CPU.
    pub backend: Backend,
    /// Why the CPU took over from the GPU, if it did.
    pub fallback: Option<Error>,
    /// Iterations that deleted something, pruning aside.
    pub iterations: u64,
    /// Foreground pixels of the input.
    pub foreground: u64,
    /// Pixels of the skeleton.
    pub skeleton: u64,
    /// From bits to bits, a driver's start included.
    pub elapsed: Duration,
    /// Counts of passes, dispatches and traffic.
    pub work: Work,
}

impl Stats {
    /// The figures before any work.
    pub(crate) fn of_no_run(foreground: u64, skeleton: u64) -> Self {
        Self {
            backend: Backend::Cpu,
            fallback: None,
            iterations: 0,
            foreground,
            skeleton,
            elapsed: Duration::ZERO,
            work: Work::default(),
        }
    }

    /// Takes in a run on other pixels of the same call: more labels, or the next of a batch.
    pub(crate) fn add_part(&mut self, other: Self) {
        self.iterations = self.iterations.max(other.iterations);
        self.foreground += other.foreground;
        self.skeleton += other.skeleton;
        self.add_effort(other);
    }

    /// Takes in the work of another run, but not its pixels.
    pub(crate) fn add_effort(&mut self, other: Self) {
        self.work.add(other.work);
        self.fallback = self.fallback.take().or(other.fallback);
        let used_gpu = [self.backend, other.backend].contains(&Backend::Gpu);
        self.backend = if used_gpu && self.fallback.is_none() {
            Backend::Gpu
        } else {
            Backend::Cpu
        };
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_fallback_in_any_part_makes_the_whole_the_cpus() {
        let on_gpu = Stats {
            backend: Backend::Gpu,
            ..Stats::of_no_run(10, 2)
        };
        let mut total = Stats::of_no_run(0, 0);
        total.add_part(on_gpu.clone());
        assert_eq!(total.backend, Backend::Gpu);

        total.add_part(Stats {
            fallback: Some(Error::DeviceMemory),
            ..Stats::of_no_run(10, 2)
        });
        total.add_part(on_gpu);
        assert_eq!(total.backend, Backend::Cpu);
        assert_eq!(total.fallback, Some(Error::DeviceMemory));
        assert_eq!((total.foreground, total.skeleton), (30, 6));
    }
}
