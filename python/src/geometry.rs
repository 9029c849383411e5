//! Where an array's pixels lie in the world.

use numpy::{PyArray1, PyReadonlyArray1};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use wirethin::io;

/// The library's geometry, which can be pickled. All of its vectors are `[x, y, z]`.
#[pyclass(frozen, module = "wirethin._native")]
pub struct Geometry(pub io::Geometry);

#[pymethods]
impl Geometry {
    /// One that knows nothing, or the one that was pickled as `state`.
    #[new]
    #[pyo3(signature = (state = None))]
    fn new(state: Option<&str>) -> PyResult<Self> {
        let geometry = state.map_or(Some(io::Geometry::default()), io::Geometry::from_state);
        geometry.map(Self).ok_or_else(|| {
            PyValueError::new_err("this pickle is of another version of wirethin, or damaged")
        })
    }

    fn __getnewargs__(&self) -> (String,) {
        (self.0.to_state(),)
    }

    #[getter]
    fn spacing(&self) -> Option<[f64; 3]> {
        self.0.spacing()
    }

    #[getter]
    fn unit(&self) -> Option<&str> {
        self.0.unit()
    }

    #[getter]
    fn epsg(&self) -> Option<u32> {
        self.0.epsg().filter(|_| self.is_mapped())
    }

    #[getter]
    fn is_mapped(&self) -> bool {
        self.0.map_position([0.0; 2]).is_some()
    }

    fn respaced(&self, sizes: Vec<f64>, unit: Option<&str>) -> PyResult<Self> {
        let respaced = self.0.respaced(&sizes, unit).map(Self);
        respaced.ok_or_else(|| PyValueError::new_err("spacing must be positive and finite"))
    }

    /// From pixels to the world, both as flat triples.
    fn place<'py>(
        &self,
        pixels: PyReadonlyArray1<'py, f64>,
    ) -> PyResult<Bound<'py, PyArray1<f64>>> {
        let place = |&[x, y, z]: &[f64; 3]| {
            let position = self.0.position([x, y, z]);
            match self.0.map_position([x, y]) {
                Some([east, north]) => [east, north, position[2]],
                None => position,
            }
        };
        let (triples, _) = pixels.as_slice()?.as_chunks();
        Ok(PyArray1::from_iter(
            pixels.py(),
            triples.iter().flat_map(place),
        ))
    }
}
