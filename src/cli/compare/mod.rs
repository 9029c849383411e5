//! `compare`: every algorithm on each input, as a table, as JSON and as a page.

mod measure;
mod page;
mod table;

use std::collections::HashMap;
use std::path::Path;

use wirethin::analysis::Traits;
use wirethin::io::{check_writable, write_atomically};
use wirethin::{Algo, Error};

use crate::cli::args::CompareArgs;
use crate::cli::batch::Batch;
use crate::cli::console::{self, Stage, printable};
use crate::cli::failure::{Failure, usage};
use crate::cli::plan::{Claims, Inputs, Place, Task};
use crate::cli::record::InputRecord;
use crate::cli::settings::{Input, Settings};
use measure::{Comparison, Trial};
use page::{Page, Pictures};
use table::Table;

pub fn run(args: &CompareArgs) -> Result<(), Failure> {
    console::start_progress(args.running.quiet);
    let inputs = Inputs::new(&args.inputs, args.reading.stack)?;
    let report = args.output.as_deref().map(Place::output);
    if let Some(report) = &report {
        if report.path().is_some_and(|path| !is_html(path)) {
            usage!(
                "{report}: the report is a web page; end its name with .html, or use --json for the figures"
            );
        }
        Claims::new(&inputs, &[&args.thinning.anchors], args.json).claim(
            report,
            "the report".into(),
            None,
            false,
        )?;
        report
            .path()
            .map_or(Ok(()), check_writable)
            .map_err(|error| Failure::about(report, error))?;
    }
    let settings = Settings::new(&args.reading, &args.thinning, &args.running)?;
    let tasks: Vec<_> = inputs
        .places
        .into_iter()
        .map(|input| Task {
            input,
            outputs: Vec::new(),
        })
        .collect();
    let shows_table = !args.json && report != Some(Place::Stdout);
    let mut comparer = Comparer {
        args,
        settings: &settings,
        traits: HashMap::new(),
        page: Page::default(),
    };

    // Reading ahead would take cores from the runs that are being timed.
    let outcome = Batch {
        tasks: &tasks,
        json: args.json,
        reads_ahead: false,
    }
    .run(
        |task| settings.read(&task.input, false),
        |task, input| {
            let comparison = comparer
                .compare(task, input)
                .map_err(|error| Failure::about(&task.input, error))?;
            if args.json {
                console::print_json(&comparison)?;
            } else if shows_table {
                console::print(format!(
                    "{}\n\n{}\n",
                    printable(&comparison.input),
                    Table::of(&comparison)
                ))?;
            }
            Ok(())
        },
    );
    if comparer.traits.is_empty() {
        return outcome;
    }
    let traits = Table::of_traits(&comparer.traits);
    if shows_table {
        console::print(format!("On built-in shapes\n\n{traits}\n{}", table::KEY))?;
    }
    // A page with nothing on it must not replace an earlier one.
    if let Some(report) = report.filter(|_| !comparer.page.is_empty()) {
        let html = comparer.page.finish(&traits);
        match report.path() {
            Some(path) => write_atomically(path, |out| out.write_all(html.as_bytes()))
                .map_err(|error| Failure::about(&report, error))?,
            None => console::print(html)?,
        }
    }
    outcome
}

fn is_html(path: &Path) -> bool {
    path.extension()
        .is_some_and(|it| it.eq_ignore_ascii_case("html") || it.eq_ignore_ascii_case("htm"))
}

struct Comparer<'a> {
    args: &'a CompareArgs,
    settings: &'a Settings<'a>,
    /// Of each algorithm that has run.
    traits: HashMap<Algo, Traits>,
    page: Page,
}

impl Comparer<'_> {
    fn compare(&mut self, task: &Task, Input { loaded, .. }: Input) -> Result<Comparison, Error> {
        let pipeline = self.settings.pipeline().geometry(&loaded.geometry);
        let mut input = InputRecord::new(&task.input, &loaded, &pipeline);
        let mut pictures = None;
        if self.args.output.is_some() {
            pictures = Pictures::of(&loaded.mask);
            input.warn(
                pictures
                    .is_none()
                    .then_some("it is too large for a browser to draw; crop it to get pictures"),
            );
        }
        let in_3d = !pipeline.plan(input.shape)?.is_planar;
        let algos: Vec<Algo> = match &self.args.algos[..] {
            [] => Algo::ALL
                .iter()
                .copied()
                // The table measures lines, so an algorithm that keeps sheets runs only by name.
                .filter(|algo| !in_3d || (algo.thins_volumes() && !algo.keeps_sheets()))
                .collect(),
            named => named.into(),
        };
        let mut trial = Trial::new(pipeline, &loaded.mask, in_3d);
        let mut results: Vec<measure::Row> = Vec::new();
        for algo in algos {
            if results.iter().any(|row| row.algo == algo) {
                continue;
            }
            console::set_subject(format_args!("{algo} on {}", task.input));
            let output = trial.thin(algo)?;
            input.advise(&output.warnings);
            Stage::Measuring.begin();
            let traits = self
                .traits
                .get(&algo)
                .copied()
                .map_or_else(|| Traits::of(algo), Ok)?;
            self.traits.insert(algo, traits);
            results.push(trial.measure(&output, traits)?);
            if let Some(pictures) = &mut pictures {
                pictures.add(&loaded.mask, &output.skeleton);
            }
        }
        let comparison = Comparison {
            input,
            results,
            in_3d,
        };
        if self.args.output.is_some() {
            self.page.add(&comparison, pictures);
        }
        Ok(comparison)
    }
}
