//! Keeps the sweeps to the moving front: the spans near recent deletions.
//!
//! A span is the part of a row that one register holds. A set of spans has a bit for each, in
//! entries of 64 bits. Each row has whole entries. A spare row above the image and one below take the
//! notes that fall outside it.

use fearless_simd::prelude::*;

use super::grid::Grid;
use super::visit::Visit;
use crate::algo::word::Word;
use crate::bitmap::set_bits;
use crate::cpu::vector::{LANES, Register};
use crate::{Error, Shape};

/// No algorithm's queue depends on a pixel further away than this.
pub(super) const MAX_REACH: usize = 4;
/// The pixels of a word that are within that reach of the word to the west, and to the east.
const NEAR_WEST: u64 = (1 << MAX_REACH) - 1;
const NEAR_EAST: u64 = NEAR_WEST.reverse_bits();

const SPANS_IN_ENTRY: usize = u64::BITS as usize;
const LAST_SPAN: u64 = 1 << (SPANS_IN_ENTRY - 1);

/// The pixels that a sweep visits, chosen at the start of an iteration.
pub(super) struct Queue {
    pub pixels: Grid,
    /// Includes every span that has a queued pixel which still exists and may be deleted.
    occupied: Vec<u64>,
}

impl Queue {
    #[inline(always)]
    pub fn set<S: Simd>(&mut self, span: Span, pixels: Register<S>) {
        self.pixels.set(span.word, pixels);
        let occupied = &mut self.occupied[span.entry];
        *occupied &= !(1 << span.bit);
        *occupied |= u64::from(pixels.any()) << span.bit;
    }
}

/// A row's last span can run on into the next row. Queueing those words early does no harm, as it
/// gives them the values that they get in their own turn. A sweep leaves them out.
#[derive(Clone, Copy)]
pub(super) struct Span {
    /// Its first word in a [`Grid`].
    pub word: usize,
    /// Its place in a set of spans.
    entry: usize,
    bit: usize,
}

pub(super) struct Front {
    shape: Shape,
    spans_per_row: usize,
    entries_per_row: usize,
    /// The spans within reach of a deletion of the iteration before.
    near_old_deletion: Vec<u64>,
    /// The spans beside a deletion of this iteration so far: within one row and `MAX_REACH` columns.
    near_new_deletion: Vec<u64>,
    pub words_evaluated: u64,
}

impl Front {
    pub fn new<S: Simd>(_: S, shape: Shape) -> Self {
        let spans_per_row = shape.words_per_row().div_ceil(Register::<S>::WORDS);
        let entries_per_row = spans_per_row.div_ceil(SPANS_IN_ENTRY);
        let entries = entries_per_row * (shape.height() + 2);
        Self {
            shape,
            spans_per_row,
            entries_per_row,
            near_old_deletion: vec![0; entries],
            // So the first iteration looks everywhere.
            near_new_deletion: vec![!0; entries],
            words_evaluated: 0,
        }
    }

    pub fn queue(&self) -> Result<Queue, Error> {
        Ok(Queue {
            pixels: Grid::empty(self.shape)?,
            occupied: vec![0; self.near_old_deletion.len()],
        })
    }

    /// Starts an iteration whose queues depend on pixels up to `reach` rows away.
    pub fn advance(&mut self, reach: usize) {
        std::mem::swap(&mut self.near_old_deletion, &mut self.near_new_deletion);
        let spans = &mut self.near_old_deletion;
        let copy = &mut self.near_new_deletion;
        let row = self.entries_per_row;
        // The set reaches one row from each deletion already, and each turn adds another.
        for _ in 1..reach {
            copy.copy_from_slice(spans);
            unite(spans, &copy[row..]);
            unite(&mut spans[row..], copy);
        }
        copy.fill(0);
    }

    /// Makes the whole image the front.
    pub fn activate_all(&mut self) {
        self.near_old_deletion.fill(!0);
    }

    /// Calls `update` wherever the queues may be out of date.
    #[inline(always)]
    pub fn for_each_active<S: Simd>(&self, _: S, grid: &Grid, mut update: impl FnMut(Span)) {
        for y in 0..self.shape.height() {
            for part in 0..self.entries_per_row {
                let entry = self.entry(part, y);
                let first = part * SPANS_IN_ENTRY;
                let past_the_row = (first + SPANS_IN_ENTRY).saturating_sub(self.spans_per_row);
                for bit in set_bits(self.near_old_deletion[entry] & (u64::MAX >> past_the_row)) {
                    let word = grid.word((first + bit) * Register::<S>::WORDS, y);
                    update(Span { word, entry, bit });
                }
            }
        }
    }

    /// Gives the result of visiting every queued pixel in raster order, and returns whether any was
    /// deleted. `decide` returns the pixels of one span that go.
    ///
    /// ```text
    /// for each row:
    ///     for each span, west to east, that has queued pixels and is near an old or a new deletion:
    ///         decide its pixels, knowing what went from the span before
    ///         note the spans beside those that go as near a new deletion
    ///     clear the row's deleted pixels in the image
    /// ```
    ///
    /// A span that is skipped would lose no pixel. Nothing within reach of it has changed since the
    /// iteration before began. So this same sweep found the same queue and the same neighbours there
    /// one iteration ago, and deleted nothing, or the span would be near an old deletion. The first
    /// iteration has none before it, and looks everywhere.
    ///
    /// For that, a deletion must be noted before the sweep comes to any pixel beside it. The next
    /// row and the row's next entry are read after the note is made. Within an entry, only the
    /// deletion of a span's last pixel matters to a later span, which then joins `due` at once. The
    /// rules that look two pixels back fire only where a pixel of that span, or the one before it, goes.
    #[inline(always)]
    pub fn sweep<S: Simd>(
        &mut self,
        simd: S,
        image: &mut Grid,
        queue: &mut Queue,
        anchors: Option<&Grid>,
        mut decide: impl FnMut(Visit<S>) -> Register<S>,
    ) -> bool {
        let span_words = Register::<S>::WORDS;
        let last_span = self.spans_per_row - 1;
        let words_in_last = self.shape.words_per_row() - last_span * span_words;
        // The lanes that lie in the row: of any span, and of the row's last.
        let in_row = [
            first_lanes(simd, span_words),
            first_lanes(simd, words_in_last),
        ];
        // The spans of this row that lose pixels. The image keeps those until the row is done.
        let mut deletions = vec![(0, in_row[0].all(false)); self.spans_per_row];
        let mut any_deleted = false;
        let mut spans_evaluated = 0;

        for y in 0..self.shape.height() {
            let mut deletion_count = 0;
            // What went from the last word that was decided, and the word that follows it.
            let mut went_before = 0;
            let mut next_word = 0;
            for part in 0..self.entries_per_row {
                let entry = self.entry(part, y);
                let occupied = queue.occupied[entry];
                let mut due =
                    (self.near_old_deletion[entry] | self.near_new_deletion[entry]) & occupied;
                if due == 0 {
                    continue;
                }
                let mut log = SpanLog::default();
                while let Some(bit) = set_bits(due).next() {
                    due &= due - 1;
                    spans_evaluated += 1;
                    let span = part * SPANS_IN_ENTRY + bit;
                    let word = image.word(span * span_words, y);
                    let mut pixels = queue.pixels.get(simd, word)
                        & image.get(simd, word)
                        & in_row[usize::from(span == last_span)];
                    if let Some(anchors) = anchors {
                        pixels = pixels & !anchors.get(simd, word);
                    }
                    let deleted = decide(Visit {
                        simd,
                        image,
                        queue: &queue.pixels,
                        word,
                        pixels,
                        went_before: if word == next_word { went_before } else { 0 },
                    });

                    // Written either way: a branch on the result would often be mispredicted.
                    deletions[deletion_count] = (word, deleted);
                    deletion_count += usize::from(deleted.any());
                    log.record(bit, pixels, deleted);
                    went_before = deleted.0[span_words - 1];
                    next_word = word + span_words;

                    // Here a branch is faster: the next span's address need not wait for this result.
                    let affected = next_span_if_last_pixel(went_before, bit);
                    if affected & occupied & !due != 0 {
                        std::hint::cold_path();
                        let next_span = 2 << bit;
                        due |= next_span;
                    }
                }
                queue.occupied[entry] &= !log.emptied;
                any_deleted |= log.changed != 0;
                self.note_deletions(entry, part, &log);
            }
            for &(word, deleted) in &deletions[..deletion_count] {
                image.set(word, image.get(simd, word) ^ deleted);
            }
        }
        // `Work` counts words of 32 pixels.
        self.words_evaluated += 2 * span_words as u64 * spans_evaluated;
        any_deleted
    }

    #[inline(always)]
    fn entry(&self, part: usize, y: usize) -> usize {
        (y + 1) * self.entries_per_row + part
    }

    /// Adds the spans beside one entry's deletions to `near_new_deletion`.
    #[inline(always)]
    fn note_deletions(&mut self, entry: usize, part: usize, log: &SpanLog) {
        self.note_in_three_rows(entry, log.changed | log.near_west >> 1 | log.near_east << 1);
        if log.near_west & 1 != 0 && part > 0 {
            self.note_in_three_rows(entry - 1, LAST_SPAN);
        }
        if log.near_east & LAST_SPAN != 0 && part + 1 < self.entries_per_row {
            self.note_in_three_rows(entry + 1, 1);
        }
    }

    #[inline(always)]
    fn note_in_three_rows(&mut self, entry: usize, spans: u64) {
        self.near_new_deletion[entry - self.entries_per_row] |= spans;
        self.near_new_deletion[entry] |= spans;
        self.near_new_deletion[entry + self.entries_per_row] |= spans;
    }
}

/// What a sweep did to the spans of one entry, with a bit for each.
#[derive(Default)]
struct SpanLog {
    /// Lost a pixel.
    changed: u64,
    /// Lost one within reach of the span to the west, or to the east.
    near_west: u64,
    near_east: u64,
    /// Has no queued pixel left.
    emptied: u64,
}

impl SpanLog {
    #[inline(always)]
    fn record<S: Simd>(&mut self, bit: usize, queued: Register<S>, deleted: Register<S>) {
        let first_word = deleted.0[0];
        let last_word = deleted.0[Register::<S>::WORDS - 1];
        self.changed |= u64::from(deleted.any()) << bit;
        self.near_west |= u64::from(first_word & NEAR_WEST != 0) << bit;
        self.near_east |= u64::from(last_word & NEAR_EAST != 0) << bit;
        self.emptied |= u64::from(!(queued ^ deleted).any()) << bit;
    }
}

/// The span after the one at `bit`, as a set, if `word` has its last pixel set; else the empty set.
/// So `(1 << 63, 2)` gives `0b1000`. The span after bit 63 lies in another entry, and drops out.
#[inline(always)]
fn next_span_if_last_pixel(word: u64, bit: usize) -> u64 {
    let last_pixel = word >> (u64::BITS - 1);
    last_pixel << bit << 1
}

/// A register whose first `count` words are all ones, and the rest zero.
#[inline(always)]
fn first_lanes<S: Simd>(simd: S, count: usize) -> Register<S> {
    let mut words = [0; LANES];
    words[..count].fill(!0);
    Register::load(simd, &words, 0)
}

fn unite(spans: &mut [u64], others: &[u64]) {
    for (entry, other) in spans.iter_mut().zip(others) {
        *entry |= other;
    }
}
