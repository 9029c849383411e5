//! One pass over a picture: test each pixel into a mask, and take a census of the values.

use std::io;
use std::sync::Mutex;

use super::census::Census;
use super::number::{Value, with_type};
use super::shared_mask::SharedMask;
use super::texture::Texture;
use super::values::{Values, refill};
use crate::bitmap::pack::pack_row;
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

impl Test {
    pub fn passes(self, value: f64) -> bool {
        match self {
            Self::NonZero => value != 0.0,
            Self::Above(threshold) => value > threshold,
            Self::Label(label) => value == label as f64,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Selection {
    pub test: Test,
    pub on_alpha: bool,
    pub invert: bool,
}

/// What a pass learns of the values.
#[derive(Clone)]
pub(super) struct Survey {
    /// Of the visible pixels.
    pub tone: Census,
    /// Of all pixels.
    pub alpha: Census,
    /// If set, `tone` counts only the pixels whose alpha is at least this.
    pub least_alpha: Option<f64>,
    pub texture: Texture,
    /// How many pixels are not transparent, no-data or NaN.
    pub visible: u64,
}

impl Survey {
    pub fn new(census: Census) -> Self {
        Self {
            tone: census.clone(),
            alpha: census,
            least_alpha: None,
            texture: Texture::default(),
            visible: 0,
        }
    }

    fn add<T: Value>(&mut self, span: Span, values: &Values<T>, shape: Shape, flags: &mut Vec<u8>) {
        let counted = match self.least_alpha.map(T::from_f64) {
            Some(least) => {
                refill(
                    flags,
                    values.alpha.iter().map(|&alpha| u8::from(alpha >= least)),
                );
                &*flags
            }
            None => &values.visible,
        };
        self.tone.add_visible(&values.tone, counted, span.copies());
        self.alpha.add(&values.alpha, span.copies());
        // A span's count fits 16 bits, in which the sum vectorises well.
        const _: () = assert!(SPAN_PIXELS <= u16::MAX as usize);
        let hidden = values
            .visible
            .iter()
            .fold(0u16, |sum, &visible| sum.wrapping_add((1 ^ visible).into()));
        self.visible += (span.pixels as u64 - u64::from(hidden)) * span.copies();
        if Texture::samples(span, shape) {
            self.texture
                .add(&values.tone, &values.visible, span.copies());
        }
    }

    fn merge(&mut self, other: Self) {
        self.tone.merge(other.tone);
        self.alpha.merge(other.alpha);
        self.texture.merge(other.texture);
        self.visible += other.visible;
    }
}

pub(super) fn empty_census(sample: Sample) -> Census {
    fn of<T: Value>() -> Census {
        Census::for_type::<T>()
    }
    with_type!(sample, of())
}

/// One pass that makes a mask.
pub(super) fn select(picture: &Picture, watch: Watch, selection: Selection) -> io::Result<Mask> {
    select_and_survey(picture, watch, selection, None)
}

/// One pass that fills the `empty` survey.
pub(super) fn survey(picture: &Picture, watch: Watch, mut empty: Survey) -> io::Result<Survey> {
    with_type!(
        picture.layout.value_type(),
        scan(picture, watch, None, Some(&mut empty))
    )?;
    Ok(empty)
}

/// One pass that makes a mask, and fills the empty `survey` if there is one.
pub(super) fn select_and_survey(
    picture: &Picture,
    watch: Watch,
    selection: Selection,
    survey: Option<&mut Survey>,
) -> io::Result<Mask> {
    let mut mask = Mask::try_new(picture.layout.shape).map_err(io::Error::other)?;
    let target = Some((SharedMask::new(&mut mask), selection));
    with_type!(
        picture.layout.value_type(),
        scan(picture, watch, target, survey)
    )?;
    Ok(mask)
}

fn scan<T: Value>(
    picture: &Picture,
    watch: Watch,
    target: Option<(SharedMask, Selection)>,
    survey: Option<&mut Survey>,
) -> io::Result<()> {
    let layout = &picture.layout;
    let empty_survey = survey.as_deref().cloned();
    let total = Mutex::new(survey);
    let interval = target
        .as_ref()
        .map(|(_, selection)| Interval::new(*selection, layout.label_tolerance()));
    picture.scan(watch, &|pass| {
        let mut values = Values::<T>::new(layout);
        let mut survey = empty_survey.clone();
        let mut flags = Vec::new();
        let mut words = [0; SPAN_PIXELS / 64];
        pass.feed(&mut |span| {
            values.load(span);
            if let Some(survey) = &mut survey {
                survey.add(span, &values, layout.shape, &mut flags);
            }
            if let (Some((mask, selection)), Some(interval)) = (&target, &interval) {
                let tested = if selection.on_alpha {
                    &values.alpha
                } else {
                    &values.tone
                };
                interval.test(tested, &mut flags);
                flags
                    .iter_mut()
                    .zip(&values.visible)
                    .for_each(|(flag, visible)| *flag &= visible);
                pack_row(&flags, &mut words);
                mask.place(span, &words);
            }
            Ok(())
        })?;
        if let (Some(total), Some(survey)) =
            (&mut *total.lock().expect("merging does not panic"), survey)
        {
            total.merge(survey);
        }
        Ok(())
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
    select(picture, Watch::default(), selection)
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

/// Every test is whether a value lies inside an interval, or outside it.
struct Interval<T> {
    low: T,
    high: T,
    outside: bool,
}

impl<T: Value> Interval<T> {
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
