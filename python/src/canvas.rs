//! Output arrays. NumPy's zeros cost nothing until they are touched, and get huge pages.

use numpy::{Element, PyArrayDyn, PyArrayMethods};
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;

/// A zeroed array, after `fill` has written to it.
pub fn filled<'py, T: Element, R>(
    py: Python<'py>,
    shape: &[usize],
    fill: impl FnOnce(&mut [T]) -> PyResult<R>,
) -> PyResult<(Bound<'py, PyAny>, R)> {
    // Unlike `PyArray::zeros`, the Python function raises `MemoryError` and does not panic.
    static ZEROS: PyOnceLock<Py<PyAny>> = PyOnceLock::new();
    let array = ZEROS
        .import(py, "numpy", "zeros")?
        .call1((shape, numpy::dtype::<T>(py)))?;
    // SAFETY: nobody else knows of the array yet.
    let result = fill(unsafe { array.cast::<PyArrayDyn<T>>()?.as_slice_mut() }?)?;
    Ok((array, result))
}

/// A bool array, after `paint` has set some of its bytes to 1.
pub fn painted<'py, R>(
    py: Python<'py>,
    shape: &[usize],
    paint: impl FnOnce(&mut [u8]) -> PyResult<R>,
) -> PyResult<(Bound<'py, PyAny>, R)> {
    filled(py, shape, |canvas: &mut [bool]| {
        // SAFETY: a bool is one byte, and only 0 and 1 are written.
        paint(unsafe { std::slice::from_raw_parts_mut(canvas.as_mut_ptr().cast(), canvas.len()) })
    })
}
