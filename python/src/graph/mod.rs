//! Graphs, which Python holds as columns: making, saving and loading them.

mod from_columns;
pub mod to_columns;

use std::path::PathBuf;
use std::time::Instant;

use numpy::{PyArray1, PyUntypedArray};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyDict;
use wirethin::analysis::Axis;
use wirethin::io::{AnyGraph, GraphFile, GraphFormat, GraphWriter};

use crate::call::{Call, exception};
use crate::figures::Figures;
use crate::geometry::Geometry;
use crate::settings::Settings;
use crate::view::View;

type Array<'py> = Bound<'py, PyUntypedArray>;
type Dict<'py> = Bound<'py, PyDict>;

/// The graph of `skeleton`, or of what thinning `object` leaves.
#[pyfunction]
pub fn trace<'py>(
    object: &Array<'py>,
    skeleton: Option<&Array<'py>>,
    settings: Settings<'py>,
) -> PyResult<(Dict<'py>, Figures)> {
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
    let columns = to_columns::pixels(object.py(), graph)?;
    Ok((columns, Figures::of(&output, start)))
}

#[pyfunction]
pub fn centerlines<'py>(
    object: &Array<'py>,
    settings: Settings<'py>,
    close_gaps: Option<f64>,
    extend_ends: bool,
    root: Option<[f64; 3]>,
) -> PyResult<(Dict<'py>, Figures)> {
    let start = Instant::now();
    let view = View::of(object)?;
    let per_label = settings.per_label;
    let output = settings.run_long(object.py(), view.shape(), |pipeline| {
        pipeline
            .centerlines(true)
            .close_gaps(close_gaps)
            .extend_ends(extend_ends)
            .root(root)
            .run(view.input(per_label)?)
    })?;
    let lines = output.centerlines.as_ref().expect("they were asked for");
    let columns = to_columns::centerlines(object.py(), lines)?;
    Ok((columns, Figures::of(&output, start)))
}

/// The figures that centre lines come with, for a graph of pixels.
#[derive(IntoPyObject)]
pub struct Measures<'py> {
    /// Of each node.
    component: Bound<'py, PyArray1<i64>>,
    chord: Bound<'py, PyArray1<f64>>,
    tortuosity: Bound<'py, PyArray1<f64>>,
}

#[pyfunction]
pub fn measures<'py>(columns: &Dict<'py>) -> PyResult<Measures<'py>> {
    let py = columns.py();
    let AnyGraph::Pixels(graph) = from_columns::graph(columns)? else {
        return Err(PyValueError::new_err("centre lines have their measures"));
    };
    let branches = || graph.branches().iter();
    let tortuosity = |branch| graph.tortuosity(branch).unwrap_or(f64::NAN);
    Ok(Measures {
        component: PyArray1::from_iter(py, graph.components().into_iter().map(|it| it as i64)),
        chord: PyArray1::from_iter(py, branches().map(|branch| graph.chord(branch))),
        tortuosity: PyArray1::from_iter(py, branches().map(tortuosity)),
    })
}

/// Returns warnings of what the format could not hold. `view_axis` is 0 for x.
#[pyfunction]
pub fn save_graph(
    path: PathBuf,
    columns: &Dict<'_>,
    geometry: &Geometry,
    simplify: Option<f64>,
    view_axis: Option<usize>,
    world: bool,
) -> PyResult<Vec<String>> {
    let writer = GraphWriter::new(GraphFormat::from_path(&path).map_err(exception)?)
        .geometry(&geometry.0)
        .world(world);
    let writer = simplify.map_or(writer, |tolerance| writer.simplify(tolerance));
    let axis = view_axis.and_then(|axis| [Axis::X, Axis::Y, Axis::Z].get(axis).copied());
    let writer = axis.map_or(writer, |axis| writer.axis(axis));
    let graph = from_columns::graph(columns)?;
    let warnings = Call::long().run(columns.py(), |_| match &graph {
        AnyGraph::Pixels(graph) => writer.save(&path, graph),
        AnyGraph::Centerlines(lines) => writer.save_centerlines(&path, lines),
    })?;
    Ok(warnings.iter().map(ToString::to_string).collect())
}

#[pyfunction]
pub fn load_graph(py: Python<'_>, path: PathBuf) -> PyResult<(Dict<'_>, Geometry)> {
    let file = py.detach(|| GraphFile::load(&path)).map_err(exception)?;
    let columns = match &file.graph {
        AnyGraph::Pixels(graph) => to_columns::pixels(py, graph),
        AnyGraph::Centerlines(lines) => to_columns::centerlines(py, lines),
    };
    Ok((columns?, Geometry(file.geometry)))
}
