//! Choosing a back end, and falling back when the GPU fails.

use std::{fmt, str::FromStr};

use super::{Stats, Thinner};
use crate::gpu::{self, Context};
use crate::job::{Job, Outcome};
use crate::{Error, Mask, cpu};

/// Where to thin. The pixels are the same everywhere.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Backend {
    /// A hardware GPU where there is enough work to pay for it, else the CPU.
    /// If the GPU fails, the CPU finishes the job.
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

/// One core's nanoseconds for a foreground pixel, roughly, on thick objects.
const CPU_COST: u64 = 3;
const CPU_COST_FOR_LEE: u64 = 20;
/// The iterations that those costs stand for.
const FULL_RUN: u64 = 16;
/// Allowances, in nanoseconds, for starting a driver and for one run on a device that is open.
const GPU_START: u64 = 500_000_000;
const GPU_RUN: u64 = 10_000_000;
/// The host rearranges and copies the whole frame for the GPU, in about a nanosecond for this many pixels.
const PIXELS_MOVED: u64 = 8;

impl Thinner<'_> {
    /// The device to use, or `None` for the CPU.
    pub(super) fn device_for(
        &self,
        mask: &Mask,
        foreground: u64,
    ) -> Result<Option<Context>, Error> {
        Ok(match (self.backend, self.context) {
            _ if self.algo.is_sequential() => None,
            // The shaders do not keep isthmuses.
            _ if self.algo.keeps_sheets() && mask.shape().depth() > 1 && !self.slices => None,
            (Backend::Cpu, _) => None,
            (_, Some(context)) => Some(context.clone()),
            (Backend::Gpu, None) => Some(Context::shared()?),
            (Backend::Auto, None) if self.gpu_would_pay(mask, foreground) => Context::shared()
                .ok()
                .filter(|context| !context.adapter().is_software),
            (Backend::Auto, None) => None,
        })
    }

    fn gpu_would_pay(&self, mask: &Mask, foreground: u64) -> bool {
        let per_pixel = if mask.shape().is_volume() && !self.slices {
            CPU_COST_FOR_LEE
        } else {
            CPU_COST
        };
        let one_core = foreground * per_pixel * self.max_iterations.min(FULL_RUN) / FULL_RUN;
        let gpu = GPU_RUN + mask.shape().pixels() / PIXELS_MOVED;
        // The first test spares small inputs the start of the thread pool.
        one_core > gpu
            && one_core / rayon::current_num_threads() as u64
                > gpu
                    + if Context::shared_is_open() {
                        0
                    } else {
                        GPU_START
                    }
    }

    /// Runs one job on `device`, which becomes `None` if it fails and the CPU may take over.
    pub(super) fn run_job(
        &self,
        mask: &mut Mask,
        job: &Job,
        device: &mut Option<Context>,
        stats: &mut Stats,
    ) -> Result<Outcome, Error> {
        job.monitor.report(0)?;
        if job.max_iterations == 0 || mask.shape().pixels() == 0 {
            return Ok(Outcome::default());
        }
        let job = &Job {
            algo: job.algo.equivalent_on(mask.shape()),
            ..*job
        };
        if let Some(context) = device {
            match gpu::run(context, mask, job) {
                Ok((skeleton, outcome)) => {
                    *mask = skeleton;
                    return Ok(outcome);
                }
                Err(fault @ (Error::Device(_) | Error::DeviceMemory)) => {
                    context.retire();
                    if self.backend == Backend::Gpu {
                        return Err(fault);
                    }
                    (*device, stats.backend, stats.fallback) = (None, Backend::Cpu, Some(fault));
                }
                Err(other) => return Err(other),
            }
        }
        cpu::run(mask, job)
    }
}
