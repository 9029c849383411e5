//! Reading a picture as integer labels.

use std::io;
use std::sync::Mutex;

use super::picture::{Layout, Picture, Tone, number_colours};
use super::values::{Value, Values, with_type};
use crate::bitmap::labels::Run;
use crate::io::Sample;
use crate::io::fault::refuse;
use crate::io::watch::Watch;

/// One 8-bit level in each of red, green and blue.
const GREY: i64 = 0x01_01_01;

impl Layout {
    /// The labels of a picture with a table of colours are its indices, which luma would confuse.
    pub(super) fn use_indices_as_labels(&mut self) {
        let is_grey = |[red, green, blue, _]: &[u8; 4]| red == green && green == blue;
        if let (Tone::Luma, Some(palette)) = (self.tone, &mut self.palette)
            && !palette.iter().all(is_grey)
        {
            number_colours(palette);
        }
    }

    /// Scaled integers come near a label without hitting it.
    pub(super) fn label_tolerance(&self) -> f64 {
        self.scale.map_or(0.0, |[slope, _]| slope.abs().min(0.25))
    }
}

/// The runs as stored, each with its row. An RGB colour is the label `0xRRGGBB`, unless all are grey.
pub(super) fn read_runs(picture: &Picture, watch: Watch) -> io::Result<Vec<(usize, Run)>> {
    let layout = &picture.layout;
    if layout.lossy {
        refuse!(
            "JPEG compression changes values, so the file holds no labels; save them as PNG or TIFF"
        );
    }
    let colour =
        layout.tone == Tone::Luma && layout.palette.is_none() && layout.value_type() == Sample::U8;
    let mut runs = with_type!(layout.value_type(), read_runs_as(picture, watch, colour))?;
    if colour && runs.iter().all(|(_, run)| run.label % GREY == 0) {
        runs.iter_mut().for_each(|(_, run)| run.label /= GREY);
    }
    Ok(runs)
}

fn read_runs_as<T: Value>(
    picture: &Picture,
    watch: Watch,
    colour: bool,
) -> io::Result<Vec<(usize, Run)>> {
    let (layout, all) = (&picture.layout, Mutex::new(Vec::new()));
    picture.scan(watch, &|pass| {
        let (mut values, mut runs) = (Values::<T>::new(layout), Vec::new());
        pass.feed(&mut |span| {
            values.load(span);
            let Values {
                tone,
                samples,
                visible,
                ..
            } = &mut values;
            tone.iter_mut()
                .zip(&*visible)
                .filter(|(_, visible)| **visible == 0)
                .for_each(|(v, _)| *v = T::ZERO);
            let rgb = |index: usize| &samples[index * layout.channels..][..3];
            let mut index = 0;
            while index < span.pixels {
                let value = tone[index];
                let mut length = same_length(&tone[index..]);
                if value != T::ZERO {
                    let label = if colour {
                        length = (1..length)
                            .find(|k| rgb(index + k) != rgb(index))
                            .unwrap_or(length);
                        rgb(index)
                            .iter()
                            .fold(0, |label, level| label << 8 | i64::from(level.rank()))
                    } else {
                        to_label(value, layout.label_tolerance())?
                    };
                    length = if span.step == 1 { length } else { 1 };
                    let start = span.x + index * span.step;
                    runs.try_reserve(1)?;
                    runs.extend((label != 0).then_some((
                        span.row,
                        Run {
                            start,
                            end: start + length,
                            label,
                        },
                    )));
                }
                index += length;
            }
            Ok(())
        })?;
        let mut all = all.lock().expect("appending does not panic");
        if all.len() < runs.len() {
            std::mem::swap(&mut *all, &mut runs);
        }
        all.try_reserve_exact(runs.len())?;
        all.append(&mut runs);
        Ok(())
    })?;
    Ok(all.into_inner().expect("appending does not panic"))
}

/// How many values at the start equal the first.
fn same_length<T: Value>(values: &[T]) -> usize {
    let first = values[0];
    let all_same = |chunk: &&[T; 32]| {
        chunk
            .iter()
            .fold(true, |same, &value| same & (value == first))
    };
    let skipped = 32
        * values
            .as_chunks::<32>()
            .0
            .iter()
            .take_while(all_same)
            .count();
    skipped
        + values[skipped..]
            .iter()
            .take_while(|&&value| value == first)
            .count()
}

fn to_label<T: Value>(value: T, tolerance: f64) -> io::Result<i64> {
    let number = value.to_f64();
    match value.to_label() {
        Some(label) => Ok(label),
        None if tolerance > 0.0 && (number - number.round()).abs() <= tolerance => {
            Ok(number.round() as i64)
        }
        None => {
            refuse!(
                |spelling| "{number} is no label, which is a signed 64-bit whole number; drop {}",
                spelling.switch("per_label")
            )
        }
    }
}
