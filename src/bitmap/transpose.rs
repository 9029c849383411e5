//! Exchanging the axes of a mask.

use fearless_simd::{prelude::*, u64x8};
use rayon::prelude::*;

use super::{Mask, Shape};
use crate::Error;
use crate::simd::{self, dispatch};

/// Words of each row that one task turns.
const PIECE_WORDS: usize = 8;
/// The words of a mask that is shared among threads.
const WORTH_THREADS: usize = 1 << 15;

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
        // A piece of the result holds what a cache line of each row becomes: those values of x, in one slice if
        // z stays and else in all.
        let [to_row, _] = strides(turned.shape(), axis);
        let parts = turned
            .words_mut()
            .chunks_mut(extent[0] * to_row)
            .enumerate();
        let pieces = parts.flat_map(|(part, words)| {
            let pieces = words.chunks_mut(64 * PIECE_WORDS * to_row).enumerate();
            pieces.map(move |(index, piece)| (part, index * PIECE_WORDS, piece))
        });
        let level = simd::level();
        let fill = |(part, first_word, piece)| dispatch!(level, simd => self.turn_into(simd, axis, part, first_word, piece));
        if self.words().len() >= WORTH_THREADS {
            pieces.par_bridge().for_each(fill);
        } else {
            pieces.for_each(fill);
        }
        Ok(turned)
    }

    /// Each plane along the axis that stays is a bit matrix, transposed in blocks of 64x64.
    #[inline(always)]
    fn turn_into<S: Simd>(
        &self,
        simd: S,
        axis: usize,
        part: usize,
        first_word: usize,
        piece: &mut [u64],
    ) {
        let extent = self.shape().extent();
        let [from_row, from_plane] = strides(self.shape(), axis);
        let [to_row, to_plane] = strides(self.shape().with_x_swapped(axis), axis);
        let planes = if axis == 1 {
            part..part + 1
        } else {
            0..extent[1]
        };
        for (index, plane) in planes.enumerate() {
            for first in (0..extent[axis]).step_by(64) {
                for (word, rows) in (first_word..).zip(piece.chunks_mut(64 * to_row)) {
                    let mut block = [0; 64];
                    for (bits, row) in block.iter_mut().zip(first..extent[axis]) {
                        *bits = self.words()[plane * from_plane + row * from_row + word];
                    }
                    if block.iter().all(|&bits| bits == 0) {
                        continue;
                    }
                    transpose_block(simd, &mut block);
                    for (&bits, row) in block.iter().zip(rows.chunks_mut(to_row)) {
                        row[index * to_plane + first / 64] = bits;
                    }
                }
            }
        }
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
