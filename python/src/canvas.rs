//! Output arrays.

use numpy::{Element, PyArrayDyn, PyArrayMethods, PyUntypedArrayMethods};
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use wirethin::{Error, Mask};

/// From this many bytes on, NumPy's zeros are fresh pages, which cost nothing until they are touched. A
/// smaller array is often memory that was used before, which NumPy would clear on one thread.
const FRESH_BYTES: usize = 32 << 20;

/// Unlike `PyArray::zeros`, the Python function raises `MemoryError` and does not panic.
static ZEROS: PyOnceLock<Py<PyAny>> = PyOnceLock::new();

/// A zeroed array, after `fill` has written to it.
pub fn filled<'py, T: Element, R>(
    py: Python<'py>,
    shape: &[usize],
    fill: impl FnOnce(&mut [T]) -> PyResult<R>,
) -> PyResult<(Bound<'py, PyAny>, R)> {
    let array = ZEROS
        .import(py, "numpy", "zeros")?
        .call1((shape, numpy::dtype::<T>(py)))?;
    // SAFETY: nobody else knows of the array yet.
    let result = fill(unsafe { array.cast::<PyArrayDyn<T>>()?.as_slice_mut() }?)?;
    Ok((array, result))
}

/// The bytes of a bool array, or of a part of one, that masks are still to be drawn on.
pub struct Canvas<'a> {
    bytes: &'a mut [u8],
    is_zeroed: bool,
}

impl Canvas<'_> {
    pub fn draw(self, mask: &Mask) -> Result<(), Error> {
        if self.is_zeroed {
            mask.paint(self.bytes, 1)
        } else {
            mask.write_bytes(self.bytes, 1)
        }
    }

    /// Its parts of so many pixels each.
    pub fn split(self, pixels: usize) -> impl Iterator<Item = Self> {
        let is_zeroed = self.is_zeroed;
        let parts = self.bytes.chunks_mut(pixels.max(1));
        parts.map(move |bytes| Self { bytes, is_zeroed })
    }
}

/// A bool array. Unless it fails, `draw` must draw on all of the canvas.
pub fn painted<'py, R>(
    py: Python<'py>,
    shape: &[usize],
    draw: impl FnOnce(Canvas) -> PyResult<R>,
) -> PyResult<(Bound<'py, PyAny>, R)> {
    static EMPTY: PyOnceLock<Py<PyAny>> = PyOnceLock::new();
    let is_zeroed = shape.iter().product::<usize>() >= FRESH_BYTES;
    let make = match is_zeroed {
        true => ZEROS.import(py, "numpy", "zeros")?,
        false => EMPTY.import(py, "numpy", "empty")?,
    };
    let array = make.call1((shape, numpy::dtype::<bool>(py)))?;
    let bools = array.cast::<PyArrayDyn<bool>>()?;
    // SAFETY: nobody else knows of the array yet. A bool is one byte, and a canvas is never read, and
    // is given only 0 and 1.
    let bytes = unsafe { std::slice::from_raw_parts_mut(bools.data().cast(), bools.len()) };
    let result = draw(Canvas { bytes, is_zeroed })?;
    Ok((array, result))
}
