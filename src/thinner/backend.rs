//! Choosing a back end, and falling back when the GPU fails.

use std::{fmt, str::FromStr};

use web_time::Instant;

use super::timings::{Load, Timings};
use super::{Stats, Thinner};
use crate::gpu::{self, Context, Program, Wait};
use crate::job::{Job, Outcome};
use crate::{Error, Mask, Shape, cpu};

/// Where to thin. The pixels are the same everywhere.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Backend {
    /// A hardware GPU where there is enough work to pay for it, else the CPU.
    /// If the GPU fails, the CPU finishes the job.
    ///
    /// The work of a process's earlier calls counts towards starting the driver. Once a device is
    /// open, the choice goes by the times that similar inputs have taken.
    #[default]
    Auto,
    /// Any adapter, a software one included. Sequential algorithms still run on the CPU.
    Gpu,
    /// The CPU.
    Cpu,
}

impl Backend {
    /// `auto`, `gpu` or `cpu`.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Auto => "auto",
            Self::Gpu => "gpu",
            Self::Cpu => "cpu",
        }
    }
}

impl fmt::Display for Backend {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// Ignores case.
///
/// # Errors
/// [`Error::InvalidOption`], which lists the names, if this is none of them.
impl FromStr for Backend {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        let known = [Self::Auto, Self::Gpu, Self::Cpu]
            .into_iter()
            .find(|backend| name.eq_ignore_ascii_case(backend.name()));
        known.ok_or_else(|| {
            Error::InvalidOption(format!(
                "unknown back end {name:?}; choose auto, gpu or cpu"
            ))
        })
    }
}

impl Thinner<'_> {
    /// The device to use, or `None` for the CPU.
    pub(super) fn device_for(
        &self,
        shape: Shape,
        foreground: u64,
    ) -> Result<Option<Context>, Error> {
        let can_pay = |context: &Context| {
            let adapter = context.adapter();
            !adapter.is_software && adapter.low_limits.is_none()
        };
        Ok(match (self.backend, self.context) {
            _ if self.algo.is_sequential() => None,
            (Backend::Cpu, _) => None,
            (_, Some(context)) => Some(context.clone()),
            (Backend::Gpu, None) => Some(Context::shared()?),
            (Backend::Auto, None) if self.prefers_gpu(shape, foreground) => {
                Context::shared().ok().filter(can_pay)
            }
            (Backend::Auto, None) => None,
        })
    }

    fn prefers_gpu(&self, shape: Shape, foreground: u64) -> bool {
        let load = self.load(shape, foreground);
        let ask = |timings: &mut Timings| timings.prefer_gpu(&load, Context::shared_is_open());
        load.is_large() && Timings::with_shared(ask) == Some(true)
    }

    fn load(&self, shape: Shape, foreground: u64) -> Load {
        Load {
            algo: self.algo,
            is_3d: shape.depth() > 1 && !self.slices,
            pixels: shape.pixels(),
            foreground,
            max_iterations: self.max_iterations,
        }
    }

    /// Like [`Thinner::run_job`], and lets later choices learn from the time. `shape` is the input's.
    pub(super) async fn run_timed_job(
        &self,
        shape: Shape,
        mask: &mut Mask,
        job: &Job<'_>,
        device: &mut Option<Context>,
        stats: &mut Stats,
        wait: Wait,
    ) -> Result<Outcome, Error> {
        let load = self.load(shape, stats.foreground);
        if self.context.is_some() || !load.is_large() {
            return self.run_job(mask, job, device, stats, wait).await;
        }
        let pipelines = device.as_ref().map(Context::pipeline_count);
        let start = Instant::now();
        let outcome = self.run_job(mask, job, device, stats, wait).await?;
        // A run that compiled a shader, or changed back end midway, says nothing of the next.
        if device.as_ref().map(Context::pipeline_count) == pipelines {
            let seconds = start.elapsed().as_secs_f64();
            Timings::with_shared(|timings| timings.record(&load, stats.backend, seconds));
        }
        Ok(outcome)
    }

    /// Runs one job on `device`, which becomes `None` if it fails and the CPU may take over.
    pub(super) async fn run_job(
        &self,
        mask: &mut Mask,
        job: &Job<'_>,
        device: &mut Option<Context>,
        stats: &mut Stats,
        wait: Wait,
    ) -> Result<Outcome, Error> {
        job.monitor.report(0)?;
        if job.max_iterations == 0 || mask.shape().pixels() == 0 {
            return Ok(Outcome::default());
        }
        let job = &Job {
            algo: job.algo.equivalent_on(mask.shape()),
            ..*job
        };
        if let Some(context) = device
            && let Some(program) = Program::of(job.algo, job.kernels)
        {
            let result = gpu::run(context, &program, mask, job, wait).await;
            let Err(fault @ (Error::Device(_) | Error::DeviceMemory)) = result else {
                return result;
            };
            // A device that is only full can serve the next, smaller input.
            if fault != Error::DeviceMemory {
                context.retire();
            }
            if self.backend == Backend::Gpu {
                return Err(fault);
            }
            *device = None;
            stats.backend = Backend::Cpu;
            stats.fallback = Some(fault);
        }
        cpu::run(mask, job)
    }
}
