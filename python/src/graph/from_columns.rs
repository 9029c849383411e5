//! The way back from [`to_columns`](super::to_columns). Here points are always floats, and `kind` is a
//! list of names.

use numpy::{Element, PyReadonlyArray1};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use wirethin::centerlines::Site;
use wirethin::io::{AnyGraph, Columns, FittedColumns};

use super::Dict;
use crate::shapes::shape_of;

pub fn graph(given: &Dict<'_>) -> PyResult<AnyGraph> {
    let given = Given(given.as_any());
    let kinds: Vec<String> = given.0.get_item("kind")?.extract()?;
    let labels = if given.0.contains("label")? {
        given
            .column::<i64>("label")?
            .into_iter()
            .map(Some)
            .collect()
    } else {
        vec![None; kinds.len()]
    };
    let ends = given.indices("source")?.into_iter();
    let ends = ends.zip(given.indices("target")?);
    let spans = given.indices("start")?.into_iter();
    let spans = spans.zip(given.indices("stop")?);
    let is_fitted = given.0.contains("root_site")?;
    let columns = Columns {
        kinds,
        positions: given.points("position")?,
        degrees: given.indices("degree")?,
        node_radii: given.column("radius")?,
        labels,
        ends: ends.map(Into::into).collect(),
        spans: spans.map(|(start, stop)| start..stop).collect(),
        lengths: given.column("length")?,
        mean_radii: given.column("mean_radius")?,
        points: given.points("points")?,
        radii: given.column("radii")?,
        fitted: is_fitted.then(|| given.fitted()).transpose()?,
    };
    let shape = shape_of(&given.0.get_item("shape")?.extract::<Vec<usize>>()?)?;
    let spacing = given.0.get_item("spacing")?.extract()?;
    columns.assemble(shape, spacing).map_err(|fault| {
        PyValueError::new_err(format!(
            "the graph's arrays contradict each other ({fault}); trace it again, and change only copies"
        ))
    })
}

struct Given<'a, 'py>(&'a Bound<'py, PyAny>);

impl Given<'_, '_> {
    fn fitted(&self) -> PyResult<FittedColumns> {
        let site = |indices: &[usize; 3]| match *indices {
            [usize::MAX, branch, point] => Site::Along { branch, point },
            [node, ..] => Site::Node(node),
        };
        let sites = self.indices("root_site")?;
        let sites = sites.as_chunks().0.iter().map(site);
        let tortuosities = self.column::<f64>("tortuosity")?.into_iter();
        Ok(FittedColumns {
            components: self.indices("component")?,
            chords: self.column("chord")?,
            tortuosities: tortuosities
                .map(|it| (!it.is_nan()).then_some(it))
                .collect(),
            min_radii: self.column("min_radius")?,
            max_radii: self.column("max_radius")?,
            orders: self.indices("order")?,
            roots: sites.zip(self.column::<bool>("root_soma")?).collect(),
        })
    }

    fn column<T: Element + Copy>(&self, name: &str) -> PyResult<Vec<T>> {
        let array: PyReadonlyArray1<T> = self.0.get_item(name)?.extract()?;
        Ok(array.as_slice()?.to_vec())
    }

    /// A negative one becomes `usize::MAX`, which indexes nothing.
    fn indices(&self, name: &str) -> PyResult<Vec<usize>> {
        let index = |value| usize::try_from(value).unwrap_or(usize::MAX);
        Ok(self.column::<i64>(name)?.into_iter().map(index).collect())
    }

    fn points(&self, name: &str) -> PyResult<Vec<[f64; 3]>> {
        let flat = self.column(name)?;
        let (triples, _) = flat.as_chunks();
        Ok(triples.iter().map(|&[z, y, x]| [x, y, z]).collect())
    }
}
