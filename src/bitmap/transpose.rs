//! Exchanging the axes of a mask.

use fearless_simd::{prelude::*, u64x8};

use super::{Mask, Shape};
use crate::Error;
use crate::simd::{self, dispatch};

impl Mask {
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
        let [from_row, from_plane] = strides(self.shape(), axis);
        let [to_row, to_plane] = strides(turned.shape(), axis);
        let from = self.words();
        let to = turned.words_mut();
        dispatch!(simd::level(), simd => for plane in 0..extent[3 - axis] {
            for first in (0..extent[axis]).step_by(64) {
                for word in 0..self.shape().words_per_row() {
                    let mut block = [0; 64];
                    for (bits, row) in block.iter_mut().zip(first..extent[axis]) {
                        *bits = from[plane * from_plane + row * from_row + word];
                    }
                    if block.iter().all(|&bits| bits == 0) {
                        continue;
                    }
                    transpose_block(simd, &mut block);
                    for (&bits, row) in block.iter().zip(word * 64..extent[0]) {
                        to[plane * to_plane + row * to_row + first / 64] = bits;
                    }
                }
            }
        });
        Ok(turned)
    }

    /// Each slice mirrored in its main diagonal.
    pub(crate) fn transposed(&self) -> Result<Self, Error> {
        self.with_x_swapped(1)
    }
}

/// The words in a step along `axis`, which is y or z, and in one along the other.
fn strides(shape: Shape, axis: usize) -> [usize; 2] {
    let row = shape.words_per_row();
    let slice = row * shape.height();
    if axis == 1 {
        [row, slice]
    } else {
        [slice, row]
    }
}

/// Swaps the off-diagonal quarters of the block, then of each quarter, and so on.
///
/// Each round pairs the upper half of the rows with the lower, and then shuffles the halves together like
/// cards. That brings the next round's pairs 32 rows apart, and six shuffles restore the order.
#[inline(always)]
fn transpose_block<S: Simd>(simd: S, block: &mut [u64; 64]) {
    let (eights, _) = block.as_chunks_mut();
    let mut rows = [u64x8::splat(simd, 0); 8];
    for (rows, eight) in rows.iter_mut().zip(&*eights) {
        *rows = u64x8::load_array_ref(simd, eight);
    }
    for length in [32, 16, 8, 4, 2, 1] {
        let before = rows;
        for pair in 0..4 {
            let [upper, lower] = exchange_runs(before[pair], before[pair + 4], length);
            (rows[2 * pair], rows[2 * pair + 1]) = upper.interleave(lower);
        }
    }
    for (rows, eight) in rows.into_iter().zip(eights) {
        rows.store_array(eight);
    }
}

/// Takes each word as runs of `length` bits, and exchanges the odd runs of `first` with the even runs of
/// `second`. With 4, the bytes `0xba` and `0xdc` become `0xca` and `0xdb`.
#[inline(always)]
pub(crate) fn exchange_runs<S: Simd>(
    first: u64x8<S>,
    second: u64x8<S>,
    length: usize,
) -> [u64x8<S>; 2] {
    let even_runs = u64::MAX / ((1 << length) + 1);
    // Flipping both where they differ exchanges them.
    let difference = (first >> length as u32 ^ second) & even_runs;
    [first ^ difference << length as u32, second ^ difference]
}
