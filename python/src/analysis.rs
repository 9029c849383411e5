//! Radii, graphs and validation.

use std::time::Instant;

use numpy::{PyArray1, PyReadonlyArrayDyn, PyUntypedArray};
use pyo3::prelude::*;
use pyo3::types::PyDict;
use wirethin::analysis::{self, Graph, Validation, Verdict};
use wirethin::{Error, Mask};

use crate::call::Call;
use crate::canvas::{filled, painted};
use crate::process::Process;
use crate::settings::Settings;
use crate::thin::Figures;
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
    spacing: [f64; 3],
    per_label: bool,
) -> PyResult<Bound<'py, PyAny>> {
    let (view, skeleton) = (View::of(object)?, View::of(skeleton)?);
    let (image, ()) = filled(object, |canvas: &mut [f32]| {
        Call::on(view.shape()).run(object.py(), |_| {
            let skeleton = skeleton.mask()?;
            let radii = if per_label {
                analysis::label_radii(&view.labels(), &skeleton, spacing)?
            } else {
                analysis::radii(&view.mask()?, &skeleton, spacing)?
            };
            flat_indices(&skeleton)
                .zip(radii)
                .for_each(|(index, radius)| canvas[index] = radius);
            Ok(())
        })
    })?;
    Ok(image)
}

#[pyfunction]
pub fn rebuild<'py>(
    skeleton: &Array<'py>,
    radii: PyReadonlyArrayDyn<'py, f32>,
    spacing: [f64; 3],
) -> PyResult<Bound<'py, PyAny>> {
    let (view, radii) = (View::of(skeleton)?, radii.as_slice()?);
    let (object, ()) = painted(skeleton, |canvas| {
        Call::on(view.shape()).run(skeleton.py(), |_| {
            let skeleton = view.mask()?;
            let radii: Vec<f32> = flat_indices(&skeleton).map(|index| radii[index]).collect();
            analysis::rebuild(&skeleton, &radii, spacing)?.paint(canvas, 1)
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
    let (view, given, start) = (
        View::of(object)?,
        skeleton.map(View::of).transpose()?,
        Instant::now(),
    );
    let (graph, figures) = settings.run(object.py(), view.shape(), |plan| {
        let mut runs = Vec::new();
        let mut skeleton = |thin: &dyn Fn(wirethin::Thinner) -> Result<_, Error>| match &given {
            Some(given) => given.mask(),
            None => plan
                .anchored(plan.anchors.as_ref(), thin)
                .map(|(skeleton, stats)| {
                    runs.push(stats);
                    skeleton
                }),
        };
        let graph = if plan.per_label {
            let labels = view.labels();
            plan.tracer
                .trace_labels(&labels, &skeleton(&|thinner| thinner.run_labels(&labels))?)?
        } else {
            let mask = view.mask()?;
            plan.tracer
                .trace(&mask, &skeleton(&|thinner| thinner.run(&mask))?)?
        };
        Ok((graph, Figures::of(plan.algo, &runs, start)))
    })?;
    Ok((columns(object.py(), &graph)?, figures))
}

/// One flat array for each field. Points are in z, y, x order, and `kind` indexes `kinds`.
fn columns<'py>(py: Python<'py>, graph: &Graph) -> PyResult<Bound<'py, PyDict>> {
    let (columns, nodes, branches) = (
        PyDict::new(py),
        graph.nodes().iter(),
        graph.branches().iter(),
    );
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
        radius: nodes.map(|node| node.radius),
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

/// The verdict, the whole report and each fault.
#[pyfunction]
pub fn validate<'py>(
    object: &Array<'py>,
    skeleton: &Array<'py>,
    settings: Settings<'py>,
) -> PyResult<(&'static str, String, Vec<String>)> {
    let (view, skeleton) = (View::of(object)?, View::of(skeleton)?);
    let _gpu = Process::current(object.py()).enter_gpu()?;
    let report = settings.run(object.py(), view.shape(), |plan| {
        plan.anchored(plan.anchors.as_ref(), |thinner| {
            if plan.per_label {
                Validation::of_labels(&thinner, &view.labels(), &skeleton.mask()?)
            } else {
                Validation::of(&thinner, &view.mask()?, &skeleton.mask()?)
            }
        })
    })?;
    let verdict = match report.verdict() {
        Verdict::Passed => "passed",
        Verdict::Failed => "failed",
        Verdict::Incomplete => "incomplete",
    };
    Ok((
        verdict,
        report.to_string(),
        report.faults.iter().map(ToString::to_string).collect(),
    ))
}
