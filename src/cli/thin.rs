//! `thin` and `trace`, which differ only in their main output.

use std::time::Instant;

use wirethin::analysis::{self, Graph, Tracer, Validation, Verdict};
use wirethin::io::{Content, ContentKind, Loaded, Writer, check_writable};
use wirethin::{Algo, Error, Kernels, Mask, Shape, Stats, Thinner};

use crate::args::SharedArgs;
use crate::batch::Batch;
use crate::console::{self, Stage};
use crate::failure::{Failure, usage};
use crate::kernel_file;
use crate::plan::{self, Claims, Destination, Inputs, Job, Place};
use crate::product::{Product, to_stdout};
use crate::record::{InputRecord, Record, Seconds};
use crate::settings::{self, Input, Settings};

pub fn run(args: &SharedArgs, product: Product) -> Result<(), Failure> {
    console::start_progress(args.running.quiet);
    let algo = match (args.algo, &args.kernels) {
        (algo, None) => algo,
        (None | Some(Algo::HitOrMiss), Some(_)) => Some(Algo::HitOrMiss),
        (Some(algo), Some(_)) => {
            usage!("--kernels goes with hit-or-miss, not with {algo}; drop --algo")
        }
    };
    let inputs = Inputs::new(&args.inputs)?;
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
    let jobs = plan::jobs(&inputs, &destinations, args.per_label)?;
    Claims::new(&inputs, &[&args.kernels, &args.thinning.anchors], args.json)
        .claim_all(&jobs, args.overwrite_input)?;

    let kernels = args.kernels.as_deref().map(kernel_file::read).transpose()?;
    let settings = Settings::new(&args.reading, &args.thinning, &args.running)?;
    destinations.iter().try_for_each(Destination::create)?;
    let worker = Worker {
        args,
        settings,
        algo,
        kernels,
    };
    Batch {
        jobs: &jobs,
        json: args.json,
        reads_ahead: args.running.threads != Some(1),
    }
    .run(
        |job| worker.read(job),
        |job, input| worker.finish(job, input),
    )
}

struct Worker<'a> {
    args: &'a SharedArgs,
    settings: Settings<'a>,
    algo: Option<Algo>,
    kernels: Option<Kernels>,
}

/// Everything that the outputs hold. All of it is made before any is written.
struct Results {
    skeleton: Mask,
    radii: Vec<f32>,
    graph: Option<Graph>,
}

impl Worker<'_> {
    fn read(&self, job: &Job) -> Result<Input, Error> {
        job.outputs
            .iter()
            .filter_map(|(_, place)| place.path())
            .try_for_each(check_writable)?;
        self.settings.read(&job.input, self.args.per_label)
    }

    fn finish(&self, job: &Job, input: Input) -> Result<(), Failure> {
        let (record, validation) = self
            .process(job, input)
            .map_err(|error| Failure::about(&job.input, error))?;
        console::summary(&record);
        if self.args.json {
            console::print_json(&record)?;
        }
        let Some(validation) = validation else {
            return Ok(());
        };
        let outcome = match validation.verdict() {
            Verdict::Passed => {
                console::summary(format_args!("{}: {validation}", job.input));
                return Ok(());
            }
            Verdict::Incomplete => "the output was written all the same",
            Verdict::Failed => "nothing was written",
        };
        console::error(&Failure::Input(format!(
            "{}: {validation}; {outcome}",
            job.input
        )));
        Err(Failure::Reported)
    }

    fn process(&self, job: &Job, input: Input) -> Result<(Record, Option<Validation>), Error> {
        let Input {
            mut loaded,
            read_time,
        } = input;
        let mut about = InputRecord::new(&job.input, &loaded);
        about.warn(self.settings.doubt(&loaded));
        let shape = about.shape;
        for (product, place) in &job.outputs {
            match product.graph_writer(place) {
                Some(writer) => writer.check(place.path(), shape)?,
                None => raster_writer(*product, place, &loaded, shape).check(
                    place.path(),
                    kind(*product, &loaded),
                    shape,
                )?,
            }
        }

        let algo = self
            .algo
            .unwrap_or(Algo::default_for(self.settings.thinned_shape(shape)));
        let thinner = self.settings.thinner(algo, &loaded);
        let thinner = self
            .kernels
            .as_ref()
            .map_or(thinner, |kernels| thinner.kernels(kernels));
        let (skeleton, stats) = self.thin(job, &thinner, &mut loaded)?;
        about.warn(self.settings.hand_over(algo, &stats));
        about.warn(self.erasure(algo, &stats, shape));

        let validate = || match &loaded.labels {
            Some(labels) => Validation::of_labels(&thinner, labels, &skeleton),
            None => Validation::of(&thinner, &loaded.mask, &skeleton),
        };
        let (validation, validate) = self
            .args
            .validate
            .then(|| timed(Stage::Validating, validate))
            .transpose()?
            .unzip();
        let (results, measure) = timed(Stage::Measuring, || {
            self.measure(job, algo, &loaded, skeleton)
        })?;

        let mut record = Record {
            input: about,
            output: None,
            overlay: None,
            radius: None,
            algo: algo.name(),
            backend: stats.backend.name(),
            iterations: stats.iterations,
            foreground: stats.foreground,
            skeleton: stats.skeleton,
            unit: settings::unit(&loaded).map(String::from),
            seconds: Seconds {
                read: read_time.as_secs_f64(),
                thin: stats.elapsed.as_secs_f64(),
                validate,
                measure: (results.graph.is_some() || self.args.radius.is_some()).then_some(measure),
                write: 0.0,
            },
            work: stats.work.into(),
            graph: results.graph.as_ref().map(Into::into),
            validation: validation.as_ref().map(Into::into),
            min_branch: self.args.thinning.min_branch,
        };
        if validation
            .as_ref()
            .is_none_or(|validation| validation.verdict() != Verdict::Failed)
        {
            for (product, place) in &job.outputs {
                let (warnings, seconds) =
                    timed(Stage::Writing, || write(*product, place, &loaded, &results))?;
                record.input.warn(warnings);
                record.seconds.write += seconds;
                *match product {
                    Product::Skeleton(_) | Product::Graph { .. } => &mut record.output,
                    Product::Overlay => &mut record.overlay,
                    Product::Radius => &mut record.radius,
                } = Some(place.argument());
            }
        }
        Ok((record, validation))
    }

    /// Thins the mask where it lies, and leaves `loaded` without one, unless a later step needs it.
    fn thin(
        &self,
        job: &Job,
        thinner: &Thinner,
        loaded: &mut Loaded,
    ) -> Result<(Mask, Stats), Error> {
        Stage::Thinning.begin();
        let is_needed_later =
            self.args.validate || !matches!(job.outputs[..], [(Product::Skeleton(_), _)]);
        match &loaded.labels {
            Some(labels) => thinner.run_labels(labels),
            None if is_needed_later => thinner.run(&loaded.mask),
            None => thinner.run_owned(std::mem::replace(
                &mut loaded.mask,
                Mask::new(Shape::image(0, 0)),
            )),
        }
    }

    /// Advice for a skeleton that has nothing left of its objects.
    fn erasure(&self, algo: Algo, stats: &Stats, shape: Shape) -> Option<String> {
        (stats.foreground > 0 && stats.skeleton == 0).then(|| {
            let way_out = if self.kernels.is_some() {
                "check the kernels".to_owned()
            } else if algo.keeps_topology() {
                "--min-branch, unlike --prune, keeps them".to_owned()
            } else {
                format!(
                    "--algo {} keeps them",
                    Algo::default_for(self.settings.thinned_shape(shape))
                )
            };
            format!("every object was erased; {way_out}")
        })
    }

    fn measure(
        &self,
        job: &Job,
        algo: Algo,
        loaded: &Loaded,
        skeleton: Mask,
    ) -> Result<Results, Error> {
        let (mut radii, mut graph) = (Vec::new(), None);
        if self.args.radius.is_some() {
            let spacing = self.settings.radius_spacing(loaded);
            radii = match &loaded.labels {
                Some(labels) => analysis::label_radii(labels, &skeleton, spacing)?,
                None => analysis::radii(&loaded.mask, &skeleton, spacing)?,
            };
        }
        if job
            .outputs
            .iter()
            .any(|(product, _)| matches!(product, Product::Graph { .. }))
        {
            let tracer = Tracer::new()
                .spacing(settings::spacing(loaded))
                .connectivity(algo.connectivity())
                .slices(self.settings.slices(skeleton.shape()));
            graph = Some(match &loaded.labels {
                Some(labels) => tracer.trace_labels(labels, &skeleton)?,
                None => tracer.trace(&loaded.mask, &skeleton)?,
            });
        }
        Ok(Results {
            skeleton,
            radii,
            graph,
        })
    }
}

fn timed<T>(stage: Stage, step: impl FnOnce() -> Result<T, Error>) -> Result<(T, f64), Error> {
    stage.begin();
    let start = Instant::now();
    Ok((step()?, start.elapsed().as_secs_f64()))
}

fn kind(product: Product, loaded: &Loaded) -> ContentKind {
    match (product, &loaded.labels) {
        (Product::Skeleton(_), Some(labels)) => ContentKind::Labels(labels.range()),
        _ => product.kind(false),
    }
}

fn raster_writer<'a>(
    product: Product,
    place: &Place,
    loaded: &'a Loaded,
    shape: Shape,
) -> Writer<'a> {
    Writer::new(product.raster_format(place, loaded.format, kind(product, loaded), shape))
        .geometry(&loaded.geometry)
        .progress(&|share| Stage::Writing.share(share))
}

/// Returns what the format could not hold.
fn write(
    product: Product,
    place: &Place,
    loaded: &Loaded,
    results: &Results,
) -> Result<Vec<String>, Error> {
    let Results {
        skeleton,
        radii,
        graph,
    } = results;
    if let (Some(writer), Some(graph)) = (product.graph_writer(place), graph) {
        let writer = writer.geometry(&loaded.geometry);
        let warnings = match place.path() {
            Some(path) => writer.save(path, graph)?,
            None => to_stdout(|out| writer.write(out, graph))?,
        };
        return Ok(warnings.iter().map(ToString::to_string).collect());
    }
    let content = match (product, &loaded.labels) {
        (Product::Overlay, _) => Content::Overlay {
            input: &loaded.mask,
            skeleton,
        },
        (Product::Radius, _) => Content::Floats {
            mask: skeleton,
            values: radii,
        },
        (_, None) => Content::Mask(skeleton),
        (_, Some(labels)) => Content::Labels {
            mask: skeleton,
            values: &labels.values_at(skeleton)?,
            sample: loaded.sample,
        },
    };
    let writer = raster_writer(product, place, loaded, skeleton.shape());
    match place.path() {
        Some(path) => writer.save(path, content)?,
        None => to_stdout(|out| writer.write(out, content))?,
    }
    Ok(Vec::new())
}
