//! Cleaning a mask before it is thinned: dropping specks, and then filling holes.

mod ball;
mod regions;
mod small_holes;

use std::fmt;
use std::str::FromStr;

use regions::Query;

use super::checked_spacing;
use super::neighbours::check_extent;
use super::runs::Phase;
use super::topology::opposite;
use crate::job::Monitor;
use crate::{Connectivity, Error, Mask};

/// Which holes of an image, or cavities of a volume, to fill.
///
/// A hole is a connected piece of background that does not reach the frame.
///
/// ```
/// use wirethin::analysis::FillHoles;
///
/// assert_eq!("auto".parse(), Ok(FillHoles::Auto));
/// assert_eq!("20".parse(), Ok(FillHoles::UpTo(20)));
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum FillHoles {
    /// No hole.
    None,
    /// Those that are small beside the object's thickness there: a hole whose radius is under 0.6 of
    /// that of a ball which touches it and fits into the object.
    Auto,
    /// Every hole.
    All,
    /// Those of at most this many pixels.
    UpTo(u64),
}

/// `none`, `auto`, `all` or the number.
impl fmt::Display for FillHoles {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::None => f.pad("none"),
            Self::Auto => f.pad("auto"),
            Self::All => f.pad("all"),
            Self::UpTo(pixels) => pixels.fmt(f),
        }
    }
}

impl FromStr for FillHoles {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let named = [Self::None, Self::Auto, Self::All]
            .into_iter()
            .find(|choice| text.eq_ignore_ascii_case(&choice.to_string()));
        named.or(text.parse().ok().map(Self::UpTo)).ok_or_else(|| {
            Error::InvalidOption(format!(
                "{text:?} does not say which holes to fill; choose none, auto, all, or the largest \
                 size as a whole number of pixels"
            ))
        })
    }
}

/// How much cleaning changed. With labels, these are the sums over all labels.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Cleaned {
    /// Objects that were dropped for being too small.
    pub objects_removed: u64,
    /// Their pixels.
    pub pixels_removed: u64,
    /// Holes or cavities that were filled.
    pub holes_filled: u64,
    /// Their pixels.
    pub pixels_filled: u64,
}

impl Cleaned {
    pub(crate) fn add(&mut self, other: Self) {
        self.objects_removed += other.objects_removed;
        self.pixels_removed += other.pixels_removed;
        self.holes_filled += other.holes_filled;
        self.pixels_filled += other.pixels_filled;
    }
}

/// How to clean.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Cleaner {
    pub(crate) fill_holes: FillHoles,
    /// Objects of fewer pixels go.
    pub(crate) min_object: u64,
    /// That of the foreground.
    pub(crate) connectivity: Connectivity,
    /// Each slice of a volume is an image of its own.
    pub(crate) slices: bool,
    /// Only [`FillHoles::Auto`] uses it.
    pub(crate) spacing: [f64; 3],
}

impl Cleaner {
    pub(crate) fn fills(&self) -> bool {
        !matches!(self.fill_holes, FillHoles::None | FillHoles::UpTo(0))
    }

    /// Whether any mask could change.
    pub(crate) fn is_active(&self) -> bool {
        self.fills() || self.min_object > 1
    }

    /// Specks go first, so that one inside a hole counts towards the hole's size.
    pub(crate) fn clean(&self, mask: &mut Mask, monitor: Monitor) -> Result<Cleaned, Error> {
        let mut cleaned = Cleaned::default();
        if !self.is_active() {
            return Ok(cleaned);
        }
        let shape = mask.shape();
        check_extent(shape)?;
        let planar = self.slices || !shape.is_volume();
        if self.min_object > 1 {
            let specks = Query {
                phase: Phase::Foreground,
                connectivity: self.connectivity,
                planar,
                most_pixels: self.min_object - 1,
            };
            (cleaned.objects_removed, cleaned.pixels_removed) = specks.flip(mask, monitor)?;
        }
        let holes = |most_pixels| Query {
            phase: Phase::Background,
            connectivity: opposite(self.connectivity),
            planar,
            most_pixels,
        };
        (cleaned.holes_filled, cleaned.pixels_filled) = match self.fill_holes {
            FillHoles::None | FillHoles::UpTo(0) => (0, 0),
            FillHoles::UpTo(pixels) => holes(pixels).flip(mask, monitor)?,
            FillHoles::All => holes(u64::MAX).flip(mask, monitor)?,
            FillHoles::Auto => {
                let spacing = checked_spacing(shape, self.spacing)?;
                small_holes::fill(mask, holes(u64::MAX), spacing, monitor)?
            }
        };
        Ok(cleaned)
    }
}

/// The number of cavities in a 26-connected volume. Where there is none in a skeleton, this mostly
/// takes one look at each word.
pub(crate) fn count_cavities(volume: &Mask, monitor: Monitor) -> Result<u64, Error> {
    if !may_have_a_cavity(volume) {
        return Ok(0);
    }
    check_extent(volume.shape())?;
    let cavities = Query {
        phase: Phase::Background,
        connectivity: Connectivity::Four,
        planar: false,
        most_pixels: u64::MAX,
    };
    let mut count = 0;
    cavities.find(volume, monitor, |found| count += found.len() as u64)?;
    Ok(count)
}

/// The first run of a cavity has foreground at both ends, and all along it in the row and in the slice
/// before. Lines hardly ever form such a trough. The words are searched as one long row, which can only
/// find more.
fn may_have_a_cavity(volume: &Mask) -> bool {
    /// Words that are ruled out together, in a loop that vectorises.
    const STRETCH: usize = 64;

    let words = volume.words();
    let row = volume.shape().words_per_row();
    let slice = row * volume.shape().height();
    let mut carry = false;
    for start in (row + slice..words.len()).step_by(STRETCH) {
        let stretch = start..words.len().min(start + STRETCH);
        let back = |distance: usize| &words[stretch.start - distance..stretch.end - distance];
        let both_before = back(row).iter().zip(back(slice)).map(|(a, b)| a & b);
        if !carry && both_before.clone().fold(0, |any, word| any | word) == 0 {
            continue;
        }
        for (index, both_before) in stretch.clone().zip(both_before) {
            let lined = both_before & !words[index];
            let starts = lined & (words[index] << 1 | words[index - 1] >> 63);
            // Adding a run's first bit to the run leaves one bit, just past its end.
            let past_ends;
            (past_ends, carry) = lined.carrying_add(starts, carry);
            if past_ends & words[index] != 0 {
                return true;
            }
        }
    }
    false
}
