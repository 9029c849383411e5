//! Keeps the sweeps to the stretches near recent deletions. A stretch is one register of a row.

use fearless_simd::prelude::*;

use super::grid::Grid;
use super::visit::Visit;
use crate::bitmap::set_bits;
use crate::cpu::vector::{LANES, Register};
use crate::{Error, Shape};

/// A deletion this near the end of a stretch can change who is queued in the next.
const SIDE_REACH: u32 = 4;

/// The pixels that a sweep visits, chosen at the start of an iteration.
pub(super) struct Queue {
    pub pixels: Grid,
    /// The stretches that have any.
    holders: Vec<u64>,
}

impl Queue {
    #[inline(always)]
    pub fn set<S: Simd>(&mut self, stretch: Stretch, pixels: Register<S>) {
        self.pixels.set(stretch.word, pixels);
        let holders = &mut self.holders[stretch.entry];
        *holders = *holders & !(1 << stretch.bit) | u64::from(pixels.any()) << stretch.bit;
    }
}

/// At a row's end a stretch runs on into the next row.
#[derive(Clone, Copy)]
pub(super) struct Stretch {
    pub word: usize,
    /// Its place in a set of stretches.
    entry: usize,
    bit: usize,
}

/// A set of stretches has whole entries for each row, and for an empty row above and below.
pub(super) struct Front {
    shape: Shape,
    stretches_per_row: usize,
    entries_per_row: usize,
    /// Near a deletion of the iteration before.
    awake: Vec<u64>,
    /// Near a deletion of this iteration so far.
    stirred: Vec<u64>,
    pub words_evaluated: u64,
}

impl Front {
    pub fn new<S: Simd>(_: S, shape: Shape) -> Self {
        let stretches_per_row = shape.words_per_row().div_ceil(Register::<S>::WORDS);
        let entries_per_row = stretches_per_row.div_ceil(64);
        let [awake, stirred] =
            [0, !0].map(|fill| vec![fill; entries_per_row * (shape.height() + 2)]);
        Self {
            shape,
            stretches_per_row,
            entries_per_row,
            awake,
            stirred,
            words_evaluated: 0,
        }
    }

    pub fn queue(&self) -> Result<Queue, Error> {
        Ok(Queue {
            pixels: Grid::empty(self.shape)?,
            holders: vec![0; self.awake.len()],
        })
    }

    /// Starts an iteration whose queues depend on pixels up to `reach` rows away.
    pub fn advance(&mut self, reach: usize) {
        let step = self.entries_per_row;
        std::mem::swap(&mut self.awake, &mut self.stirred);
        for _ in 1..reach {
            self.stirred.copy_from_slice(&self.awake);
            self.awake
                .iter_mut()
                .zip(&self.stirred[step..])
                .for_each(|(awake, below)| *awake |= below);
            self.awake[step..]
                .iter_mut()
                .zip(&self.stirred)
                .for_each(|(awake, above)| *awake |= above);
        }
        self.stirred.fill(0);
    }

    pub fn wake_all(&mut self) {
        self.awake.fill(!0);
    }

    /// Calls `update` wherever the queues may be out of date.
    #[inline(always)]
    pub fn for_each_awake<S: Simd>(&self, _: S, grid: &Grid, mut update: impl FnMut(Stretch)) {
        for y in 0..self.shape.height() {
            for part in 0..self.entries_per_row {
                let entry = (y + 1) * self.entries_per_row + part;
                let in_row = u64::MAX >> (64 * (part + 1)).saturating_sub(self.stretches_per_row);
                for bit in set_bits(self.awake[entry] & in_row) {
                    update(Stretch {
                        word: grid.word((64 * part + bit) * Register::<S>::WORDS, y),
                        entry,
                        bit,
                    });
                }
            }
        }
    }

    /// Visits, in raster order, the stretches whose queued pixels may have become deletable, and
    /// returns whether it deleted any. `decide` returns the pixels that go.
    #[inline(always)]
    pub fn sweep<S: Simd>(
        &mut self,
        simd: S,
        image: &mut Grid,
        queue: &mut Queue,
        anchors: Option<&Grid>,
        mut decide: impl FnMut(Visit<S>) -> Register<S>,
    ) -> bool {
        let (words, per_row) = (Register::<S>::WORDS, self.entries_per_row);
        let words_in_last = self.shape.words_per_row() - (self.stretches_per_row - 1) * words;
        let in_row = [words, words_in_last].map(|count| {
            std::array::from_fn::<_, LANES, _>(|lane| if lane < count { !0 } else { 0 })
        });
        let mut deletions = vec![(0, Register::load(simd, &[0; LANES], 0)); self.stretches_per_row];
        let (mut any_changed, mut evaluated) = (0, 0);
        for y in 0..self.shape.height() {
            let (mut before, mut next_word, mut pending) = (0, 0, 0);
            for part in 0..per_row {
                let entry = (y + 1) * per_row + part;
                let holders = queue.holders[entry];
                let mut due = (self.awake[entry] | self.stirred[entry]) & holders;
                if due == 0 {
                    continue;
                }
                let (mut changed, mut west, mut east, mut drained) = (0, 0, 0, 0);
                while let Some(bit) = set_bits(due).next() {
                    due &= due - 1;
                    evaluated += 1;
                    let stretch = 64 * part + bit;
                    let word = image.word(stretch * words, y);
                    let in_row = Register::load(
                        simd,
                        &in_row[usize::from(stretch + 1 == self.stretches_per_row)],
                        0,
                    );
                    let mut pixels = queue.pixels.get(simd, word) & image.get(simd, word) & in_row;
                    if let Some(anchors) = anchors {
                        pixels = pixels & !anchors.get(simd, word);
                    }
                    if word != next_word {
                        before = 0;
                    }
                    let deleted = decide(Visit {
                        simd,
                        image,
                        queue: &queue.pixels,
                        word,
                        pixels,
                        before,
                    });
                    deletions[pending] = (word, deleted);
                    pending += usize::from(deleted.any());
                    (before, next_word) = (deleted.0[words - 1], word + words);
                    changed |= u64::from(deleted.any()) << bit;
                    drained |= u64::from(!(pixels ^ deleted).any()) << bit;
                    west |= u64::from(deleted.0[0] << (64 - SIDE_REACH) != 0) << bit;
                    east |= u64::from(before >> (64 - SIDE_REACH) != 0) << bit;
                    // A branch, so that the next stretch's address does not wait for this one's result.
                    if (before >> 63) << bit << 1 & holders & !due != 0 {
                        std::hint::cold_path();
                        due |= 2 << bit;
                    }
                }
                queue.holders[entry] &= !drained;
                any_changed |= changed;
                self.stir(entry, changed | west >> 1 | east << 1);
                if west & 1 == 1 && part > 0 {
                    self.stir(entry - 1, 1 << 63);
                }
                if east >> 63 == 1 && part + 1 < per_row {
                    self.stir(entry + 1, 1);
                }
            }
            for &(word, deleted) in &deletions[..pending] {
                image.set(word, image.get(simd, word) ^ deleted);
            }
        }
        self.words_evaluated += 2 * words as u64 * evaluated;
        any_changed != 0
    }

    #[inline(always)]
    fn stir(&mut self, entry: usize, stretches: u64) {
        for entry in [
            entry - self.entries_per_row,
            entry,
            entry + self.entries_per_row,
        ] {
            self.stirred[entry] |= stretches;
        }
    }
}
