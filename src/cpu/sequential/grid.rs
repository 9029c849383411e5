//! A plane of bits with a border of background, for access by single pixels.

use fearless_simd::Simd;

use crate::algo::rules::Window;
use crate::cpu::vector::{LANES, Register};
use crate::{Error, Mask, Shape};

/// Rows above and below the image. Rules look two away, and the first of them a word further back.
const BORDER: usize = 3;

/// A pixel is named by the number of its bit.
pub(super) struct Grid {
    words: Vec<u64>,
    /// Words from one row to the next. The last one is background.
    stride: usize,
}

impl Grid {
    pub fn empty(shape: Shape) -> Result<Self, Error> {
        let stride = shape.words_per_row() + 1;
        let length = (shape.height() + 2 * BORDER) * stride + LANES;
        let words = bytemuck::try_zeroed_vec(length).map_err(|()| Error::OutOfMemory { shape })?;
        Ok(Self { words, stride })
    }

    pub fn load(mask: &Mask) -> Result<Self, Error> {
        let mut grid = Self::empty(mask.shape())?;
        for y in 0..mask.shape().height() {
            let (start, row) = (grid.word(0, y), mask.row(y, 0));
            grid.words[start..start + row.len()].copy_from_slice(row);
        }
        Ok(grid)
    }

    pub fn store(&self, mask: &mut Mask) {
        for (y, row) in mask.rows_mut().enumerate() {
            row.copy_from_slice(&self.words[self.word(0, y)..][..row.len()]);
        }
    }

    #[inline(always)]
    pub fn word(&self, column: usize, y: usize) -> usize {
        (y + BORDER) * self.stride + column
    }

    #[inline(always)]
    pub fn words(&self) -> &[u64] {
        &self.words
    }

    #[inline(always)]
    pub fn words_mut(&mut self) -> &mut [u64] {
        &mut self.words
    }

    #[inline(always)]
    pub fn window<S: Simd>(&self, simd: S, word: usize) -> GridWindow<'_, S> {
        GridWindow { simd, grid: self, word }
    }

    /// From a pixel to the one in the next row.
    #[inline(always)]
    pub fn row_step(&self) -> usize {
        self.stride * 64
    }

    #[inline(always)]
    pub fn get(&self, pixel: usize) -> bool {
        self.words[pixel / 64] >> (pixel % 64) & 1 == 1
    }

    #[inline(always)]
    pub fn insert(&mut self, pixel: usize) {
        self.words[pixel / 64] |= 1 << (pixel % 64);
    }

    #[inline(always)]
    pub fn remove(&mut self, pixel: usize) {
        self.words[pixel / 64] &= !(1 << (pixel % 64));
    }

    #[inline(always)]
    pub fn surroundings(&self, word: usize) -> Surroundings {
        let row = |word: usize| {
            let [west, centre, east] = self.words[word - 1..word + 2] else { unreachable!() };
            u128::from(west >> 63) | u128::from(centre) << 1 | u128::from(east) << 65
        };
        Surroundings([row(word - self.stride), row(word), row(word + self.stride)])
    }

    #[inline(always)]
    pub fn neighbourhood(&self, pixel: usize) -> usize {
        self.surroundings(pixel / 64).neighbourhood(pixel % 64)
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
        let at = self.word.wrapping_add_signed(dy.wrapping_mul(self.grid.stride as isize));
        let centre = Register::load(self.simd, &self.grid.words, at);
        if dx == 0 {
            centre
        } else {
            centre
                .shifted(dx, Register::load(self.simd, &self.grid.words, at.wrapping_add_signed(dx.signum())))
        }
    }
}

/// Three rows of a word, with one more pixel at each end.
pub(super) struct Surroundings([u128; 3]);

impl Surroundings {
    /// Bit `3 * row + column` is that cell of the 3x3 square.
    #[inline(always)]
    pub fn neighbourhood(&self, bit: usize) -> usize {
        let three = |row: u128| (row >> (bit % 64)) as usize & 7;
        three(self.0[0]) | three(self.0[1]) << 3 | three(self.0[2]) << 6
    }

    #[inline(always)]
    pub fn remove_if(&mut self, bit: usize, remove: bool) {
        self.0[1] ^= u128::from(u64::from(remove) << bit) << 1;
    }

    #[inline(always)]
    pub fn centre(&self) -> u64 {
        (self.0[1] >> 1) as u64
    }
}

/// The weight of each neighbourhood.
pub(super) static WEIGHTS: [u8; 512] = weights([128, 1, 2, 64, 0, 4, 32, 16, 8]);
/// The same in a grid that holds the image transposed.
pub(super) static TRANSPOSED_WEIGHTS: [u8; 512] = weights([128, 64, 32, 1, 0, 16, 2, 4, 8]);

const fn weights(cells: [u8; 9]) -> [u8; 512] {
    let mut table = [0; 512];
    let mut neighbourhood: usize = 1;
    while neighbourhood < 512 {
        let lowest = neighbourhood.trailing_zeros() as usize;
        table[neighbourhood] = table[neighbourhood & (neighbourhood - 1)] + cells[lowest];
        neighbourhood += 1;
    }
    table
}
