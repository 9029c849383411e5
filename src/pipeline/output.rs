//! What a pipeline gives back.

use std::time::Duration;

use super::Warning;
use super::validation::Validation;
use crate::analysis::{Cleaned, Graph};
use crate::centerlines::Centerlines;
use crate::{Algo, Mask, Stats};

/// The results of a job. What was not asked for is `None`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Output {
    /// The algorithm, which may be a default.
    pub algo: Algo,
    /// How much cleaning changed.
    pub cleaned: Option<Cleaned>,
    /// The skeleton. For labels it holds all of theirs.
    pub skeleton: Mask,
    /// For labels: that of each skeleton pixel, in the order of [`Mask::points`]. Where the skeleton of
    /// a filled label crosses that of one in its hole, the pixel has its own label, or else the higher,
    /// and that label's radius.
    pub labels: Option<Vec<i64>>,
    /// Figures about the thinning. Its foreground is that of the cleaned input.
    pub stats: Stats,
    /// Each skeleton pixel's distance to the background, in the order of [`Mask::points`].
    pub radii: Option<Vec<f32>>,
    /// The skeleton's nodes and branches.
    pub graph: Option<Graph>,
    /// The centre lines.
    pub centerlines: Option<Centerlines>,
    /// The report of checking the skeleton. A skeleton that fails is no error.
    pub validation: Option<Validation>,
    /// What the user should know.
    pub warnings: Vec<Warning>,
    /// How long the stages around the thinning took.
    pub times: Times,
}

impl Output {
    /// Adds the warning for an input of which cleaning left nothing.
    pub(super) fn warning_if_erased(mut self) -> Self {
        let erased = Warning::erased_by_cleaning(self.cleaned, &self.stats);
        self.warnings.extend(erased);
        self
    }
}

/// How long each stage took, if it ran. The thinning's time is [`Stats::elapsed`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Times {
    /// Dropping specks and filling holes.
    pub clean: Option<Duration>,
    /// Radii, the graph and the centre lines.
    pub measure: Option<Duration>,
    /// Checking the skeleton.
    pub validate: Option<Duration>,
}
