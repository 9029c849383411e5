//! A plane of bits, row after row, with a border of background.

use fearless_simd::Simd;

use crate::algo::rules::Window;
use crate::bitmap::zeroed;
use crate::cpu::vector::{LANES, Register};
use crate::{Error, Mask, Shape};

/// Rows above and below the image. Rules look two away, and the first of them a word further back.
const BORDER: usize = 3;

pub(super) struct Grid {
    words: Vec<u64>,
    /// Words from one row to the next. The last one is background.
    stride: usize,
}

impl Grid {
    pub fn empty(shape: Shape) -> Result<Self, Error> {
        let stride = shape.words_per_row() + 1;
        let length = (shape.height() + 2 * BORDER) * stride + LANES;
        Ok(Self {
            words: zeroed(length, shape)?,
            stride,
        })
    }

    pub fn load(mask: &Mask) -> Result<Self, Error> {
        let mut grid = Self::empty(mask.shape())?;
        for y in 0..mask.shape().height() {
            let start = grid.word(0, y);
            let row = mask.row(y, 0);
            grid.words[start..start + row.len()].copy_from_slice(row);
        }
        Ok(grid)
    }

    /// Closes up the rows in place, which spares a second copy of the image.
    pub fn into_mask(mut self, shape: Shape) -> Result<Mask, Error> {
        let per_row = shape.words_per_row();
        for y in 0..shape.height() {
            let start = self.word(0, y);
            self.words.copy_within(start..start + per_row, y * per_row);
        }
        self.words.truncate(shape.words());
        self.words.shrink_to_fit();
        Mask::from_words(shape, self.words)
    }

    /// The index of a row's word, by which the other methods name it.
    #[inline(always)]
    pub fn word(&self, column: usize, y: usize) -> usize {
        (y + BORDER) * self.stride + column
    }

    #[inline(always)]
    pub fn get<S: Simd>(&self, simd: S, word: usize) -> Register<S> {
        Register::load(simd, &self.words, word)
    }

    #[inline(always)]
    pub fn set<S: Simd>(&mut self, word: usize, pixels: Register<S>) {
        pixels.store(&mut self.words, word);
    }

    #[inline(always)]
    pub fn window<S: Simd>(&self, simd: S, word: usize) -> GridWindow<'_, S> {
        GridWindow {
            simd,
            grid: self,
            word,
        }
    }
}

/// A grid, seen from one register of consecutive words.
pub(super) struct GridWindow<'a, S> {
    simd: S,
    grid: &'a Grid,
    word: usize,
}

impl<S: Simd> Window for GridWindow<'_, S> {
    type Word = Register<S>;

    #[inline(always)]
    fn at(&self, dx: isize, dy: isize) -> Register<S> {
        let west = self
            .word
            .wrapping_add_signed(dy.wrapping_mul(self.grid.stride as isize) - 1);
        let row = &self.grid.words[west..][..Register::<S>::WORDS + 2];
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
