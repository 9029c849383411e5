//! Which values a picture holds.

use super::number::Value;
use crate::simd::{self, dispatch};

/// Short enough to count in a byte, and for most stretches of a label image to hold two values.
const STRETCH: usize = 128;

/// The three kinds learn more and more, at a rising cost.
#[derive(Clone, Debug)]
pub(super) enum Census {
    /// The distinct values, up to three.
    Few(Vec<f64>),
    /// The least and the greatest finite value.
    Range(f64, f64),
    /// Bin `k` counts the values from `low + k * width`.
    Histogram {
        low: f64,
        width: f64,
        counts: Vec<u64>,
    },
}

impl Census {
    pub const EMPTY_RANGE: Self = Self::Range(f64::INFINITY, f64::NEG_INFINITY);

    /// What the automatic rule needs: all of a one-byte type, and little of the others.
    pub fn for_type<T: Value>() -> Self {
        match size_of::<T>() {
            1 => Self::Histogram {
                low: -f64::from(T::ZERO.rank()),
                width: 1.0,
                counts: vec![0; 256],
            },
            _ => Self::Few(Vec::new()),
        }
    }

    /// Counts, so many `times` each, the `values` whose flag in `visible` is set, or all if it is empty.
    pub fn add_visible<T: Value>(&mut self, values: &[T], visible: &[u8], times: u64) {
        if visible.is_empty() {
            return self.add(values, times);
        }
        let mut kept = [T::ZERO; STRETCH];
        for (values, visible) in values.chunks(STRETCH).zip(visible.chunks(STRETCH)) {
            match usize::from(visible.iter().sum::<u8>()) {
                0 => {}
                all if all == values.len() => self.add(values, times),
                _ => {
                    let mut count = 0;
                    for (&value, &visible) in values.iter().zip(visible) {
                        kept[count] = value;
                        count += usize::from(visible);
                    }
                    self.add(&kept[..count], times);
                }
            }
        }
    }

    pub fn add<T: Value>(&mut self, values: &[T], times: u64) {
        if matches!(self, Self::Few(few) if few.len() > 2) || values.is_empty() {
            return;
        }
        dispatch!(simd::level(), _ => self.add_stretches(values, times));
    }

    /// Counts a stretch at a time, by comparing it with a pair of values in whole registers.
    ///
    /// Most stretches of a mask hold only the pair that the one before held, and just add to
    /// `totals`, which are noted when the pair changes. Only a stretch with three values or more is
    /// counted value by value.
    #[inline(always)]
    fn add_stretches<T: Value>(&mut self, values: &[T], times: u64) {
        let mut pair = [values[0]; 2];
        let mut totals = [0; 2];
        for stretch in values.chunks(STRETCH) {
            let mut counts = count_pair(stretch, pair);
            if counts[0] + counts[1] != stretch.len() {
                (0..2).for_each(|k| self.note(pair[k].to_f64(), std::mem::take(&mut totals[k])));
                pair = [
                    stretch[0],
                    *stretch
                        .iter()
                        .find(|&&value| value != stretch[0])
                        .unwrap_or(&pair[0]),
                ];
                counts = count_pair(stretch, pair);
            }
            if counts[0] + counts[1] == stretch.len() {
                (0..2).for_each(|k| totals[k] += counts[k] as u64 * times);
            } else if let (1, Self::Histogram { counts, .. }) = (size_of::<T>(), &mut *self) {
                stretch
                    .iter()
                    .for_each(|value| counts[usize::from(value.rank())] += times);
            } else {
                stretch
                    .iter()
                    .for_each(|value| self.note(value.to_f64(), times));
            }
        }
        (0..2).for_each(|k| self.note(pair[k].to_f64(), totals[k]));
    }

    fn note(&mut self, value: f64, times: u64) {
        match self {
            _ if times == 0 => {}
            Self::Few(few) if few.len() <= 2 && !few.contains(&value) => few.push(value),
            Self::Range(least, greatest) if value.is_finite() => {
                (*least, *greatest) = (least.min(value), greatest.max(value));
            }
            Self::Histogram { low, width, counts } if value.is_finite() => {
                let bin = (((value - *low) / *width) as usize).min(counts.len() - 1);
                counts[bin] += times;
            }
            _ => {}
        }
    }

    pub fn merge(&mut self, other: Self) {
        match (self, other) {
            (Self::Histogram { counts, .. }, Self::Histogram { counts: more, .. }) => {
                counts
                    .iter_mut()
                    .zip(more)
                    .for_each(|(count, more)| *count += more);
            }
            (this, other) => other
                .distinct()
                .into_iter()
                .for_each(|value| this.note(value, 1)),
        }
    }

    /// The values that this census can tell were there, in rising order.
    pub fn distinct(&self) -> Vec<f64> {
        let mut values = match self {
            Self::Few(few) => few.clone(),
            Self::Range(least, greatest) => [*least, *greatest]
                .into_iter()
                .filter(|it| it.is_finite())
                .collect(),
            Self::Histogram { low, width, counts } => {
                let filled = counts.iter().enumerate().filter(|(_, count)| **count > 0);
                filled.map(|(bin, _)| low + bin as f64 * width).collect()
            }
        };
        values.sort_by(f64::total_cmp);
        values
    }
}

/// How often each of two values occurs. A pair of equal values counts once.
#[inline(always)]
fn count_pair<T: Value>(stretch: &[T], [first, second]: [T; 2]) -> [usize; 2] {
    // A fixed length lets the loop become a few whole registers.
    let Ok(stretch) = <&[T; STRETCH]>::try_from(stretch) else {
        let count = |wanted: T| stretch.iter().filter(|&&value| value == wanted).count();
        return [
            count(first),
            if first == second { 0 } else { count(second) },
        ];
    };
    let mut firsts = 0u8;
    let mut seconds = 0u8;
    for &value in stretch {
        firsts = firsts.wrapping_add(u8::from(value == first));
        seconds = seconds.wrapping_add(u8::from(value == second));
    }
    [
        firsts.into(),
        if first == second { 0 } else { seconds.into() },
    ]
}
