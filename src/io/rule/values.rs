//! From a span's samples to each pixel's tone and alpha, and whether it is hidden.

use std::io;

use bytemuck::{cast_slice, cast_slice_mut};
use fearless_simd::dispatch;

use super::number::{Value, with_type};
use super::widen::{rescale, widen};
use crate::io::picture::{Emit, Layout, Picture, Span, Tone};
use crate::io::sample::Sample;
use crate::simd;

/// One thread's buffers, holding the last span that was loaded.
pub(super) struct Values<'a, T> {
    layout: &'a Layout,
    /// Each palette entry's tone and alpha.
    table: Option<Box<[[T; 256]; 2]>>,
    no_data: Option<T>,
    /// The samples as stored, channels interleaved.
    pub samples: Vec<T>,
    pub tone: Vec<T>,
    /// Empty if there is none.
    pub alpha: Vec<T>,
    /// 0 where a pixel is transparent, no-data or NaN, else 1. Empty if all are visible.
    pub visible: Vec<u8>,
}

impl<'a, T: Value> Values<'a, T> {
    pub fn new(layout: &'a Layout) -> Self {
        let table = layout.palette.as_ref().map(|palette| {
            let tone = |[red, green, blue, alpha]: [u8; 4]| match layout.tone {
                Tone::Channel(channel) => [red, green, blue, alpha][channel],
                _ => u8::luma(red, green, blue),
            };
            let tones = std::array::from_fn(|index| T::from_f64(tone(palette[index]).into()));
            Box::new([
                tones,
                std::array::from_fn(|index| T::from_f64(palette[index][3].into())),
            ])
        });
        let exact =
            |value: &f64| layout.sample.is_float() || T::from_f64(*value).to_f64() == *value;
        let no_data = layout.no_data.filter(exact).map(T::from_f64);
        Self {
            layout,
            table,
            no_data,
            samples: vec![],
            tone: vec![],
            alpha: vec![],
            visible: vec![],
        }
    }

    /// Fills the buffers with the pixels of `span`.
    pub fn load(&mut self, span: Span) {
        let layout = self.layout;
        self.samples.resize(span.pixels * layout.channels, T::ZERO);
        match layout.scale {
            Some(scale) => with_type!(
                layout.sample,
                rescale(layout, scale, span.bytes, cast_slice_mut(&mut self.samples))
            ),
            None => widen(layout, span.bytes, &mut self.samples),
        }
        self.split();
        self.find_hidden();
        self.hide_invalid(span);
    }

    /// Takes the tone and the alpha out of the samples.
    fn split(&mut self) {
        let Self {
            layout,
            samples,
            tone,
            alpha,
            ..
        } = self;
        if let Some(table) = &self.table {
            let look_up = |table: &[T; 256], to: &mut Vec<T>| {
                refill(
                    to,
                    samples.iter().map(|index| table[usize::from(index.rank())]),
                );
            };
            look_up(&table[0], tone);
            layout.alpha.inspect(|_| look_up(&table[1], alpha));
            return;
        }
        if layout.tone == Tone::Luma && layout.value_type() == Sample::U8 && layout.channels <= 4 {
            let pixels = samples.len() / layout.channels;
            tone.resize(pixels, T::ZERO);
            alpha.resize(layout.alpha.map_or(0, |_| pixels), T::ZERO);
            return split_bytes(
                cast_slice(samples),
                cast_slice_mut(tone),
                cast_slice_mut(alpha),
            );
        }
        let pick = |channel: usize, to: &mut Vec<T>| match layout.channels {
            2 => refill(
                to,
                samples
                    .as_chunks::<2>()
                    .0
                    .iter()
                    .map(|pixel| pixel[channel % 2]),
            ),
            channels => refill(
                to,
                samples.chunks_exact(channels).map(|pixel| pixel[channel]),
            ),
        };
        layout.alpha.inspect(|&channel| pick(channel, alpha));
        let luma = |pixel: &[T]| T::luma(pixel[0], pixel[1], pixel[2]);
        match (layout.tone, layout.channels) {
            (_, 1) => std::mem::swap(samples, tone),
            (Tone::Grey, _) => pick(0, tone),
            (Tone::Channel(channel), _) => pick(channel, tone),
            (Tone::Luma, channels) => refill(tone, samples.chunks_exact(channels).map(luma)),
        }
    }

    /// Marks the pixels that are NaN, transparent or no-data.
    fn find_hidden(&mut self) {
        let Self {
            layout,
            tone,
            alpha,
            visible,
            ..
        } = self;
        visible.clear();
        if alpha.is_empty() && self.no_data.is_none() && !layout.value_type().is_float() {
            return;
        }
        refill(
            visible,
            tone.iter()
                .map(|value| u8::from(value.partial_cmp(value).is_some())),
        );
        visible
            .iter_mut()
            .zip(&*alpha)
            .for_each(|(visible, &alpha)| *visible &= u8::from(alpha > T::ZERO));
        match self.no_data {
            Some(no_data) if layout.tone == Tone::Luma => {
                let pixels = visible
                    .iter_mut()
                    .zip(self.samples.chunks_exact(layout.channels));
                pixels
                    .for_each(|(visible, pixel)| *visible &= u8::from(pixel[..3] != [no_data; 3]));
            }
            Some(no_data) => {
                let pixels = visible.iter_mut().zip(&*tone);
                pixels.for_each(|(visible, &value)| *visible &= u8::from(value != no_data));
            }
            None => {}
        }
        if visible.iter().fold(1, |all, visible| all & visible) == 1 {
            visible.clear();
        }
    }

    /// Marks the pixels that the mask band hides.
    fn hide_invalid(&mut self, span: Span) {
        let Some(valid) = &self.layout.valid else {
            return;
        };
        let row = &valid.words()[span.row * valid.shape().words_per_row()..];
        self.visible.resize(span.pixels, 1);
        debug_assert_eq!(span.copies(), 1, "no format with a mask band repeats spans");
        for (visible, x) in self.visible.iter_mut().zip((span.x..).step_by(span.step)) {
            *visible &= (row[x / 64] >> (x % 64)) as u8;
        }
        if !self.visible.contains(&0) {
            self.visible.clear();
        }
    }
}

#[inline(always)]
pub(super) fn refill<T>(buffer: &mut Vec<T>, items: impl Iterator<Item = T>) {
    buffer.clear();
    buffer.extend(items);
}

/// Decodes `picture` as native numbers of its value type, one a pixel: its tone. With `add_alpha`
/// each is followed by its alpha, which is zero wherever the pixel is hidden.
pub(in crate::io) fn flatten(
    picture: &Picture,
    add_alpha: bool,
    emit: &mut Emit,
) -> io::Result<()> {
    with_type!(
        picture.layout.value_type(),
        flatten_as(picture, add_alpha, emit)
    )
}

fn flatten_as<T: Value>(picture: &Picture, add_alpha: bool, emit: &mut Emit) -> io::Result<()> {
    let is_float = picture.layout.value_type().is_float();
    // The conversion saturates, which gives an integer type's greatest value.
    let opaque = T::from_f64(if is_float { 1.0 } else { f64::MAX });
    let mut values = Values::<T>::new(&picture.layout);
    let mut pixels = Vec::new();
    picture.decode(&mut |span| {
        values.load(span);
        let alpha = |index| match values.visible.get(index) {
            Some(0) => T::ZERO,
            _ => *values.alpha.get(index).unwrap_or(&opaque),
        };
        let bytes = if add_alpha {
            refill(
                &mut pixels,
                values
                    .tone
                    .iter()
                    .enumerate()
                    .flat_map(|(index, &tone)| [tone, alpha(index)]),
            );
            cast_slice(&pixels)
        } else {
            cast_slice(&values.tone)
        };
        emit(Span { bytes, ..span })
    })
}

/// How many values at the start equal the first.
pub(super) fn same_length<T: Value>(values: &[T]) -> usize {
    /// So many values are compared without a branch, which lets the loop vectorise.
    const BLOCK: usize = 32;
    let first = values[0];
    let all_same = |block: &&[T; BLOCK]| {
        block
            .iter()
            .fold(true, |same, &value| same & (value == first))
    };
    let skipped = BLOCK * values.as_chunks().0.iter().take_while(all_same).count();
    let rest = values[skipped..].iter();
    skipped + rest.take_while(|&&value| value == first).count()
}

/// RGB or RGBA bytes, the usual colour, in loops that vectorise. `alpha` may be empty.
fn split_bytes(samples: &[u8], tone: &mut [u8], alpha: &mut [u8]) {
    dispatch!(simd::level(), _ => if samples.len() == 3 * tone.len() {
        for (tone, &[red, green, blue]) in tone.iter_mut().zip(samples.as_chunks().0) {
            *tone = u8::luma(red, green, blue);
        }
    } else {
        let pixels = samples.as_chunks().0;
        for (tone, &[red, green, blue, _]) in tone.iter_mut().zip(pixels) {
            *tone = u8::luma(red, green, blue);
        }
        for (alpha, &pixel) in alpha.iter_mut().zip(pixels) {
            *alpha = (u32::from_le_bytes(pixel) >> 24) as u8;
        }
    });
}
