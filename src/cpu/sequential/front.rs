//! Keeps the sweeps to the words near recent deletions.

use fearless_simd::prelude::*;

use super::grid::Grid;
use crate::bitmap::set_bits;
use crate::cpu::vector::Register;
use crate::{Error, Shape};

/// A deletion this near the end of a word can change who is queued in the next word.
const SIDE_REACH: u32 = 5;

/// The pixels that a sweep visits, chosen at the start of an iteration.
pub(super) struct Queue {
    pub pixels: Grid,
    /// A bit for each word that has any, laid out like `Front::awake`.
    holders: Vec<u64>,
}

impl Queue {
    pub fn new(shape: Shape) -> Result<Self, Error> {
        Ok(Self { pixels: Grid::empty(shape)?, holders: Front::word_set(shape, 0) })
    }

    #[inline(always)]
    pub fn set<S: Simd>(&mut self, stretch: Stretch, pixels: Register<S>) {
        pixels.store(self.pixels.words_mut(), stretch.word);
        let holders = &mut self.holders[stretch.entry];
        *holders = *holders & !(lanes::<S>() << stretch.shift)
            | (pixels.0.simd_ne(0).to_bitmask() << stretch.shift & stretch.in_row);
    }
}

/// One register of a row's words. At the row's end it runs on into the next.
#[derive(Clone, Copy)]
pub(super) struct Stretch {
    pub word: usize,
    entry: usize,
    shift: usize,
    in_row: u64,
}

/// One bit for each word of a register.
fn lanes<S: Simd>() -> u64 {
    (1 << Register::<S>::WORDS) - 1
}

pub(super) struct Front {
    shape: Shape,
    /// Entries of a word set in one row. An empty row lies above and below the image.
    entries_per_row: usize,
    /// A bit for each word near a deletion of the iteration before.
    awake: Vec<u64>,
    /// The same for this iteration so far.
    stirred: Vec<u64>,
    pub pixels_visited: u64,
}

impl Front {
    pub fn new(shape: Shape) -> Self {
        let (awake, stirred) = (Self::word_set(shape, 0), Self::word_set(shape, !0));
        Self { shape, entries_per_row: shape.words_per_row().div_ceil(64), awake, stirred, pixels_visited: 0 }
    }

    fn word_set(shape: Shape, fill: u64) -> Vec<u64> {
        vec![fill; shape.words_per_row().div_ceil(64) * (shape.height() + 2)]
    }

    /// Starts an iteration whose queues depend on pixels up to `reach` rows away.
    pub fn advance(&mut self, reach: usize) {
        let step = self.entries_per_row;
        std::mem::swap(&mut self.awake, &mut self.stirred);
        for _ in 1..reach {
            self.stirred.copy_from_slice(&self.awake);
            self.awake.iter_mut().zip(&self.stirred[step..]).for_each(|(awake, below)| *awake |= below);
            self.awake[step..].iter_mut().zip(&self.stirred).for_each(|(awake, above)| *awake |= above);
        }
        self.stirred.fill(0);
    }

    pub fn wake_all(&mut self) {
        self.awake.fill(!0);
    }

    /// Where the queues may be out of date.
    pub fn stretches<S: Simd>(&self, _: S, grid: &Grid) -> Vec<Stretch> {
        let mut stretches = Vec::new();
        for (entry, y, first_column) in self.entries() {
            let in_row = u64::MAX >> (first_column + 64).saturating_sub(self.shape.words_per_row());
            let mut awake = self.awake[entry] & in_row;
            while awake != 0 {
                let shift = awake.trailing_zeros() as usize;
                stretches.push(Stretch { word: grid.word(first_column + shift, y), entry, shift, in_row });
                awake &= !(lanes::<S>() << shift);
            }
        }
        stretches
    }

    /// Calls `visit(image, queue, word, pixels)` in raster order for the queued pixels that still
    /// exist and may have become deletable. Returns whether it deleted any.
    #[inline(always)]
    pub fn sweep(
        &mut self,
        image: &mut Grid,
        queue: &mut Queue,
        anchors: Option<&Grid>,
        mut visit: impl FnMut(&mut Grid, &Grid, usize, u64),
    ) -> bool {
        let (mut any_deleted, mut visited) = (0, 0);
        for (entry, y, first_column) in self.entries() {
            let holders = queue.holders[entry];
            let mut due = (self.awake[entry] | self.stirred[entry]) & holders;
            if due == 0 {
                continue;
            }
            let first_word = image.word(first_column, y);
            let (mut changed, mut west, mut east, mut drained) = (0, 0, 0, 0);
            while let Some(offset) = set_bits(due).next() {
                due &= due - 1;
                let word = first_word + offset;
                let before = image.words()[word];
                let pixels =
                    queue.pixels.words()[word] & before & !anchors.map_or(0, |grid| grid.words()[word]);
                visited += u64::from(pixels.count_ones());
                visit(image, &queue.pixels, word, pixels);
                let after = image.words()[word];
                let deleted = before ^ after;
                changed |= u64::from(deleted != 0) << offset;
                west |= u64::from(deleted << (64 - SIDE_REACH) != 0) << offset;
                east |= u64::from(deleted >> (64 - SIDE_REACH) != 0) << offset;
                drained |= u64::from(pixels & after == 0) << offset;
                let sleeping_next = (deleted >> 63) << offset << 1 & holders & !due;
                // A branch, so that the next word's address does not wait for this word's result.
                if sleeping_next != 0 {
                    std::hint::cold_path();
                    due |= sleeping_next;
                }
            }
            queue.holders[entry] &= !drained;
            any_deleted |= changed;
            self.stir(entry, changed | west >> 1 | east << 1);
            if west & 1 == 1 && first_column > 0 {
                self.stir(entry - 1, 1 << 63);
            }
            if east >> 63 == 1 && first_column + 64 < self.shape.words_per_row() {
                self.stir(entry + 1, 1);
            }
        }
        self.pixels_visited += visited;
        any_deleted != 0
    }

    #[inline(always)]
    fn stir(&mut self, entry: usize, words: u64) {
        for entry in [entry - self.entries_per_row, entry, entry + self.entries_per_row] {
            self.stirred[entry] |= words;
        }
    }

    /// Each entry of a word set, with its row and its first column.
    #[inline(always)]
    fn entries(&self) -> impl Iterator<Item = (usize, usize, usize)> + use<> {
        let per_row = self.entries_per_row;
        let (mut y, mut column) = (0, 0);
        (per_row..per_row * (self.shape.height() + 1)).map(move |entry| {
            let item = (entry, y, column * 64);
            (y, column) = if column + 1 == per_row { (y + 1, 0) } else { (y, column + 1) };
            item
        })
    }
}
