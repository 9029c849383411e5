//! Runs that know their row, and the boxes around them.

use std::ops::Range;

use super::neighbours::Point;
use crate::Mask;
use crate::bitmap::labels::{set_span, span_words};

/// Pixels `start..end` of row `y` in slice `z`. It is never empty.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Span {
    pub(super) start: u32,
    pub(super) end: u32,
    pub(super) y: u32,
    pub(super) z: u32,
}

impl Span {
    /// For a mask that [`check_extent`](super::neighbours::check_extent) has accepted.
    #[inline]
    pub(super) fn new(xs: Range<usize>, y: usize, z: usize) -> Self {
        Self {
            start: xs.start as u32,
            end: xs.end as u32,
            y: y as u32,
            z: z as u32,
        }
    }

    #[inline]
    pub(super) fn xs(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }

    #[inline]
    pub(super) fn moved_by(self, [x, y, z]: Point) -> Self {
        Self {
            start: self.start + x,
            end: self.end + x,
            y: self.y + y,
            z: self.z + z,
        }
    }

    /// The same pixels, counted from another origin.
    #[inline]
    pub(super) fn relative_to(self, [x, y, z]: Point) -> Self {
        Self {
            start: self.start - x,
            end: self.end - x,
            y: self.y - y,
            z: self.z - z,
        }
    }

    #[inline]
    pub(super) fn paint(self, mask: &mut Mask) {
        set_span(mask.row_mut(self.y as usize, self.z as usize), self.xs());
    }

    #[inline]
    pub(super) fn erase(self, mask: &mut Mask) {
        let row = mask.row_mut(self.y as usize, self.z as usize);
        span_words(self.xs()).for_each(|(word, bits)| row[word] &= !bits);
    }

    /// How many of its pixels are foreground.
    #[inline]
    pub(super) fn count_in(self, mask: &Mask) -> u32 {
        let row = mask.row(self.y as usize, self.z as usize);
        span_words(self.xs())
            .map(|(word, bits)| (row[word] & bits).count_ones())
            .sum()
    }

    /// Whether all of its pixels are foreground.
    #[inline]
    pub(super) fn lies_in(self, mask: &Mask) -> bool {
        let row = mask.row(self.y as usize, self.z as usize);
        span_words(self.xs()).all(|(word, bits)| row[word] & bits == bits)
    }
}

/// The number of pixels in spans that do not overlap.
pub(super) fn pixels_in(spans: &[Span]) -> u64 {
    spans
        .iter()
        .map(|span| u64::from(span.end - span.start))
        .sum()
}

/// A box of pixels, both corners included.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Bounds {
    pub(super) low: Point,
    pub(super) high: Point,
}

impl Bounds {
    /// What a union starts from.
    pub(super) const EMPTY: Self = Self {
        low: [u32::MAX; 3],
        high: [0; 3],
    };

    #[inline]
    pub(super) fn of_span(span: Span) -> Self {
        Self {
            low: [span.start, span.y, span.z],
            high: [span.end - 1, span.y, span.z],
        }
    }

    pub(super) fn of_spans(spans: &[Span]) -> Self {
        let each = spans.iter().copied().map(Self::of_span);
        each.fold(Self::EMPTY, Self::union)
    }

    #[inline]
    pub(super) fn union(self, other: Self) -> Self {
        Self {
            low: [0, 1, 2].map(|axis| self.low[axis].min(other.low[axis])),
            high: [0, 1, 2].map(|axis| self.high[axis].max(other.high[axis])),
        }
    }

    pub(super) fn contains(self, other: Self) -> bool {
        self.union(other) == self
    }

    /// Wider by `margin` on both sides, as far as a frame of this extent allows.
    pub(super) fn grown(self, margin: [u32; 3], frame: [usize; 3]) -> Self {
        let last = frame.map(|side| side as u32 - 1);
        Self {
            low: [0, 1, 2].map(|axis| self.low[axis].saturating_sub(margin[axis])),
            high: [0, 1, 2]
                .map(|axis| self.high[axis].saturating_add(margin[axis]).min(last[axis])),
        }
    }

    #[inline]
    pub(super) fn sides(self) -> [u32; 3] {
        [0, 1, 2].map(|axis| self.high[axis] - self.low[axis] + 1)
    }
}
