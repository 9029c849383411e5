//! From an array's chunks to spans of pixels.

use std::io;

use super::store::Store;
use crate::Shape;
use crate::io::picture::{Decode, Emit, Span};

/// One channel at one time. Each chunk that it crosses is a part.
pub(super) struct Chunks {
    store: Store,
    shape: Shape,
    /// The array's axes that are x, y and perhaps z.
    space: Vec<usize>,
    /// The array's index of the first pixel.
    corner: Vec<usize>,
}

impl Chunks {
    /// `space` lists its axes slowest first.
    pub fn new(store: Store, shape: Shape, mut space: Vec<usize>, corner: Vec<usize>) -> Self {
        space.reverse();
        Self {
            store,
            shape,
            space,
            corner,
        }
    }

    /// The entries of `per_axis` for x, y and z. An image has 1 for z.
    fn in_space(&self, per_axis: &[usize]) -> [usize; 3] {
        [0, 1, 2].map(|k| self.space.get(k).map_or(1, |&axis| per_axis[axis]))
    }

    /// The number of chunks along x, y and z.
    fn grid(&self) -> [usize; 3] {
        let chunk = self.in_space(self.store.chunk_shape());
        [0, 1, 2].map(|k| self.shape.extent()[k].div_ceil(chunk[k]))
    }

    /// Emits the pixels of a stored chunk that `block` covers.
    ///
    /// Most rows of a mask's chunk equal the row above, so each stretch of equal rows is one span.
    fn emit_rows(&self, values: &[u8], block: Span, emit: &mut Emit) -> io::Result<()> {
        let chunk_shape = self.store.chunk_shape();
        let size = self.store.fill().len();
        let strides: Vec<usize> = (1..=chunk_shape.len())
            .map(|after| size * chunk_shape[after..].iter().product::<usize>())
            .collect();
        let within = self
            .corner
            .iter()
            .zip(chunk_shape)
            .map(|(index, side)| index % side);
        let first: usize = within
            .zip(&strides)
            .map(|(index, stride)| index * stride)
            .sum();
        let [x_stride, y_stride, z_stride] = self.in_space(&strides);

        let mut gathered = Vec::new();
        for z in 0..block.depth {
            let row = |y: usize| {
                &values[first + z * z_stride + y * y_stride..]
                    [..(block.pixels - 1) * x_stride + size]
            };
            let mut y = 0;
            while y < block.height {
                let height = 1
                    + (y + 1..block.height)
                        .take_while(|&below| row(below) == row(y))
                        .count();
                let bytes = if x_stride == size {
                    row(y)
                } else {
                    // Channels lie between the pixels.
                    gathered.clear();
                    gathered.extend(row(y).chunks(x_stride).flat_map(|pixel| &pixel[..size]));
                    &gathered
                };
                emit(Span {
                    row: block.row + z * self.shape.height() + y,
                    bytes,
                    height,
                    depth: 1,
                    ..block
                })?;
                y += height;
            }
        }
        Ok(())
    }
}

impl Decode for Chunks {
    fn parts(&self) -> usize {
        self.grid().iter().product()
    }

    fn decode(&self, part: usize, emit: &mut Emit) -> io::Result<()> {
        let [across, down, _] = self.grid();
        let place = [part % across, part / across % down, part / across / down];
        let chunk_shape = self.store.chunk_shape();
        let mut indices: Vec<u64> = self
            .corner
            .iter()
            .zip(chunk_shape)
            .map(|(index, side)| (index / side) as u64)
            .collect();
        for (&axis, index) in self.space.iter().zip(place) {
            indices[axis] = index as u64;
        }

        let sides = self.in_space(chunk_shape);
        let start = [0, 1, 2].map(|k| place[k] * sides[k]);
        // The last chunks reach past the array.
        let [width, height, depth] =
            [0, 1, 2].map(|k| sides[k].min(self.shape.extent()[k] - start[k]));
        let [x, y, z] = start;
        let block = Span {
            height,
            depth,
            ..Span::new(z * self.shape.height() + y, x, width, &[])
        };
        match self.store.read(&indices)? {
            Some(values) => self.emit_rows(&values, block, emit),
            None => emit(Span {
                bytes: &self.store.fill().repeat(width),
                ..block
            }),
        }
    }
}
