//! Reading a picture as integer labels.

use std::io;
use std::sync::Mutex;

use super::number::{Value, with_type};
use super::values::{Values, same_length};
use crate::bitmap::labels::Run;
use crate::io::fault::refuse;
use crate::io::picture::{Picture, Tone};
use crate::io::sample::Sample;
use crate::io::watch::Watch;

/// One 8-bit level in each of red, green and blue.
const GREY: i64 = 0x01_01_01;

/// The runs as stored, each with its row. An RGB colour is the label `0xRRGGBB`, unless all are grey.
pub(in crate::io) fn read_runs(picture: &Picture, watch: Watch) -> io::Result<Vec<(usize, Run)>> {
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
    let layout = &picture.layout;
    let all = Mutex::new(Vec::new());
    picture.scan(watch, &|pass| {
        let mut values = Values::<T>::new(layout);
        let mut runs = Vec::new();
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
                        // Colours that differ may have the same luma.
                        length = (1..length)
                            .find(|k| rgb(index + k) != rgb(index))
                            .unwrap_or(length);
                        rgb(index)
                            .iter()
                            .fold(0, |label, level| label << 8 | i64::from(level.rank()))
                    } else {
                        to_label(value, layout.label_tolerance())?
                    };
                    // The pixels of an interlaced pass are no neighbours.
                    length = if span.step == 1 { length } else { 1 };
                    let start = span.x + index * span.step;
                    if label != 0 {
                        let end = start + length;
                        runs.try_reserve(span.copies() as usize)?;
                        runs.extend(
                            span.rows(layout.shape.height())
                                .map(|row| (row, Run { start, end, label })),
                        );
                    }
                }
                index += length;
            }
            Ok(())
        })?;
        let mut all = all.lock().expect("appending does not panic");
        // The shorter list is the one copied.
        if all.len() < runs.len() {
            std::mem::swap(&mut *all, &mut runs);
        }
        all.try_reserve_exact(runs.len())?;
        all.append(&mut runs);
        Ok(())
    })?;
    Ok(all.into_inner().expect("appending does not panic"))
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
