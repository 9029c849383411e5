//! Radii, graphs and validation.

use std::time::Instant;

use numpy::{PyArray1, PyReadonlyArrayDyn, PyUntypedArray};
use pyo3::prelude::*;
use pyo3::types::PyDict;
use wirethin::Mask;
use wirethin::analysis::Graph;

use crate::canvas::{filled, painted};
use crate::figures::Figures;
use crate::process::Process;
use crate::settings::Settings;
use crate::view::View;

type Array<'py> = Bound<'py, PyUntypedArray>;

/// Where each foreground pixel lies in a C-ordered array.
fn flat_indices(mask: &Mask) -> impl Iterator<Item = usize> {
    let shape = mask.shape();
    mask.points()
        .map(move |[x, y, z]| (z * shape.height() + y) * shape.width() + x)
}

#[pyfunction]
pub fn radii<'py>(
    object: &Array<'py>,
    skeleton: &Array<'py>,
    settings: Settings<'py>,
) -> PyResult<(Bound<'py, PyAny>, Figures)> {
    let start = Instant::now();
    let view = View::of(object)?;
    let skeleton = View::of(skeleton)?;
    let per_label = settings.per_label;
    filled(object, |canvas: &mut [f32]| {
        settings.run(object.py(), view.shape(), |pipeline| {
            let output = pipeline
                .radii(true)
                .run_with_skeleton(view.input(per_label)?, skeleton.mask()?)?;
            let radii = output.radii.iter().flatten();
            for (index, &radius) in flat_indices(&output.skeleton).zip(radii) {
                canvas[index] = radius;
            }
            Ok(Figures::of(&output, start))
        })
    })
}

#[pyfunction]
pub fn rebuild<'py>(
    skeleton: &Array<'py>,
    radii: PyReadonlyArrayDyn<'py, f32>,
    settings: Settings<'py>,
) -> PyResult<Bound<'py, PyAny>> {
    let view = View::of(skeleton)?;
    let radii = radii.as_slice()?;
    let (object, ()) = painted(skeleton, |canvas| {
        settings.run(skeleton.py(), view.shape(), |pipeline| {
            let skeleton = view.mask()?;
            let radii: Vec<f32> = flat_indices(&skeleton).map(|index| radii[index]).collect();
            pipeline.rebuild(&skeleton, &radii)?.paint(canvas, 1)
        })
    })?;
    Ok(object)
}

/// The graph of `skeleton`, or of what thinning `object` leaves.
#[pyfunction]
pub fn trace<'py>(
    object: &Array<'py>,
    skeleton: Option<&Array<'py>>,
    settings: Settings<'py>,
) -> PyResult<(Bound<'py, PyDict>, Figures)> {
    let start = Instant::now();
    let view = View::of(object)?;
    let given = skeleton.map(View::of).transpose()?;
    let per_label = settings.per_label;
    let output = settings.run(object.py(), view.shape(), |pipeline| {
        let pipeline = pipeline.trace(true);
        let input = view.input(per_label)?;
        match given {
            Some(given) => pipeline.run_with_skeleton(input, given.mask()?),
            None => pipeline.run(input),
        }
    })?;
    let graph = output.graph.as_ref().expect("tracing was asked for");
    Ok((columns(object.py(), graph)?, Figures::of(&output, start)))
}

/// One flat array for each field. Points are in z, y, x order, and `kind` indexes `kinds`.
fn columns<'py>(py: Python<'py>, graph: &Graph) -> PyResult<Bound<'py, PyDict>> {
    let columns = PyDict::new(py);
    let nodes = graph.nodes().iter();
    let branches = graph.branches().iter();
    let zyx = |&[x, y, z]: &[u32; 3]| [z, y, x].map(i64::from);
    let mut kinds = Vec::new();
    let kind = nodes.clone().map(|node| {
        kinds
            .iter()
            .position(|&name| name == node.kind.name())
            .unwrap_or_else(|| {
                kinds.push(node.kind.name());
                kinds.len() - 1
            })
    });
    macro_rules! set {
        ($($name:ident: $values:expr,)*) => {
            $(columns.set_item(stringify!($name), PyArray1::from_iter(py, $values))?;)*
        };
    }
    set! {
        kind: kind,
        position: nodes.clone().flat_map(|node| zyx(&node.position)),
        degree: nodes.clone().map(|node| node.degree as i64),
        radius: nodes.clone().map(|node| node.radius),
        label: nodes.filter_map(|node| node.label),
        source: branches.clone().map(|branch| branch.source as i64),
        target: branches.clone().map(|branch| branch.target as i64),
        length: branches.clone().map(|branch| branch.length),
        mean_radius: branches.clone().map(|branch| branch.mean_radius),
        start: branches.clone().map(|branch| branch.span.start as i64),
        stop: branches.map(|branch| branch.span.end as i64),
        points: graph.points().iter().flat_map(zyx),
        radii: graph.radii().iter().copied(),
    }
    columns.set_item("kinds", kinds)?;
    Ok(columns)
}

/// The fields of `wirethin.Validation`.
#[derive(IntoPyObject)]
pub struct Report {
    verdict: &'static str,
    message: String,
    faults: Vec<String>,
}

#[pyfunction]
pub fn validate<'py>(
    object: &Array<'py>,
    skeleton: &Array<'py>,
    settings: Settings<'py>,
) -> PyResult<(Report, Figures)> {
    let start = Instant::now();
    let view = View::of(object)?;
    let skeleton = View::of(skeleton)?;
    let per_label = settings.per_label;
    // Validation uses the GPU whatever the back end.
    let _gpu = Process::current(object.py()).enter_gpu()?;
    let output = settings.run(object.py(), view.shape(), |pipeline| {
        pipeline
            .validate(true)
            .run_with_skeleton(view.input(per_label)?, skeleton.mask()?)
    })?;
    let validation = output.validation.as_ref().expect("it was asked for");
    let report = Report {
        verdict: validation.verdict().name(),
        message: validation.to_string(),
        faults: validation.faults.iter().map(ToString::to_string).collect(),
    };
    Ok((report, Figures::of(&output, start)))
}
