//! How a volume's cells are numbered.

use std::ops::Range;

use crate::Shape;
use crate::gpu::region::{Region, WORD_PIXELS};

/// A cell is one word wide, this many rows high and one slice deep.
pub(super) const CELL_ROWS: usize = 4;
/// The cells that share a word of a set of cells.
pub(in crate::gpu) const CELLS_IN_GROUP: usize = 32;

/// Numbers the cells of a volume so that a cell's neighbours are at fixed distances.
///
/// Cells are consecutive along y. There is background after the end of each axis and a margin around
/// the whole, so no access needs a test for the border.
#[derive(Clone, Copy, Debug)]
pub(super) struct Lattice {
    pub stride_x: usize,
    pub stride_z: usize,
    /// No neighbour is further away. It is also the number of the first cell, and whole groups.
    pub margin: usize,
    /// All cells and both margins, in whole groups.
    pub cells: usize,
    shape: Shape,
    is_x_outermost: bool,
}

impl Lattice {
    pub fn new(shape: Shape) -> Self {
        let cell_rows = (shape.height() + 1).div_ceil(CELL_ROWS);
        let columns = (shape.width() + 1).div_ceil(WORD_PIXELS);
        // The longer axis goes outermost, which keeps the margin small. The margin is its background.
        let is_x_outermost = columns > shape.depth();
        let stride_x = cell_rows * if is_x_outermost { shape.depth() + 1 } else { 1 };
        let stride_z = cell_rows * if is_x_outermost { 1 } else { columns };
        let body = (columns * stride_x).max(shape.depth() * stride_z);
        let margin = (stride_x + stride_z + 1).next_multiple_of(CELLS_IN_GROUP);
        Self {
            stride_x,
            stride_z,
            margin,
            cells: body.next_multiple_of(CELLS_IN_GROUP) + 2 * margin,
            shape,
            is_x_outermost,
        }
    }

    /// The number of cells after which z starts again from zero, if it does.
    pub fn period_z(&self) -> Option<usize> {
        self.is_x_outermost.then_some(self.stride_x)
    }

    /// The cells between the margins.
    pub fn body(&self) -> Range<usize> {
        self.margin..self.cells - self.margin
    }

    /// The part of the volume that holds these cells, in whole layers of the outermost axis.
    /// A layer is shorter than a margin, so the part reaches less than that beyond the cells.
    pub fn region_around(&self, cells: &Range<usize>) -> Region {
        let layers = |stride: usize, extent: usize| {
            let first = (cells.start - self.margin) / stride;
            let end = (cells.end - self.margin).div_ceil(stride);
            first.min(extent)..end.min(extent)
        };
        let mut region = Region::whole(self.shape);
        if self.is_x_outermost {
            region.columns = layers(self.stride_x, region.columns.end);
        } else {
            region.slices = layers(self.stride_z, region.slices.end);
        }
        region
    }
}
