//! Deciding a row's pixels in order, all at once.
//!
//! Within a row, a pixel's fate hangs on one earlier decision: whether the pixel just before it went.
//! So `goes[x] = if_kept[x] ^ (depends[x] & goes[x - 1])`, where `depends` says that the two verdicts
//! differ. A prefix scan solves that like an adder's carry chain.

use fearless_simd::prelude::*;

use super::grid::{Grid, GridWindow};
use crate::cpu::vector::Register;

const LAST_PIXEL: u64 = 1 << 63;

/// A sweep's stop at one span of a row.
pub(super) struct Visit<'a, S: Simd> {
    pub simd: S,
    /// The rows above are swept, and this one is not.
    pub image: &'a Grid<'a>,
    pub queue: &'a Grid<'a>,
    pub word: usize,
    /// The queued pixels that still exist and may be deleted.
    pub pixels: Register<S>,
    /// In its first word, what went from the word before this span. The others are empty.
    pub went_before: Register<S>,
}

impl<S: Simd> Visit<'_, S> {
    #[inline(always)]
    pub fn window<'g>(&self, grid: &'g Grid) -> GridWindow<'g, S> {
        grid.window(self.simd, self.word)
    }

    /// The pixels that go, given each one's verdict if the pixel before it stays and if that one goes.
    ///
    /// After the step that shifts by `n`, `goes` is each pixel's verdict supposing that the pixel `2n`
    /// before it stays, and `settled` says that the verdict is the same if that one goes.
    #[inline(always)]
    pub fn solve(
        &self,
        if_kept: Register<S>,
        if_gone: impl FnOnce() -> Register<S>,
    ) -> Register<S> {
        let if_kept = self.pixels & if_kept;
        // No queued pixel follows one that goes, so the first verdicts stand.
        if !(self.earlier(if_kept, 1) & self.pixels).any() {
            return if_kept;
        }
        let depends = if_kept ^ (self.pixels & if_gone());
        let mut goes = if_kept.0;
        let mut settled = (!depends).0;
        for shift in [1, 2, 4, 8, 16, 32] {
            goes ^= (goes << shift) & !settled;
            settled |= settled << shift;
        }
        // The same scan across the words, with a bit for each: does the pixel before that word go?
        let mut carries = last_pixels::<S>(goes) << 1 | last_pixels::<S>(self.went_before.0);
        let mut carries_settled = last_pixels::<S>(settled) << 1;
        for shift in [1, 2, 4] {
            carries ^= (carries << shift) & !carries_settled;
            carries_settled |= carries_settled << shift;
        }
        let carried = <S::u64s as SimdBase<S>>::Mask::from_bitmask(self.simd, carries);
        Register(carried.select(goes ^ !settled, goes))
    }

    /// For each pixel, whether the one `distance` before it is among those that are `going`.
    #[inline(always)]
    pub fn earlier(&self, going: Register<S>, distance: isize) -> Register<S> {
        let words_before = going.0.shift_elements_right::<1>(0) | self.went_before.0;
        going.shifted(-distance, Register(words_before))
    }
}

/// The last pixel of each word, as one bit a word.
#[inline(always)]
pub(super) fn last_pixels<S: Simd>(words: S::u64s) -> u64 {
    (words & LAST_PIXEL).simd_ne(0).to_bitmask()
}
