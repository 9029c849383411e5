//! Thinning arrays, stacks of them, and blocks that are already packed.

use std::collections::BTreeMap;
use std::time::Instant;

use numpy::{PyArray1, PyReadonlyArray1, PyUntypedArray, PyUntypedArrayMethods};
use pyo3::prelude::*;
use rayon::prelude::*;
use wirethin::{Algo, Backend, Error, Mask, Shape, Stats, Work};

use crate::call::{Call, exception};
use crate::canvas::painted;
use crate::settings::{Plan, Settings};
use crate::view::View;

/// The fields of `wirethin.Stats`.
#[derive(IntoPyObject)]
pub struct Figures {
    algo: &'static str,
    backend: &'static str,
    fallback: Option<String>,
    iterations: u64,
    foreground: u64,
    skeleton: u64,
    seconds: f64,
    work: BTreeMap<&'static str, u64>,
}

impl Figures {
    /// Sums up the runs that served one call.
    pub fn of(algo: Algo, runs: &[Stats], start: Instant) -> Self {
        let on_gpu = runs.iter().any(|run| run.backend == Backend::Gpu);
        let sum = |count: fn(&Work) -> u64| runs.iter().map(|run| count(&run.work)).sum();
        Self {
            algo: algo.name(),
            backend: if on_gpu { Backend::Gpu } else { Backend::Cpu }.name(),
            fallback: runs
                .iter()
                .find_map(|run| run.fallback.as_ref())
                .map(Error::to_string),
            iterations: runs.iter().map(|run| run.iterations).max().unwrap_or(0),
            foreground: runs.iter().map(|run| run.foreground).sum(),
            skeleton: runs.iter().map(|run| run.skeleton).sum(),
            seconds: start.elapsed().as_secs_f64(),
            work: BTreeMap::from([
                ("passes", sum(|work| work.passes)),
                ("words_evaluated", sum(|work| work.words_evaluated)),
                ("dispatches", sum(|work| work.dispatches)),
                ("round_trips", sum(|work| work.round_trips)),
                ("bytes_uploaded", sum(|work| work.bytes_uploaded)),
                ("bytes_read_back", sum(|work| work.bytes_read_back)),
            ]),
        }
    }
}

/// Thins an image, a volume or its slices, or each volume of a stack.
#[pyfunction]
pub fn thin<'py>(
    array: &Bound<'py, PyUntypedArray>,
    settings: Settings<'py>,
) -> PyResult<(Bound<'py, PyAny>, Figures)> {
    let (view, start) = (View::of(array)?, Instant::now());
    let is_stack = array.ndim() > 3 && !array.is_empty();
    painted(array, |canvas| {
        settings.run(array.py(), view.shape(), |plan| {
            let thin = |view: &View, anchors: Option<&View>, canvas: &mut [u8]| {
                let (skeleton, stats) = thin_view(&plan, view, anchors)?;
                skeleton.paint(canvas, 1).map(|()| stats)
            };
            if plan.slices || !is_stack {
                return Ok(Figures::of(
                    plan.algo,
                    &[thin(&view, plan.anchors.as_ref(), canvas)?],
                    start,
                ));
            }
            let (volumes, anchors) = (view.volumes(), plan.anchors.as_ref().map(View::volumes));
            let thin_one = |(index, canvas): (usize, &mut [u8])| {
                thin(
                    &volumes[index],
                    anchors.as_ref().map(|anchors| &anchors[index]),
                    canvas,
                )
            };
            let size = canvas.len() / volumes.len();
            // Brief calls run outside any pool.
            let runs: Result<Vec<_>, _> = match rayon::current_thread_index() {
                Some(_) => canvas
                    .par_chunks_mut(size)
                    .enumerate()
                    .map(thin_one)
                    .collect(),
                None => canvas.chunks_mut(size).enumerate().map(thin_one).collect(),
            };
            Ok(Figures::of(plan.algo, &runs?, start))
        })
    })
}

fn thin_view(plan: &Plan, view: &View, anchors: Option<&View>) -> Result<(Mask, Stats), Error> {
    plan.anchored(anchors, |thinner| {
        if plan.per_label {
            thinner.run_labels(&view.labels())
        } else {
            thinner.run_owned(view.mask()?)
        }
    })
}

/// Thins the words of a `Mask` whose shape is given in NumPy's order.
#[pyfunction]
pub fn thin_words<'py>(
    words: PyReadonlyArray1<'py, u64>,
    shape: Vec<usize>,
    settings: Settings<'py>,
) -> PyResult<(Bound<'py, PyArray1<u64>>, Figures)> {
    let (py, start) = (words.py(), Instant::now());
    let shape = match shape[..] {
        [height, width] => Shape::image(width, height),
        [depth, height, width] => Shape::volume(width, height, depth),
        _ => {
            return Err(exception(Error::InvalidOption(
                "a block has two axes or three".into(),
            )));
        }
    };
    let words = words.as_slice()?;
    let (words, figures) = settings.run(py, shape, |plan| {
        let (skeleton, stats) = plan
            .thinner
            .run_owned(Mask::from_words(shape, words.to_vec())?)?;
        Ok((
            skeleton.words().to_vec(),
            Figures::of(plan.algo, &[stats], start),
        ))
    })?;
    Ok((PyArray1::from_vec(py, words), figures))
}

#[pyfunction]
pub fn hit_or_miss<'py>(
    array: &Bound<'py, PyUntypedArray>,
    kernel: &str,
) -> PyResult<Bound<'py, PyAny>> {
    let (view, kernel) = (View::of(array)?, kernel.parse().map_err(exception)?);
    let (hits, ()) = painted(array, |canvas| {
        let work = |_: &_| wirethin::cpu::hit_or_miss(&view.mask()?, kernel)?.paint(canvas, 1);
        Call::on(view.shape()).run(array.py(), work)
    })?;
    Ok(hits)
}
