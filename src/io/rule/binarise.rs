//! One pass over a picture: test each pixel into a mask, and take a census of the values.

use std::io;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};

use super::census::Census;
use super::number::{Value, with_type};
use super::values::{Values, refill};
use crate::bitmap::pack::pack_row;
use crate::bitmap::set_bits;
use crate::io::picture::{Picture, SPAN_PIXELS, Span};
use crate::io::sample::Sample;
use crate::io::watch::Watch;
use crate::simd::{self, dispatch};
use crate::{Mask, Shape};

/// Which values are foreground.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Test {
    NonZero,
    Above(f64),
    Label(i64),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Selection {
    pub test: Test,
    pub on_alpha: bool,
    pub invert: bool,
}

#[derive(Clone)]
pub(super) struct Survey {
    /// Of the visible pixels.
    pub tone: Census,
    /// Of all pixels.
    pub alpha: Census,
    /// If set, `tone` counts only the pixels whose alpha is at least this.
    pub least_alpha: Option<f64>,
}

impl Survey {
    pub fn new(census: Census) -> Self {
        Self {
            tone: census.clone(),
            alpha: census,
            least_alpha: None,
        }
    }
}

#[derive(Default)]
pub(super) struct Outcome {
    pub mask: Option<Mask>,
    pub survey: Option<Survey>,
    /// Whether any pixel is transparent, no-data or NaN.
    pub hidden: bool,
}

pub(super) fn empty_census(sample: Sample) -> Census {
    fn of<T: Value>() -> Census {
        Census::for_type::<T>()
    }
    with_type!(sample, of())
}

/// Makes a mask if there is a `selection`, and fills a copy of the empty `survey` if there is one.
pub(super) fn binarise(
    picture: &Picture,
    watch: Watch,
    selection: Option<Selection>,
    survey: Option<&Survey>,
) -> io::Result<Outcome> {
    with_type!(
        picture.layout.value_type(),
        binarise_as(picture, watch, selection, survey)
    )
}

fn binarise_as<T: Value>(
    picture: &Picture,
    watch: Watch,
    selection: Option<Selection>,
    empty_survey: Option<&Survey>,
) -> io::Result<Outcome> {
    let layout = &picture.layout;
    let mut mask = selection
        .map(|_| Mask::try_new(layout.shape))
        .transpose()
        .map_err(io::Error::other)?;
    let target = mask.as_mut().map(SharedMask::new).zip(selection);
    let total = Mutex::new(empty_survey.cloned());
    let hidden = AtomicBool::new(false);
    picture.scan(watch, &|pass| {
        let mut values = Values::<T>::new(layout);
        let mut survey = empty_survey.cloned();
        let mut flags = Vec::new();
        let mut words = [0; SPAN_PIXELS / 64];
        let mut any_hidden = false;
        let band = selection.map(|selection| Band::new(selection, layout.label_tolerance()));
        pass.feed(&mut |span| {
            values.load(span);
            any_hidden |= !values.visible.is_empty();
            if let Some(survey) = &mut survey {
                let counted = match survey.least_alpha.map(T::from_f64) {
                    Some(least) => {
                        refill(
                            &mut flags,
                            values.alpha.iter().map(|&alpha| u8::from(alpha >= least)),
                        );
                        &flags
                    }
                    None => &values.visible,
                };
                survey.tone.add_visible(&values.tone, counted);
                survey.alpha.add(&values.alpha);
            }
            if let (Some((target, selection)), Some(band)) = (&target, &band) {
                band.test(
                    if selection.on_alpha {
                        &values.alpha
                    } else {
                        &values.tone
                    },
                    &mut flags,
                );
                flags
                    .iter_mut()
                    .zip(&values.visible)
                    .for_each(|(flag, visible)| *flag &= visible);
                pack_row(&flags, &mut words);
                target.place(span, &words);
            }
            Ok(())
        })?;
        hidden.fetch_or(any_hidden, Relaxed);
        if let (Some(total), Some(survey)) =
            (&mut *total.lock().expect("merging does not panic"), survey)
        {
            total.tone.merge(survey.tone);
            total.alpha.merge(survey.alpha);
        }
        Ok(())
    })?;
    Ok(Outcome {
        mask,
        survey: total.into_inner().expect("merging does not panic"),
        hidden: hidden.into_inner(),
    })
}

/// The pixels that are not zero, as stored.
pub(in crate::io) fn non_zero(picture: &Picture) -> io::Result<Mask> {
    if picture.layout.bits * picture.layout.channels == 1 {
        return copy_bits(picture, Watch::default());
    }
    let selection = Selection {
        test: Test::NonZero,
        on_alpha: false,
        invert: false,
    };
    let outcome = binarise(picture, Watch::default(), Some(selection), None)?;
    Ok(outcome.mask.expect("a pass with a selection makes a mask"))
}

/// The stored bits of a picture with one bit a pixel.
pub(super) fn copy_bits(picture: &Picture, watch: Watch) -> io::Result<Mask> {
    let mut mask = Mask::try_new(picture.layout.shape).map_err(io::Error::other)?;
    let target = SharedMask::new(&mut mask);
    picture.scan(watch, &|pass| {
        let mut words = [0u64; SPAN_PIXELS / 64];
        pass.feed(&mut |span| {
            let words = &mut words[..span.pixels.div_ceil(64)];
            bytemuck::cast_slice_mut(words)[..span.bytes.len()].copy_from_slice(span.bytes);
            words
                .iter_mut()
                .for_each(|word| *word = u64::from_be(*word).reverse_bits());
            words[words.len() - 1] &= Shape::image(span.pixels, 1).last_word_mask();
            target.place(span, words);
            Ok(())
        })
    })?;
    Ok(mask)
}

/// Every test is whether a value lies inside a range, or outside it.
struct Band<T> {
    low: T,
    high: T,
    outside: bool,
}

impl<T: Value> Band<T> {
    fn new(Selection { test, invert, .. }: Selection, tolerance: f64) -> Self {
        let range = match test {
            Test::NonZero => Some(T::ZERO..=T::ZERO),
            Test::Above(threshold) => T::above(threshold),
            Test::Label(label) if tolerance > 0.0 => {
                Some(T::from_f64(label as f64 - tolerance)..=T::from_f64(label as f64 + tolerance))
            }
            Test::Label(label) => T::from_label(label).map(|label| label..=label),
        };
        // With no value to pass, the range is one that is empty.
        let (low, high) = range.map_or((T::from_f64(1.0), T::ZERO), |range| range.into_inner());
        Self {
            low,
            high,
            outside: invert != (test == Test::NonZero),
        }
    }

    fn test(&self, values: &[T], flags: &mut Vec<u8>) {
        let Self { low, high, outside } = *self;
        flags.resize(values.len(), 0);
        dispatch!(simd::level(), _ => for (flag, &value) in flags.iter_mut().zip(values) {
            *flag = u8::from(((value >= low) & (value <= high)) != outside);
        });
    }
}

/// A mask whose pixels several threads set.
struct SharedMask<'a> {
    words: &'a [AtomicU64],
    words_per_row: usize,
}

impl<'a> SharedMask<'a> {
    fn new(mask: &'a mut Mask) -> Self {
        let words_per_row = mask.shape().words_per_row();
        // SAFETY: `AtomicU64` has the size and the valid bit patterns of `u64`, and the borrow is exclusive.
        let (misaligned, words, _) = unsafe { mask.words_mut().align_to_mut() };
        assert!(misaligned.is_empty());
        Self {
            words,
            words_per_row,
        }
    }

    /// Sets the pixels of `span` whose bit in `bits` is set.
    fn place(&self, span: Span, bits: &[u64]) {
        let row = &self.words[span.row * self.words_per_row..][..self.words_per_row];
        let add = |index: usize, word: u64| {
            if word != 0 {
                row[index].fetch_or(word, Relaxed);
            }
        };
        let first = span.x / 64;
        let shift = span.x % 64;
        for (index, &word) in bits[..span.pixels.div_ceil(64)].iter().enumerate() {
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
