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

use crate::algo::Runner;
use crate::algo::lee::Recheck;
use crate::algo::rules::{Rule, RuleRunner};
use crate::algo::sequential::Sequential;
use crate::job::{Job, Outcome};
use crate::{Algo, Backend, Error, Mask, Raster, Thinner};
use lease::Lease;

// The shaders see each 64-bit word of a mask as two halves, the low one first.
const _: () = assert!(
    cfg!(target_endian = "little"),
    "wirethin needs a little-endian target"
);

/// Thins on the best adapter, a software one included, and keeps the device for the next call.
///
/// The sequential algorithms are handed to the CPU, as [`Stats::backend`](crate::Stats::backend)
/// reports. With no adapter it returns [`Error::NoAdapter`].
///
/// ```
/// use image::{GrayImage, Luma};
/// use wirethin::{Algo, gpu};
///
/// let img = GrayImage::from_fn(40, 9, |_, y| Luma([if (2..7).contains(&y) { 255 } else { 0 }]));
/// let skeleton = gpu::thin(&img, Algo::ZhangSuen)?;
/// assert_eq!([3, 4, 5].map(|y| skeleton[(20, y)].0[0]), [0, 255, 0]);
/// # Ok::<(), wirethin::Error>(())
/// ```
pub fn thin<T: Raster>(image: &T, algo: Algo) -> Result<T, Error> {
    Ok(Thinner::new(algo).backend(Backend::Gpu).run(image)?.0)
}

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
