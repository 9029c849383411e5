//! The options of a run, from Python to a `Thinner`.

use std::sync::atomic::Ordering;

use numpy::PyUntypedArray;
use pyo3::prelude::*;
use wirethin::analysis::Tracer;
use wirethin::{Algo, Backend, Error, Kernels, Progress, Shape, Thinner};

use crate::call::{Call, Watch, exception};
use crate::process::{InheritedGpu, Process};
use crate::view::View;

/// The dictionary that `wirethin._options.settings` makes.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Settings<'py> {
    algo: Option<String>,
    backend: String,
    max_iterations: u64,
    prune: u64,
    kernels: Option<String>,
    anchors: Option<Bound<'py, PyUntypedArray>>,
    reach_edge: bool,
    min_branch: f64,
    spacing: [f64; 3],
    per_label: bool,
    slices: bool,
    threads: usize,
    progress: Option<Py<PyAny>>,
}

/// What the work needs of the settings.
pub struct Plan<'a> {
    pub thinner: Thinner<'a>,
    pub tracer: Tracer<'a>,
    pub algo: Algo,
    pub anchors: Option<View<'a>>,
    pub per_label: bool,
    pub slices: bool,
}

impl Settings<'_> {
    /// Runs `work` on an input of `shape`.
    pub fn run<T: Send>(
        &self,
        py: Python<'_>,
        shape: Shape,
        work: impl FnOnce(Plan) -> Result<T, Error> + Send,
    ) -> PyResult<T> {
        let algo = match (&self.algo, &self.kernels) {
            (None, Some(_)) => Algo::HitOrMiss,
            (name, _) => choose_algo(name.as_deref(), shape.is_volume() && !self.slices)?,
        };
        let kernels: Option<Kernels> = self
            .kernels
            .as_deref()
            .map(str::parse)
            .transpose()
            .map_err(exception)?;
        let anchors = self.anchors.as_ref().map(View::of).transpose()?;
        let call = Call {
            shape,
            threads: self.threads,
            progress: self.progress.as_ref(),
        };

        let process = Process::current(py);
        let backend = match self.backend.parse().map_err(exception)? {
            _ if algo.is_sequential() => Backend::Cpu,
            Backend::Auto
                if call.is_brief() || process.inherited_gpu != InheritedGpu::Untouched =>
            {
                Backend::Cpu
            }
            backend => backend,
        };
        let _gpu = (backend != Backend::Cpu)
            .then(|| process.enter_gpu())
            .transpose()?;

        let Self {
            max_iterations,
            prune,
            reach_edge,
            min_branch,
            spacing,
            per_label,
            slices,
            ..
        } = *self;
        call.run(py, |Watch { cancel, iterations }| {
            let note = |progress: Progress| {
                _ = iterations.fetch_max(progress.iterations, Ordering::Relaxed)
            };
            let mut thinner = Thinner::new(algo)
                .backend(backend)
                .max_iterations(max_iterations)
                .prune(prune)
                .reach_edge(reach_edge)
                .min_branch(min_branch)
                .spacing(spacing)
                .slices(slices)
                .progress(&note)
                .cancel(cancel);
            if let Some(kernels) = &kernels {
                thinner = thinner.kernels(kernels);
            }
            let tracer = Tracer::new()
                .spacing(spacing)
                .connectivity(algo.connectivity())
                .slices(slices)
                .cancel(cancel);
            work(Plan {
                thinner,
                tracer,
                algo,
                anchors,
                per_label,
                slices,
            })
        })
    }
}

impl Plan<'_> {
    /// Calls `work` with a thinner that has the anchors too.
    pub fn anchored<T>(
        &self,
        anchors: Option<&View>,
        work: impl FnOnce(Thinner) -> Result<T, Error>,
    ) -> Result<T, Error> {
        match anchors {
            Some(anchors) => work(self.thinner.anchors(&anchors.mask()?)),
            None => work(self.thinner),
        }
    }
}

/// The named algorithm, or the default.
pub fn choose_algo(name: Option<&str>, in_3d: bool) -> PyResult<Algo> {
    let like = if in_3d {
        Shape::volume(0, 0, 0)
    } else {
        Shape::image(0, 0)
    };
    name.map_or(Ok(Algo::default_for(like)), str::parse)
        .map_err(exception)
}
