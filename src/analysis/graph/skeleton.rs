//! What tracing and pruning need of a skeleton, so that it can be a mask or a [list](super::sparse).

use super::lines::{KnotPixel, is_on_a_line};
use crate::analysis::neighbours::{Grid, Point, first_nonzero, has};
use crate::bitmap::set_bits;
use crate::{Error, Mask, Shape};

/// A set of pixels in a frame. A row is given as `z * height + y`.
pub(crate) trait Skeleton: Sized + Sync {
    fn shape(&self) -> Shape;

    /// An empty set in the same frame.
    fn blank(&self) -> Result<Self, Error>;

    /// In ascending order.
    fn occupied_rows(&self) -> Vec<usize>;

    fn copy_row(&mut self, from: &Self, row: usize);

    fn has(&self, pixel: Point) -> bool;

    /// Removes a pixel of the frame. Returns whether it was there.
    fn take(&mut self, pixel: Point) -> bool;

    /// As [`Grid::around`].
    fn around(&self, grid: Grid, pixel: Point) -> u32;

    /// The x of a row's first pixel. None lies before `from`.
    fn first_in_row(&self, row: usize, from: u32) -> Option<u32>;

    /// The pixels of these rows that are on no plain line, in order.
    fn knot_pixels(&self, grid: Grid, rows: &[usize]) -> Vec<KnotPixel>;
}

impl Skeleton for Mask {
    fn shape(&self) -> Shape {
        Mask::shape(self)
    }

    fn blank(&self) -> Result<Self, Error> {
        Self::try_new(self.shape())
    }

    fn occupied_rows(&self) -> Vec<usize> {
        let stride = self.shape().words_per_row();
        let row_from = |row: usize| Some(first_nonzero(self.words(), row * stride)? / stride);
        std::iter::successors(row_from(0), |row| row_from(row + 1)).collect()
    }

    #[inline]
    fn copy_row(&mut self, from: &Self, row: usize) {
        let stride = self.shape().words_per_row();
        self.words_mut()[row * stride..][..stride]
            .copy_from_slice(&from.words()[row * stride..][..stride]);
    }

    #[inline]
    fn has(&self, pixel: Point) -> bool {
        has(self, pixel)
    }

    #[inline]
    fn take(&mut self, pixel: Point) -> bool {
        let [x, y, z] = pixel.map(|at| at as usize);
        let word = &mut self.row_mut(y, z)[x / 64];
        let bit = *word & 1 << (x % 64);
        *word ^= bit;
        bit != 0
    }

    #[inline(always)]
    fn around(&self, grid: Grid, pixel: Point) -> u32 {
        grid.around(self, pixel)
    }

    #[inline]
    fn first_in_row(&self, row: usize, from: u32) -> Option<u32> {
        let stride = self.shape().words_per_row();
        let words = &self.words()[row * stride..][..stride];
        let index = first_nonzero(words, from as usize / 64)?;
        Some(index as u32 * 64 + words[index].trailing_zeros())
    }

    fn knot_pixels(&self, grid: Grid, rows: &[usize]) -> Vec<KnotPixel> {
        let stride = self.shape().words_per_row();
        let height = self.shape().height();
        let outside = vec![0; stride];
        let mut suspects = vec![0; stride];
        let mut found = Vec::new();
        for row in rows {
            let y = row % height;
            let z = row / height;
            suspects.copy_from_slice(self.row(y, z));
            // In a slice, most pixels are cleared 64 at a time. The row's first and last word are not.
            if grid.planar && stride > 2 {
                let [north, level, south] = [y.wrapping_sub(1), y, y + 1].map(|y| {
                    let is_inside = y < height;
                    if is_inside { self.row(y, z) } else { &outside }.array_windows()
                });
                for (suspects, ((north, level), south)) in
                    suspects[1..].iter_mut().zip(north.zip(level).zip(south))
                {
                    *suspects &= !grid.plain_line_words([north, level, south]);
                }
            }
            for (index, &word) in suspects.iter().enumerate() {
                for bit in set_bits(word) {
                    let point = [index * 64 + bit, y, z].map(|at| at as u32);
                    let around = grid.around(self, point);
                    if !is_on_a_line(grid, around) {
                        found.push(KnotPixel { point, around });
                    }
                }
            }
        }
        found
    }
}
