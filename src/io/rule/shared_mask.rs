//! A mask whose pixels several threads set.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use crate::bitmap::set_bits;
use crate::io::picture::Span;
use crate::{Mask, Shape};

pub(super) struct SharedMask<'a> {
    words: &'a [AtomicU64],
    shape: Shape,
}

impl<'a> SharedMask<'a> {
    pub fn new(mask: &'a mut Mask) -> Self {
        let shape = mask.shape();
        // SAFETY: `AtomicU64` has the size and the valid bit patterns of `u64`, and the borrow is exclusive.
        let (misaligned, words, _) = unsafe { mask.words_mut().align_to_mut() };
        assert!(misaligned.is_empty());
        Self { words, shape }
    }

    /// Sets the pixels of `span` whose bit in `bits` is set.
    pub fn place(&self, span: Span, bits: &[u64]) {
        let bits = &bits[..span.pixels.div_ceil(64)];
        // Untouched pages of a sparse mask take no memory.
        if bits.iter().any(|word| *word != 0) {
            span.rows(self.shape.height())
                .for_each(|row| self.place_row(row, span, bits));
        }
    }

    fn place_row(&self, row: usize, span: Span, bits: &[u64]) {
        let words_per_row = self.shape.words_per_row();
        let row = &self.words[row * words_per_row..][..words_per_row];
        let add = |index: usize, word: u64| {
            if word != 0 {
                row[index].fetch_or(word, Relaxed);
            }
        };
        let first = span.x / 64;
        let shift = span.x % 64;
        for (index, &word) in bits.iter().enumerate() {
            if span.step > 1 {
                let columns = set_bits(word).map(|bit| span.x + (index * 64 + bit) * span.step);
                columns.for_each(|x| add(x / 64, 1 << (x % 64)));
            } else if shift == 0 && index < span.pixels / 64 {
                // No other span has a pixel in this word.
                row[first + index].store(word, Relaxed);
            } else {
                add(first + index, word << shift);
                add(first + index + 1, word.unbounded_shr(64 - shift as u32));
            }
        }
    }
}
