//! Deciding which values are foreground.

mod binarise;
mod census;
mod labels;
mod number;
mod values;

use std::str::FromStr;
use std::{fmt, io};

pub(super) use binarise::non_zero;
use binarise::{Outcome, Selection, Survey, Test, binarise, copy_bits, empty_census};
use census::{Census, otsu_bin};
pub(super) use labels::read_runs;

use super::picture::{InMemory, Layout, Picture, Tone};
use super::warning::Warning;
use super::watch::Watch;
use crate::{Error, Mask, Shape};

/// More values than this in one byte are continuous tone.
const MOST_BYTE_LABELS: usize = 32;

/// How values become foreground and background.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Threshold {
    /// By what the file holds: the higher of two values, non-zero labels, Otsu's threshold for
    /// continuous tone in 8 bits and for JPEG, and above 0.5 for floats.
    #[default]
    Auto,
    /// Above this, in the file's own values.
    Above(f64),
    /// Above Otsu's threshold.
    Otsu,
    /// Every value but zero.
    NonZero,
}

/// A number, `otsu`, `nonzero` or `auto`.
impl FromStr for Threshold {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        match (text.to_ascii_lowercase().as_str(), text.parse::<f64>()) {
            ("auto", _) => Ok(Self::Auto),
            ("otsu", _) => Ok(Self::Otsu),
            ("nonzero", _) => Ok(Self::NonZero),
            (_, Ok(number)) if number.is_finite() => Ok(Self::Above(number)),
            _ => Err(Error::InvalidOption(format!(
                "a threshold is a number, otsu or nonzero, not {text:?}"
            ))),
        }
    }
}

/// The rule that chose the foreground. It displays as a few words, such as `above 93 (Otsu)`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Rule(pub(super) String);

impl fmt::Display for Rule {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

/// What the user asked of the rule.
#[derive(Clone, Copy, Default)]
pub(super) struct Options<'a> {
    pub threshold: Threshold,
    pub label: Option<i64>,
    pub invert: bool,
    pub watch: Watch<'a>,
}

struct Decision {
    test: Test,
    words: String,
    /// Whether the values may be a scan's intensities, which the rule takes for labels or probabilities.
    doubtful: bool,
}

impl Decision {
    fn new(test: Test, reason: &str) -> Self {
        let words = match test {
            Test::NonZero => format!("non-zero{reason}"),
            Test::Above(threshold) => format!("above {}{reason}", brief(threshold)),
            Test::Label(label) => format!("label {label}"),
        };
        Self {
            test,
            words,
            doubtful: false,
        }
    }
}

pub(super) fn read_mask(
    picture: &Picture,
    options: &Options,
) -> io::Result<(Mask, Rule, Option<Warning>)> {
    let layout = &picture.layout;
    if layout.bits * layout.channels > 1 || layout.valid.is_some() {
        return apply(picture, options);
    }
    // The rule runs on one pixel of each value present, and its verdict is applied to whole words.
    let mut mask = copy_bits(picture, options.watch)?;
    let (bits, width) = match mask.count() {
        0 => (0, 1),
        ones if ones == layout.shape.pixels() => (0b1000_0000, 1),
        _ => (0b0100_0000, 2),
    };
    let specimen = Picture::new(
        Layout {
            shape: Shape::image(width, 1),
            ..layout.clone()
        },
        Box::new(InMemory {
            bytes: vec![bits],
            width,
            row_bytes: 1,
        }),
    );
    let (verdict, rule, _) = apply(
        &specimen,
        &Options {
            watch: Watch::default(),
            ..*options
        },
    )?;
    let zeros_count = verdict.get(0, 0, 0);
    let ones_count = verdict.get(width - 1, 0, 0);
    if zeros_count == ones_count {
        mask.words_mut().fill(0);
    }
    if zeros_count {
        mask.invert();
    }
    Ok((mask, rule, None))
}

/// The first pass applies the likeliest test while it takes the census. Most files need no other.
fn apply(picture: &Picture, options: &Options) -> io::Result<(Mask, Rule, Option<Warning>)> {
    let layout = &picture.layout;
    let given = match (options.label, options.threshold) {
        (Some(label), _) => Some(Test::Label(label)),
        (_, Threshold::Above(threshold)) => Some(Test::Above(threshold)),
        (_, Threshold::NonZero) => Some(Test::NonZero),
        _ => None,
    };
    let likeliest = if layout.value_type().is_float() {
        Test::Above(0.5)
    } else {
        Test::NonZero
    };
    let guess = Selection {
        test: given.unwrap_or(likeliest),
        on_alpha: false,
        invert: options.invert,
    };
    let alpha_may_be_picture = layout.alpha.is_some()
        && options.label.is_none()
        && !matches!(layout.tone, Tone::Channel(_));
    let survey = Survey::new(empty_census(layout.value_type()));
    let wanted = given.is_none() || alpha_may_be_picture;
    let first = binarise(
        picture,
        options.watch,
        Some(guess),
        wanted.then_some(&survey),
    )?;
    let Outcome {
        mut mask,
        hidden,
        survey: found,
    } = first;
    let Survey { tone, alpha, .. } = found.unwrap_or(survey);

    let ink = if alpha_may_be_picture {
        ink(picture, options, &tone, &alpha)?
    } else {
        None
    };
    let on_alpha = ink.is_some();
    let census = if on_alpha { &alpha } else { &tone };
    let mut values = census.distinct();
    // Two labels on a transparent ground, or on a no-data value of 0, are both foreground.
    let hides_zero =
        hidden && (layout.alpha.is_some() || layout.valid.is_some() || layout.no_data == Some(0.0));
    if hides_zero && values.first().is_some_and(|least| *least > 0.0) {
        values.insert(0, 0.0);
    }
    let decision = match given {
        Some(test) => Decision::new(test, ""),
        None if values.len() > 1 && (layout.lossy || options.threshold == Threshold::Otsu) => {
            otsu(picture, options.watch, census, on_alpha)?
        }
        None => match values[..] {
            [] | [_] => Decision::new(Test::NonZero, " (one value)"),
            [low, high] => Decision {
                words: format!("{} (the higher of two values)", brief(high)),
                ..Decision::new(Test::Above(low), "")
            },
            _ if layout.value_type().is_float() => Decision {
                doubtful: true,
                ..Decision::new(likeliest, " (floats)")
            },
            _ if layout.value_type().bytes() == 1 && values.len() > MOST_BYTE_LABELS => {
                otsu(picture, options.watch, census, on_alpha)?
            }
            _ => Decision {
                doubtful: layout.value_type().bytes() > 1,
                ..Decision::new(Test::NonZero, " (labels)")
            },
        },
    };

    // Inverting asks for the dark pixels, and dark ink on a transparent ground is those already.
    let invert = options.invert && !ink.is_some_and(|ink| is_dark(ink, layout));
    let selection = Selection {
        test: decision.test,
        on_alpha,
        invert,
    };
    let agree = |value: &f64| passes(guess.test, *value) == passes(decision.test, *value);
    if selection != guess && (on_alpha || values.len() > 2 || !values.iter().all(agree)) {
        drop(mask);
        mask = binarise(picture, options.watch, Some(selection), None)?.mask;
    }
    let mask = mask.expect("a pass with a selection makes a mask");

    let subject = match layout.tone {
        _ if on_alpha => "alpha: ".into(),
        Tone::Channel(channel) => format!("channel {channel}: "),
        _ => String::new(),
    };
    let rule = Rule(format!(
        "{subject}{}{}",
        decision.words,
        if invert { ", inverted" } else { "" }
    ));
    let share = || mask.count() as f64 / layout.shape.pixels() as f64;
    let almost_all = decision.doubtful && if invert { share() < 0.1 } else { share() > 0.9 };
    let cuts_labels =
        given.is_none() && options.threshold == Threshold::Auto && !on_alpha && !layout.lossy;
    let doubt = match almost_all {
        true => Some(Warning::NeedsThreshold),
        false => (cuts_labels && looks_numbered(&tone)).then_some(Warning::MaybeLabels),
    };
    Ok((mask, rule, doubt))
}

/// The tone of a picture whose alpha varies over one colour.
fn ink(
    picture: &Picture,
    options: &Options,
    tone: &Census,
    alpha: &Census,
) -> io::Result<Option<f64>> {
    let greatest = match (&tone.distinct()[..], &alpha.distinct()[..]) {
        (&[ink], [_, _, ..]) => return Ok(Some(ink)),
        // A given threshold may be meant to tell near colours apart.
        _ if options.threshold != Threshold::Auto => return Ok(None),
        (_, &[0.0, _, _, .., greatest]) if matches!(alpha, Census::Histogram { .. }) => greatest,
        _ => return Ok(None),
    };
    // Canvases and resamplers premultiply, which garbles the colour of soft edges and shifts the rest.
    let survey = Survey {
        least_alpha: Some(0.9 * greatest),
        ..Survey::new(empty_census(picture.layout.sample))
    };
    let solid = binarise(picture, options.watch, None, Some(&survey))?
        .survey
        .unwrap_or(survey)
        .tone;
    Ok(match solid.distinct()[..] {
        [ink] => Some(ink),
        [low, .., high] if low > 0.0 && high <= 1.25 * low + 2.0 => Some(low),
        _ => None,
    })
}

/// Whether bytes that count as tone run 0, 1, 2 and so on over a ground of 0, as numbered objects do.
fn looks_numbered(census: &Census) -> bool {
    let Census::Histogram {
        low: 0.0, counts, ..
    } = census
    else {
        return false;
    };
    let used = counts.iter().take_while(|count| **count > 0).count();
    (MOST_BYTE_LABELS + 1..counts.len()).contains(&used)
        && counts[used..].iter().all(|count| *count == 0)
        && 2 * counts[0] > counts.iter().sum()
}

fn passes(test: Test, value: f64) -> bool {
    match test {
        Test::NonZero => value != 0.0,
        Test::Above(threshold) => value > threshold,
        Test::Label(label) => value == label as f64,
    }
}

fn is_dark(tone: f64, layout: &Layout) -> bool {
    let sample = layout.value_type();
    tone < if sample.is_float() {
        0.5
    } else {
        2f64.powi(8 * sample.bytes() as i32 - 1)
    }
}

/// Integers get a bin each where 65,536 will do, and floats 256 bins, as in scikit-image.
fn otsu(picture: &Picture, watch: Watch, census: &Census, on_alpha: bool) -> io::Result<Decision> {
    let take = |census: Census| -> io::Result<Census> {
        let survey = Survey::new(census);
        let Survey { tone, alpha, .. } = binarise(picture, watch, None, Some(&survey))?
            .survey
            .unwrap_or(survey);
        Ok(if on_alpha { alpha } else { tone })
    };
    let is_float = picture.layout.value_type().is_float();
    let census = match census {
        Census::Histogram { .. } => census.clone(),
        _ => match take(Census::EMPTY_RANGE)? {
            Census::Range(low, high) if low < high => {
                let bins = if is_float {
                    256.0
                } else {
                    (high - low + 1.0).min(65536.0)
                };
                let width = if is_float {
                    high / bins - low / bins
                } else {
                    ((high - low + 1.0) / bins).ceil()
                };
                take(Census::Histogram {
                    low,
                    width,
                    counts: vec![0; bins as usize],
                })?
            }
            single => single,
        },
    };
    Ok(match &census {
        Census::Histogram { low, width, counts } if census.distinct().len() > 1 => {
            let start = low + otsu_bin(counts) as f64 * width;
            Decision::new(
                Test::Above(start + if is_float { width / 2.0 } else { width - 1.0 }),
                " (Otsu)",
            )
        }
        _ => Decision::new(Test::NonZero, " (one value)"),
    })
}

/// A value without the digits that widening an `f32` adds.
fn brief(value: f64) -> String {
    if value.fract() == 0.0 && value.abs() < 1e18 {
        value.to_string()
    } else {
        format!("{:?}", value as f32)
    }
}
