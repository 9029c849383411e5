//! Shapes in NumPy's order, slowest axis first.

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use wirethin::Shape;

pub fn shape_of(axes: &[usize]) -> PyResult<Shape> {
    match *axes {
        [height, width] => Ok(Shape::image(width, height)),
        [depth, height, width] => Ok(Shape::volume(width, height, depth)),
        _ => Err(PyValueError::new_err("a mask has two axes or three")),
    }
}

pub fn axes_of(shape: Shape) -> Vec<usize> {
    if shape.is_volume() {
        vec![shape.depth(), shape.height(), shape.width()]
    } else {
        vec![shape.height(), shape.width()]
    }
}
