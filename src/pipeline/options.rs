//! The options of a job, as the caller gives them.

use std::fmt;
use std::sync::atomic::AtomicBool;

use crate::analysis::FillHoles;
use crate::gpu::Context;
use crate::{Algo, Backend, Kernels, Mask};

/// The options of a job, and the calls that run it. See the [module](super) for an example.
///
/// Where a setter takes an `Option`, `None` stands for the default. So a front end can pass on what
/// its user gave, and need not know the defaults.
#[derive(Clone, Copy, Default)]
#[must_use]
pub struct Pipeline<'a> {
    pub(super) algo: Option<Algo>,
    pub(super) backend: Backend,
    pub(super) context: Option<&'a Context>,
    pub(super) slices: Option<bool>,
    pub(super) spacing: Option<[f64; 3]>,
    pub(super) unit: Option<&'a str>,

    pub(super) fill_holes: Option<FillHoles>,
    pub(super) min_object: u64,

    pub(super) max_iterations: Option<u64>,
    pub(super) kernels: Option<&'a Kernels>,
    pub(super) anchors: Option<&'a Mask>,
    pub(super) reach_edge: bool,
    pub(super) prune: u64,
    pub(super) min_branch: f64,

    pub(super) radii: bool,
    pub(super) trace: bool,
    pub(super) validate: bool,

    pub(super) centerlines: bool,
    pub(super) close_gaps: Option<f64>,
    pub(super) extend_ends: bool,
    pub(super) root: Option<[f64; 3]>,

    pub(super) progress: Option<&'a (dyn Fn(Stage) + Sync)>,
    pub(super) cancel: Option<&'a AtomicBool>,
}

/// What a running job is doing.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Stage {
    /// Dropping specks and filling holes.
    Cleaning,
    /// Thinning and refining.
    #[non_exhaustive]
    Thinning {
        /// Iterations finished. How many more will follow is not known in advance.
        iterations: u64,
    },
    /// Measuring radii and tracing the graph.
    Measuring,
    /// Fitting centre lines.
    #[non_exhaustive]
    Fitting {
        /// The share that is done, from 0 to 1. For labels it covers their thinning too.
        share: f64,
    },
    /// Checking the skeleton.
    Validating,
}

impl<'a> Pipeline<'a> {
    /// A job that thins, and does nothing else.
    pub fn new() -> Self {
        Self::default()
    }

    /// The algorithm. The default is [`Algo::GuoHall`] in 2-D and [`Algo::Lee`] in 3-D, or
    /// [`Algo::HitOrMiss`] if there are [kernels](Self::kernels). [Centre lines](Self::centerlines)
    /// have their own.
    pub fn algo(mut self, algo: impl Into<Option<Algo>>) -> Self {
        self.algo = algo.into();
        self
    }

    /// Where to thin. The default is [`Backend::Auto`].
    pub fn backend(mut self, backend: impl Into<Option<Backend>>) -> Self {
        self.backend = backend.into().unwrap_or_default();
        self
    }

    /// The device to thin on; see [`Thinner::context`](crate::Thinner::context).
    pub fn context(mut self, context: impl Into<Option<&'a Context>>) -> Self {
        self.context = context.into();
        self
    }

    /// Whether each slice of a volume is an image of its own. By default that is so for a volume of
    /// one slice, which is how many programs save an image.
    pub fn slices(mut self, slices: impl Into<Option<bool>>) -> Self {
        self.slices = slices.into();
        self
    }

    /// The size of a pixel along x, y and z. All lengths are in its unit, and by default in pixels.
    pub fn spacing(mut self, spacing: impl Into<Option<[f64; 3]>>) -> Self {
        self.spacing = spacing.into();
        self
    }

    /// First fills these holes of an image or cavities of a volume, by default none. The later stages
    /// all see the cleaned mask. Each label is filled as if it were alone, whatever lies in its holes.
    ///
    /// ```
    /// use wirethin::Bitmap;
    /// use wirethin::analysis::FillHoles;
    /// use wirethin::pipeline::Pipeline;
    ///
    /// let pierced = Bitmap::from_fn(40, 9, |x, y| (x, y) != (20, 3));
    /// let output = Pipeline::new().fill_holes(FillHoles::Auto).trace(true).run(&pierced)?;
    /// assert_eq!(output.cleaned.unwrap().holes_filled, 1);
    /// assert_eq!(output.graph.unwrap().branches().len(), 1);
    /// # Ok::<(), wirethin::Error>(())
    /// ```
    pub fn fill_holes(mut self, holes: impl Into<Option<FillHoles>>) -> Self {
        self.fill_holes = holes.into();
        self
    }

    /// Before any hole is filled, drops the objects of fewer pixels than this, by default none.
    /// The algorithm's connectivity says which pixels form one object, or one hole.
    pub fn min_object(mut self, pixels: impl Into<Option<u64>>) -> Self {
        self.min_object = pixels.into().unwrap_or(0);
        self
    }

    /// Stops thinning after this many iterations. By default it runs to its end.
    pub fn max_iterations(mut self, iterations: impl Into<Option<u64>>) -> Self {
        self.max_iterations = iterations.into();
        self
    }

    /// Hit-or-miss kernels to thin with.
    pub fn kernels(mut self, kernels: impl Into<Option<&'a Kernels>>) -> Self {
        self.kernels = kernels.into();
        self
    }

    /// Pixels that are never deleted; see [`Thinner::anchors`](crate::Thinner::anchors).
    pub fn anchors(mut self, anchors: impl Into<Option<&'a Mask>>) -> Self {
        self.anchors = anchors.into();
        self
    }

    /// Runs each stroke that the frame cuts all the way to it.
    pub fn reach_edge(mut self, reach_edge: bool) -> Self {
        self.reach_edge = reach_edge;
        self
    }

    /// Iterations of the spur kernels, by default none; see
    /// [`Thinner::prune`](crate::Thinner::prune).
    pub fn prune(mut self, iterations: impl Into<Option<u64>>) -> Self {
        self.prune = iterations.into().unwrap_or(0);
        self
    }

    /// Removes the side branches that are shorter than this, by default none; see
    /// [`Thinner::min_branch`](crate::Thinner::min_branch).
    pub fn min_branch(mut self, length: impl Into<Option<f64>>) -> Self {
        self.min_branch = length.into().unwrap_or(0.0);
        self
    }

    /// Also measures [`Output::radii`](super::Output::radii).
    pub fn radii(mut self, radii: bool) -> Self {
        self.radii = radii;
        self
    }

    /// Also traces [`Output::graph`](super::Output::graph).
    pub fn trace(mut self, trace: bool) -> Self {
        self.trace = trace;
        self
    }

    /// Also fits [`Output::centerlines`](super::Output::centerlines).
    ///
    /// That changes the defaults to those which measure best: [`FillHoles::Auto`], and
    /// [`Algo::Rosenfeld`] in 2-D. [`min_branch`](Self::min_branch) then prunes the centre lines, by
    /// their true lengths, and not the skeleton.
    pub fn centerlines(mut self, centerlines: bool) -> Self {
        self.centerlines = centerlines;
        self
    }

    /// Joins the ends of centre lines that face each other across at most this much background.
    pub fn close_gaps(mut self, length: impl Into<Option<f64>>) -> Self {
        self.close_gaps = length.into();
        self
    }

    /// Runs the ends of centre lines on to the outline. By default they stop at their cap's centre.
    pub fn extend_ends(mut self, extend_ends: bool) -> Self {
        self.extend_ends = extend_ends;
        self
    }

    /// A pixel, as `[x, y, z]`, whose object's centre lines start at their point nearest to it.
    /// Other objects start at their thickest point.
    pub fn root(mut self, pixel: impl Into<Option<[f64; 3]>>) -> Self {
        self.root = pixel.into();
        self
    }

    /// Also checks the skeleton, for [`Output::validation`](super::Output::validation).
    pub fn validate(mut self, validate: bool) -> Self {
        self.validate = validate;
        self
    }

    /// Is called when a stage begins and now and then during it, from any thread.
    pub fn progress(mut self, progress: &'a (dyn Fn(Stage) + Sync)) -> Self {
        self.progress = Some(progress);
        self
    }

    /// Once the flag is set, the job ends with [`Error::Cancelled`](crate::Error::Cancelled).
    pub fn cancel(mut self, cancel: &'a AtomicBool) -> Self {
        self.cancel = Some(cancel);
        self
    }
}

impl fmt::Debug for Pipeline<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Pipeline")
            .field("algo", &self.algo)
            .field("backend", &self.backend)
            .field("spacing", &self.spacing)
            .finish_non_exhaustive()
    }
}
