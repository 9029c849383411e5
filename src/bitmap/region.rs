//! Copying parts of a mask, and exchanging its axes.

use super::labels::set_span;
use super::{Bitmap, Mask, Shape, set_bits};
use crate::Error;

impl Mask {
    /// A copy of the box of `shape` whose first pixel is `origin`, as `[x, y, z]`.
    ///
    /// ```
    /// use wirethin::{Bitmap, Shape};
    ///
    /// let corner = Bitmap::from_drawing("#... .##. .#..").crop([1, 1, 0], Shape::image(2, 2))?;
    /// assert_eq!(corner, *Bitmap::from_drawing("## #."));
    /// # Ok::<(), wirethin::Error>(())
    /// ```
    ///
    /// # Errors
    /// If the box does not lie inside, or memory runs out.
    pub fn crop(&self, origin: [usize; 3], shape: Shape) -> Result<Self, Error> {
        let is_inside = (0..3).all(|axis| {
            let room = self.shape().extent()[axis].checked_sub(origin[axis]);
            room.is_some_and(|room| shape.extent()[axis] <= room)
        });
        if !is_inside {
            return Err(Error::InvalidOption(format!(
                "a {shape} box at {origin:?} does not lie inside a {} mask",
                self.shape()
            )));
        }
        let [x, y, z] = origin;
        let shift = x % 64;
        let mut part = Self::try_new(shape)?;
        for (index, to) in part.rows_mut().enumerate() {
            let from = &self.row(y + index % shape.height(), z + index / shape.height())[x / 64..];
            if shift == 0 {
                to.copy_from_slice(&from[..to.len()]);
                continue;
            }
            // Each word of the part straddles two of the source.
            for (k, word) in to.iter_mut().enumerate() {
                *word = from[k] >> shift | from.get(k + 1).map_or(0, |next| next << (64 - shift));
            }
        }
        part.clear_padding();
        Ok(part)
    }

    /// A copy of slice `z`, as an image. An image is its own slice 0.
    ///
    /// # Errors
    /// If there is no such slice, or memory runs out.
    pub fn slice(&self, z: usize) -> Result<Bitmap, Error> {
        self.crop([0, 0, z], self.shape().slice()).map(Bitmap)
    }

    /// A copy with x and another axis exchanged: 1 for y, 2 for z.
    ///
    /// An array in column-major order is quickest to pack as it lies, and then turned with this.
    ///
    /// ```
    /// use wirethin::Bitmap;
    ///
    /// let turned = Bitmap::from_drawing("### #..").with_x_swapped(1)?;
    /// assert_eq!(turned, *Bitmap::from_drawing("## #. #."));
    /// # Ok::<(), wirethin::Error>(())
    /// ```
    ///
    /// # Errors
    /// If the mask has no such axis, or memory runs out.
    pub fn with_x_swapped(&self, axis: usize) -> Result<Self, Error> {
        if !(axis == 1 || (axis == 2 && self.shape().is_volume())) {
            return Err(Error::InvalidOption(format!(
                "x of a {} mask cannot be exchanged with axis {axis}; give 1 for y or 2 for z",
                self.shape()
            )));
        }
        let extent = self.shape().extent();
        let mut turned = Self::try_new(self.shape().with_x_swapped(axis))?;
        if extent.contains(&0) {
            return Ok(turned);
        }
        // Each plane along the axis that stays is a bit matrix, transposed in blocks of 64x64.
        let row_at = |swapped, plane| match axis {
            1 => (swapped, plane),
            _ => (plane, swapped),
        };
        for plane in 0..extent[3 - axis] {
            for first in (0..extent[axis]).step_by(64) {
                for word in 0..self.shape().words_per_row() {
                    let mut block = [0; 64];
                    for (bits, swapped) in block.iter_mut().zip(first..extent[axis]) {
                        let (y, z) = row_at(swapped, plane);
                        *bits = self.row(y, z)[word];
                    }
                    if block == [0; 64] {
                        continue;
                    }
                    transpose_block(&mut block);
                    for (bits, swapped) in block.into_iter().zip(word * 64..extent[0]) {
                        let (y, z) = row_at(swapped, plane);
                        turned.row_mut(y, z)[first / 64] = bits;
                    }
                }
            }
        }
        Ok(turned)
    }

    /// A copy in which each pixel is repeated so many times along x, y and z.
    pub(crate) fn stretched(&self, factors: [usize; 3]) -> Result<Self, Error> {
        let extent = self.shape().extent();
        let shape = self
            .shape()
            .resized([0, 1, 2].map(|axis| extent[axis] * factors[axis]));
        let mut stretched = Self::try_new(shape)?;
        let [along_x, along_y, along_z] = factors;
        for (index, to) in stretched.rows_mut().enumerate() {
            let from = self.row(
                index % shape.height() / along_y,
                index / shape.height() / along_z,
            );
            if along_x == 1 {
                to.copy_from_slice(from);
                continue;
            }
            for (column, &word) in from.iter().enumerate() {
                for x in set_bits(word).map(|bit| 64 * column + bit) {
                    set_span(to, x * along_x..(x + 1) * along_x);
                }
            }
        }
        Ok(stretched)
    }

    /// Each slice mirrored in its main diagonal.
    pub(crate) fn transposed(&self) -> Result<Self, Error> {
        self.with_x_swapped(1)
    }
}

/// Swaps the off-diagonal quarters of the block, then of each quarter, and so on.
fn transpose_block(block: &mut [u64; 64]) {
    for half in [32, 16, 8, 4, 2, 1] {
        let low_halves = alternating_runs(half);
        for rows in block.chunks_exact_mut(2 * half) {
            let (upper, lower) = rows.split_at_mut(half);
            for (upper, lower) in upper.iter_mut().zip(lower) {
                // Flipping both where they differ exchanges them.
                let difference = (*upper >> half ^ *lower) & low_halves;
                *upper ^= difference << half;
                *lower ^= difference;
            }
        }
    }
}

/// Runs of `length` ones and zeros in turn, from the low end: `0x0f0f...0f` for 4.
const fn alternating_runs(length: usize) -> u64 {
    u64::MAX / ((1 << length) + 1)
}
