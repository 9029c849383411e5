//! Planes of bits, row after row, with a border of background.

use std::ops::Range;

use fearless_simd::Simd;

use crate::algo::rules::Window;
use crate::bitmap::zeroed;
use crate::cpu::vector::{LANES, Register};
use crate::{Error, Mask, Shape};

/// Rows above and below the image. Rules look two away, and the first of them a word further back.
pub(super) const BORDER: usize = 3;
/// Pixels of background that lie at least between one row's end and the next one's start.
const GAP: usize = 2;

/// Some consecutive rows of a plane.
pub(super) struct Rows<'a, T> {
    pub items: &'a mut [T],
    /// Items from one row to the next.
    pub stride: usize,
}

impl<T> Rows<'_, T> {
    /// Gives up these of its rows, as far as it has them, and keeps only the later ones.
    pub fn split_off(&mut self, rows: Range<usize>) -> Self {
        let items = std::mem::take(&mut self.items);
        let (taken, rest) = items.split_at_mut(items.len().min(rows.end * self.stride));
        self.items = rest;
        Self {
            items: &mut taken[rows.start * self.stride..],
            stride: self.stride,
        }
    }
}

/// The memory of a whole [`Grid`].
pub(super) struct Plane {
    words: Vec<u64>,
    stride: usize,
}

impl Plane {
    pub fn empty(shape: Shape) -> Result<Self, Error> {
        let stride = (shape.width() + GAP).div_ceil(64);
        let length = (shape.height() + 2 * BORDER) * stride + LANES + 1;
        Ok(Self {
            words: zeroed(length, shape)?,
            stride,
        })
    }

    pub fn load(mask: &Mask) -> Result<Self, Error> {
        let mut plane = Self::empty(mask.shape())?;
        for y in 0..mask.shape().height() {
            let row = mask.row(y, 0);
            plane.words[(y + BORDER) * plane.stride..][..row.len()].copy_from_slice(row);
        }
        Ok(plane)
    }

    /// Closes up the rows in place, which spares a second copy of the image.
    pub fn into_mask(mut self, shape: Shape) -> Result<Mask, Error> {
        let per_row = shape.words_per_row();
        for y in 0..shape.height() {
            let start = (y + BORDER) * self.stride;
            self.words.copy_within(start..start + per_row, y * per_row);
        }
        self.words.truncate(shape.words());
        self.words.shrink_to_fit();
        Mask::from_words(shape, self.words)
    }

    pub fn grid(&mut self) -> Grid<'_> {
        Rows {
            items: &mut self.words,
            stride: self.stride,
        }
    }
}

/// Rows of pixels. Its methods name a register by the index of its first word.
pub(super) type Grid<'a> = Rows<'a, u64>;

impl Grid<'_> {
    #[inline(always)]
    pub fn get<S: Simd>(&self, simd: S, word: usize) -> Register<S> {
        Register::load(simd, self.items, word)
    }

    #[inline(always)]
    pub fn set<S: Simd>(&mut self, word: usize, pixels: Register<S>) {
        pixels.store(self.items, word);
    }

    #[inline(always)]
    pub fn window<S: Simd>(&self, simd: S, word: usize) -> GridWindow<'_, S> {
        GridWindow {
            simd,
            words: self.items,
            stride: self.stride,
            word,
        }
    }
}

/// A grid, seen from one register of consecutive words.
pub(super) struct GridWindow<'a, S> {
    simd: S,
    words: &'a [u64],
    stride: usize,
    word: usize,
}

impl<S: Simd> Window for GridWindow<'_, S> {
    type Word = Register<S>;

    #[inline(always)]
    fn at(&self, dx: isize, dy: isize) -> Register<S> {
        let west = self
            .word
            .wrapping_add_signed(dy.wrapping_mul(self.stride as isize) - 1);
        let row = &self.words[west..][..Register::<S>::WORDS + 2];
        let centre = Register::load(self.simd, row, 1);
        if dx == 0 {
            centre
        } else {
            centre.shifted(
                dx,
                Register::load(self.simd, row, if dx > 0 { 2 } else { 0 }),
            )
        }
    }
}
