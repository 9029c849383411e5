//! SVG: unfilled paths on a page of the input's size.

mod curves;
mod page;
pub(super) mod pixels;
pub(super) mod plotter;
mod strokes;
