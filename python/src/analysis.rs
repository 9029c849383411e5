//! Radii, the medial axis and validation.

use std::time::Instant;

use numpy::{PyReadonlyArray1, PyReadonlyArrayDyn, PyUntypedArray, PyUntypedArrayMethods};
use pyo3::prelude::*;
use wirethin::Mask;

use crate::call::Call;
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
    filled(object.py(), object.shape(), |canvas: &mut [f32]| {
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
    let (object, ()) = painted(skeleton.py(), skeleton.shape(), |canvas| {
        settings.run(skeleton.py(), view.shape(), |pipeline| {
            let skeleton = view.mask()?;
            let radii: Vec<f32> = flat_indices(&skeleton).map(|index| radii[index]).collect();
            canvas.draw(&pipeline.rebuild(&skeleton, &radii)?)
        })
    })?;
    Ok(object)
}

/// The medial axis, and each pixel's distance to the background if that is asked for.
#[pyfunction]
pub fn medial_axis<'py>(
    image: &Array<'py>,
    ranks: PyReadonlyArray1<'py, u32>,
    wants_distances: bool,
) -> PyResult<(Bound<'py, PyAny>, Option<Bound<'py, PyAny>>)> {
    let py = image.py();
    let view = View::of(image)?;
    let ranks = ranks.as_slice()?;
    let (axis, (mask, squares)) = painted(py, image.shape(), |canvas| {
        Call::on(view.shape()).run(py, |_| {
            let mask = view.mask()?;
            let found = wirethin::analysis::medial_axis(&mask, ranks)?;
            canvas.draw(&found.axis)?;
            Ok((mask, found.squared_distances))
        })
    })?;
    if !wants_distances {
        return Ok((axis, None));
    }
    let (distances, ()) = filled(py, image.shape(), |canvas: &mut [f64]| {
        py.detach(|| {
            for (index, square) in flat_indices(&mask).zip(squares) {
                canvas[index] = (square as f64).sqrt();
            }
        });
        Ok(())
    })?;
    Ok((axis, Some(distances)))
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
