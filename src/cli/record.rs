//! What is printed about each input. The field names are those of `--json`, and scripts rely on them.

use std::fmt::{self, Display};

use serde::Serialize;
use wirethin::analysis::{Graph, Validation, Verdict};
use wirethin::io::Loaded;
use wirethin::{Shape, Work};

use crate::console::{self, counted};
use crate::plan::Place;

#[derive(Serialize)]
pub struct ErrorRecord {
    pub input: String,
    pub error: String,
}

/// The fields that `thin`, `trace` and `compare` share.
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
    pub fn new(place: &Place, loaded: &Loaded) -> Self {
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
        record.warn(&loaded.warnings);
        record
    }

    pub fn warn(&mut self, warnings: impl IntoIterator<Item = impl Display>) {
        for warning in warnings {
            console::warning(&self.name, &warning);
            self.warnings.push(warning.to_string());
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

/// The record of `thin` and `trace`. It displays as the summary line.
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
    pub work: WorkRecord,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub graph: Option<GraphRecord>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub validation: Option<ValidationRecord>,
    #[serde(skip)]
    pub min_branch: Option<f64>,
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
        let (backend, time) = (self.backend.to_uppercase(), duration(self.seconds.thin));
        write!(
            f,
            "{input}; {foreground} -> {skeleton} {pixels} by {algo} on the {backend}, {iterations}, {time}"
        )?;
        let unit = self.unit.as_deref().unwrap_or("units");
        if let Some(length) = self.min_branch {
            write!(f, "; side branches under {length} {unit} removed")?;
        }
        if let Some(GraphRecord {
            nodes,
            branches,
            length,
        }) = self.graph
        {
            let (nodes, branches) = (
                counted(nodes, "node", "nodes"),
                counted(branches, "branch", "branches"),
            );
            write!(f, "; {nodes}, {branches}, {} {unit} long", rounded(length))?;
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

/// With three significant digits, or more before the point.
pub fn rounded(number: f64) -> String {
    let decimals = if number > 0.0 {
        (2.0 - number.log10().floor()).max(0.0) as usize
    } else {
        0
    };
    format!("{number:.decimals$}")
}

#[derive(Serialize)]
pub struct Seconds {
    pub read: f64,
    pub thin: f64,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub validate: Option<f64>,
    /// Radii and the graph.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub measure: Option<f64>,
    pub write: f64,
}

#[derive(Serialize)]
pub struct WorkRecord {
    passes: u64,
    words_evaluated: u64,
    dispatches: u64,
    round_trips: u64,
    bytes_uploaded: u64,
    bytes_read_back: u64,
}

impl From<Work> for WorkRecord {
    fn from(work: Work) -> Self {
        let Work {
            passes,
            words_evaluated,
            dispatches,
            round_trips,
            bytes_uploaded,
            bytes_read_back,
            ..
        } = work;
        Self {
            passes,
            words_evaluated,
            dispatches,
            round_trips,
            bytes_uploaded,
            bytes_read_back,
        }
    }
}

#[derive(Clone, Copy, Serialize)]
pub struct GraphRecord {
    nodes: u64,
    branches: u64,
    length: f64,
}

impl From<&Graph> for GraphRecord {
    fn from(graph: &Graph) -> Self {
        Self {
            nodes: graph.nodes().len() as u64,
            branches: graph.branches().len() as u64,
            length: graph
                .branches()
                .iter()
                .fold(0.0, |sum, branch| sum + branch.length),
        }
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
            verdict: match validation.verdict() {
                Verdict::Passed => "passed",
                Verdict::Failed => "failed",
                Verdict::Incomplete => "incomplete",
            },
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
