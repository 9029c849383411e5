//! Thinning arrays, stacks of them, and blocks that are already packed.

use std::time::Instant;

use numpy::{PyArray1, PyReadonlyArray1, PyUntypedArray, PyUntypedArrayMethods};
use pyo3::prelude::*;
use pyo3::types::PyDict;
use rayon::prelude::*;
use wirethin::{Error, Mask};

use crate::call::{Call, exception};
use crate::canvas::painted;
use crate::figures::{Figures, advice};
use crate::settings::Settings;
use crate::shapes::shape_of;
use crate::view::View;

/// Thins an image, a volume or its slices; or, with `as_volumes`, each volume of a stack.
/// The figures gain `labels`: that of each skeleton pixel, if there are labels.
#[pyfunction]
#[pyo3(signature = (array, settings, as_volumes = false))]
pub fn thin<'py>(
    array: &Bound<'py, PyUntypedArray>,
    settings: Settings<'py>,
    as_volumes: bool,
) -> PyResult<(Bound<'py, PyAny>, Bound<'py, PyDict>)> {
    let start = Instant::now();
    let view = View::of(array)?;
    let per_label = settings.per_label;
    let (skeleton, (labels, figures)) = painted(array.py(), array.shape(), |canvas| {
        if !as_volumes {
            return settings.run(array.py(), view.shape(), |pipeline| {
                let output = pipeline.run(view.input(per_label)?)?;
                canvas.draw(&output.skeleton)?;
                let figures = Figures::of(&output, start);
                Ok((output.labels.unwrap_or_default(), figures))
            });
        }
        settings.run_with_loose_anchors(array.py(), view.shape(), |pipeline, anchors| {
            let inputs = map_all(view.volumes(), |volume| volume.input(per_label))?;
            let anchors = anchors.map(View::volumes).unwrap_or_default();
            let anchors = map_all(anchors, |volume| volume.mask())?;
            let shape = view.volume_shape();
            let batch = pipeline.run_batch(shape, inputs, &anchors)?;
            let parts = canvas.split(shape.pixels() as usize);
            map_all(parts.zip(&batch.skeletons).collect(), |(part, skeleton)| {
                part.draw(skeleton)
            })?;
            let figures = Figures::new(
                batch.algo,
                &batch.stats,
                batch.cleaned,
                &batch.warnings,
                start,
            );
            Ok((
                batch.labels.into_iter().flatten().flatten().collect(),
                figures,
            ))
        })
    })?;
    let figures = figures.into_pyobject(array.py())?;
    figures.set_item("labels", PyArray1::<i64>::from_vec(array.py(), labels))?;
    Ok((skeleton, figures))
}

/// Maps in parallel, unless this is a brief call, which runs outside any pool.
fn map_all<T: Send, R: Send>(
    items: Vec<T>,
    map: impl Fn(T) -> Result<R, Error> + Send + Sync,
) -> Result<Vec<R>, Error> {
    match rayon::current_thread_index() {
        Some(_) => items.into_par_iter().map(map).collect(),
        None => items.into_iter().map(map).collect(),
    }
}

/// Thins the words of a `Mask` whose shape is given in NumPy's order.
#[pyfunction]
pub fn thin_words<'py>(
    words: PyReadonlyArray1<'py, u64>,
    shape: Vec<usize>,
    settings: Settings<'py>,
) -> PyResult<(Bound<'py, PyArray1<u64>>, Figures)> {
    let start = Instant::now();
    let py = words.py();
    let shape = shape_of(&shape)?;
    let words = words.as_slice()?;
    let (words, figures) = settings.run(py, shape, |pipeline| {
        let output = pipeline.run(Mask::from_words(shape, words.to_vec())?)?;
        Ok((
            output.skeleton.words().to_vec(),
            Figures::of(&output, start),
        ))
    })?;
    Ok((PyArray1::from_vec(py, words), figures))
}

/// What the Dask driver needs to know before it reads anything.
#[derive(IntoPyObject)]
pub struct Plan {
    algo: &'static str,
    /// As `[x, y, z]`.
    reach: Option<[usize; 3]>,
    warnings: Vec<String>,
}

/// Checks the settings against a shape in NumPy's order. It starts no GPU.
#[pyfunction]
pub fn plan(shape: Vec<usize>, settings: Settings<'_>) -> PyResult<Plan> {
    let plan = settings.plan(shape_of(&shape)?)?;
    Ok(Plan {
        algo: plan.algo.name(),
        reach: plan.reach,
        warnings: advice(&plan.warnings),
    })
}

#[pyfunction]
pub fn hit_or_miss<'py>(
    array: &Bound<'py, PyUntypedArray>,
    kernel: &str,
) -> PyResult<Bound<'py, PyAny>> {
    let view = View::of(array)?;
    let kernel = kernel.parse().map_err(exception)?;
    let (hits, ()) = painted(array.py(), array.shape(), |canvas| {
        let work = |_: &_| canvas.draw(&wirethin::cpu::hit_or_miss(&view.mask()?, kernel)?);
        Call::on(view.shape()).run(array.py(), work)
    })?;
    Ok(hits)
}
