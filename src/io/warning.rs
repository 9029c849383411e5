//! What a user should know about a file that was read.

use std::fmt;

use crate::{Mask, Spelling};

/// The first and last of up to so many slices are pictures, not a frame around them.
const THIN_STACK: usize = 8;

/// A sign that a file may not have been read as its owner meant. It displays as advice in
/// [`Spelling::Flags`]; see [`Warning::spelled`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Warning {
    /// Most of the frame is foreground, as with black ink on white.
    #[non_exhaustive]
    MostlyForeground {
        /// Whether inverting made it so.
        inverted: bool,
    },
    /// Nearly all values of a type wider than a byte passed the automatic rule.
    NeedsThreshold,
    /// Bytes with so many values that they count as continuous tone look like numbered objects.
    MaybeLabels,
    /// No pixel is foreground.
    Empty,
    /// The pages of a scan or a fax were read as a volume. It is moot when slices are thinned apart.
    Pages,
    /// An array whose first or last axis may be channels was read as a volume.
    MaybeColour,
    /// The file holds more pictures than the one that was read.
    FirstPictureOnly,
    /// Values that were taken for labels or probabilities look like continuous tone.
    MaybeTone,
    /// Continuous tone in 16 bits was taken for probabilities, and cut at half its range.
    HalfRange,
    /// One value among labels looks like a mark for what lies outside.
    #[non_exhaustive]
    MaybeOutside {
        /// That value.
        value: i64,
        /// Whether it was taken as foreground all the same.
        foreground: bool,
    },
    /// The lower of two classes beside hidden pixels may be an object, or the ground.
    #[non_exhaustive]
    MaybeGround {
        /// Whether it was taken for an object.
        foreground: bool,
    },
    /// The dark pixels of a picture with transparency may be ink, or the ground.
    #[non_exhaustive]
    MaybeInk {
        /// Whether they were taken for ink.
        foreground: bool,
    },
    /// The numbers in the names of a stack's slices skip some.
    #[non_exhaustive]
    MissingSlices {
        /// The name of the file before the first gap.
        after: String,
        /// How many numbers are missing in all.
        count: u64,
    },
    /// The files of a stack are not named as one series.
    #[non_exhaustive]
    MixedSlices {
        /// The first name that does not continue the series.
        name: String,
    },
    /// Labels are written as a TIFF of 64 bits, which ITK and ImageJ do not open.
    WideLabels,
}

impl Warning {
    /// The advice, with the options that it names written in `spelling`.
    pub fn spelled(&self, spelling: Spelling) -> String {
        match self {
            Self::MostlyForeground { inverted: false } => format!(
                "most of the frame is foreground; for dark objects on a light ground, add {}",
                spelling.switch("invert")
            ),
            Self::MostlyForeground { inverted: true } => format!(
                "most of the frame is foreground; for light objects on a dark ground, drop {}",
                spelling.switch("invert")
            ),
            Self::NeedsThreshold => format!(
                "almost every pixel passes the automatic rule; for intensities, give {} or {}",
                spelling.number("threshold", "N"),
                spelling.choice("threshold", "otsu")
            ),
            Self::MaybeLabels => format!(
                "the values look like labels, and Otsu's rule drops the low ones; to keep them, \
                 give {} or {}",
                spelling.choice("threshold", "nonzero"),
                spelling.switch("per_label")
            ),
            Self::Empty => format!(
                "no pixel is foreground; if some should be, see {}, {} and {}",
                spelling.option("threshold"),
                spelling.option("label"),
                spelling.option("invert")
            ),
            Self::Pages => format!(
                "the pages were read as one volume; to thin each page by itself, add {}",
                spelling.switch("slices")
            ),
            Self::MaybeColour => format!(
                "the array was read as a volume; if its short axis is channels, give {} or save \
                 one by itself",
                spelling.number("channel", "N")
            ),
            Self::MaybeTone => format!(
                "the values look like continuous tone, and even faint ones were taken as \
                 foreground; for intensities or probabilities, give {} or {}",
                spelling.number("threshold", "N"),
                spelling.choice("threshold", "otsu")
            ),
            Self::HalfRange => format!(
                "the values look like probabilities in 16 bits, and were cut at half their range; \
                 for intensities, give {} or {}, and for labels {}",
                spelling.number("threshold", "N"),
                spelling.choice("threshold", "otsu"),
                spelling.choice("threshold", "nonzero")
            ),
            Self::MaybeOutside {
                value,
                foreground: false,
            } => format!(
                "the value {value} was taken to mean outside, and left out; if it is a label, give {}",
                spelling.choice("threshold", "nonzero")
            ),
            Self::MaybeOutside {
                value,
                foreground: true,
            } => format!(
                "the value {value} was taken for a label; if it means outside or unknown, choose \
                 the foreground with {} or {}",
                spelling.number("threshold", "N"),
                spelling.number("label", "N")
            ),
            Self::MaybeGround { foreground: false } => format!(
                "the lower of two classes was taken for the ground; to keep both, give {}",
                spelling.choice("threshold", "nonzero")
            ),
            Self::MaybeGround { foreground: true } => format!(
                "both classes were taken as foreground, though the lower may be the ground; to \
                 keep one, give {} or {}",
                spelling.number("threshold", "N"),
                spelling.number("label", "N")
            ),
            Self::MaybeInk { foreground: false } => format!(
                "the dark pixels were taken for the ground; if all that is opaque is ink, give {}",
                spelling.number("threshold", -1)
            ),
            Self::MaybeInk { foreground: true } => format!(
                "all that is opaque was taken for ink; if the dark pixels are the ground, give {}",
                spelling.choice("threshold", "otsu")
            ),
            Self::MissingSlices { after, count } => format!(
                "the numbering of the slices skips {count}, first after {after}; the others were \
                 stacked with no gap, so add those that are missing"
            ),
            Self::MixedSlices { name } => format!(
                "{name} does not continue the series of names before it, but was stacked with \
                 them; keep one series in the folder"
            ),
            Self::WideLabels => "ITK and ImageJ do not open a TIFF of 64-bit labels; for ITK \
                                 write .nrrd, or convert the labels to 32 bits"
                .to_owned(),
            Self::FirstPictureOnly => "the file holds several pictures and only the first was \
                                       read; save the others by themselves"
                .to_owned(),
        }
    }

    /// What the mask itself suggests: that nothing was found, or that the ground was.
    pub(super) fn about(mask: &Mask, inverted: bool) -> Option<Self> {
        let [width, height, depth] = mask.shape().extent();
        if mask.words().iter().all(|word| *word == 0) {
            return Some(Self::Empty);
        }
        let mut frame = 0;
        let mut foreground = 0;
        for (index, row) in mask
            .words()
            .chunks_exact(mask.shape().words_per_row())
            .enumerate()
        {
            let y = index % height;
            let z = index / height;

            if y == 0 || y == height - 1 || (depth > THIN_STACK && (z == 0 || z == depth - 1)) {
                frame += width as u64;
                foreground += row
                    .iter()
                    .map(|word| u64::from(word.count_ones()))
                    .sum::<u64>();
            } else {
                frame += 2;
                foreground += (row[0] & 1) + (row[row.len() - 1] >> ((width - 1) % 64));
            }
        }
        (2 * foreground > frame).then_some(Self::MostlyForeground { inverted })
    }
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.spelled(Spelling::Flags))
    }
}
