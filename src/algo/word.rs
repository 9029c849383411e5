//! Boolean logic on many pixels at once: each bit of a word is one pixel.

use std::ops::{BitAnd, BitOr, BitXor, Not};

/// An integer or a SIMD register. A circuit is written once, for any of them.
pub(crate) trait Word:
    Copy + BitAnd<Output = Self> + BitOr<Output = Self> + BitXor<Output = Self> + Not<Output = Self>
{
    /// A word of this kind with `bits` in every 64-bit lane.
    fn filled(self, bits: u64) -> Self;

    /// A word of this kind with every bit equal to `bit`.
    #[inline(always)]
    fn all(self, bit: bool) -> Self {
        self.filled(u64::from(bit).wrapping_neg())
    }

    /// `if_set` where this word is set, and `if_clear` elsewhere.
    #[inline(always)]
    fn choose(self, if_set: Self, if_clear: Self) -> Self {
        (self & if_set) | (!self & if_clear)
    }
}

impl Word for u64 {
    #[inline(always)]
    fn filled(self, bits: u64) -> Self {
        bits
    }
}

/// Counts to two in every bit position.
#[derive(Clone, Copy)]
pub(crate) struct Tally<W> {
    /// At least one term is set.
    pub any: W,
    /// At least two are.
    pub several: W,
}

impl<W: Word> Tally<W> {
    #[inline(always)]
    pub fn of(a: W, b: W) -> Self {
        Self {
            any: a | b,
            several: a & b,
        }
    }

    #[inline(always)]
    pub fn of_four(a: W, b: W, c: W, d: W) -> Self {
        Self::of(a, b).plus(c).plus(d)
    }

    #[inline(always)]
    pub fn plus(self, term: W) -> Self {
        Self {
            any: self.any | term,
            several: self.several | (self.any & term),
        }
    }

    #[inline(always)]
    pub fn exactly_one(self) -> W {
        self.any & !self.several
    }
}
