//! What a [batch](super::batch) needs beyond thinning: cleaning, labels and the warning of cavities.

use web_time::Instant;

use super::batch::map_inputs;
use super::{BatchOutput, Input, Pipeline, Plan, Warning};
use crate::analysis::Cleaned;
use crate::{Error, Mask, Shape, Stats};

impl Pipeline<'_> {
    /// The output of a batch of masks that were only thinned.
    pub(super) fn batch_output(
        &self,
        plan: &Plan,
        skeletons: Vec<Mask>,
        stats: Stats,
    ) -> Result<BatchOutput, Error> {
        let cavities_in = |skeleton| self.cavities_in(plan, skeleton, Some(&stats));
        let cavities = skeletons.iter().map(cavities_in).sum::<Result<_, _>>()?;
        let mut warnings = self.warnings(plan, &stats);
        warnings.extend(plan.cavity_warning(cavities));
        Ok(BatchOutput {
            algo: plan.algo,
            labels: vec![None; skeletons.len()],
            skeletons,
            cleaned: None,
            stats,
            warnings,
        })
    }

    /// Runs each input of a batch as a job of its own, up to the end of the thinning.
    pub(super) fn run_as_jobs(
        &self,
        plan: &Plan,
        shape: Shape,
        inputs: Vec<Input>,
        anchors: &[Mask],
    ) -> Result<BatchOutput, Error> {
        let start = Instant::now();
        let only_thinning = Pipeline {
            radii: false,
            trace: false,
            centerlines: false,
            validate: false,
            // Where centre lines were asked for, the length is theirs and not the skeleton's.
            min_branch: self.thinner(plan).min_branch,
            ..*self
        };
        let run = |index: usize, input: Input| {
            let job = only_thinning.anchors(anchors.get(index).or(self.anchors));
            job.thinner(plan).check(shape)?;
            job.run_planned(plan, input, None)
        };

        let mut batch = self.batch_output(plan, Vec::new(), Stats::of_no_run(0, 0))?;
        let mut cleaned = Cleaned::default();
        let mut cavities = 0;
        for output in map_inputs(shape, inputs, run)? {
            batch.skeletons.push(output.skeleton);
            batch.labels.push(output.labels);
            batch.stats.add_part(output.stats);
            cleaned.add(output.cleaned.unwrap_or_default());
            for warning in output.warnings {
                if let Warning::Cavities { count, .. } = warning {
                    cavities += count;
                }
            }
        }
        batch.cleaned = plan.cleaner.is_active().then_some(cleaned);
        batch.stats.elapsed = start.elapsed();
        batch.warnings = self.warnings(plan, &batch.stats);
        batch.warnings.extend(plan.cavity_warning(cavities));
        batch
            .warnings
            .extend(Warning::erased_by_cleaning(batch.cleaned, &batch.stats));
        Ok(batch)
    }
}
