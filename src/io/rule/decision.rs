//! The automatic rule: from what a picture's values are like to a test, and a warning if it is close.

use super::binarise::Test;
use super::census::Census;
use super::texture::{Look, Texture};
use crate::io::sample::Sample;
use crate::io::warning::Warning;

/// Up to so many values in one byte are labels, whatever their texture.
const FEW_LABELS: usize = 32;
/// At least one pixel in so many is the ground of a picture with more labels than that.
const THINNEST_GROUND: u64 = 50;
/// Fewer changes than this say too little of a texture to raise a warning.
const TELLING_CHANGES: u64 = 64;
/// Floats that reach past this are no probabilities, even after rounding or resampling.
const PAST_CERTAINTY: f64 = 1.5;
/// Floats are taken for probabilities.
pub(super) const MORE_LIKELY_THAN_NOT: Test = Test::Above(0.5);

pub(super) struct Decision {
    pub test: Test,
    pub words: String,
    /// Whether the values may be a scan's intensities, which the rule takes for labels or probabilities.
    pub may_be_intensities: bool,
    pub warning: Option<Warning>,
}

impl Decision {
    pub fn new(test: Test, reason: &str) -> Self {
        let words = match test {
            Test::NonZero => format!("non-zero{reason}"),
            Test::Above(threshold) => format!("above {}{reason}", brief(threshold)),
            Test::Label(label) => format!("label {label}"),
        };
        Self {
            test,
            words,
            may_be_intensities: false,
            warning: None,
        }
    }

    pub fn one_value() -> Self {
        Self::new(Test::NonZero, " (one value)")
    }

    pub fn higher_of(low: f64, high: f64) -> Self {
        Self {
            words: format!("{} (the higher of two values)", brief(high)),
            ..Self::new(Test::Above(low), "")
        }
    }

    pub fn labels() -> Self {
        Self::new(Test::NonZero, " (labels)")
    }

    pub fn with_warning(self, warning: impl Into<Option<Warning>>) -> Self {
        Self {
            warning: warning.into().or(self.warning),
            ..self
        }
    }
}

pub(super) enum Verdict {
    Decided(Decision),
    /// Continuous tone, for Otsu's rule.
    Tone(Option<Warning>),
}

/// For alpha, which is never labels if it has many values, and never has a value for "outside".
pub(super) fn judge_alpha(sample: Sample, values: &[f64]) -> Verdict {
    Verdict::Decided(match *values {
        [] | [_] => Decision::one_value(),
        [low, high] => Decision::higher_of(low, high),
        _ if sample.is_float() => Decision::new(MORE_LIKELY_THAN_NOT, " (floats)"),
        _ if sample.bytes() > 1 => half_scale(sample, " (half the range)"),
        _ if values.len() > FEW_LABELS => return Verdict::Tone(None),
        _ => Decision::labels(),
    })
}

/// `values` are those of the `census`, and zero if hidden pixels stand for it.
pub(super) fn judge_tone(
    sample: Sample,
    values: &[f64],
    census: &Census,
    texture: &Texture,
    pixels: u64,
) -> Verdict {
    let is_graded = texture.changes >= TELLING_CHANGES && texture.look() >= Look::ProbablyTone;
    let [greatest, _] = texture.greatest;
    let decision = match *values {
        [] | [_] => Decision::one_value(),
        [low, high] => Decision::higher_of(low, high),
        _ if sample.is_float() => Decision::new(MORE_LIKELY_THAN_NOT, " (floats)")
            .with_warning((is_graded && greatest > PAST_CERTAINTY).then_some(Warning::MaybeTone)),
        _ if sample.bytes() == 1 && values.len() > FEW_LABELS => {
            return judge_many_bytes(sample, census, texture, pixels);
        }
        // Probabilities are stored over the whole range of their type, and few scans reach half of it.
        _ if is_graded
            && texture.look() == Look::Tone
            && sample == Sample::U16
            && greatest > top(sample) / 2.0 =>
        {
            half_scale(sample, " (half the range)").with_warning(Warning::HalfRange)
        }
        _ if is_graded => Decision::labels().with_warning(Warning::MaybeTone),
        _ => labels_with_outside(sample, texture),
    };
    Verdict::Decided(Decision {
        may_be_intensities: values.len() > 2 && sample.bytes() > 1,
        ..decision
    })
}

/// Many values in one byte are a photograph, a soft mask, or a segmentation with many classes.
fn judge_many_bytes(sample: Sample, census: &Census, texture: &Texture, pixels: u64) -> Verdict {
    let Census::Histogram { low, counts, .. } = census else {
        return Verdict::Tone(None);
    };
    let zero = -*low as usize;
    let non_zero = || {
        counts
            .iter()
            .enumerate()
            .filter(|(bin, _)| *bin != zero)
            .map(|(_, count)| *count)
    };
    // Labels lie on a ground of zero, however thin. Flat greys on white paper do not, and in a ramp
    // from top to bottom, which rows do not show, zero is one value among many.
    let ground = pixels - non_zero().sum::<u64>();
    let has_ground =
        ground * THINNEST_GROUND >= pixels && non_zero().all(|count| 2 * count <= pixels);
    let look = match texture.look() {
        Look::Labels | Look::ProbablyLabels if texture.values_are_graded() => Look::ProbablyTone,
        look => look,
    };
    match look {
        Look::Labels if has_ground => Verdict::Decided(labels_with_outside(sample, texture)),
        Look::ProbablyLabels if has_ground => {
            Verdict::Decided(labels_with_outside(sample, texture).with_warning(Warning::MaybeTone))
        }
        Look::Tone if zero != 0 || !looks_numbered(counts) => Verdict::Tone(None),
        _ => Verdict::Tone(Some(Warning::MaybeLabels)),
    }
}

/// Whether bytes run 0, 1, 2 and so on over a ground of 0, as numbered objects do.
fn looks_numbered(counts: &[u64]) -> bool {
    let used = counts.iter().take_while(|count| **count > 0).count();
    (FEW_LABELS + 1..counts.len()).contains(&used)
        && counts[used..].iter().all(|count| *count == 0)
        && 2 * counts[0] > counts.iter().sum()
}

/// Labels often keep one value for what lies outside the scan or was not judged: a negative one,
/// or the greatest of the type. Only the first is so seldom an object that it is left out.
fn labels_with_outside(sample: Sample, texture: &Texture) -> Decision {
    let [least, nearest_negative] = texture.negatives;
    let [greatest, next] = texture.greatest;
    let outside = |value: f64, foreground| Warning::MaybeOutside {
        value: value as i64,
        foreground,
    };
    if least < 0.0 && greatest > 0.0 {
        let is_vast = texture.negative_pixels > texture.positive_pixels;
        if least == nearest_negative && (least == -1.0 || least < -f64::from(i8::MAX) || is_vast) {
            return Decision::new(Test::Above(0.0), " (labels)")
                .with_warning(outside(least, false));
        }
        return Decision::labels().with_warning(outside(least, true));
    }
    let stands_apart = greatest == top(sample) && next > 0.0 && next < greatest / 4.0;
    Decision::labels().with_warning(stands_apart.then(|| outside(greatest, true)))
}

fn half_scale(sample: Sample, reason: &str) -> Decision {
    Decision::new(Test::Above((top(sample) / 2.0).floor()), reason)
}

/// The greatest value of an integer type.
fn top(sample: Sample) -> f64 {
    let bits = 8 * sample.bytes() as i32 - i32::from(sample.letter() == 'i');
    2f64.powi(bits) - 1.0
}

/// A value without the digits that widening an `f32` adds.
fn brief(value: f64) -> String {
    if value.fract() == 0.0 && value.abs() < 1e18 {
        value.to_string()
    } else {
        format!("{:?}", value as f32)
    }
}
