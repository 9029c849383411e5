//! Deciding a row's pixels in order, all at once.
//!
//! Within a row, a pixel's fate hangs on one earlier decision: whether the pixel just before it went.
//! So `goes[x] = if_kept[x] ^ (depends[x] & goes[x - 1])`, which a prefix scan solves like a carry chain.

use fearless_simd::prelude::*;

use super::grid::{Grid, GridWindow};
use crate::cpu::vector::Register;

/// A sweep's stop at one stretch of a row.
pub(super) struct Visit<'a, S: Simd> {
    pub simd: S,
    /// The rows above are swept, and this one is not.
    pub image: &'a Grid,
    pub queue: &'a Grid,
    pub word: usize,
    /// The queued pixels that still exist and may be deleted.
    pub pixels: Register<S>,
    /// What went from the word before this stretch.
    pub before: u64,
}

impl<S: Simd> Visit<'_, S> {
    #[inline(always)]
    pub fn window<'g>(&self, grid: &'g Grid) -> GridWindow<'g, S> {
        grid.window(self.simd, self.word)
    }

    /// The pixels that go, given each one's verdict if the pixel before it stays and if that one goes.
    #[inline(always)]
    pub fn solve(
        &self,
        if_kept: Register<S>,
        if_gone: impl FnOnce() -> Register<S>,
    ) -> Register<S> {
        let if_kept = self.pixels & if_kept;
        if !(self.earlier(if_kept, 1) & self.pixels).any() {
            return if_kept;
        }
        let (mut goes, mut cut_off) = (if_kept.0, (!(if_kept ^ (self.pixels & if_gone()))).0);
        for shift in [1, 2, 4, 8, 16, 32] {
            goes ^= (goes << shift) & !cut_off;
            cut_off |= cut_off << shift;
        }
        // The same again across the words, whose last pixels stand for them.
        let mut carries = last_pixels::<S>(goes) << 1 | self.before >> 63;
        let mut carry_cut_off = last_pixels::<S>(cut_off) << 1;
        for shift in [1, 2, 4] {
            carries ^= (carries << shift) & !carry_cut_off;
            carry_cut_off |= carry_cut_off << shift;
        }
        let carried = <S::u64s as SimdBase<S>>::Mask::from_bitmask(self.simd, carries);
        Register(carried.select(goes ^ !cut_off, goes))
    }

    /// For each pixel, whether the one `distance` before it is among those that are `going`.
    #[inline(always)]
    pub fn earlier(&self, going: Register<S>, distance: isize) -> Register<S> {
        going.shifted(
            -distance,
            Register(going.0.shift_elements_right::<1>(self.before)),
        )
    }
}

#[inline(always)]
fn last_pixels<S: Simd>(words: S::u64s) -> u64 {
    (words & (1 << 63)).simd_ne(0).to_bitmask()
}
