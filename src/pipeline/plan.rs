//! From options and a shape to what will be done. The defaults that depend on the input are here.

use super::{Pipeline, Warning};
use crate::analysis::clean::Cleaner;
use crate::analysis::{FillHoles, Tracer};
use crate::job::Monitor;
use crate::{Algo, Backend, Error, Shape, Thinner};

/// What a [`Pipeline`] will do with an input of some shape.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Plan {
    /// The algorithm.
    pub algo: Algo,
    /// Whether the work is in 2-D: on an image, or on each slice by itself.
    pub is_planar: bool,
    /// Whether a GPU driver may be started.
    pub may_use_gpu: bool,
    /// As [`Algo::reach`], and less where planar work allows it.
    pub reach: Option<[usize; 3]>,
    /// The warnings that need no look at the pixels.
    pub warnings: Vec<Warning>,
    pub(super) spacing: [f64; 3],
    pub(super) cleaner: Cleaner,
}

impl Plan {
    /// The spacing to measure radii with. Slices that are thinned apart lie infinitely far apart.
    pub(super) fn radius_spacing(&self) -> [f64; 3] {
        let [x, y, z] = self.spacing;
        [x, y, if self.is_planar { f64::INFINITY } else { z }]
    }

    /// The advice for a skeleton that has this many cavities.
    pub(super) fn cavity_warning(&self, count: u64) -> Option<Warning> {
        (count > 0).then_some(Warning::Cavities {
            count,
            after_filling: self.cleaner.fills(),
        })
    }
}

impl<'a> Pipeline<'a> {
    /// Checks the options against a shape and settles the defaults, without any work.
    ///
    /// # Errors
    /// If the options contradict each other or do not suit the shape, as [`Pipeline::run`] would.
    pub fn plan(&self, shape: Shape) -> Result<Plan, Error> {
        let is_planar = self.is_planar(shape);
        let thinned_shape = if is_planar { shape.slice() } else { shape };
        let algo = match (self.algo, self.kernels) {
            (Some(algo), _) => algo,
            (None, Some(_)) => Algo::HitOrMiss,
            // It keeps flat ends and tees straighter than the usual default does.
            (None, None) if self.centerlines && is_planar => Algo::Rosenfeld,
            (None, None) => Algo::default_for(thinned_shape),
        };
        let spacing = self.spacing.unwrap_or([1.0; 3]);
        let mut plan = Plan {
            algo,
            is_planar,
            may_use_gpu: self.validate || (self.backend != Backend::Cpu && !algo.is_sequential()),
            reach: algo.reach().and(algo.equivalent_on(thinned_shape).reach()),
            warnings: Vec::new(),
            spacing,
            cleaner: Cleaner {
                fill_holes: self.fill_holes.unwrap_or(if self.centerlines {
                    FillHoles::Auto
                } else {
                    FillHoles::None
                }),
                min_object: self.min_object,
                connectivity: algo.connectivity(),
                slices: is_planar,
                spacing,
            },
        };
        self.thinner(&plan).check(shape)?;
        self.check_centerline_options(shape)?;
        if (self.trace || self.centerlines) && algo.equivalent_on(thinned_shape).keeps_sheets() {
            return Err(sheets_have_no_graph(algo));
        }

        if shape.depth() == 1 && !is_planar {
            plan.warnings.push(Warning::OneSlice);
        }
        if algo.is_sequential() && self.backend == Backend::Gpu {
            plan.warnings.push(Warning::Sequential { algo });
        }
        plan.warnings.extend(self.min_branch_below_pixel(is_planar));
        Ok(plan)
    }

    pub(super) fn is_planar(&self, shape: Shape) -> bool {
        !shape.is_volume() || self.slices.unwrap_or(shape.depth() == 1)
    }

    /// A length that no branch is under was most likely meant in pixels.
    fn min_branch_below_pixel(&self, is_planar: bool) -> Option<Warning> {
        let [x, y, z] = self.spacing?;
        let pixel = if is_planar { x.min(y) } else { x.min(y).min(z) };
        (self.min_branch > 0.0 && self.min_branch <= pixel).then(|| Warning::MinBranchBelowPixel {
            length: self.min_branch,
            pixel,
            unit: self.unit.map(String::from),
        })
    }

    /// It reports no progress.
    pub(super) fn thinner(&self, plan: &Plan) -> Thinner<'a> {
        Thinner {
            algo: plan.algo,
            backend: self.backend,
            context: self.context,
            max_iterations: self.max_iterations.unwrap_or(u64::MAX),
            prune: self.prune,
            kernels: self.kernels,
            anchors: self.anchors,
            slices: plan.is_planar,
            min_branch: if self.centerlines {
                0.0
            } else {
                self.min_branch
            },
            spacing: plan.spacing,
            reach_edge: self.reach_edge,
            monitor: self.monitor(),
        }
    }

    /// It reports no progress.
    pub(super) fn monitor(&self) -> Monitor<'a> {
        Monitor {
            progress: None,
            cancel: self.cancel,
        }
    }

    pub(super) fn tracer(&self, plan: &Plan) -> Tracer<'a> {
        let tracer = Tracer::new()
            .spacing(plan.spacing)
            .connectivity(plan.algo.connectivity())
            .slices(plan.is_planar);
        self.cancel.map_or(tracer, |cancel| tracer.cancel(cancel))
    }
}

fn sheets_have_no_graph(algo: Algo) -> Error {
    Error::InvalidOption(format!(
        "{algo} keeps plates as sheets, and a sheet has no branches to trace; \
         trace the lines of {} instead, or only thin",
        Algo::Lee
    ))
}
