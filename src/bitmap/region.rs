//! Moving pixels between masks.

use super::{Mask, Shape};
use crate::Error;

impl Mask {
    /// The box of `shape` whose first pixel is `[x, y, z]`. It must lie inside.
    pub(crate) fn crop(&self, [x, y, z]: [usize; 3], shape: Shape) -> Result<Self, Error> {
        let mut part = Self::try_new(shape)?;
        let (skip, shift) = (x / 64, x % 64);
        for (index, to) in part.rows_mut().enumerate() {
            let from = &self.row(y + index % shape.height(), z + index / shape.height())[skip..];
            if shift == 0 {
                to.copy_from_slice(&from[..to.len()]);
                continue;
            }
            for (k, word) in to.iter_mut().enumerate() {
                *word = from[k] >> shift | from.get(k + 1).map_or(0, |next| next << (64 - shift));
            }
        }
        part.clear_padding();
        Ok(part)
    }

    /// Each slice mirrored in its main diagonal.
    pub(crate) fn transposed(&self) -> Result<Self, Error> {
        self.with_x_swapped(1)
    }

    /// The mask with x and another axis exchanged: 1 for y, 2 for z.
    pub(crate) fn with_x_swapped(&self, axis: usize) -> Result<Self, Error> {
        let extent = self.shape().extent();
        let mut turned = Self::try_new(self.shape().with_x_swapped(axis))?;
        if extent.contains(&0) {
            return Ok(turned);
        }
        let row = |swapped, kept| {
            if axis == 1 {
                (swapped, kept)
            } else {
                (kept, swapped)
            }
        };
        for kept in 0..extent[3 - axis] {
            for first in (0..extent[axis]).step_by(64) {
                for word in 0..self.shape().words_per_row() {
                    let mut block = [0; 64];
                    for (bits, swapped) in block.iter_mut().zip(first..extent[axis]) {
                        let (y, z) = row(swapped, kept);
                        *bits = self.row(y, z)[word];
                    }
                    if block == [0; 64] {
                        continue;
                    }
                    transpose_block(&mut block);
                    for (bits, swapped) in block.into_iter().zip(word * 64..extent[0]) {
                        let (y, z) = row(swapped, kept);
                        turned.row_mut(y, z)[first / 64] = bits;
                    }
                }
            }
        }
        Ok(turned)
    }
}

/// Swaps the off-diagonal quarters of the block, then of each quarter, and so on.
fn transpose_block(block: &mut [u64; 64]) {
    for half in [32, 16, 8, 4, 2, 1] {
        let low_halves = u64::MAX / ((1 << half) + 1);
        for rows in block.chunks_exact_mut(2 * half) {
            let (upper, lower) = rows.split_at_mut(half);
            for (upper, lower) in upper.iter_mut().zip(lower) {
                let difference = (*upper >> half ^ *lower) & low_halves;
                *upper ^= difference << half;
                *lower ^= difference;
            }
        }
    }
}
