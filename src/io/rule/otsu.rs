//! Otsu's threshold.

use std::io;

use super::binarise::{Survey, survey};
use super::census::Census;
use crate::io::picture::Picture;
use crate::io::watch::Watch;

/// Integers get a bin each where so many will do.
const MOST_INTEGER_BINS: f64 = 65_536.0;
/// As in scikit-image.
const FLOAT_BINS: f64 = 256.0;

/// The threshold for the tone or the alpha whose `census` has been taken; `None` for one value.
/// Unless the census is a histogram, it takes two passes: for the range, then for the counts.
pub(super) fn threshold(
    picture: &Picture,
    watch: Watch,
    census: &Census,
    on_alpha: bool,
) -> io::Result<Option<f64>> {
    let take = |census: Census| -> io::Result<Census> {
        let Survey { tone, alpha, .. } = survey(picture, watch, Survey::new(census))?;
        Ok(if on_alpha { alpha } else { tone })
    };
    let is_float = picture.layout.value_type().is_float();
    let census = match census {
        Census::Histogram { .. } => census.clone(),
        _ => match take(Census::EMPTY_RANGE)? {
            Census::Range(low, high) if low < high => take(empty_histogram(low, high, is_float))?,
            _ => return Ok(None),
        },
    };
    Ok(match &census {
        Census::Histogram { low, width, counts } if census.distinct().len() > 1 => {
            let start = low + otsu_bin(counts) as f64 * width;
            Some(start + if is_float { width / 2.0 } else { width - 1.0 })
        }
        _ => None,
    })
}

fn empty_histogram(low: f64, high: f64, is_float: bool) -> Census {
    let (bins, width) = if is_float {
        // The difference itself could overflow.
        (FLOAT_BINS, high / FLOAT_BINS - low / FLOAT_BINS)
    } else {
        let integers = high - low + 1.0;
        let bins = integers.min(MOST_INTEGER_BINS);
        (bins, (integers / bins).ceil())
    };
    Census::Histogram {
        low,
        width,
        counts: vec![0; bins as usize],
    }
}

/// The last bin of the lower class, for the split with most variance between the classes (Otsu 1979).
fn otsu_bin(counts: &[u64]) -> usize {
    let moment = |(bin, &count): (usize, &u64)| bin as f64 * count as f64;
    let total = counts.iter().sum::<u64>();
    let total_moment = counts.iter().enumerate().map(moment).sum::<f64>();
    let mut below = 0;
    let mut below_moment = 0.0;
    let mut best = (0, 0.0);
    for (bin, count) in counts.iter().enumerate().filter(|(_, count)| **count > 0) {
        below += count;
        below_moment += moment((bin, count));
        let low = below as f64;
        let high = (total - below) as f64;
        let variance =
            low * high * (below_moment / low - (total_moment - below_moment) / high).powi(2);
        if below < total && variance > best.1 {
            best = (bin, variance);
        }
    }
    best.0
}
