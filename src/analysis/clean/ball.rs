//! Whether a hole is small beside the object's thickness there.
//!
//! A hole's radius is that of the disc or ball of its size. The hole is small if a ball of that radius
//! over [`LARGEST_SHARE`] fits into the object and touches the hole. Any larger ball that touches it
//! holds such a one, so a single radius is enough to try.
//!
//! The ball's centre is found by branch and bound. If a block of pixels lies within `spread` of its
//! middle and holds a centre, then a ball smaller by `spread` fits at the middle, and the hole is at
//! most `spread` further from there. A block that fails either test is dropped whole. So a large hole
//! between thin walls costs a few dozen looks, whatever its size.

use std::f64::consts::PI;

use crate::Mask;
use crate::analysis::neighbours::Point;
use crate::analysis::spans::{Bounds, Span, pixels_in};

/// The radius of the largest small hole, as a share of that of the ball.
const LARGEST_SHARE: f64 = 0.6;
/// Centres are tried about this many to a radius, and at most one to a pixel.
const CENTRES_PER_RADIUS: f64 = 8.0;

/// The object that holes are measured against.
#[derive(Clone, Copy)]
pub(super) struct Surroundings<'a> {
    /// With the holes that have been filled so far.
    pub(super) object: &'a Mask,
    /// Those holes alone, if there are any.
    pub(super) filled: Option<&'a Mask>,
    pub(super) spacing: [f64; 3],
    pub(super) planar: bool,
}

/// The search around one hole.
pub(super) struct Search<'a> {
    around: Surroundings<'a>,
    hole: &'a [Span],
    radius: f64,
    /// A block with these sides is not divided: its middle stands for it.
    finest_block: [u32; 3],
    /// A ball touches the hole if its centre is this near: the radius, and the finest block's
    /// diagonal, since the true centre lies between those that are tried.
    reach: f64,
}

impl<'a> Search<'a> {
    pub(super) fn new(around: Surroundings<'a>, hole: &'a [Span]) -> Self {
        let [x, y, z] = around.spacing;
        let area = pixels_in(hole) as f64 * x * y;
        let hole_radius = if around.planar {
            (area / PI).sqrt()
        } else {
            (area * z / (4.0 / 3.0 * PI)).cbrt()
        };
        let radius = hole_radius / LARGEST_SHARE;
        let finest_block = around
            .steps_within(radius / CENTRES_PER_RADIUS)
            .map(|side| side.max(1));
        Self {
            around,
            hole,
            radius,
            finest_block,
            reach: radius + around.length(finest_block),
        }
    }

    /// All the pixels that the verdict depends on.
    pub(super) fn window(&self) -> Bounds {
        self.near_hole(self.reach + self.radius)
    }

    pub(super) fn hole_is_small(&self) -> bool {
        // Most pinholes are settled by a ball to their left or right.
        let Span { start, end, y, z } = self.hole[0];
        let [steps, ..] = self.around.steps_within(self.radius);
        let beside = [
            start.checked_sub(steps.saturating_add(1)),
            end.checked_add(steps),
        ];
        let mut centres = beside.into_iter().flatten().map(|x| [x, y, z]);
        centres.any(|centre| self.fits(centre, self.radius) && self.is_mostly_solid(centre))
            || self.holds_a_centre(self.near_hole(self.reach))
    }

    fn near_hole(&self, distance: f64) -> Bounds {
        let frame = self.around.object.shape().extent();
        Bounds::of_spans(self.hole).grown(self.around.steps_within(distance), frame)
    }

    fn holds_a_centre(&self, block: Bounds) -> bool {
        let sides = block.sides();
        let middle = [0, 1, 2].map(|axis| block.low[axis] + (sides[axis] - 1) / 2);
        let length = |axis: usize| f64::from(sides[axis]) * self.around.spacing[axis];
        let longest = (0..3)
            .filter(|&axis| sides[axis] > self.finest_block[axis])
            .max_by(|&one, &other| length(one).total_cmp(&length(other)));
        let spread = longest.map_or(0.0, |_| self.around.length(sides.map(|side| side / 2)));
        if !(self.fits(middle, self.radius - spread) && self.is_near(middle, self.reach + spread)) {
            return false;
        }
        let Some(axis) = longest else {
            return self.is_mostly_solid(middle);
        };
        let [mut lower, mut upper] = [block; 2];
        lower.high[axis] = middle[axis];
        upper.low[axis] = middle[axis] + 1;
        self.holds_a_centre(lower) || self.holds_a_centre(upper)
    }

    /// Whether the hole has a pixel within `distance`.
    fn is_near(&self, [x, y, z]: Point, distance: f64) -> bool {
        self.hole.iter().any(|span| {
            let nearest_x = x.clamp(span.start, span.end - 1);
            let steps = [
                x.abs_diff(nearest_x),
                y.abs_diff(span.y),
                z.abs_diff(span.z),
            ];
            self.around.squared_length(steps) <= distance * distance
        })
    }

    /// Whether every pixel within `radius` is in the object. None is within a negative radius.
    fn fits(&self, centre: Point, radius: f64) -> bool {
        if radius < 0.0 {
            return true;
        }
        let object = self.around.object;
        let steps = self.around.steps_within(radius);
        let is_in_frame = |axis: usize| {
            let last = centre[axis] as usize + steps[axis] as usize;
            steps[axis] <= centre[axis] && last < object.shape().extent()[axis]
        };
        (0..3).all(is_in_frame) && self.ball(centre, radius).all(|span| span.lies_in(object))
    }

    /// Whether at least half of a ball that fits was object from the start. Without this test, each
    /// hole that is filled would make room for the next one's ball, and a single thick spot would
    /// swallow a whole net of thin lines.
    fn is_mostly_solid(&self, centre: Point) -> bool {
        let Some(filled) = self.around.filled else {
            return true;
        };
        let solid_less_filled =
            |span: Span| i64::from(span.end - span.start) - 2 * i64::from(span.count_in(filled));
        let ball = self.ball(centre, self.radius);
        ball.map(solid_less_filled).sum::<i64>() >= 0
    }

    /// The rows of a closed ball inside the frame. The middle ones, which most often meet
    /// background, come first.
    fn ball(&self, [x, y, z]: Point, radius: f64) -> impl Iterator<Item = Span> {
        let around = self.around;
        let [_, reach_y, reach_z] = around.steps_within(radius);
        let rows = outwards(z, reach_z)
            .flat_map(move |slice| outwards(y, reach_y).map(move |row| (row, slice)));
        rows.filter_map(move |(row, slice)| {
            let across = around.squared_length([0, row.abs_diff(y), slice.abs_diff(z)]);
            let room = radius * radius - across;
            (room >= 0.0).then(|| {
                let half = (room.sqrt() / around.spacing[0]) as u32;
                Span {
                    start: x - half,
                    end: x + half + 1,
                    y: row,
                    z: slice,
                }
            })
        })
    }
}

impl Surroundings<'_> {
    /// The whole steps along each axis that stay within `distance`.
    #[inline]
    fn steps_within(&self, distance: f64) -> [u32; 3] {
        let [x, y, z] = self.spacing.map(|step| (distance / step) as u32);
        [x, y, if self.planar { 0 } else { z }]
    }

    #[inline]
    fn squared_length(&self, steps: [u32; 3]) -> f64 {
        let [x, y, z] = [0, 1, 2].map(|axis| (f64::from(steps[axis]) * self.spacing[axis]).powi(2));
        x + y + if self.planar { 0.0 } else { z }
    }

    #[inline]
    fn length(&self, steps: [u32; 3]) -> f64 {
        self.squared_length(steps).sqrt()
    }
}

/// `centre`, `centre - 1`, `centre + 1`, `centre - 2` and so on, up to `reach` away.
fn outwards(centre: u32, reach: u32) -> impl Iterator<Item = u32> {
    (0..2 * reach + 1).map(move |turn| match turn % 2 {
        0 => centre + turn / 2,
        _ => centre - turn.div_ceil(2),
    })
}
