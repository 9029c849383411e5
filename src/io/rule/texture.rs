//! Telling labels from continuous tone by how values change along rows.
//!
//! A count of values cannot: a segmentation may have a hundred, and a soft edge five. But labels
//! jump from one flat region to the next, where tone passes through values on the way. So a sample
//! of rows is cut into runs of equal values, and each run is judged by its two neighbours.

use super::number::Value;
use super::values::same_length;
use crate::Shape;
use crate::io::picture::Span;

/// About so many pixels are sampled.
const SAMPLE_PIXELS: u64 = 1 << 16;
/// Of a very large picture, one span in so many is sampled all the same, since it may be sparse.
const SPARSEST_SAMPLE: u64 = 64;
/// A run on a slope counts as graded up to this length, as in a picture that was enlarged.
const LONGEST_STEP: usize = 4;
/// A longer run counts too if it differs from both its neighbours by no more than this.
const GENTLE_RISE: f64 = 2.0;

/// Counts from the sample. Hidden pixels count as zero.
#[derive(Clone, Debug, Default)]
pub(super) struct Texture {
    /// Places where the value changes.
    pub changes: u64,
    /// Runs that lie on the way from one value to another.
    graded: u64,
    /// Single pixels between two runs of one value: noise, or the lines of a labelled skeleton.
    specks: u64,
    /// For each value of a one-byte type: its graded runs, and all its runs that have two neighbours.
    by_value: Vec<[u64; 2]>,
    pub negative_pixels: u64,
    pub positive_pixels: u64,
    /// The least value, and the negative value nearest to zero; 0 if none is negative.
    pub negatives: [f64; 2],
    /// The greatest value and the next; 0 where there is no such positive value.
    pub greatest: [f64; 2],
}

/// What a texture looks like.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub(super) enum Look {
    Labels,
    ProbablyLabels,
    ProbablyTone,
    Tone,
}

impl Texture {
    /// Whether `span` is in the sample. The choice is scattered, so that no period in the picture
    /// can match it, and depends only on the span's place, so that threads do not change it.
    pub fn samples(span: Span, shape: Shape) -> bool {
        /// 2^64 over the golden ratio, whose multiples spread most evenly.
        const GOLDEN: u64 = 0x9e37_79b9_7f4a_7c15;
        let one_in = (shape.pixels() / SAMPLE_PIXELS).clamp(1, SPARSEST_SAMPLE);
        let place = (span.row + span.x) as u64;
        span.step == 1 && place.wrapping_mul(GOLDEN) <= u64::MAX / one_in
    }

    /// Adds a stretch of a row so many `times`. `visible` is empty if every pixel is.
    pub fn add<T: Value>(&mut self, values: &[T], visible: &[u8], times: u64) {
        if !visible.is_empty() {
            let shown = |(&value, &visible)| if visible == 0 { T::ZERO } else { value };
            let shown: Vec<T> = values.iter().zip(visible).map(shown).collect();
            return self.add(&shown, &[], times);
        }
        let mut before = None;
        let mut rest = values;
        while let Some(value) = rest.first().map(|value| value.to_f64()) {
            // In tone most runs are one pixel long, and so is each NaN.
            let length = if rest.get(1) == rest.first() {
                same_length(rest)
            } else {
                1
            };
            rest = &rest[length..];
            self.note(value, length as u64 * times);
            let after = rest.first().map(|value| value.to_f64());
            self.changes += times * u64::from(after.is_some());
            if let Some((before, after)) = before.zip(after) {
                self.specks += times * u64::from(length == 1 && before == after);
                let graded = times * u64::from(is_graded([before, value, after], length));
                self.graded += graded;
                if size_of::<T>() == 1 {
                    self.tally(T::from_f64(value).rank().into(), [graded, times]);
                }
            }
            before = Some(value);
        }
    }

    fn tally(&mut self, rank: usize, [graded, all]: [u64; 2]) {
        self.by_value.resize(1 << u8::BITS, [0; 2]);
        self.by_value[rank][0] += graded;
        self.by_value[rank][1] += all;
    }

    fn note(&mut self, value: f64, pixels: u64) {
        if value < 0.0 {
            self.negative_pixels += pixels;
            let [least, nearest] = self.negatives;
            let nearest = if nearest == 0.0 {
                value
            } else {
                nearest.max(value)
            };
            self.negatives = [least.min(value), nearest];
        } else if value > 0.0 {
            self.positive_pixels += pixels;
            let [first, second] = self.greatest;
            if value != first {
                self.greatest = [first.max(value), second.max(first.min(value))];
            }
        }
    }

    pub fn merge(&mut self, other: Self) {
        self.changes += other.changes;
        self.graded += other.graded;
        self.specks += other.specks;
        self.negative_pixels += other.negative_pixels;
        self.positive_pixels += other.positive_pixels;
        for (rank, counts) in other.by_value.into_iter().enumerate() {
            self.tally(rank, counts);
        }
        for value in other.negatives.into_iter().chain(other.greatest) {
            self.note(value, 0);
        }
    }

    /// Whether most values occur mostly in graded runs. A drawing with hard edges and one soft patch
    /// has few such runs, but they are where its many values come from.
    pub fn values_are_graded(&self) -> bool {
        let seen = self.by_value.iter().filter(|[_, all]| *all > 0);
        2 * seen
            .clone()
            .filter(|[graded, all]| 2 * graded > *all)
            .count()
            > seen.count()
    }

    /// An edge that is softened by one pixel has a graded run for every two changes, and a
    /// photograph more. Labels have one only where a sliver lies between two others.
    pub fn look(&self) -> Look {
        // A speck makes two changes, so a quarter means that half of all changes are at specks.
        let mostly_specks = 4 * self.specks > self.changes;
        match self.graded as f64 / self.changes as f64 {
            _ if self.changes == 0 => Look::ProbablyTone,
            ..0.12 if !mostly_specks => Look::Labels,
            ..0.22 => Look::ProbablyLabels,
            ..0.3 => Look::ProbablyTone,
            _ => Look::Tone,
        }
    }
}

fn is_graded([before, value, after]: [f64; 3], length: usize) -> bool {
    let on_slope = (before < value) == (value < after);
    let gentle = (value - before).abs().max((after - value).abs()) <= GENTLE_RISE;
    match length {
        // A thin gap between two labels is no step from one to the other.
        1 => before != after && value != 0.0,
        _ => on_slope && (length <= LONGEST_STEP || gentle),
    }
}
