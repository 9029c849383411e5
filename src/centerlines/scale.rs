//! The units that the work is done in.

use glam::DVec3;

/// A pixel's longest side is at most this many units, so that no spacing makes the samples countless.
const LONGEST_STEP: f64 = 16.0;
/// A volume is stretched by at most this factor along an axis.
const MOST_STRETCH: f64 = 6.0;

/// Lengths are worked with in units of a pixel's shortest side, within [`LONGEST_STEP`].
#[derive(Clone, Copy, Debug)]
pub(crate) struct Scale {
    /// The caller's size of a pixel.
    pub(super) spacing: [f64; 3],
    /// One unit, in the caller's.
    pub(super) unit: f64,
    /// The size of a pixel in units. In planar work, slices are 1 apart.
    pub(super) step: DVec3,
}

impl Scale {
    pub fn new(spacing: [f64; 3], is_planar: bool) -> Self {
        let mut sides = DVec3::from_array(spacing);
        if is_planar {
            sides.z = sides.x;
        }
        let unit = sides.min_element().max(sides.max_element() / LONGEST_STEP);
        let mut step = sides / unit;
        if is_planar {
            step.z = 1.0;
        }
        Self {
            spacing,
            unit,
            step,
        }
    }

    /// How often to repeat each pixel along x, y and z to make them about as long as they are wide.
    ///
    /// Thinning peels a pixel from each side in turn. On long pixels it would take a round tube for a
    /// ribbon, and leave its line far off the middle.
    pub fn stretch(&self) -> [usize; 3] {
        self.step
            .to_array()
            .map(|side| (side - 0.1).round().clamp(1.0, MOST_STRETCH) as usize)
    }
}
