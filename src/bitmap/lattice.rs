use std::ops::Range;

use super::Shape;

/// Numbers the cells of a volume so that a cell's neighbours are at fixed distances.
///
/// A cell is one word wide, a few rows high and one slice deep. Cells are consecutive along y.
/// There is background after the end of each axis and a margin around the whole, so no access needs
/// a test for the border.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Lattice {
    /// Cells along y, the background after the last row included.
    column_cells: usize,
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
            column_cells,
            stride_x,
            stride_z,
            margin,
            cells: body.next_multiple_of(64) + 2 * margin,
            columns,
            depth,
        }
    }

    /// `[column, cell row, z]` of a cell between the margins. Padding lies past the volume's extent.
    #[inline(always)]
    fn position(&self, cell: usize) -> [usize; 3] {
        let offset = cell - self.margin;
        if self.depth >= self.columns {
            let in_slice = offset % self.stride_z;
            [
                in_slice / self.stride_x,
                in_slice % self.stride_x,
                offset / self.stride_z,
            ]
        } else {
            let in_column = offset % self.stride_x;
            [
                offset / self.stride_x,
                in_column % self.stride_z,
                in_column / self.stride_z,
            ]
        }
    }

    #[inline(always)]
    pub fn cell(&self, column: usize, cell_row: usize, z: usize) -> usize {
        self.margin + column * self.stride_x + z * self.stride_z + cell_row
    }

    /// Splits those of the cells that lie between the margins into runs along y,
    /// each with the position of its first.
    pub fn runs(&self, cells: Range<usize>) -> impl Iterator<Item = (Range<usize>, [usize; 3])> {
        let cells = cells.start.max(self.body().start)..cells.end.min(self.body().end);
        let mut start = cells.start;
        std::iter::from_fn(move || {
            let position = (start < cells.end).then(|| self.position(start))?;
            let end = cells.end.min(start + self.column_cells - position[1]);
            Some((std::mem::replace(&mut start, end)..end, position))
        })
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
