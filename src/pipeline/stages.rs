//! Running the stages of a job, in order.

use std::borrow::Cow;
use std::time::Instant;

use super::input::Objects;
use super::validation::Validation;
use super::{Input, Output, Pipeline, Plan, Stage, Times, Warning};
use crate::analysis::{self, Graph};
use crate::bitmap::check_shape;
use crate::{Error, Mask, Progress, Stats};

impl Pipeline<'_> {
    /// Runs the job.
    ///
    /// # Errors
    /// If the options do not suit the input, memory runs out or the job is cancelled. With
    /// [`Backend::Gpu`](crate::Backend::Gpu), also if there is no adapter or it fails.
    pub fn run<'i>(&self, input: impl Into<Input<'i>>) -> Result<Output, Error> {
        let input = input.into();
        let plan = self.plan(input.shape())?;
        if !(self.radii || self.trace || self.validate) {
            let (skeleton, stats) = self.thin(&plan, input)?;
            return Ok(self.output(&plan, skeleton, stats));
        }
        let (skeleton, stats) = self.thin(&plan, input.lend())?;
        self.examine(&plan, &input, self.output(&plan, skeleton, stats))
    }

    /// Runs the stages after the thinning on a skeleton that the caller already has.
    /// The algorithm then says which pixels touch, and what validation expects.
    ///
    /// # Errors
    /// As [`Pipeline::run`]. Also if the shapes differ, or if an option that only thinning would
    /// use is set and the skeleton is not to be validated.
    pub fn run_with_skeleton<'i>(
        &self,
        input: impl Into<Input<'i>>,
        skeleton: Mask,
    ) -> Result<Output, Error> {
        let input = input.into();
        check_shape("the skeleton", input.shape(), skeleton.shape())?;
        if !self.validate {
            self.refuse_thinning_options()?;
        }
        let plan = self.plan(input.shape())?;
        let stats = Stats::of_no_run(input.foreground(), skeleton.count());
        let mut output = self.output(&plan, skeleton, stats);
        output.warnings.clone_from(&plan.warnings);
        self.examine(&plan, &input, output)
    }

    /// Draws the shape back from a skeleton and the radii that these options measured.
    /// See [`analysis::rebuild`].
    ///
    /// # Errors
    /// If there is not one radius for each pixel, or memory runs out.
    pub fn rebuild(&self, skeleton: &Mask, radii: &[f32]) -> Result<Mask, Error> {
        let plan = self.plan(skeleton.shape())?;
        analysis::rebuild(skeleton, radii, plan.radius_spacing())
    }

    /// An option that silently did nothing would pass for one that had worked.
    fn refuse_thinning_options(&self) -> Result<(), Error> {
        let options = [
            ("anchors", self.anchors.is_some()),
            ("kernels", self.kernels.is_some()),
            ("max_iterations", self.max_iterations.is_some()),
            ("min_branch", self.min_branch != 0.0),
            ("prune", self.prune != 0),
            ("reach_edge", self.reach_edge),
        ];
        let unused: Vec<_> = options
            .into_iter()
            .filter_map(|(name, is_set)| is_set.then_some(name))
            .collect();
        if unused.is_empty() {
            return Ok(());
        }
        Err(Error::InvalidOption(format!(
            "a given skeleton is traced as it is; pass {} to thin instead",
            unused.join(", ")
        )))
    }

    pub(super) fn thin(&self, plan: &Plan, input: Input) -> Result<(Mask, Stats), Error> {
        let report = |Progress { iterations }| self.report(Stage::Thinning { iterations });
        let thinner = self.thinner(plan).progress(&report);
        match input.0 {
            Objects::Mask(Cow::Owned(mask)) => thinner.run_owned(mask),
            Objects::Mask(Cow::Borrowed(mask)) => thinner.run(mask),
            Objects::Labels(labels) => thinner.run_labels(&labels),
        }
    }

    /// The output of a job that ends with the thinning.
    fn output(&self, plan: &Plan, skeleton: Mask, stats: Stats) -> Output {
        Output {
            algo: plan.algo,
            skeleton,
            warnings: self.warnings(plan, &stats),
            stats,
            radii: None,
            graph: None,
            validation: None,
            times: Times::default(),
        }
    }

    pub(super) fn warnings(&self, plan: &Plan, stats: &Stats) -> Vec<Warning> {
        let mut warnings = plan.warnings.clone();
        warnings.extend(stats.fallback.clone().map(Warning::Fallback));
        if stats.foreground > 0 && stats.skeleton == 0 {
            warnings.push(Warning::erased(plan, self.kernels.is_some()));
        }
        warnings
    }

    /// Adds the measurements and the validation that were asked for.
    fn examine(&self, plan: &Plan, input: &Input, mut output: Output) -> Result<Output, Error> {
        let skeleton = &output.skeleton;
        if self.radii || self.trace {
            let start = self.begin(Stage::Measuring);
            if self.radii {
                output.radii = Some(measure_radii(plan, input, skeleton)?);
            }
            if self.trace {
                output.graph = Some(self.trace_graph(plan, input, skeleton)?);
            }
            output.times.measure = Some(start.elapsed());
        }
        if self.validate {
            let start = self.begin(Stage::Validating);
            let thinner = self.thinner(plan);
            output.validation = Some(match &input.0 {
                Objects::Mask(mask) => Validation::of(&thinner, mask, skeleton)?,
                Objects::Labels(labels) => Validation::of_labels(&thinner, labels, skeleton)?,
            });
            output.times.validate = Some(start.elapsed());
        }
        Ok(output)
    }

    fn trace_graph(&self, plan: &Plan, input: &Input, skeleton: &Mask) -> Result<Graph, Error> {
        let tracer = self.tracer(plan);
        match &input.0 {
            Objects::Mask(mask) => tracer.trace(mask, skeleton),
            Objects::Labels(labels) => tracer.trace_labels(labels, skeleton),
        }
    }

    /// Reports a stage, and returns the time.
    fn begin(&self, stage: Stage) -> Instant {
        self.report(stage);
        Instant::now()
    }

    pub(super) fn report(&self, stage: Stage) {
        if let Some(progress) = self.progress {
            progress(stage);
        }
    }
}

fn measure_radii(plan: &Plan, input: &Input, skeleton: &Mask) -> Result<Vec<f32>, Error> {
    let spacing = plan.radius_spacing();
    match &input.0 {
        Objects::Mask(mask) => analysis::radii(mask, skeleton, spacing),
        Objects::Labels(labels) => analysis::label_radii(labels, skeleton, spacing),
    }
}
