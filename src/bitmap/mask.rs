//! The packed mask that every other module works on.

use std::fmt;

use rayon::prelude::*;

use super::{Shape, reserved, set_bits, zeroed};
use crate::simd::dispatch;
use crate::{Error, simd};

/// Words that one task counts.
const COUNTED_WORDS: usize = 1 << 16;

/// A binary image or volume at one bit a pixel.
///
/// Files and arrays give a `Mask`, since their number of axes is only known at run time.
/// [`Bitmap`](crate::Bitmap) and [`Volume`](crate::Volume) are masks whose type says it.
///
/// ```
/// use wirethin::{Mask, Shape};
///
/// let mask = Mask::from_bytes(Shape::image(3, 2), &[0, 9, 0, 1, 0, 0])?;
/// assert_eq!(mask.points().collect::<Vec<_>>(), [[1, 0, 0], [0, 1, 0]]);
/// assert_eq!(mask.to_bytes(255), [0, 255, 0, 255, 0, 0]);
/// # Ok::<(), wirethin::Error>(())
/// ```
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Mask {
    shape: Shape,
    /// Bits past the end of a row are always zero.
    words: Vec<u64>,
}

impl Mask {
    /// An all-background mask. Like a `Vec`, it aborts if memory runs out; see [`Mask::try_new`].
    pub fn new(shape: Shape) -> Self {
        Self {
            shape,
            words: vec![0; shape.words()],
        }
    }

    /// An all-background mask.
    ///
    /// # Errors
    /// If memory runs out.
    pub fn try_new(shape: Shape) -> Result<Self, Error> {
        Ok(Self {
            shape,
            words: zeroed(shape.words(), shape)?,
        })
    }

    /// A mask whose foreground is where `is_foreground(x, y, z)` holds.
    pub fn from_fn(
        shape: Shape,
        mut is_foreground: impl FnMut(usize, usize, usize) -> bool,
    ) -> Self {
        let mut mask = Self::new(shape);
        for (index, row) in mask.rows_mut().enumerate() {
            let (y, z) = (index % shape.height(), index / shape.height());
            for x in 0..shape.width() {
                row[x / 64] |= u64::from(is_foreground(x, y, z)) << (x % 64);
            }
        }
        mask
    }

    /// Takes over words laid out as [`Mask::words`] describes. Bits past a row's end are ignored.
    ///
    /// # Errors
    /// If the number of words does not fit the shape.
    pub fn from_words(shape: Shape, words: Vec<u64>) -> Result<Self, Error> {
        if words.len() != shape.words() {
            return Err(Error::BufferLength {
                shape,
                expected: shape.words(),
                found: words.len(),
            });
        }
        let mut mask = Self { shape, words };
        mask.clear_padding();
        Ok(mask)
    }

    /// The extent.
    pub fn shape(&self) -> Shape {
        self.shape
    }

    /// The rows in z, y order, each `width.div_ceil(64)` words long.
    /// Pixel `x` is bit `x % 64` of word `x / 64`, and bits past the row's end are zero.
    pub fn words(&self) -> &[u64] {
        &self.words
    }

    /// Whether a pixel is foreground. Outside is background; an image has only `z == 0`.
    #[inline]
    pub fn get(&self, x: usize, y: usize, z: usize) -> bool {
        self.word_index(x, y, z)
            .is_some_and(|index| self.words[index] >> (x % 64) & 1 == 1)
    }

    /// Makes a pixel foreground or background.
    ///
    /// # Panics
    /// If the pixel lies outside.
    #[inline]
    pub fn set(&mut self, x: usize, y: usize, z: usize, foreground: bool) {
        let Some(index) = self.word_index(x, y, z) else {
            panic!("pixel ({x}, {y}, {z}) lies outside a {} mask", self.shape)
        };
        let word = &mut self.words[index];
        *word = *word & !(1 << (x % 64)) | u64::from(foreground) << (x % 64);
    }

    /// The number of foreground pixels.
    pub fn count(&self) -> u64 {
        let level = simd::level();
        let count = |words: &[u64]| dispatch!(level, _ => words.iter().map(|word| u64::from(word.count_ones())).sum::<u64>());
        // It is too quick to wake a thread pool for, but one that is at work anyway can help.
        if self.words.len() > COUNTED_WORDS && rayon::current_thread_index().is_some() {
            self.words.par_chunks(COUNTED_WORDS).map(count).sum()
        } else {
            count(&self.words)
        }
    }

    /// The foreground pixels as `[x, y, z]`, in raster order.
    pub fn points(&self) -> impl Iterator<Item = [usize; 3]> {
        let per_row = self.shape.words_per_row();
        let height = self.shape.height();
        self.words
            .iter()
            .enumerate()
            .filter(|(_, word)| **word != 0)
            .flat_map(move |(index, &word)| {
                let row = index / per_row;
                let x = index % per_row * 64;
                let (y, z) = (row % height, row / height);
                set_bits(word).map(move |bit| [x + bit, y, z])
            })
    }

    /// Swaps foreground and background.
    pub fn invert(&mut self) {
        self.words.iter_mut().for_each(|word| *word = !*word);
        self.clear_padding();
    }

    /// A copy, or [`Error::OutOfMemory`].
    pub(crate) fn try_clone(&self) -> Result<Self, Error> {
        let mut words = reserved(self.words.len(), self.shape)?;
        words.extend_from_slice(&self.words);
        Ok(Self::from_padded_words(self.shape, words))
    }

    /// As [`Mask::from_words`], for words that are known to fit and to be zero past each row's end.
    pub(super) fn from_padded_words(shape: Shape, words: Vec<u64>) -> Self {
        Self { shape, words }
    }

    /// Adds the foreground of a mask of the same shape.
    pub(crate) fn unite(&mut self, other: &Self) {
        self.words
            .iter_mut()
            .zip(&other.words)
            .for_each(|(word, other)| *word |= other);
    }

    /// The foreground that a mask of the same shape shares with this one.
    pub(crate) fn intersection(&self, other: &Self) -> Result<Self, Error> {
        let mut shared = self.try_clone()?;
        shared
            .words
            .iter_mut()
            .zip(&other.words)
            .for_each(|(word, other)| *word &= other);
        Ok(shared)
    }

    /// The caller leaves the bits past each row's end at zero.
    pub(crate) fn words_mut(&mut self) -> &mut [u64] {
        &mut self.words
    }

    #[inline]
    pub(crate) fn row(&self, y: usize, z: usize) -> &[u64] {
        &self.words[self.row_span(y, z)]
    }

    #[inline]
    pub(crate) fn row_mut(&mut self, y: usize, z: usize) -> &mut [u64] {
        let span = self.row_span(y, z);
        &mut self.words[span]
    }

    /// Every row of every slice; none if the width is zero.
    pub(crate) fn rows_mut(&mut self) -> std::slice::ChunksExactMut<'_, u64> {
        self.words
            .chunks_exact_mut(self.shape.words_per_row().max(1))
    }

    /// Zeroes the bits past the end of each row.
    pub(crate) fn clear_padding(&mut self) {
        let pixels = self.shape.last_word_mask();
        if pixels != u64::MAX {
            self.rows_mut().for_each(|row| row[row.len() - 1] &= pixels);
        }
    }

    #[inline]
    fn row_span(&self, y: usize, z: usize) -> std::ops::Range<usize> {
        let start = (z * self.shape.height() + y) * self.shape.words_per_row();
        start..start + self.shape.words_per_row()
    }

    #[inline]
    fn word_index(&self, x: usize, y: usize, z: usize) -> Option<usize> {
        let [width, height, depth] = self.shape.extent();
        (x < width && y < height && z < depth).then(|| self.row_span(y, z).start + x / 64)
    }
}

/// The shape and the count, and a drawing of a small mask.
impl fmt::Debug for Mask {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Mask({}, {} foreground)", self.shape, self.count())?;
        if self.shape.width() <= 120 && self.shape.rows() <= 80 {
            write!(f, "\n{self}")?;
        }
        Ok(())
    }
}

/// Rows of `#` and `.`, with an empty line between slices.
impl fmt::Display for Mask {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [width, height, depth] = self.shape.extent();
        for z in 0..depth {
            if z > 0 {
                writeln!(f)?;
            }
            for y in 0..height {
                let row: String = (0..width)
                    .map(|x| if self.get(x, y, z) { '#' } else { '.' })
                    .collect();
                writeln!(f, "{row}")?;
            }
        }
        Ok(())
    }
}
