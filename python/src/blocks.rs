//! The last step of the Dask driver: from the skeleton pixels that the blocks found, to their graph.

use numpy::PyReadonlyArray1;
use pyo3::prelude::*;
use pyo3::types::PyDict;
use wirethin::analysis::SkeletonPixel;

use crate::graph::to_columns;
use crate::settings::Settings;
use crate::shapes::shape_of;

/// The fields of `wirethin.dask._pixels.Pixels`, each with one entry for each pixel.
#[derive(FromPyObject)]
pub struct Pixels<'py> {
    /// In the whole array, flattened.
    indices: PyReadonlyArray1<'py, i64>,
    radii: PyReadonlyArray1<'py, f32>,
    are_anchors: PyReadonlyArray1<'py, bool>,
    /// As bits. They are ignored unless the settings are by label.
    labels: PyReadonlyArray1<'py, i64>,
}

/// Prunes and traces each group of pixels by itself. The shape is in NumPy's order.
#[pyfunction]
pub fn trace_pixels<'py>(
    py: Python<'py>,
    shape: Vec<usize>,
    groups: Vec<Pixels<'py>>,
    settings: Settings<'py>,
) -> PyResult<Bound<'py, PyDict>> {
    let shape = shape_of(&shape)?;
    let position = |index: usize| {
        let row = index / shape.width().max(1);
        let slice = row / shape.height().max(1);
        [
            index - row * shape.width(),
            row - slice * shape.height(),
            slice,
        ]
        .map(|at| at as u32)
    };
    let convert = |group: &Pixels| {
        let measured = group
            .indices
            .as_slice()?
            .iter()
            .zip(group.radii.as_slice()?);
        let marks = group
            .are_anchors
            .as_slice()?
            .iter()
            .zip(group.labels.as_slice()?);
        let pixels = measured
            .zip(marks)
            .map(|((&index, &radius), (&is_anchor, &label))| SkeletonPixel {
                position: position(index as usize),
                radius,
                is_anchor,
                label: settings.per_label.then_some(label),
            });
        Ok(pixels.collect())
    };
    let groups = groups.iter().map(convert).collect::<PyResult<_>>()?;
    let graph = settings.run(py, shape, |pipeline| pipeline.trace_pixels(shape, groups))?;
    to_columns::pixels(py, &graph)
}
