//! `wirethin._native`. The Python package checks arguments and documents the calls; this packs arrays
//! and runs the library.

mod call;
mod process;
mod transpose;
mod view;

use numpy::{PyArrayDyn, PyArrayMethods, PyUntypedArray, PyUntypedArrayMethods};
use pyo3::prelude::*;
use wirethin::{Algo, Backend, Thinner};

#[pyfunction]
fn thin<'py>(
    array: &Bound<'py, PyUntypedArray>,
    algo: Option<&str>,
    backend: &str,
    max_iterations: Option<u64>,
) -> PyResult<Bound<'py, PyArrayDyn<bool>>> {
    let view = view::View::of(array)?;
    let algo = algo.map_or(Ok(Algo::default_for(view.shape())), str::parse).map_err(call::exception)?;
    let backend: Backend = backend.parse().map_err(call::exception)?;
    let output = PyArrayDyn::<bool>::zeros(array.py(), array.shape(), false);
    // SAFETY: the array is new, and painting leaves only 0 and 1 in it.
    let canvas = unsafe { std::slice::from_raw_parts_mut(output.data().cast::<u8>(), output.len()) };
    call::Call::on(view.shape()).run(array.py(), |watch| {
        let thinner = Thinner::new(algo).backend(backend).cancel(&watch.cancel);
        thinner.max_iterations(max_iterations.unwrap_or(u64::MAX)).run_owned(view.mask()?)?.0.paint(canvas, 1)
    })?;
    Ok(output)
}

#[pymodule]
fn _native(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("__version__", env!("CARGO_PKG_VERSION"))?;
    module.add_function(wrap_pyfunction!(thin, module)?)
}
