//! The mask as the fit sees it.

use glam::DVec3;

use super::ball::Ball;
use crate::Mask;
use crate::analysis::distance::Distances;

/// A mask, placed in the space that the fit works in.
///
/// Positions there are pixel indices times [`Object::step`], and lengths are in units of the pixel's
/// shortest side. So every constant of the fit is a number of pixels.
pub(super) struct Object<'a> {
    pub mask: &'a Mask,
    pub step: DVec3,
    /// Whether each slice is an image of its own.
    pub is_planar: bool,
    /// Whether the frame may cut through it. Otherwise the frame is a part of its outline.
    may_be_cut: bool,
    distances: Distances<'a>,
}

impl<'a> Object<'a> {
    pub fn new(mask: &'a Mask, step: DVec3, is_planar: bool, may_be_cut: bool) -> Self {
        Self {
            mask,
            step,
            is_planar,
            may_be_cut,
            distances: Distances::new(mask, step.to_array(), is_planar),
        }
    }

    /// The number of axes that lines can run along.
    pub fn axes(&self) -> usize {
        if self.is_planar { 2 } else { 3 }
    }

    /// The least radius that an object can have: that of one pixel.
    pub fn least_radius(&self) -> f64 {
        self.step.min_element() / 2.0
    }

    /// The foreground pixel that holds a position, if one does.
    pub fn pixel_at(&self, position: DVec3) -> Option<[u32; 3]> {
        let from_corner = position / self.step + 0.5;
        let [x, y, z] = from_corner.to_array().map(|at| at as usize);
        let is_foreground = from_corner.min_element() >= 0.0 && self.mask.get(x, y, z);
        is_foreground.then_some([x as u32, y as u32, z as u32])
    }

    /// Whether a ball reaches past a frame that may have cut the object there.
    pub fn is_on_cut(&self, ball: &Ball) -> bool {
        let extent = self.mask.shape().extent();
        let is_past = |axis: usize| {
            let last = (extent[axis] - 1) as f64 * self.step[axis];
            ball.centre[axis].min(last - ball.centre[axis]) < ball.radius
        };
        self.may_be_cut && (0..self.axes()).any(is_past)
    }

    /// Whether the straight line between two positions stays in the foreground, tried once a pixel.
    pub fn holds_line(&self, from: DVec3, to: DVec3) -> bool {
        let steps = from.distance(to).ceil();
        (1..steps as u64).all(|step| self.pixel_at(from.lerp(to, step as f64 / steps)).is_some())
    }

    /// The radius of the largest ball about a position that fits the object, to within a pixel.
    /// It is 0 outside.
    pub fn clearance(&self, position: DVec3) -> f64 {
        self.pixel_at(position).map_or(0.0, |pixel| {
            f64::from(self.distances.at(pixel)) - self.least_radius()
        })
    }
}
