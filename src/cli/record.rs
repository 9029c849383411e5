//! What is printed about each input. The field names are those of `--json`, and scripts rely on them.

use std::fmt::{self, Display};
use std::time::Duration;

use serde::Serialize;
use wirethin::analysis::{Cleaned, Validation};
use wirethin::io::{Geometry, Loaded};
use wirethin::pipeline::{self, Output, Pipeline};
use wirethin::{Shape, Spelling, Work};

use crate::cli::console::{self, counted, rounded};
use crate::cli::graph_record::GraphRecord;
use crate::cli::plan::Place;
use crate::cli::product::Product;

#[derive(Serialize)]
pub struct ErrorRecord {
    pub input: String,
    pub error: String,
}

/// The fields that every command gives for an input.
#[derive(Serialize)]
pub struct InputRecord {
    input: String,
    width: usize,
    height: usize,
    depth: Option<usize>,
    pub rule: String,
    pub warnings: Vec<String>,
    #[serde(skip)]
    pub name: String,
    #[serde(skip)]
    pub shape: Shape,
}

impl InputRecord {
    /// Also shows the reader's warnings, so that they come before the work.
    pub fn new(place: &Place, loaded: &Loaded, pipeline: &Pipeline) -> Self {
        let shape = loaded.mask.shape();
        let mut record = Self {
            input: place.argument(),
            width: shape.width(),
            height: shape.height(),
            depth: shape.is_volume().then(|| shape.depth()),
            rule: loaded.rule.to_string(),
            warnings: Vec::new(),
            name: place.to_string(),
            shape,
        };
        let warnings = pipeline.file_warnings(loaded);
        record.warn(warnings.iter().map(|it| it.spelled(Spelling::Flags)));
        record
    }

    pub fn advise(&mut self, warnings: &[pipeline::Warning]) {
        self.warn(warnings.iter().map(|it| it.spelled(Spelling::Flags)));
    }

    /// Shows and keeps each warning, once.
    pub fn warn(&mut self, warnings: impl IntoIterator<Item = impl Display>) {
        for warning in warnings {
            let warning = warning.to_string();
            if !self.warnings.contains(&warning) {
                console::warning(&self.name, &warning);
                self.warnings.push(warning);
            }
        }
    }
}

impl Display for InputRecord {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "{}: {}, foreground is {}",
            self.name, self.shape, self.rule
        )
    }
}

/// The record of `thin`, `trace` and `centerlines`. It displays as the summary line.
#[derive(Serialize)]
pub struct Record {
    #[serde(flatten)]
    pub input: InputRecord,
    pub output: Option<String>,
    pub overlay: Option<String>,
    pub radius: Option<String>,
    pub algo: &'static str,
    pub backend: &'static str,
    pub iterations: u64,
    pub foreground: u64,
    pub skeleton: u64,
    /// Of lengths and radii.
    pub unit: Option<String>,
    pub seconds: Seconds,
    pub work: Work,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cleaned: Option<Cleaned>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub graph: Option<GraphRecord>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub validation: Option<ValidationRecord>,
    #[serde(skip)]
    pub min_branch: Option<f64>,
}

impl Record {
    /// The record before anything is written.
    pub fn new(input: InputRecord, loaded: &Loaded, output: &Output, read_time: Duration) -> Self {
        let stats = &output.stats;
        Self {
            input,
            output: None,
            overlay: None,
            radius: None,
            algo: output.algo.name(),
            backend: stats.backend.name(),
            iterations: stats.iterations,
            foreground: stats.foreground,
            skeleton: stats.skeleton,
            unit: unit(&loaded.geometry).map(String::from),
            seconds: Seconds {
                read: read_time.as_secs_f64(),
                clean: output.times.clean.map(|time| time.as_secs_f64()),
                thin: stats.elapsed.as_secs_f64(),
                validate: output.times.validate.map(|time| time.as_secs_f64()),
                measure: output.times.measure.map(|time| time.as_secs_f64()),
                write: 0.0,
            },
            work: stats.work,
            cleaned: output.cleaned,
            graph: GraphRecord::of(output),
            validation: output.validation.as_ref().map(Into::into),
            min_branch: None,
        }
    }

    pub fn wrote(&mut self, product: Product, place: &Place, time: Duration) {
        self.seconds.write += time.as_secs_f64();
        let field = match product {
            Product::Skeleton { .. } | Product::Graph { .. } => &mut self.output,
            Product::Overlay => &mut self.overlay,
            Product::Radius => &mut self.radius,
        };
        *field = Some(place.argument());
    }
}

/// What lengths are measured in. `None` if the file has a spacing and names no unit for it.
fn unit(geometry: &Geometry) -> Option<&str> {
    match geometry.spacing() {
        Some(spacing) => geometry.unit().or((spacing == [1.0; 3]).then_some("px")),
        None => Some("px"),
    }
}

impl Display for Record {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self {
            input,
            foreground,
            skeleton,
            algo,
            ..
        } = self;
        let pixels = if input.shape.is_volume() {
            "voxels"
        } else {
            "pixels"
        };
        let iterations = counted(self.iterations, "iteration", "iterations");
        let backend = self.backend.to_uppercase();
        let time = duration(self.seconds.thin);
        write!(f, "{input}")?;
        if let Some(cleaned) = &self.cleaned {
            write!(f, "; {}", cleaning_in_words(cleaned, input.shape))?;
        }
        write!(
            f,
            "; {foreground} -> {skeleton} {pixels} by {algo} on the {backend}, {iterations}, {time}"
        )?;
        let unit = self.unit.as_deref().unwrap_or("units");
        if let Some(length) = self.min_branch {
            write!(f, "; side branches under {length} {unit} removed")?;
        }
        if let Some(graph) = &self.graph {
            write!(f, "; {graph} {unit} long")?;
        }
        Ok(())
    }
}

fn duration(seconds: f64) -> String {
    if seconds < 1.0 {
        format!("{} ms", rounded(seconds * 1e3))
    } else {
        format!("{} s", rounded(seconds))
    }
}

#[derive(Serialize)]
pub struct Seconds {
    pub read: f64,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub clean: Option<f64>,
    pub thin: f64,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub validate: Option<f64>,
    /// Radii, and the graph or the centre lines.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub measure: Option<f64>,
    pub write: f64,
}

fn cleaning_in_words(cleaned: &Cleaned, shape: Shape) -> String {
    let pixels = |count| match shape.is_volume() {
        true => counted(count, "voxel", "voxels"),
        false => counted(count, "pixel", "pixels"),
    };
    let objects = counted(cleaned.objects_removed, "object", "objects");
    let holes = counted(cleaned.holes_filled, "hole", "holes");
    let removed = format!("{objects} dropped ({})", pixels(cleaned.pixels_removed));
    let filled = format!("{holes} filled ({})", pixels(cleaned.pixels_filled));
    match (cleaned.objects_removed, cleaned.holes_filled) {
        (0, 0) => "cleaning changed nothing".to_owned(),
        (_, 0) => removed,
        (0, _) => filled,
        _ => format!("{removed}, {filled}"),
    }
}

#[derive(Serialize)]
pub struct ValidationRecord {
    verdict: &'static str,
    faults: Vec<FaultRecord>,
    gpu_error: Option<String>,
    mean_distance: Option<f64>,
    max_distance: Option<f64>,
}

#[derive(Serialize)]
struct FaultRecord {
    message: String,
    count: u64,
    at: Option<[usize; 3]>,
}

impl From<&Validation> for ValidationRecord {
    fn from(validation: &Validation) -> Self {
        let faults = validation.faults.iter();
        Self {
            verdict: validation.verdict().name(),
            faults: faults
                .map(|it| FaultRecord {
                    message: it.to_string(),
                    count: it.count,
                    at: it.at,
                })
                .collect(),
            gpu_error: validation.gpu_error.as_ref().map(ToString::to_string),
            mean_distance: validation.separation.map(|separation| separation.mean),
            max_distance: validation.separation.map(|separation| separation.max),
        }
    }
}
