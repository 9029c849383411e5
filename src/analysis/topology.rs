//! Counting components, holes and cavities.

use super::runs::{Phase, Runs, meets_frame};
use crate::{Connectivity, Mask};

/// What thinning should keep: the numbers of components, holes and cavities.
///
/// ```
/// use wirethin::analysis::Topology;
/// use wirethin::{Bitmap, Connectivity};
///
/// let diamond = Bitmap::from_drawing(".#. #.# .#.");
/// let ring = Topology::of(&diamond, Connectivity::Eight);
/// assert_eq!((ring.components, ring.holes, ring.euler_number()), (1, 1, 0));
/// let dots = Topology::of(&diamond, Connectivity::Four);
/// assert_eq!((dots.components, dots.holes), (4, 0));
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub struct Topology {
    /// Connected pieces of foreground.
    pub components: u64,
    /// Enclosed pieces of background in an image; tunnels in a volume.
    pub holes: u64,
    /// Enclosed pieces of background in a volume; 0 for an image.
    pub cavities: u64,
}

impl Topology {
    /// Counts with the foreground in `connectivity` and the background in the other one.
    pub fn of(mask: &Mask, connectivity: Connectivity) -> Self {
        if mask.shape().pixels() == 0 {
            return Self::default();
        }
        let components = Runs::of(mask, Phase::Foreground)
            .components(connectivity)
            .count as u64;
        let cavities = if mask.shape().is_volume() {
            cavities(mask, connectivity)
        } else {
            0
        };
        let holes = ((components + cavities) as i64 - euler_number(mask, connectivity)) as u64;
        Self {
            components,
            holes,
            cavities,
        }
    }

    /// Components - holes + cavities.
    pub fn euler_number(&self) -> i64 {
        self.components as i64 - self.holes as i64 + self.cavities as i64
    }
}

/// The background's connectivity.
pub(super) fn opposite(connectivity: Connectivity) -> Connectivity {
    match connectivity {
        Connectivity::Four => Connectivity::Eight,
        Connectivity::Eight => Connectivity::Four,
    }
}

fn cavities(volume: &Mask, connectivity: Connectivity) -> u64 {
    let background = Runs::of(volume, Phase::Background);
    let pieces = background.components(opposite(connectivity));
    let mut enclosed = vec![true; pieces.count];
    for (run, span, y, z) in background.iter() {
        if meets_frame(volume.shape(), false, &span, y, z) {
            enclosed[pieces.of[run]] = false;
        }
    }
    enclosed.into_iter().map(u64::from).sum()
}

/// Cuts the mask into lines along x: the rows, and the seams between them. A line's Euler number is
/// its number of runs, and the lines add up with signs that alternate with their dimension.
fn euler_number(mask: &Mask, connectivity: Connectivity) -> i64 {
    match connectivity {
        Connectivity::Four => alternating_sum(mask, |a, b| a & b),
        // Here the rows are the cells of highest dimension, not of lowest.
        Connectivity::Eight if mask.shape().is_volume() => alternating_sum(mask, |a, b| a | b),
        Connectivity::Eight => -alternating_sum(mask, |a, b| a | b),
    }
}

/// `seam` gives the pixels between two rows: those that both have, or that either has.
fn alternating_sum(mask: &Mask, seam: impl Fn(u64, u64) -> u64) -> i64 {
    let [_, height, depth] = mask.shape().extent();
    let is_volume = mask.shape().is_volume();
    let outside = vec![0; mask.shape().words_per_row()];
    let row = |y: usize, z: usize| {
        (if y < height && z < depth {
            mask.row(y, z)
        } else {
            &outside[..]
        })
        .iter()
        .copied()
    };
    let between_rows = |y: usize, z: usize| {
        row(y, z)
            .zip(row(y.wrapping_sub(1), z))
            .map(|(a, b)| seam(a, b))
    };
    let mut sum = 0;
    for z in 0..depth + usize::from(is_volume) {
        for y in 0..=height {
            sum += runs(row(y, z)) - runs(between_rows(y, z));
            if is_volume {
                let below = z.wrapping_sub(1);
                sum -= runs(row(y, z).zip(row(y, below)).map(|(a, b)| seam(a, b)));
                sum += runs(
                    between_rows(y, z)
                        .zip(between_rows(y, below))
                        .map(|(a, b)| seam(a, b)),
                );
            }
        }
    }
    sum
}

/// The number of runs in a row: of its pixels that have no foreground to their left.
fn runs(words: impl Iterator<Item = u64>) -> i64 {
    let mut runs = 0;
    let mut last_pixel = 0;
    for word in words {
        runs += i64::from((word & !(word << 1 | last_pixel)).count_ones());
        last_pixel = word >> 63;
    }
    runs
}
