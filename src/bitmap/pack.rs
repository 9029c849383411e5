//! Bytes to bits and back, 64 pixels at a time.

use std::mem::MaybeUninit;

use fearless_simd::{mask8x64, prelude::*, u8x64};
use rayon::prelude::*;

use super::{Mask, Shape, check_length, reserved};
use crate::simd::dispatch;
use crate::{Error, simd};

/// Pixels in one parallel piece: a huge page of bytes, so that two threads rarely fault the same one.
const PIECE_PIXELS: usize = 1 << 21;

impl Mask {
    /// Packs one byte a pixel, x fastest. Non-zero is foreground.
    ///
    /// # Errors
    /// If the length does not fit the shape, or memory runs out.
    pub fn from_bytes(shape: Shape, bytes: &[u8]) -> Result<Self, Error> {
        check_length(shape, bytes.len())?;
        let level = simd::level();
        Self::from_pieces(shape, |first_row, words| {
            let rows = bytes[first_row * shape.width()..].chunks_exact(shape.width());
            let rows = rows.zip(words.chunks_exact_mut(shape.words_per_row()));
            dispatch!(level, simd => for (row, words) in rows {
                pack(simd, row, words);
            });
        })
    }

    /// Packs rows that `fill(y, z, row)` writes, one byte a pixel, from several threads.
    /// Non-zero is foreground. It suits other pixel types and strides, and copies no whole image.
    ///
    /// # Errors
    /// If memory runs out.
    pub fn from_rows(
        shape: Shape,
        fill: impl Fn(usize, usize, &mut [u8]) + Sync,
    ) -> Result<Self, Error> {
        Self::from_pieces(shape, |first_row, words| {
            let mut row = vec![0; shape.width()];
            for (index, words) in (first_row..).zip(words.chunks_exact_mut(shape.words_per_row())) {
                fill(index % shape.height(), index / shape.height(), &mut row);
                pack_row(&row, words);
            }
        })
    }

    /// One byte a pixel, x fastest: `foreground` or 0.
    pub fn to_bytes(&self, foreground: u8) -> Vec<u8> {
        let mut bytes = vec![0; self.shape().pixels() as usize];
        self.unpack::<true>(&mut bytes, foreground);
        bytes
    }

    /// Like [`Mask::to_bytes`], into a `canvas` that the caller has zeroed.
    /// Stretches of background are not touched, so a fresh allocation is cheap to paint.
    ///
    /// # Errors
    /// Unless the canvas has one byte for each pixel.
    pub fn paint(&self, canvas: &mut [u8], foreground: u8) -> Result<(), Error> {
        check_length(self.shape(), canvas.len())?;
        self.unpack::<true>(canvas, foreground);
        Ok(())
    }

    /// Like [`Mask::to_bytes`], into `bytes` that may hold anything. That is quicker than zeroing
    /// them and then [painting](Mask::paint).
    ///
    /// # Errors
    /// Unless there is one byte for each pixel.
    pub fn write_bytes(&self, bytes: &mut [u8], foreground: u8) -> Result<(), Error> {
        check_length(self.shape(), bytes.len())?;
        self.unpack::<false>(bytes, foreground);
        Ok(())
    }

    fn unpack<const IS_ZEROED: bool>(&self, canvas: &mut [u8], foreground: u8) {
        let shape = self.shape();
        let level = simd::level();
        let width = shape.width();
        let per_row = shape.words_per_row();
        for_each_piece(shape, canvas, width, |first_row, canvas| {
            let rows = self.words()[first_row * per_row..].chunks_exact(per_row);
            dispatch!(level, simd => for (words, row) in rows.zip(canvas.chunks_exact_mut(width)) {
                unpack::<_, IS_ZEROED>(simd, words, row, foreground);
            });
        });
    }

    fn from_pieces(shape: Shape, fill: impl Fn(usize, &mut [u64]) + Sync) -> Result<Self, Error> {
        let mut words = reserved(shape.words(), shape)?;
        let blank = &mut words.spare_capacity_mut()[..shape.words()];
        // Each thread clears its own piece, which is then in its cache.
        for_each_piece(shape, blank, shape.words_per_row(), |first_row, piece| {
            piece.fill(MaybeUninit::new(0));
            // SAFETY: it has just been filled.
            fill(first_row, unsafe { piece.assume_init_mut() });
        });
        // SAFETY: the pieces cover that many words.
        unsafe { words.set_len(shape.words()) };
        Ok(Self::from_padded_words(shape, words))
    }
}

/// Packs one row. Non-zero is foreground.
pub(crate) fn pack_row(bytes: &[u8], words: &mut [u64]) {
    dispatch!(simd::level(), simd => pack(simd, bytes, words));
}

/// Unpacks one row to `foreground` and 0.
#[cfg(feature = "io")]
pub(crate) fn unpack_row(words: &[u64], bytes: &mut [u8], foreground: u8) {
    dispatch!(simd::level(), simd => unpack::<_, false>(simd, words, bytes, foreground));
}

/// Calls `work(first row, rows)` on pieces of `output`. A small image never wakes the thread pool.
fn for_each_piece<T: Send>(
    shape: Shape,
    output: &mut [T],
    per_row: usize,
    work: impl Fn(usize, &mut [T]) + Sync,
) {
    if output.is_empty() {
        return;
    }
    let rows = PIECE_PIXELS.div_ceil(shape.width());
    if rows >= shape.rows() {
        work(0, output);
    } else {
        output
            .par_chunks_mut(rows * per_row)
            .enumerate()
            .for_each(|(index, piece)| work(index * rows, piece));
    }
}

#[inline(always)]
fn pack<S: Simd>(simd: S, bytes: &[u8], words: &mut [u64]) {
    let (whole, rest) = bytes.as_chunks::<64>();
    for (word, chunk) in words.iter_mut().zip(whole) {
        *word = pack_word(simd, chunk);
    }
    if !rest.is_empty() {
        let mut chunk = [0; 64];
        chunk[..rest.len()].copy_from_slice(rest);
        words[whole.len()] = pack_word(simd, &chunk);
    }
}

#[inline(always)]
fn pack_word<S: Simd>(simd: S, chunk: &[u8; 64]) -> u64 {
    !u8x64::load_array_ref(simd, chunk).simd_eq(0).to_bitmask()
}

#[inline(always)]
fn unpack<S: Simd, const IS_ZEROED: bool>(
    simd: S,
    words: &[u64],
    bytes: &mut [u8],
    foreground: u8,
) {
    let (whole, rest) = bytes.as_chunks_mut::<64>();
    for (&word, chunk) in words.iter().zip(whole.iter_mut()) {
        if word != 0 || !IS_ZEROED {
            unpack_word(simd, word, chunk, foreground);
        }
    }
    if !rest.is_empty() && (words[whole.len()] != 0 || !IS_ZEROED) {
        let mut chunk = [0; 64];
        unpack_word(simd, words[whole.len()], &mut chunk, foreground);
        rest.copy_from_slice(&chunk[..rest.len()]);
    }
}

#[inline(always)]
fn unpack_word<S: Simd>(simd: S, word: u64, chunk: &mut [u8; 64], foreground: u8) {
    let on = u8x64::splat(simd, foreground);
    let off = u8x64::splat(simd, 0);
    mask8x64::from_bitmask(simd, word)
        .select(on, off)
        .store_array(chunk);
}
