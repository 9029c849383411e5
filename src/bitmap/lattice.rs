use std::ops::Range;

use super::Shape;

/// Numbers the cells of a volume so that a cell's neighbours are at fixed distances.
///
/// A cell is one word wide, a few rows high and one slice deep. Cells are consecutive along y.
/// There is background after the end of each axis and a margin around the whole, so no access needs
/// a test for the border.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Lattice {
    pub stride_x: usize,
    pub stride_z: usize,
    /// No neighbour is further away. It is also the number of the first cell, a multiple of 64.
    pub margin: usize,
    /// All cells and both margins, a multiple of 64.
    pub cells: usize,
    columns: usize,
    depth: usize,
}

impl Lattice {
    pub fn new(shape: Shape, cell_width: usize, cell_height: usize) -> Self {
        let column_cells = (shape.height() + 1).div_ceil(cell_height);
        let (columns, depth) = ((shape.width() + 1).div_ceil(cell_width), shape.depth());
        // The longer axis goes outermost, which keeps the margin small.
        let (stride_x, stride_z, body) = if depth >= columns {
            (
                column_cells,
                columns * column_cells,
                depth * columns * column_cells,
            )
        } else {
            (
                (depth + 1) * column_cells,
                column_cells,
                columns * (depth + 1) * column_cells,
            )
        };
        let margin = (stride_x + stride_z + 2).next_multiple_of(64);
        Self {
            stride_x,
            stride_z,
            margin,
            cells: body.next_multiple_of(64) + 2 * margin,
            columns,
            depth,
        }
    }

    /// The number of cells after which z starts again from zero, if it does.
    pub fn period_z(&self) -> Option<usize> {
        (self.depth < self.columns).then_some(self.stride_x)
    }

    /// The cells between the margins.
    pub fn body(&self) -> Range<usize> {
        self.margin..self.cells - self.margin
    }
}
