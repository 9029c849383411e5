//! Keeps the sweeps to the moving front: the spans near recent deletions.
//!
//! A span is the part of a row that one register holds. A set of spans has a bit for each, and each row
//! has whole entries. Its rows are numbered like a grid's.

use std::ops::Range;

use fearless_simd::prelude::*;

use super::grid::{BORDER, Grid, Rows};
use super::visit::{Visit, last_pixels};
use crate::Shape;
use crate::algo::word::Word;
use crate::bitmap::set_bits;
use crate::cpu::vector::{LANES, Register};

/// No algorithm's queue depends on a pixel further away than this.
pub(super) const MAX_REACH: usize = 4;
/// The pixels of a word that are within that reach of the word to the west, and to the east.
const NEAR_WEST: u64 = (1 << MAX_REACH) - 1;
const NEAR_EAST: u64 = NEAR_WEST.reverse_bits();

/// A short one, since every row of a narrow image has its own.
pub(super) type Entry = u16;
const SPANS_IN_ENTRY: usize = Entry::BITS as usize;
const LAST_SPAN: u64 = 1 << (SPANS_IN_ENTRY - 1);

/// How a row is cut into spans.
#[derive(Clone, Copy)]
pub(super) struct Layout {
    words_per_row: usize,
    spans_per_row: usize,
    entries_per_row: usize,
    height: usize,
}

impl Layout {
    pub fn new<S: Simd>(_: S, shape: Shape) -> Self {
        let spans_per_row = shape.words_per_row().div_ceil(Register::<S>::WORDS);
        Self {
            words_per_row: shape.words_per_row(),
            spans_per_row,
            entries_per_row: spans_per_row.div_ceil(SPANS_IN_ENTRY),
            height: shape.height(),
        }
    }

    pub fn no_spans(&self) -> Vec<Entry> {
        vec![0; (self.height + 2 * BORDER) * self.entries_per_row]
    }

    pub fn add_all(&self, spans: &mut [Entry]) {
        spans[self.entries(self.image_rows())].fill(!0);
    }

    pub fn rows<'a>(&self, spans: &'a mut [Entry]) -> Rows<'a, Entry> {
        Rows {
            items: spans,
            stride: self.entries_per_row,
        }
    }

    /// The rows of a grid that are no border.
    pub fn image_rows(&self) -> Range<usize> {
        BORDER..BORDER + self.height
    }

    fn entries(&self, rows: Range<usize>) -> Range<usize> {
        rows.start * self.entries_per_row..rows.end * self.entries_per_row
    }
}

/// The pixels that a sweep visits, chosen at the start of an iteration.
pub(super) struct Queue<'a> {
    pub pixels: Grid<'a>,
    /// Includes every span that has a queued pixel which still exists and may be deleted.
    pub occupied: Rows<'a, Entry>,
}

impl Queue<'_> {
    #[inline(always)]
    pub fn set<S: Simd>(&mut self, span: Span, pixels: Register<S>) {
        self.pixels.set(span.word, pixels);
        let occupied = &mut self.occupied.items[span.entry];
        *occupied &= !(1 << span.bit);
        *occupied |= Entry::from(pixels.any()) << span.bit;
    }
}

/// A row's last span can run on into the next rows. Queueing those words early does no harm: where that
/// gives other values than their own turn would, they are near a deletion and still get that turn. A
/// sweep leaves them out.
#[derive(Clone, Copy)]
pub(super) struct Span {
    /// Its first word in a [`Grid`].
    pub word: usize,
    /// Its place in a set of spans.
    entry: usize,
    bit: usize,
}

/// The front in some rows, of which each call works on the given `rows`.
pub(super) struct Front<'a> {
    pub layout: Layout,
    /// Those of its rows that lie in the image. The last may be far beyond its own.
    pub image_rows: Range<usize>,
    /// The spans within reach of a deletion of the iteration before.
    pub near_old_deletion: Rows<'a, Entry>,
    /// The spans beside a deletion of this iteration so far: within one row and `MAX_REACH` columns.
    pub near_new_deletion: Rows<'a, Entry>,
    pub words_evaluated: u64,
}

impl Front<'_> {
    /// The entries that have spans near a deletion.
    pub fn size(&self) -> usize {
        let entries = self.near_old_deletion.items.iter();
        let both = entries.zip(&*self.near_new_deletion.items);
        both.filter(|&(old, new)| old | new != 0).count()
    }

    /// Makes the new deletions the old ones, for queues that depend on pixels up to `reach` rows away.
    pub fn advance(&mut self, rows: Range<usize>, reach: usize) {
        let spans = &mut self.near_old_deletion.items[self.layout.entries(rows.clone())];
        spans.fill(0);
        // The new set reaches one row from each deletion already.
        for first in (rows.start + 1).saturating_sub(reach)..rows.start + reach {
            let others = &self.near_new_deletion.items[first * self.layout.entries_per_row..];
            for (entry, other) in spans.iter_mut().zip(others) {
                *entry |= other;
            }
        }
    }

    /// Call it once the rows within reach have [advanced](Self::advance).
    pub fn forget_new_deletions(&mut self, rows: Range<usize>) {
        self.near_new_deletion.items[self.layout.entries(rows)].fill(0);
    }

    /// Calls `update` wherever the queues may be out of date. A grid has `stride` words in a row.
    #[inline(always)]
    pub fn for_each_active<S: Simd>(
        &self,
        _: S,
        rows: Range<usize>,
        stride: usize,
        mut update: impl FnMut(Span),
    ) {
        let Layout {
            spans_per_row,
            entries_per_row,
            ..
        } = self.layout;
        for y in rows {
            for part in 0..entries_per_row {
                let entry = y * entries_per_row + part;
                let first = part * SPANS_IN_ENTRY;
                let past_the_row = (first + SPANS_IN_ENTRY).saturating_sub(spans_per_row);
                let active = self.near_old_deletion.items[entry] & (Entry::MAX >> past_the_row);
                for bit in set_bits(active.into()) {
                    let word = y * stride + (first + bit) * Register::<S>::WORDS;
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
        rows: Range<usize>,
        image: &mut Grid,
        queue: &mut Queue,
        anchors: Option<&Grid>,
        mut decide: impl FnMut(Visit<S>) -> Register<S>,
    ) -> bool {
        let span_words = Register::<S>::WORDS;
        let Layout {
            words_per_row,
            spans_per_row,
            entries_per_row,
            ..
        } = self.layout;
        let last_span = spans_per_row - 1;
        let words_in_last = words_per_row - last_span * span_words;
        // The lanes that lie in the row: of any span, and of the row's last.
        let in_row = [
            first_lanes(simd, span_words),
            first_lanes(simd, words_in_last),
        ];
        let first_word = first_lanes(simd, 1);
        let none = first_word.all(false);
        let near_ends = (first_word & none.filled(NEAR_WEST))
            | (!first_lanes(simd, span_words - 1) & none.filled(NEAR_EAST));
        // The spans of this row that lose pixels. The image keeps those until the row is done.
        let mut deletions = vec![(0, none); spans_per_row];
        let mut any_deleted = false;
        let mut spans_evaluated = 0;

        for y in rows {
            let mut deletion_count = 0;
            // What went from the last word that was decided, and the word that follows it.
            let mut went_before = none;
            let mut next_word = 0;
            for part in 0..entries_per_row {
                let entry = y * entries_per_row + part;
                let occupied = u64::from(queue.occupied.items[entry]);
                let near =
                    self.near_old_deletion.items[entry] | self.near_new_deletion.items[entry];
                let mut due = u64::from(near) & occupied;
                if due == 0 {
                    continue;
                }
                let mut log = SpanLog::default();
                while let Some(bit) = set_bits(due).next() {
                    due &= due - 1;
                    spans_evaluated += 1;
                    let span = part * SPANS_IN_ENTRY + bit;
                    let word = y * image.stride + span * span_words;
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
                        went_before: if word == next_word { went_before } else { none },
                    });

                    // Written either way: a branch on the result would often be mispredicted.
                    deletions[deletion_count] = (word, deleted);
                    deletion_count += usize::from(deleted.any());
                    log.record(bit, pixels, deleted, near_ends);
                    went_before = Register(deleted.0.rotate_elements_right::<1>()) & first_word;
                    next_word = word + span_words;

                    // Here a branch is faster: the next span's address need not wait for this result.
                    let affected = last_pixels::<S>(went_before.0) << bit << 1;
                    if affected & occupied & !due != 0 {
                        std::hint::cold_path();
                        let next_span = 2 << bit;
                        due |= next_span;
                    }
                }
                queue.occupied.items[entry] &= !log.emptied as Entry;
                any_deleted |= log.changed != 0;
                self.note_deletions(part, y, &log);
            }
            for &(word, deleted) in &deletions[..deletion_count] {
                image.set(word, image.get(simd, word) ^ deleted);
            }
        }
        // `Work` counts words of 32 pixels.
        self.words_evaluated += 2 * span_words as u64 * spans_evaluated;
        any_deleted
    }

    /// Adds the spans beside one entry's deletions to `near_new_deletion`.
    #[inline(always)]
    fn note_deletions(&mut self, part: usize, y: usize, log: &SpanLog) {
        self.note_in_three_rows(
            part,
            y,
            log.changed | log.near_west >> 1 | log.near_east << 1,
        );
        if log.near_west & 1 != 0 && part > 0 {
            self.note_in_three_rows(part - 1, y, LAST_SPAN);
        }
        if log.near_east & LAST_SPAN != 0 && part + 1 < self.layout.entries_per_row {
            self.note_in_three_rows(part + 1, y, 1);
        }
    }

    /// The border gets no notes, since nothing would forget them.
    #[inline(always)]
    fn note_in_three_rows(&mut self, part: usize, y: usize, spans: u64) {
        let Range { start, end } = self.image_rows;
        for y in [start.max(y - 1), y, (y + 1).min(end - 1)] {
            self.near_new_deletion.items[y * self.layout.entries_per_row + part] |= spans as Entry;
        }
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
    /// `near_ends` are a span's pixels within reach of another. Taking single words out of a register is slower.
    #[inline(always)]
    fn record<S: Simd>(
        &mut self,
        bit: usize,
        queued: Register<S>,
        deleted: Register<S>,
        near_ends: Register<S>,
    ) {
        let words_near_ends = (deleted & near_ends).0.simd_ne(0).to_bitmask();
        self.changed |= u64::from(deleted.any()) << bit;
        self.near_west |= (words_near_ends & 1) << bit;
        self.near_east |= words_near_ends >> (Register::<S>::WORDS - 1) << bit;
        self.emptied |= u64::from(!(queued ^ deleted).any()) << bit;
    }
}

/// A register whose first `count` words are all ones, and the rest zero.
#[inline(always)]
fn first_lanes<S: Simd>(simd: S, count: usize) -> Register<S> {
    let mut words = [0; LANES];
    words[..count].fill(!0);
    Register::load(simd, &words, 0)
}
