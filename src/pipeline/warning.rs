//! What a user should know about a job that did not fail.

use std::fmt;

use super::Plan;
use crate::analysis::Cleaned;
use crate::{Algo, Error, Shape, Spelling, Stats};

/// A sign that a result may not be what the user meant. It displays as advice.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Warning {
    /// The GPU failed, and the CPU finished the work.
    Fallback(Error),
    /// The GPU was asked for, and the algorithm runs on the CPU only.
    #[non_exhaustive]
    Sequential {
        /// The algorithm.
        algo: Algo,
    },
    /// A volume of one slice was worked on in 3-D, where it is one voxel thick all over.
    OneSlice,
    /// The minimum branch length is no longer than a pixel, so it removes nothing.
    #[non_exhaustive]
    MinBranchBelowPixel {
        /// The minimum length.
        length: f64,
        /// The shortest side of a pixel.
        pixel: f64,
        /// The unit of both, if it is known.
        unit: Option<String>,
    },
    /// Thinning keeps a closed wall around each cavity, so the skeleton is not made of lines.
    #[non_exhaustive]
    Cavities {
        /// How many there are.
        count: u64,
        /// Whether they are those that filling spared.
        after_filling: bool,
    },
    /// Cleaning left nothing of any object.
    ErasedByCleaning,
    /// The caller's kernels left nothing of any object.
    ErasedByKernels,
    /// The spur kernels left nothing of any object.
    ErasedByPruning,
    /// The algorithm left nothing of any object.
    #[non_exhaustive]
    ErasedByAlgorithm {
        /// One that keeps every object.
        alternative: Algo,
    },
}

impl Warning {
    /// The advice, with the options that it names written in `spelling`.
    pub fn spelled(&self, spelling: Spelling) -> String {
        const ERASED: &str = "every object was erased";
        match self {
            Self::Fallback(fault) => format!("the CPU finished the work: {fault}"),
            Self::Sequential { algo } => format!("{algo} is sequential, so it ran on the CPU"),
            Self::OneSlice => format!(
                "the input is a volume of one slice, and so one voxel thick; if it is an image, \
                 {} is probably meant",
                spelling.switch("slices")
            ),
            Self::MinBranchBelowPixel {
                length,
                pixel,
                unit,
            } => format!(
                "{} removes nothing: it is in the spacing's unit, and a pixel is {:?} {}",
                spelling.number("min_branch", length),
                // Many files store single precision, whose further digits are noise.
                *pixel as f32,
                unit.as_deref().unwrap_or("units")
            ),
            Self::Cavities {
                count,
                after_filling,
            } => {
                let (finding, them) = match count {
                    1 => ("1 cavity leaves a closed wall".to_owned(), "it"),
                    _ => (format!("{count} cavities leave closed walls"), "them"),
                };
                let all = spelling.choice("fill_holes", "all");
                let mut advice =
                    format!("{finding} in the skeleton, in place of lines; {all} fills {them}");
                if !after_filling {
                    advice += &format!(
                        ", and {} only small ones",
                        spelling.choice("fill_holes", "auto")
                    );
                }
                advice
            }
            Self::ErasedByCleaning => format!(
                "{ERASED}; {} counts pixels, and none has that many",
                spelling.option("min_object")
            ),
            Self::ErasedByKernels => format!("{ERASED}; check the kernels"),
            Self::ErasedByPruning => format!(
                "{ERASED}; {}, unlike {}, keeps them",
                spelling.option("min_branch"),
                spelling.option("prune")
            ),
            Self::ErasedByAlgorithm { alternative } => format!(
                "{ERASED}; {} keeps them",
                spelling.choice("algo", alternative)
            ),
        }
    }

    /// The warning for an input of which cleaning left nothing to thin.
    pub(super) fn erased_by_cleaning(cleaned: Option<Cleaned>, stats: &Stats) -> Option<Self> {
        (cleaned?.objects_removed > 0 && stats.foreground == 0).then_some(Self::ErasedByCleaning)
    }

    /// The warning for a skeleton that is empty though its input was not.
    pub(super) fn erased(plan: &Plan, has_kernels: bool) -> Self {
        if has_kernels {
            return Self::ErasedByKernels;
        }
        if plan.algo.keeps_topology() {
            return Self::ErasedByPruning;
        }
        let like = if plan.is_planar {
            Shape::image(1, 1)
        } else {
            Shape::volume(1, 1, 1)
        };
        Self::ErasedByAlgorithm {
            alternative: Algo::default_for(like),
        }
    }
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.spelled(Spelling::Plain))
    }
}
