//! The passes over a picture that choose its foreground.
//!
//! The first pass applies the likeliest test while it surveys the values, and most files need no
//! other. The survey says whether the tone or the alpha is the picture, and which test suits. Where
//! pixels are hidden, two masks are then compared to settle which pixels are the ground.

use std::io;

use super::binarise::{Selection, Survey, Test, empty_census, select, select_and_survey, survey};
use super::census::Census;
use super::decision::{Decision, MORE_LIKELY_THAN_NOT, Verdict, judge_alpha, judge_tone};
use super::ground::Evidence;
use super::{Options, Rule, Threshold, otsu};
use crate::Mask;
use crate::io::picture::{Layout, Picture, Tone};
use crate::io::warning::Warning;

/// If more than this share of a wide type passes, the values are no labels or probabilities.
const ALMOST_ALL: f64 = 0.9;
/// Pixels count as solid from this share of the greatest alpha.
const SOLID: f64 = 0.9;
/// The solid pixels of one ink may differ in tone by this factor, and by two levels of rounding.
const INK_SPREAD: f64 = 1.25;

/// A mask, and how it was chosen.
pub(super) struct Choice {
    mask: Mask,
    selection: Selection,
    decision: Decision,
}

/// A picture whose values have been surveyed.
struct Surveyed<'a> {
    picture: &'a Picture<'a>,
    options: &'a Options<'a>,
    survey: Survey,
}

impl Choice {
    pub fn make(picture: &Picture, options: &Options) -> io::Result<Self> {
        let layout = &picture.layout;
        let likeliest = if layout.value_type().is_float() {
            MORE_LIKELY_THAN_NOT
        } else {
            Test::NonZero
        };
        let test = options.given_test().unwrap_or(likeliest);
        let selection = Selection {
            test,
            on_alpha: false,
            invert: options.invert,
        };
        let alpha_may_be_picture = layout.alpha.is_some()
            && options.label.is_none()
            && !matches!(layout.tone, Tone::Channel(_));
        let mut survey = Survey::new(empty_census(layout.value_type()));
        let wanted = options.given_test().is_none() || alpha_may_be_picture;
        let mask = select_and_survey(
            picture,
            options.watch,
            selection,
            wanted.then_some(&mut survey),
        )?;
        let guess = Self {
            mask,
            selection,
            decision: Decision::new(test, ""),
        };
        if !wanted {
            return Ok(guess);
        }

        let surveyed = Surveyed {
            picture,
            options,
            survey,
        };
        if alpha_may_be_picture && let Some(ink) = surveyed.single_ink()? {
            // Inverting asks for the dark pixels, and dark ink on a transparent ground is those already.
            return surveyed.choose(guess, true, options.invert && !is_dark(ink, layout));
        }
        // Whoever gives a rule, or inverts, has said what the ground is.
        let is_open =
            options.threshold == Threshold::Auto && options.label.is_none() && !options.invert;
        let is_class = |value: f64| value > 0.0 && value.fract() == 0.0;
        match surveyed.survey.tone.distinct()[..] {
            _ if !is_open || !surveyed.has_hidden() => {
                surveyed.choose(guess, false, options.invert)
            }
            [low, high] if is_class(low) && is_class(high) && !layout.lossy => {
                surveyed.two_classes(guess, low, high)
            }
            _ if alpha_may_be_picture => {
                surveyed.inks_or_mask(surveyed.choose(guess, false, false)?)
            }
            _ => surveyed.choose(guess, false, false),
        }
    }

    pub fn finish(self, layout: &Layout) -> (Mask, Rule, Option<Warning>) {
        let Self {
            mask,
            selection,
            decision,
        } = self;
        let subject = match layout.tone {
            _ if selection.on_alpha => "alpha: ".into(),
            Tone::Channel(channel) => format!("channel {channel}: "),
            _ => String::new(),
        };
        let inverted = if selection.invert { ", inverted" } else { "" };
        let rule = Rule(format!("{subject}{}{inverted}", decision.words));
        let passed = || {
            let share = mask.count() as f64 / layout.shape.pixels() as f64;
            if selection.invert { 1.0 - share } else { share }
        };
        let almost_all = decision.may_be_intensities && passed() > ALMOST_ALL;
        let warning = almost_all
            .then_some(Warning::NeedsThreshold)
            .or(decision.warning);
        (mask, rule, warning)
    }
}

impl Surveyed<'_> {
    fn has_hidden(&self) -> bool {
        self.survey.visible < self.picture.layout.shape.pixels()
    }

    /// Whether hidden pixels stand for the value 0, so that two labels on them are both foreground.
    fn hides_zero(&self) -> bool {
        let layout = &self.picture.layout;
        self.has_hidden()
            && (layout.alpha.is_some() || layout.valid.is_some() || layout.no_data == Some(0.0))
    }

    /// Decides by the tone or by the alpha. The `earlier` mask is kept if it is the same.
    fn choose(&self, earlier: Choice, on_alpha: bool, invert: bool) -> io::Result<Choice> {
        let Self {
            picture,
            options,
            survey,
        } = self;
        let layout = &picture.layout;
        let census = if on_alpha {
            &survey.alpha
        } else {
            &survey.tone
        };
        let mut values = census.distinct();
        if self.hides_zero() && values.first().is_some_and(|least| *least > 0.0) {
            values.insert(0, 0.0);
        }
        let verdict = match options.given_test() {
            Some(test) => Verdict::Decided(Decision::new(test, "")),
            None if values.len() > 1 && (layout.lossy || options.threshold == Threshold::Otsu) => {
                Verdict::Tone(None)
            }
            None if on_alpha => judge_alpha(layout.value_type(), &values),
            None => judge_tone(
                layout.value_type(),
                &values,
                census,
                &survey.texture,
                layout.shape.pixels(),
            ),
        };
        let decision = match verdict {
            Verdict::Decided(decision) => decision,
            Verdict::Tone(warning) => {
                match otsu::threshold(picture, options.watch, census, on_alpha)? {
                    Some(threshold) => {
                        Decision::new(Test::Above(threshold), " (Otsu)").with_warning(warning)
                    }
                    None => Decision::one_value(),
                }
            }
        };

        let selection = Selection {
            test: decision.test,
            on_alpha,
            invert,
        };
        let agree =
            |&value: &f64| earlier.selection.test.passes(value) == selection.test.passes(value);
        let is_same = selection == earlier.selection
            || (!on_alpha && values.len() <= 2 && values.iter().all(agree));
        let mask = if is_same {
            earlier.mask
        } else {
            drop(earlier);
            select(picture, options.watch, selection)?
        };
        Ok(Choice {
            mask,
            selection,
            decision,
        })
    }

    /// Two classes beside hidden pixels are both objects, unless the lower is plainly the ground.
    /// `both` is the first pass's choice, which every positive whole number passes.
    fn two_classes(&self, both: Choice, low: f64, high: f64) -> io::Result<Choice> {
        let decision = Decision::higher_of(low, high);
        let selection = Selection {
            test: decision.test,
            ..both.selection
        };
        let higher = select(self.picture, self.options.watch, selection)?;
        let signs = Evidence::gather(&higher, &both.mask)
            .map_or([false; 2], |it| [it.surrounds, it.outnumbers_hidden]);
        let warning = |foreground| Warning::MaybeGround { foreground };
        if signs == [true; 2] && !self.hides_zero() {
            return Ok(Choice {
                mask: higher,
                selection,
                decision: decision.with_warning(warning(false)),
            });
        }
        let decision =
            Decision::labels().with_warning(signs.contains(&true).then(|| warning(true)));
        Ok(Choice { decision, ..both })
    }

    /// The dark pixels that `by_tone` left out may be the ground of a mask, or one ink of several.
    fn inks_or_mask(&self, by_tone: Choice) -> io::Result<Choice> {
        if by_tone.mask.count() == self.survey.visible {
            return Ok(by_tone);
        }
        // Soft edges often turn black, and would seem to surround the colours.
        let half_opaque = self
            .survey
            .alpha
            .distinct()
            .last()
            .map_or(0.0, |greatest| greatest / 2.0);
        let selection = Selection {
            test: Test::Above(half_opaque),
            on_alpha: true,
            invert: false,
        };
        let solid = select(self.picture, self.options.watch, selection)?;
        let Some(evidence) = Evidence::gather(&by_tone.mask, &solid) else {
            return Ok(by_tone);
        };
        drop(solid);
        let is_ink = !evidence.outnumbers_hidden && (!evidence.surrounds || evidence.is_minority);
        let is_close = evidence.surrounds != evidence.outnumbers_hidden;
        let choice = if is_ink {
            self.choose(by_tone, true, false)?
        } else {
            by_tone
        };
        let warning = is_close.then_some(Warning::MaybeInk { foreground: is_ink });
        Ok(Choice {
            decision: choice.decision.with_warning(warning),
            ..choice
        })
    }

    /// The tone of a picture whose alpha varies over one colour.
    fn single_ink(&self) -> io::Result<Option<f64>> {
        let Survey { tone, alpha, .. } = &self.survey;
        let greatest = match (&tone.distinct()[..], &alpha.distinct()[..]) {
            (&[ink], [_, _, ..]) => return Ok(Some(ink)),
            // A given threshold may be meant to tell near colours apart.
            _ if self.options.threshold != Threshold::Auto => return Ok(None),
            (_, &[0.0, _, _, .., greatest]) if matches!(alpha, Census::Histogram { .. }) => {
                greatest
            }
            _ => return Ok(None),
        };
        // Canvases and resamplers premultiply, which garbles the colour of soft edges and shifts the rest.
        let solid = Survey {
            least_alpha: Some(SOLID * greatest),
            ..Survey::new(empty_census(self.picture.layout.sample))
        };
        Ok(
            match survey(self.picture, self.options.watch, solid)?
                .tone
                .distinct()[..]
            {
                [ink] => Some(ink),
                [low, .., high] if low > 0.0 && high <= INK_SPREAD * low + 2.0 => Some(low),
                _ => None,
            },
        )
    }
}

fn is_dark(tone: f64, layout: &Layout) -> bool {
    let sample = layout.value_type();
    let mid_grey = if sample.is_float() {
        0.5
    } else {
        2f64.powi(8 * sample.bytes() as i32 - 1)
    };
    tone < mid_grey
}
