//! `thin`, `trace` and `centerlines`, which differ only in their main output.

use std::time::Instant;

use wirethin::analysis::{Validation, Verdict};
use wirethin::io::Loaded;
use wirethin::pipeline::{Output, Pipeline};
use wirethin::{Error, Kernels, Mask, Shape};

use crate::cli::args::{FittingArgs, SharedArgs};
use crate::cli::batch::Batch;
use crate::cli::console::{self, Stage};
use crate::cli::failure::{Failure, usage};
use crate::cli::plan::{self, Claims, Destination, Inputs, Task};
use crate::cli::product::Product;
use crate::cli::record::{InputRecord, Record};
use crate::cli::settings::{Input, Settings};
use crate::cli::spacing::Spacing;
use crate::cli::{kernel_file, outputs};

/// With `fitting`, a graph is one of centre lines.
pub fn run(
    args: &SharedArgs,
    product: Product,
    fitting: Option<&FittingArgs>,
) -> Result<(), Failure> {
    console::start_progress(args.running.quiet);
    check_usage(args)?;
    let inputs = Inputs::new(&args.inputs, args.reading.stack)?;
    // The main output is written last: once it is there, so is everything else.
    let wanted = [
        (Product::Overlay, args.overlay.as_ref()),
        (Product::Radius, args.radius.as_ref()),
        (product, Some(&args.output)),
    ];
    let destinations = wanted
        .into_iter()
        .filter_map(|(product, path)| {
            Some(Destination::new(product, path?, &inputs, args.per_label))
        })
        .collect::<Result<Vec<_>, _>>()?;
    let tasks = plan::tasks(&inputs, &destinations, args.per_label)?;
    Claims::new(&inputs, &[&args.kernels, &args.thinning.anchors], args.json)
        .claim_all(&tasks, args.overwrite_input)?;

    let kernels = args.kernels.as_deref().map(kernel_file::read).transpose()?;
    let settings = Settings::new(&args.reading, &args.thinning, &args.running)?;
    destinations.iter().try_for_each(Destination::create)?;
    let worker = Worker {
        args,
        fitting,
        settings,
        kernels,
    };
    Batch {
        tasks: &tasks,
        json: args.json,
        reads_ahead: args.running.threads != Some(1),
    }
    .run(
        |task| worker.read(task),
        |task, input| worker.finish(task, input),
    )
}

/// Asks the pipeline, before any file is opened, whether the flags go together.
fn check_usage(args: &SharedArgs) -> Result<(), Failure> {
    // Any kernels can stand in for the file's.
    let any_kernels = args.kernels.as_ref().and("000/.1./111".parse().ok());
    let pipeline = Pipeline::new()
        .algo(args.algo)
        .kernels(any_kernels.as_ref());
    match pipeline.plan(Shape::image(1, 1)) {
        Ok(_) => Ok(()),
        Err(error) => usage!("{error}; drop --algo"),
    }
}

struct Worker<'a> {
    args: &'a SharedArgs,
    fitting: Option<&'a FittingArgs>,
    settings: Settings<'a>,
    kernels: Option<Kernels>,
}

impl Worker<'_> {
    fn read(&self, task: &Task) -> Result<Input, Error> {
        for (product, place) in &task.outputs {
            product.check_writable(place)?;
        }
        self.settings.read(&task.input, self.args.per_label)
    }

    fn finish(&self, task: &Task, input: Input) -> Result<(), Failure> {
        let (record, validation) = self
            .process(task, input)
            .map_err(|error| Failure::about(&task.input, error))?;
        console::summary(&record);
        if self.args.json {
            console::print_json(&record)?;
        }
        let Some(validation) = validation else {
            return Ok(());
        };
        let outcome = match validation.verdict() {
            Verdict::Passed => {
                console::summary(format_args!("{}: {validation}", task.input));
                return Ok(());
            }
            Verdict::Incomplete => "the output was written all the same",
            Verdict::Failed => "nothing was written",
        };
        console::error(&Failure::Input(format!(
            "{}: {validation}; {outcome}",
            task.input
        )));
        Err(Failure::Reported)
    }

    fn process(&self, task: &Task, input: Input) -> Result<(Record, Option<Validation>), Error> {
        let mut loaded = input.loaded;
        if let Some(Spacing { sizes, unit }) = &self.args.cleaning.spacing {
            loaded.geometry = self
                .settings
                .pipeline()
                .respace(&loaded, sizes, unit.as_deref())?;
        }
        let mut about = InputRecord::new(&task.input, &loaded, &self.settings.pipeline());
        for (product, place) in &task.outputs {
            outputs::check(*product, place, &loaded)?;
        }

        let output = self.run_pipeline(task, &mut loaded)?;
        about.advise(&output.warnings);
        let mut record = Record::new(about, &loaded, &output, input.read_time);
        record.min_branch = self.args.thinning.min_branch;

        let verdict = output.validation.as_ref().map(Validation::verdict);
        if verdict != Some(Verdict::Failed) {
            for (product, place) in &task.outputs {
                Stage::Writing.begin();
                let start = Instant::now();
                let warnings = outputs::write(*product, place, &loaded, &output)?;
                record.input.warn(warnings);
                record.wrote(*product, place, start.elapsed());
            }
        }
        Ok((record, output.validation))
    }

    /// Takes the mask out of `loaded` unless an overlay needs it, so that it is not held twice.
    fn run_pipeline(&self, task: &Task, loaded: &mut Loaded) -> Result<Output, Error> {
        let wants = |is_it: fn(&Product) -> bool| task.outputs.iter().any(|(it, _)| is_it(it));
        let pipeline = self
            .settings
            .pipeline()
            .geometry(&loaded.geometry)
            .fill_holes(self.args.cleaning.fill_holes)
            .min_object(self.args.cleaning.min_object)
            .algo(self.args.algo)
            .kernels(self.kernels.as_ref())
            .radii(wants(|it| matches!(it, Product::Radius)))
            .validate(self.args.validate);
        let pipeline = match self.fitting {
            None => pipeline.trace(wants(|it| matches!(it, Product::Graph { .. }))),
            Some(fitting) => {
                let root = fitting.root.map(|root| root.within(loaded.mask.shape()));
                pipeline
                    .centerlines(true)
                    .close_gaps(fitting.close_gaps)
                    .extend_ends(fitting.extend_ends)
                    .root(root.transpose()?)
            }
        };
        match &loaded.labels {
            Some(labels) => pipeline.run(labels),
            None if wants(|it| matches!(it, Product::Overlay)) => pipeline.run(&loaded.mask),
            None => {
                let nothing = Mask::new(Shape::image(0, 0));
                pipeline.run(std::mem::replace(&mut loaded.mask, nothing))
            }
        }
    }
}
