//! The algorithms: their names and properties, and each rule as data or as a small circuit.

mod kernel;
pub(crate) mod lee;
mod names;
mod properties;
pub(crate) mod rules;
pub(crate) mod sequential;
pub(crate) mod word;

pub use kernel::{Kernel, Kernels};
pub use names::Algo;

use crate::Shape;
use lee::Recheck;
use rules::{GuoHall, Hilditch, HitOrMiss, Rosenfeld, Rule, RuleRunner, SkimageZhang, ZhangSuen};
use sequential::Sequential;

/// Which pixels count as touching. The background always has the other connectivity.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub enum Connectivity {
    /// By a side: 4 neighbours in an image, 6 in a volume.
    Four,
    /// By a side or a corner: 8 neighbours in an image, 26 in a volume.
    Eight,
}

/// A back end's engine for each family of algorithms.
pub(crate) trait Runner: RuleRunner + Sized {
    /// What the passes keep, ends of lines or isthmuses, follows from [`Algo::keeps_sheets`].
    fn run_lee(self, recheck: Recheck) -> Self::Output;
    fn run_sequential(self, algorithm: Sequential) -> Self::Output;
}

impl Algo {
    /// `GuoHall` for an image and `Lee` for a volume.
    pub const fn default_for(shape: Shape) -> Self {
        if shape.is_volume() {
            Self::Lee
        } else {
            Self::GuoHall
        }
    }

    /// How far, as `[x, y, z]`, one iteration can carry a pixel's influence. It is `None` where
    /// blocks cannot give the result: if the influence has no bound, or if, as in `Surface`, an
    /// iteration depends on marks left by earlier ones as well as on the pixels.
    ///
    /// A block with a halo of `n` times this, thinned for `n` iterations, is exact inside the halo.
    /// For `Lee` in 3-D the block must start at even coordinates. For `HitOrMiss` this is the reach of
    /// its own eight kernels; that of others is one pixel for each.
    pub fn reach(self) -> Option<[usize; 3]> {
        struct Reach;
        impl RuleRunner for Reach {
            type Output = Option<[usize; 3]>;

            fn run<R: Rule>(self, rule: &R) -> Self::Output {
                let reach = R::REACH * rule.passes().len();
                Some([reach, reach, 0])
            }
        }
        impl Runner for Reach {
            // A chain through the eight parity classes flips x seven times, y three times and z
            // once, and the candidate test at its start looks one voxel further.
            fn run_lee(self, recheck: Recheck) -> Self::Output {
                (recheck == Recheck::Parity)
                    .then(|| [8, 4, 2].map(|pass| pass * lee::DIRECTIONS.len()))
            }

            fn run_sequential(self, _: Sequential) -> Self::Output {
                None
            }
        }
        if self.keeps_sheets() {
            return None;
        }
        self.run_on(None, Reach)
    }

    /// The cheapest algorithm that gives the same pixels on this shape.
    ///
    /// On a single slice Lee's passes nominate what Rosenfeld's delete. Those pixels stay simple in
    /// whatever order they go, so no re-check ever refuses one. `Surface` is `Lee` there by definition.
    pub(crate) const fn equivalent_on(self, shape: Shape) -> Self {
        if self.thins_volumes() && shape.depth() == 1 {
            Self::Rosenfeld
        } else {
            self
        }
    }

    /// Hands the algorithm to the engine of its family. `kernels` replace those of `HitOrMiss`.
    pub(crate) fn run_on<R: Runner>(self, kernels: Option<&Kernels>, runner: R) -> R::Output {
        match self {
            Self::ZhangSuen | Self::OpencvZhangSuen => runner.run(&ZhangSuen),
            Self::GuoHall => runner.run(&GuoHall::PAPER),
            Self::OpencvGuoHall => runner.run(&GuoHall::SWAPPED),
            Self::SkimageZhang => runner.run(&SkimageZhang),
            Self::Rosenfeld => runner.run(&Rosenfeld::EIGHT),
            Self::Rosenfeld4 => runner.run(&Rosenfeld::FOUR),
            Self::Hilditch => runner.run(&Hilditch),
            Self::HitOrMiss => runner
                .run(&kernels.map_or_else(|| HitOrMiss::new(&Kernels::thinning()), HitOrMiss::new)),
            Self::Lee | Self::Surface => runner.run_lee(Recheck::Parity),
            Self::SkimageLee => runner.run_lee(Recheck::Raster),
            Self::Kmm => runner.run_sequential(Sequential::Kmm),
            Self::K3m => runner.run_sequential(Sequential::K3m),
            Self::ModifiedK3m => runner.run_sequential(Sequential::ModifiedK3m),
        }
    }
}
