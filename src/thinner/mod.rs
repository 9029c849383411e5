//! The builder: checks the options, and runs the steps that they ask for.

mod backend;
mod on_context;
mod reach_edge;
mod refine;
pub(crate) mod shortcuts;
mod slices;
pub(crate) mod traits;

use std::fmt;
use std::sync::atomic::AtomicBool;
use std::time::{Duration, Instant};

pub use backend::Backend;

use crate::bitmap::{Internal, check_shape};
use crate::gpu::Context;
use crate::job::{Job, Monitor};
use crate::{Algo, Error, Kernels, Mask, Progress, Raster, Shape, Work};

/// Thinning with options, and with figures about the run.
///
/// ```
/// use wirethin::{Algo, Backend, Bitmap, Thinner};
///
/// let square = Bitmap::from_fn(20, 20, |_, _| true);
/// let (peeled, stats) = Thinner::new(Algo::Rosenfeld).backend(Backend::Cpu).max_iterations(3).run(&square)?;
/// assert_eq!((stats.iterations, stats.foreground, stats.skeleton), (3, 400, 14 * 14));
/// assert!(peeled.get(3, 3) && !peeled.get(2, 2));
/// # Ok::<(), wirethin::Error>(())
/// ```
#[derive(Clone, Copy)]
#[must_use]
pub struct Thinner<'a> {
    pub(crate) algo: Algo,
    pub(crate) backend: Backend,
    pub(crate) context: Option<&'a Context>,
    pub(crate) max_iterations: u64,
    pub(crate) prune: u64,
    pub(crate) kernels: Option<&'a Kernels>,
    pub(crate) anchors: Option<&'a Mask>,
    pub(crate) slices: bool,
    pub(crate) min_branch: f64,
    pub(crate) spacing: [f64; 3],
    pub(crate) reach_edge: bool,
    pub(crate) monitor: Monitor<'a>,
}

/// Figures about a run.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Stats {
    /// The back end that really ran: never `Auto`.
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

impl<'a> Thinner<'a> {
    /// Runs `algo` to its end on [`Backend::Auto`].
    pub fn new(algo: Algo) -> Self {
        Self {
            algo,
            backend: Backend::Auto,
            context: None,
            max_iterations: u64::MAX,
            prune: 0,
            kernels: None,
            anchors: None,
            slices: false,
            min_branch: 0.0,
            spacing: [1.0; 3],
            reach_edge: false,
            monitor: Monitor::default(),
        }
    }

    /// Where to run.
    pub fn backend(self, backend: Backend) -> Self {
        Self { backend, ..self }
    }

    /// The device to run on, whatever its kind and the size of the work.
    /// With [`Backend::Auto`] the CPU takes over if it fails.
    pub fn context(self, context: &'a Context) -> Self {
        Self {
            context: Some(context),
            ..self
        }
    }

    /// Stops after this many iterations. With 0, nothing is thinned.
    pub fn max_iterations(self, max_iterations: u64) -> Self {
        Self {
            max_iterations,
            ..self
        }
    }

    /// Afterwards runs this many iterations of the spur kernels, in 2-D only.
    /// That shortens every branch, and can erase a small open curve.
    pub fn prune(self, iterations: u64) -> Self {
        Self {
            prune: iterations,
            ..self
        }
    }

    /// The kernels for [`Algo::HitOrMiss`], in place of its own.
    pub fn kernels(self, kernels: &'a Kernels) -> Self {
        Self {
            kernels: Some(kernels),
            ..self
        }
    }

    /// Pixels that are never deleted, in a mask of the input's shape. Those on background have no effect.
    pub fn anchors(self, anchors: &'a Mask) -> Self {
        Self {
            anchors: Some(anchors),
            ..self
        }
    }

    /// Thins each slice of a volume as an image of its own.
    pub fn slices(self, slices: bool) -> Self {
        Self { slices, ..self }
    }

    /// Is called now and then, on the thread that called [`Thinner::run`].
    pub fn progress(self, progress: &'a (dyn Fn(Progress) + Sync)) -> Self {
        Self {
            monitor: Monitor {
                progress: Some(progress),
                ..self.monitor
            },
            ..self
        }
    }

    /// Once the flag is set, the run ends with [`Error::Cancelled`].
    pub fn cancel(self, cancel: &'a AtomicBool) -> Self {
        Self {
            monitor: Monitor {
                cancel: Some(cancel),
                ..self.monitor
            },
            ..self
        }
    }

    /// Returns the skeleton, and leaves `image` as it is.
    pub fn run<T: Raster>(&self, image: &T) -> Result<(T, Stats), Error> {
        let (skeleton, stats) = self.run_owned(image.to_mask(Internal)?)?;
        Ok((T::from_mask(skeleton, Internal), stats))
    }

    /// The thinning itself, with options that have been checked.
    fn run_plain(&self, mut mask: Mask) -> Result<(Mask, Stats), Error> {
        let (start, shape) = (Instant::now(), mask.shape());
        let foreground = mask.count();
        let mut device = self.device_for(&mask, foreground)?;
        let mut stats = Stats {
            backend: if device.is_some() {
                Backend::Gpu
            } else {
                Backend::Cpu
            },
            fallback: None,
            iterations: 0,
            foreground,
            skeleton: 0,
            elapsed: Duration::ZERO,
            work: Work::default(),
        };

        let stacked = self.slices && shape.is_volume();
        let (mut stacked_anchors, mut stacked_frames) = (None, None);
        if stacked {
            mask = slices::stack(&mask)?;
            stacked_anchors = self.anchors.map(slices::stack).transpose()?;
            if self.algo.keeps_frame() {
                stacked_frames = Some(slices::stack(&slices::with_frames(self.anchors, shape)?)?);
            }
        }
        let anchors = stacked_anchors.as_ref().or(self.anchors);

        let Self {
            algo,
            kernels,
            max_iterations,
            monitor,
            ..
        } = *self;
        let job = Job {
            algo,
            kernels,
            anchors: stacked_frames.as_ref().or(anchors),
            max_iterations,
            monitor,
        };
        let outcome = self.run_job(&mut mask, &job, &mut device, &mut stats)?;
        (stats.iterations, stats.work) = (outcome.iterations, outcome.work);
        if self.prune > 0 {
            let monitor = Monitor {
                progress: None,
                ..monitor
            };
            let kernels = Some(&Kernels::spurs());
            let job = Job {
                algo: Algo::HitOrMiss,
                kernels,
                anchors,
                max_iterations: self.prune,
                monitor,
            };
            let outcome = self.run_job(&mut mask, &job, &mut device, &mut stats)?;
            stats.work.add(outcome.work);
        }

        if stacked {
            mask = slices::unstack(&mask, shape)?;
        }
        (stats.skeleton, stats.elapsed) = (mask.count(), start.elapsed());
        Ok((mask, stats))
    }

    pub(crate) fn check(&self, shape: Shape) -> Result<(), Error> {
        if self.min_branch.is_nan() || self.min_branch < 0.0 {
            return Err(Error::InvalidOption(format!(
                "a branch cannot be {} long; give a minimum length of 0 or more",
                self.min_branch
            )));
        }
        let in_3d = shape.is_volume() && !self.slices;
        if in_3d && !self.algo.thins_volumes() {
            return Err(Error::NeedsSlices {
                what: self.algo.name(),
                shape,
            });
        }
        if in_3d && self.prune > 0 {
            return Err(Error::NeedsSlices {
                what: "spur pruning",
                shape,
            });
        }
        if self.kernels.is_some() && self.algo != Algo::HitOrMiss {
            return Err(Error::InvalidOption(format!(
                "kernels go with hit-or-miss, not with {}",
                self.algo
            )));
        }
        self.anchors.map_or(Ok(()), |anchors| {
            check_shape("the anchor mask", shape, anchors.shape())
        })
    }
}

impl fmt::Debug for Thinner<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Thinner")
            .field("algo", &self.algo)
            .field("backend", &self.backend)
            .finish_non_exhaustive()
    }
}
