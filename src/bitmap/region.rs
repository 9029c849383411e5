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

    /// The image mirrored in its main diagonal.
    pub(crate) fn transposed(&self) -> Result<Self, Error> {
        let shape = self.shape();
        let mut mirror = Self::try_new(Shape::image(shape.height(), shape.width()))?;
        for top in (0..shape.height()).step_by(64) {
            for column in 0..shape.words_per_row() {
                let mut block = [0; 64];
                for (word, y) in block.iter_mut().zip(top..shape.height()) {
                    *word = self.row(y, 0)[column];
                }
                if block != [0; 64] {
                    transpose_block(&mut block);
                    for (word, y) in block.into_iter().zip(column * 64..shape.width()) {
                        mirror.row_mut(y, 0)[top / 64] = word;
                    }
                }
            }
        }
        Ok(mirror)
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
