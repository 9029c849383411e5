//! Cleaning a mask before it is thinned: dropping specks, and then filling holes.

mod ball;
mod cavities;
mod gauge;
mod regions;
mod small_holes;

use std::fmt;
use std::str::FromStr;

pub(crate) use cavities::count_cavities;
use regions::{Query, Regions};

use super::checked_spacing;
use super::neighbours::check_extent;
use super::runs::Phase;
use super::spans::{Span, pixels_in};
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
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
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
                let mut lists = Vec::new();
                holes(u64::MAX).find(mask, monitor, |list| lists.push(list))?;
                let holes = Vec::from_iter(lists.iter().flat_map(Regions::iter));
                let verdicts = holes.iter().zip(self.fill_small(mask, &holes, monitor)?);
                let filled = verdicts.filter_map(|(hole, is_filled)| is_filled.then_some(hole));
                (
                    filled.clone().count() as u64,
                    filled.map(|hole| pixels_in(hole)).sum(),
                )
            }
        };
        Ok(cleaned)
    }

    /// Fills those of a mask's holes that [`FillHoles::Auto`] takes. Returns whether each was filled.
    pub(super) fn fill_small(
        &self,
        mask: &mut Mask,
        holes: &[&[Span]],
        monitor: Monitor,
    ) -> Result<Vec<bool>, Error> {
        let shape = mask.shape();
        let spacing = checked_spacing(shape, self.spacing)?;
        small_holes::fill(
            mask,
            holes,
            spacing,
            self.slices || !shape.is_volume(),
            monitor,
        )
    }
}
