//! Thinning with WGSL compute shaders, through wgpu.

mod adapter;
mod context;
mod lease;
mod lee;
mod parallel;
mod shaders;

pub use adapter::{Adapter, adapters};
pub use context::Context;
/// The version of wgpu whose device [`Context::from_device`] takes. Build the device through this path:
/// it is the one part of the API that follows wgpu's own releases.
pub use wgpu;

pub use crate::thinner::shortcuts::on_gpu as thin;

use crate::algo::Runner;
use crate::algo::lee::Recheck;
use crate::algo::rules::{Rule, RuleRunner};
use crate::algo::sequential::Sequential;
use crate::job::{Job, Outcome};
use crate::{Error, Mask};
use lease::Lease;

// The shaders see each 64-bit word of a mask as two halves, the low one first.
const _: () = assert!(
    cfg!(target_endian = "little"),
    "wirethin needs a little-endian target"
);

/// Leaves `mask` as it is, so that the CPU can take over after a fault.
pub(crate) fn run(context: &Context, mask: &Mask, job: &Job) -> Result<(Mask, Outcome), Error> {
    job.algo
        .run_on(job.kernels, Engines::new(context, mask, job))
}

pub(crate) struct Engines<'a> {
    lease: Lease<'a>,
    mask: &'a Mask,
    job: &'a Job<'a>,
}

impl<'a> Engines<'a> {
    pub fn new(context: &'a Context, mask: &'a Mask, job: &'a Job) -> Self {
        Self {
            lease: Lease::new(context),
            mask,
            job,
        }
    }
}

impl RuleRunner for Engines<'_> {
    type Output = Result<(Mask, Outcome), Error>;

    fn run<R: Rule>(mut self, rule: &R) -> Self::Output {
        parallel::thin(&mut self.lease, self.mask, rule, self.job)
    }
}

impl Runner for Engines<'_> {
    fn run_lee(mut self, recheck: Recheck) -> Self::Output {
        lee::thin(&mut self.lease, self.mask, recheck, self.job)
    }

    fn run_sequential(self, _: Sequential) -> Self::Output {
        unreachable!("the builder hands sequential algorithms to the CPU")
    }
}
