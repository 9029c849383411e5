//! Running the stages of a job, in order.

use std::borrow::Cow;
use std::time::Duration;

use web_time::Instant;

use super::input::Objects;
use super::validation::Validation;
use super::{Input, Output, Pipeline, Plan, Stage, Times, Warning, centerlines};
use crate::analysis::clean::count_cavities;
use crate::analysis::neighbours::points;
use crate::analysis::{self, Cleaned, FillHoles, radii};
use crate::bitmap::check_shape;
use crate::{Backend, Error, Mask, Progress, Stats};

impl Pipeline<'_> {
    /// Runs the job.
    ///
    /// # Errors
    /// If the options do not suit the input, memory runs out or the job is cancelled. With
    /// [`Backend::Gpu`], also if there is no adapter or it fails.
    pub fn run<'i>(&self, input: impl Into<Input<'i>>) -> Result<Output, Error> {
        let input = input.into();
        self.run_planned(&self.plan(input.shape())?, input, None)
    }

    /// Like [`Pipeline::run`] on a mask, and yields while the device thins, as
    /// [`Context::thin_async`](crate::gpu::Context::thin_async) does. A browser cannot block, so there
    /// this is the way to a GPU, which is given as the [context](Self::context).
    ///
    /// The other stages run in the task, on the CPU. So does thinning that must
    /// [reach the edge](Self::reach_edge). Opening a device and validating still block.
    ///
    /// # Errors
    /// As [`Pipeline::run`].
    pub async fn run_async(&self, mask: &Mask) -> Result<Output, Error> {
        let plan = &self.plan(mask.shape())?;
        let mut mask = Cow::Borrowed(mask);
        let cleaning = self.clean(plan, &mut mask)?;

        let report = |Progress { iterations }| self.report(Stage::Thinning { iterations });
        let thinner = self.thinner(plan).progress(&report);
        let (skeleton, stats) = thinner.run_async(mask.try_clone()?).await?;

        let output = self.output_of_mask(plan, skeleton, stats, false)?;
        let mut output = self.backend(Backend::Cpu).examine(plan, &mask, output)?;
        (output.cleaned, output.times.clean) = cleaning.unzip();
        Ok(output.warning_if_erased())
    }

    /// Runs the stages after the thinning on a skeleton that the caller already has.
    /// The algorithm then says which pixels touch, and what validation expects. The input is cleaned
    /// as it would be for thinning.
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
        self.run_planned(&self.plan(input.shape())?, input, Some(skeleton))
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
            ("min_branch", self.min_branch != 0.0 && !self.centerlines),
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

    /// The whole job. With a `given` skeleton, nothing is thinned.
    pub(super) fn run_planned(
        &self,
        plan: &Plan,
        input: Input,
        given: Option<Mask>,
    ) -> Result<Output, Error> {
        let output = match input.0 {
            Objects::Mask(mask) => self.run_mask(plan, mask, given)?,
            Objects::Labels(labels) => self.run_labels(plan, &labels, given)?,
        };
        Ok(output.warning_if_erased())
    }

    /// Returns what changed and how long it took, if any cleaning was asked for.
    fn clean(
        &self,
        plan: &Plan,
        mask: &mut Cow<Mask>,
    ) -> Result<Option<(Cleaned, Duration)>, Error> {
        if !plan.cleaner.is_active() {
            return Ok(None);
        }
        let start = self.begin(Stage::Cleaning);
        if let Cow::Borrowed(borrowed) = mask {
            *mask = Cow::Owned(borrowed.try_clone()?);
        }
        let cleaned = plan.cleaner.clean(mask.to_mut(), self.monitor())?;
        Ok(Some((cleaned, start.elapsed())))
    }

    fn run_mask(
        &self,
        plan: &Plan,
        mut mask: Cow<Mask>,
        given: Option<Mask>,
    ) -> Result<Output, Error> {
        let cleaning = self.clean(plan, &mut mask)?;
        let mut output = match given {
            Some(skeleton) => {
                let stats = Stats::of_no_run(mask.count(), skeleton.count());
                let output = self.output_of_mask(plan, skeleton, stats, true)?;
                self.examine(plan, &mask, output)?
            }
            None if self.measures() || self.validate => {
                let (skeleton, stats) = self.thin(plan, mask.as_ref().into())?;
                let output = self.output_of_mask(plan, skeleton, stats, false)?;
                self.examine(plan, &mask, output)?
            }
            None => {
                let (skeleton, stats) = self.thin(plan, Input(Objects::Mask(mask)))?;
                self.output_of_mask(plan, skeleton, stats, false)?
            }
        };
        (output.cleaned, output.times.clean) = cleaning.unzip();
        Ok(output)
    }

    fn output_of_mask(
        &self,
        plan: &Plan,
        skeleton: Mask,
        stats: Stats,
        is_given: bool,
    ) -> Result<Output, Error> {
        let cavities = self.cavities_in(plan, &skeleton, (!is_given).then_some(&stats))?;
        let mut output = self.output(plan, skeleton, stats, is_given);
        output.warnings.extend(plan.cavity_warning(cavities));
        Ok(output)
    }

    /// The output of a job that ends with the thinning.
    pub(super) fn output(
        &self,
        plan: &Plan,
        skeleton: Mask,
        stats: Stats,
        is_given: bool,
    ) -> Output {
        let warnings = if is_given {
            plan.warnings.clone()
        } else {
            self.warnings(plan, &stats)
        };
        Output {
            algo: plan.algo,
            cleaned: None,
            skeleton,
            labels: None,
            stats,
            radii: None,
            graph: None,
            centerlines: None,
            validation: None,
            warnings,
            times: Times::default(),
        }
    }

    /// The cavities of a skeleton that should be lines: one that is traced, or that a `thinning` has
    /// run to its end. Thinning keeps every cavity, and they are far cheaper to find afterwards.
    pub(super) fn cavities_in(
        &self,
        plan: &Plan,
        skeleton: &Mask,
        thinning: Option<&Stats>,
    ) -> Result<u64, Error> {
        let limit = self.max_iterations.unwrap_or(u64::MAX);
        let is_finished = thinning.is_some_and(|stats| stats.iterations < limit);
        let is_filled = thinning.is_some() && plan.cleaner.fill_holes == FillHoles::All;
        if plan.is_planar
            || is_filled
            || plan.algo.keeps_sheets()
            || !(is_finished || self.trace || self.centerlines)
        {
            return Ok(0);
        }
        count_cavities(skeleton, self.monitor())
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
    fn examine(&self, plan: &Plan, mask: &Mask, mut output: Output) -> Result<Output, Error> {
        let skeleton = &output.skeleton;
        if self.measures() {
            let start = self.begin(Stage::Measuring);
            if self.radii {
                let points = Vec::from_iter(points(skeleton));
                let spacing = plan.radius_spacing();
                output.radii = Some(radii::at_points(mask, &points, spacing, self.monitor())?);
            }
            if self.trace {
                output.graph = Some(self.tracer(plan).trace(mask, skeleton)?);
            }
            if self.centerlines {
                let fitter = self.fitter(plan, mask.shape())?;
                let report = |share| self.report(Stage::Fitting { share });
                let piece = centerlines::fit(
                    &fitter,
                    &self.thinner(plan),
                    mask,
                    skeleton,
                    |_| None,
                    report,
                )?;
                output.centerlines = Some(fitter.finish(mask.shape(), [([0; 3], piece)]));
            }
            output.times.measure = Some(start.elapsed());
        }
        if self.validate {
            let start = self.begin(Stage::Validating);
            output.validation = Some(Validation::of(&self.thinner(plan), mask, skeleton)?);
            output.times.validate = Some(start.elapsed());
        }
        Ok(output)
    }

    /// Whether anything is to be measured.
    pub(super) fn measures(&self) -> bool {
        self.radii || self.trace || self.centerlines
    }

    /// Reports a stage, and returns the time.
    pub(super) fn begin(&self, stage: Stage) -> Instant {
        self.report(stage);
        Instant::now()
    }

    pub(super) fn report(&self, stage: Stage) {
        if let Some(progress) = self.progress {
            progress(stage);
        }
    }
}
