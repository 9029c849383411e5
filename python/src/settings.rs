//! The options of a run, from Python to a `Pipeline`.

use std::sync::atomic::Ordering;

use numpy::PyUntypedArray;
use pyo3::prelude::*;
use wirethin::pipeline::{Pipeline, Plan, Stage};
use wirethin::{Backend, Error, Kernels, Shape};

use crate::call::{Call, exception};
use crate::geometry::Geometry;
use crate::process::{InheritedGpu, Process};
use crate::view::View;

/// The dictionary that `wirethin._options.settings` makes. `None` leaves the pipeline's default.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Settings<'py> {
    algo: Option<String>,
    backend: Option<String>,
    fill_holes: Option<String>,
    min_object: Option<u64>,
    max_iterations: Option<u64>,
    prune: Option<u64>,
    kernels: Option<String>,
    anchors: Option<Bound<'py, PyUntypedArray>>,
    reach_edge: bool,
    min_branch: Option<f64>,
    spacing: Option<[f64; 3]>,
    pub per_label: bool,
    slices: Option<bool>,
    threads: Option<usize>,
    progress: Option<Py<PyAny>>,
    /// A scan's, which has the spacing and its unit.
    geometry: Option<Py<Geometry>>,
    #[pyo3(default)]
    is_long: bool,
}

impl Settings<'_> {
    /// What the pipeline would do with an input of `shape`.
    pub fn plan(&self, shape: Shape) -> PyResult<Plan> {
        let kernels = parse::<Kernels>(&self.kernels)?;
        let pipeline = self.pipeline()?.kernels(kernels.as_ref());
        pipeline.plan(shape).map_err(exception)
    }

    /// Runs `work` on an array of `shape`, with the pipeline that these settings describe.
    pub fn run<T: Send>(
        &self,
        py: Python<'_>,
        shape: Shape,
        work: impl FnOnce(Pipeline) -> Result<T, Error> + Send,
    ) -> PyResult<T> {
        self.run_with_loose_anchors(py, shape, |pipeline, anchors| {
            let anchors = anchors.map(View::mask).transpose()?;
            work(pipeline.anchors(anchors.as_ref()))
        })
    }

    /// As [`Settings::run`], for work that wants threads and Ctrl-C even on a small array.
    pub fn run_long<T: Send>(
        mut self,
        py: Python<'_>,
        shape: Shape,
        work: impl FnOnce(Pipeline) -> Result<T, Error> + Send,
    ) -> PyResult<T> {
        self.is_long = true;
        self.run(py, shape, work)
    }

    /// As [`Settings::run`], and leaves it to `work` to pack the anchors.
    pub fn run_with_loose_anchors<T: Send>(
        &self,
        py: Python<'_>,
        shape: Shape,
        work: impl FnOnce(Pipeline, Option<&View>) -> Result<T, Error> + Send,
    ) -> PyResult<T> {
        let kernels = parse::<Kernels>(&self.kernels)?;
        let anchors = self.anchors.as_ref().map(View::of).transpose()?;
        let call = Call {
            shape: (!self.is_long).then_some(shape),
            threads: self.threads,
            progress: self.progress.as_ref(),
        };
        let mut pipeline = self.pipeline()?.kernels(kernels.as_ref());

        // A driver that has been started is a danger to a forked child, so one is not risked where
        // the choice is ours and it cannot pay.
        let process = Process::current(py);
        let avoids_gpu =
            Call::on(shape).is_brief() || process.inherited_gpu != InheritedGpu::Untouched;
        if avoids_gpu && parse(&self.backend)? != Some(Backend::Gpu) {
            pipeline = pipeline.backend(Backend::Cpu);
        }
        let may_use_gpu = pipeline.plan(shape).map_err(exception)?.may_use_gpu;
        let _gpu = may_use_gpu.then(|| process.enter_gpu()).transpose()?;

        call.run(py, |watch| {
            let note = |stage| {
                if let Stage::Thinning { iterations, .. } = stage {
                    watch.iterations.fetch_max(iterations, Ordering::Relaxed);
                }
            };
            let pipeline = pipeline.progress(&note).cancel(&watch.cancel);
            work(pipeline, anchors.as_ref())
        })
    }

    /// The options that need no packing.
    fn pipeline(&self) -> PyResult<Pipeline<'_>> {
        let pipeline = match &self.geometry {
            Some(geometry) => Pipeline::new().geometry(&geometry.get().0),
            None => Pipeline::new().spacing(self.spacing),
        };
        Ok(pipeline
            .algo(parse(&self.algo)?)
            .backend(parse(&self.backend)?)
            .fill_holes(parse(&self.fill_holes)?)
            .min_object(self.min_object)
            .max_iterations(self.max_iterations)
            .prune(self.prune)
            .reach_edge(self.reach_edge)
            .min_branch(self.min_branch)
            .slices(self.slices))
    }
}

fn parse<T: std::str::FromStr<Err = Error>>(text: &Option<String>) -> PyResult<Option<T>> {
    text.as_deref()
        .map(str::parse)
        .transpose()
        .map_err(exception)
}
