//! An algorithm as the GPU needs it: plain data, with no type for each rule.

use crate::algo::Runner;
use crate::algo::lee::{DIRECTIONS, Recheck};
use crate::algo::rules::{Rule, RuleRunner};
use crate::algo::sequential::Sequential;
use crate::{Algo, Kernels};

/// Which engine runs an algorithm, and what it is told.
pub(crate) enum Program {
    Tiles(TileRule),
    Lee(LeeVariant),
}

/// A parallel 2-D rule. The fields are those of [`Rule`].
pub(crate) struct TileRule {
    pub wgsl: &'static str,
    pub reach: usize,
    pub variants: Vec<u32>,
    pub keeps_frame: bool,
}

#[derive(Clone, Copy)]
pub(crate) struct LeeVariant {
    pub recheck: Recheck,
    /// In place of the ends of lines.
    pub keeps_isthmuses: bool,
}

impl Program {
    /// `None` for the sequential algorithms, which no GPU runs.
    pub fn of(algo: Algo, kernels: Option<&Kernels>) -> Option<Self> {
        algo.run_on(kernels, Describe(algo))
    }

    pub fn of_rule<R: Rule>(rule: &R, keeps_frame: bool) -> Self {
        Self::Tiles(TileRule {
            wgsl: R::WGSL,
            reach: R::REACH,
            variants: rule.passes().to_vec(),
            keeps_frame,
        })
    }

    pub fn passes_per_iteration(&self) -> usize {
        match self {
            Self::Tiles(rule) => rule.variants.len(),
            Self::Lee(_) => DIRECTIONS.len(),
        }
    }
}

struct Describe(Algo);

impl RuleRunner for Describe {
    type Output = Option<Program>;

    fn run<R: Rule>(self, rule: &R) -> Self::Output {
        Some(Program::of_rule(rule, self.0.keeps_frame()))
    }
}

impl Runner for Describe {
    fn run_lee(self, recheck: Recheck) -> Self::Output {
        Some(Program::Lee(LeeVariant {
            recheck,
            keeps_isthmuses: self.0.keeps_sheets(),
        }))
    }

    fn run_sequential(self, _: Sequential) -> Self::Output {
        None
    }
}
