//! Deciding which values are foreground.

mod binarise;
mod census;
mod choice;
mod decision;
mod ground;
mod labels;
mod number;
mod otsu;
mod shared_mask;
mod texture;
mod values;
mod widen;

use std::str::FromStr;
use std::{fmt, io};

pub(super) use binarise::non_zero;
use binarise::{Test, copy_bits};
use choice::Choice;
pub(super) use labels::read_runs;
pub(super) use values::flatten;

use super::picture::{InMemory, Layout, Picture};
use super::warning::Warning;
use super::watch::Watch;
use crate::{Error, Mask, Shape};

/// How values become foreground and background.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Threshold {
    /// By what the file holds: the higher of two values, non-zero labels, Otsu's threshold for
    /// continuous tone in 8 bits and for JPEG, and above 0.5 for floats. A close call gives a
    /// [`Warning`].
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

impl Options<'_> {
    /// The test, if it needs no look at the values.
    fn given_test(&self) -> Option<Test> {
        match (self.label, self.threshold) {
            (Some(label), _) => Some(Test::Label(label)),
            (_, Threshold::Above(threshold)) => Some(Test::Above(threshold)),
            (_, Threshold::NonZero) => Some(Test::NonZero),
            _ => None,
        }
    }
}

/// The foreground as stored, the rule that chose it, and any warning about that rule.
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
    let zeros_pass = verdict.get(0, 0, 0);
    let ones_pass = verdict.get(width - 1, 0, 0);
    if zeros_pass == ones_pass {
        mask.words_mut().fill(0);
    }
    if zeros_pass {
        mask.invert();
    }
    Ok((mask, rule, None))
}

fn apply(picture: &Picture, options: &Options) -> io::Result<(Mask, Rule, Option<Warning>)> {
    Ok(Choice::make(picture, options)?.finish(&picture.layout))
}
