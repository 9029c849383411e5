//! Thinning many inputs of one shape in one call.

use rayon::prelude::*;
use web_time::Instant;

use super::input::Objects;
use super::{Input, Pipeline, Plan, Stage, Warning};
use crate::analysis::Cleaned;
use crate::bitmap::check_shape;
use crate::{Algo, Error, Mask, Progress, Shape, Stats};

/// A batch of at most this many words is over before the thread pool would be awake.
const SERIAL_WORDS: usize = 1 << 12;

/// The results of [`Pipeline::run_batch`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct BatchOutput {
    /// The algorithm, which may be a default.
    pub algo: Algo,
    /// The skeleton of each input.
    pub skeletons: Vec<Mask>,
    /// For each input, as [`Output::labels`](super::Output::labels).
    pub labels: Vec<Option<Vec<i64>>>,
    /// How much cleaning changed in all.
    pub cleaned: Option<Cleaned>,
    /// The sum of all runs, with the iterations of the longest.
    pub stats: Stats,
    /// What the user should know.
    pub warnings: Vec<Warning>,
}

impl Pipeline<'_> {
    /// Thins inputs that all have `shape`, each by itself. The stages after the thinning do not run.
    ///
    /// The back end is chosen for the whole batch, and on the GPU small masks share one run.
    ///
    /// `anchors` holds one mask for each input, or is empty if [`Pipeline::anchors`] serves for all.
    ///
    /// ```
    /// use wirethin::pipeline::Pipeline;
    /// use wirethin::{Shape, Volume};
    ///
    /// let rod = Volume::from_fn(3, 3, 20, |_, _, _| true);
    /// let rods = vec![(&rod).into(); 8];
    /// let batch = Pipeline::new().run_batch(Shape::volume(3, 3, 20), rods, &[])?;
    /// assert_eq!(batch.stats.skeleton, 8 * batch.skeletons[0].count());
    /// # Ok::<(), wirethin::Error>(())
    /// ```
    ///
    /// # Errors
    /// As [`Pipeline::run`], and if an input or its anchors have another shape or are missing.
    pub fn run_batch(
        &self,
        shape: Shape,
        inputs: Vec<Input>,
        anchors: &[Mask],
    ) -> Result<BatchOutput, Error> {
        let start = Instant::now();
        let mut plan = self.plan(shape)?;
        // Whoever asks for a batch of volumes has said what the axes are.
        plan.warnings.retain(|it| *it != Warning::OneSlice);
        if !anchors.is_empty() && anchors.len() != inputs.len() {
            return Err(Error::InvalidOption(format!(
                "there are {} inputs but {} anchor masks; give one for each, or none",
                inputs.len(),
                anchors.len()
            )));
        }
        for input in &inputs {
            check_shape("one of the batch", shape, input.shape())?;
        }
        if plan.cleaner.is_active() || inputs.iter().any(Input::is_labels) {
            return self.run_as_jobs(&plan, shape, inputs, anchors);
        }

        let (skeletons, mut stats) = match self.thin_stacked(&plan, shape, &inputs, anchors)? {
            Some(thinned) => thinned,
            None => self.thin_each(&plan, shape, inputs, anchors)?,
        };
        stats.elapsed = start.elapsed();
        self.batch_output(&plan, skeletons, stats)
    }

    /// Thins small masks together, if that goes to the GPU.
    fn thin_stacked(
        &self,
        plan: &Plan,
        shape: Shape,
        inputs: &[Input],
        anchors: &[Mask],
    ) -> Result<Option<(Vec<Mask>, Stats)>, Error> {
        let report = |Progress { iterations }| self.report(Stage::Thinning { iterations });
        let thinner = self.thinner(plan).progress(&report);
        let masks = inputs.iter().map(|input| match &input.0 {
            Objects::Mask(mask) => Some(&**mask),
            Objects::Labels(_) => None,
        });
        match masks.collect::<Option<Vec<_>>>() {
            Some(masks) if thinner.can_stack(shape) => thinner.run_stacked(&masks, anchors),
            _ => Ok(None),
        }
    }

    fn thin_each(
        &self,
        plan: &Plan,
        shape: Shape,
        inputs: Vec<Input>,
        anchors: &[Mask],
    ) -> Result<(Vec<Mask>, Stats), Error> {
        let thin = |index: usize, input: Input| {
            self.anchors(anchors.get(index).or(self.anchors))
                .thin(plan, input)
        };
        let mut skeletons = Vec::new();
        let mut total = Stats::of_no_run(0, 0);
        for (skeleton, stats) in map_inputs(shape, inputs, thin)? {
            skeletons.push(skeleton);
            total.add_part(stats);
        }
        Ok((skeletons, total))
    }
}

/// Does `work` on each input and its index, in parallel where that pays.
pub(super) fn map_inputs<T: Send>(
    shape: Shape,
    inputs: Vec<Input>,
    work: impl Fn(usize, Input) -> Result<T, Error> + Sync,
) -> Result<Vec<T>, Error> {
    let work = |(index, input)| work(index, input);
    if inputs.len() * shape.words() > SERIAL_WORDS {
        inputs.into_par_iter().enumerate().map(work).collect()
    } else {
        inputs.into_iter().enumerate().map(work).collect()
    }
}
