//! Deciding a row's pixels in order, all at once.
//!
//! Within a row, a pixel's fate hangs on one earlier decision: whether the pixel just before it went.
//! So `goes[x] = if_kept[x] ^ (depends[x] & goes[x - 1])`, which a prefix scan solves like a carry chain.

use fearless_simd::prelude::*;

use crate::algo::word::Word;
use crate::cpu::vector::Register;

/// Those of `pixels` that go, given each one's verdict if the pixel before it stays and if that one
/// goes. `before` is what went from the word before these.
#[inline(always)]
pub(super) fn solve<S: Simd>(
    pixels: Register<S>,
    if_kept: Register<S>,
    if_gone: impl FnOnce() -> Register<S>,
    before: u64,
) -> Register<S> {
    let if_kept = pixels & if_kept;
    if !(earlier(if_kept, 1, before) & pixels).any() {
        return if_kept;
    }
    let (mut goes, mut cut_off) = (if_kept.0, (!(if_kept ^ (pixels & if_gone()))).0);
    for shift in [1, 2, 4, 8, 16, 32] {
        goes ^= (goes << shift) & !cut_off;
        cut_off |= cut_off << shift;
    }
    // The same again across the words, whose last pixels stand for them.
    let (mut carries, mut carry_cut_off) =
        (last_pixels::<S>(goes) << 1 | before >> 63, last_pixels::<S>(cut_off) << 1);
    for shift in [1, 2, 4] {
        carries ^= (carries << shift) & !carry_cut_off;
        carry_cut_off |= carry_cut_off << shift;
    }
    let carried = <S::u64s as SimdBase<S>>::Mask::from_bitmask(goes.token(), carries);
    Register(carried.select(goes ^ !cut_off, goes))
}

/// For each pixel, whether the one `distance` before it is in `pixels`.
#[inline(always)]
pub(super) fn earlier<S: Simd>(pixels: Register<S>, distance: isize, before: u64) -> Register<S> {
    pixels.shifted(-distance, Register(pixels.0.shift_elements_right::<1>(before)))
}

#[inline(always)]
fn last_pixels<S: Simd>(words: S::u64s) -> u64 {
    (Register::<S>(words) & Register::<S>(words).filled(1 << 63)).0.simd_ne(0).to_bitmask()
}
