//! The builder: checks the options, and runs the steps that they ask for.

mod backend;
mod labels;
mod on_context;
mod plain;
mod reach_edge;
mod refine;
pub(crate) mod shortcuts;
mod slices;
mod stack;
mod stats;
mod timings;
pub(crate) mod traits;

use std::fmt;
use std::sync::atomic::AtomicBool;

pub use backend::Backend;
pub use stats::Stats;

use crate::bitmap::{Internal, check_shape};
use crate::gpu::Context;
use crate::job::Monitor;
use crate::{Algo, Error, Kernels, Mask, Progress, Raster, Shape};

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
    ///
    /// # Errors
    /// - [`Error::NeedsSlices`] for a 2-D algorithm on a volume.
    /// - [`Error::InvalidOption`] or [`Error::ShapeMismatch`] if the options do not fit.
    /// - [`Error::OutOfMemory`] and [`Error::Cancelled`].
    /// - With [`Backend::Gpu`]: [`Error::NoAdapter`], [`Error::Device`] and [`Error::DeviceMemory`].
    pub fn run<T: Raster>(&self, image: &T) -> Result<(T, Stats), Error> {
        let (skeleton, stats) = self.run_owned(image.to_mask(Internal)?)?;
        Ok((T::from_mask(skeleton, Internal), stats))
    }

    /// Fails unless the options agree with each other and suit the shape.
    pub(crate) fn check(&self, shape: Shape) -> Result<(), Error> {
        check_min_branch(self.min_branch)?;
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

pub(crate) fn check_min_branch(length: f64) -> Result<(), Error> {
    if length.is_nan() || length < 0.0 {
        return Err(Error::InvalidOption(format!(
            "a branch cannot be {length} long; give a minimum length of 0 or more"
        )));
    }
    Ok(())
}

impl fmt::Debug for Thinner<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Thinner")
            .field("algo", &self.algo)
            .field("backend", &self.backend)
            .finish_non_exhaustive()
    }
}
