//! Whether a hole is small beside the object's thickness there.
//!
//! A hole's radius is that of the disc or ball of its size. The hole is small if a ball of that radius
//! over 0.6 fits into the object and touches the hole. Any larger ball that touches it
//! holds such a one, so a single radius is enough to try.
//!
//! The ball's centre is found by branch and bound. If a block of pixels lies within `spread` of its
//! middle and holds a centre, then a ball smaller by `spread` fits at the middle, and the hole is at
//! most `spread` further from there. A block that fails either test is dropped whole. So a large hole
//! between thin walls costs a few dozen looks, whatever its size.
//!
//! Around a pinhole, where there may be millions to judge, every centre is tried instead, a row at a
//! time: the centres of a row are the AND of the object's rows nearby, each eroded by the ball's width there.

use std::borrow::Cow;

use super::gauge::{Gauge, Gauges, Metric};
use crate::Mask;
use crate::analysis::neighbours::Point;
use crate::analysis::spans::{Bounds, Span};
use crate::bitmap::set_bits;

/// The object that holes are measured against.
#[derive(Clone, Copy)]
pub(super) struct Surroundings<'a> {
    /// With the holes that have been filled so far.
    pub(super) object: &'a Mask,
    /// Those holes alone, if there are any.
    pub(super) filled: Option<&'a Mask>,
    pub(super) gauges: &'a Gauges,
}

/// The search around one hole.
pub(super) struct Search<'a> {
    around: Surroundings<'a>,
    metric: Metric,
    hole: &'a [Span],
    gauge: Cow<'a, Gauge>,
}

impl<'a> Search<'a> {
    pub(super) fn new(around: Surroundings<'a>, hole: &'a [Span]) -> Self {
        Self {
            around,
            metric: around.gauges.metric,
            hole,
            gauge: around.gauges.for_hole(hole),
        }
    }

    /// All the pixels that the verdict depends on.
    pub(super) fn window(&self) -> Bounds {
        self.near_hole(
            self.metric
                .steps_within(self.gauge.reach + self.gauge.radius),
        )
    }

    pub(super) fn hole_is_small(&self) -> bool {
        let centres = self.near_hole(self.gauge.reach_steps);
        let width = u64::from(centres.sides()[0]) + 2 * u64::from(self.gauge.radius_steps[0]);
        match &self.gauge.rows {
            Some(rows) if width <= 64 => self.any_row_holds_a_centre(centres, rows),
            _ => self.holds_a_centre(centres),
        }
    }

    /// For centres whose balls, given by their `rows`, all lie within 64 columns.
    fn any_row_holds_a_centre(&self, centres: Bounds, rows: &[Span]) -> bool {
        let object = self.around.object;
        let [margin_x, margin_y, margin_z] = self.gauge.radius_steps;
        let [_, height, depth] = object.shape().extent().map(|side| side as u32);
        // Bit 0 stands for this column. What is left of the frame is shifted in as background.
        let left = centres.low[0].saturating_sub(margin_x);
        let columns = u64::MAX >> (64 - centres.sides()[0]) << (centres.low[0] - left);

        let holds_a_centre = |y: u32, z: u32| {
            let mut fitting = columns;
            for span in rows {
                let row = object.row(
                    (y + span.y - margin_y) as usize,
                    (z + span.z - margin_z) as usize,
                );
                let pixels = word_from(row, left as usize);
                for steps in 0..=margin_x - span.start {
                    fitting &= pixels << steps & pixels >> steps;
                }
                if fitting == 0 {
                    return false;
                }
            }
            let mut found = set_bits(fitting).map(|bit| [left + bit as u32, y, z]);
            found.any(|it| self.is_near(it, self.gauge.reach) && self.is_mostly_solid(it))
        };
        // Only where the ball stays in the frame, and from the hole's own row on, which is the likeliest.
        let range = |axis: usize, margin: u32, side: u32, first: u32| {
            let start = centres.low[axis].max(margin);
            let end = (centres.high[axis] + 1).min(side.saturating_sub(margin));
            (first.max(start)..end).chain(start..first.min(end))
        };
        let Span { y, z, .. } = self.hole[0];
        range(2, margin_z, depth, z)
            .any(|z| range(1, margin_y, height, y).any(|y| holds_a_centre(y, z)))
    }

    fn near_hole(&self, steps: [u32; 3]) -> Bounds {
        let frame = self.around.object.shape().extent();
        Bounds::of_spans(self.hole).grown(steps, frame)
    }

    fn holds_a_centre(&self, block: Bounds) -> bool {
        let sides = block.sides();
        let middle = [0, 1, 2].map(|axis| block.low[axis] + (sides[axis] - 1) / 2);
        let length = |axis: usize| f64::from(sides[axis]) * self.metric.spacing[axis];
        let longest = (0..3)
            .filter(|&axis| sides[axis] > self.gauge.finest_block[axis])
            .max_by(|&one, &other| length(one).total_cmp(&length(other)));
        let spread = longest.map_or(0.0, |_| self.metric.length(sides.map(|side| side / 2)));
        if !(self.fits(middle, self.gauge.radius - spread)
            && self.is_near(middle, self.gauge.reach + spread))
        {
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
            self.metric.squared_length(steps) <= distance * distance
        })
    }

    /// Whether every pixel within `radius` is in the object. None is within a negative radius.
    fn fits(&self, centre: Point, radius: f64) -> bool {
        if radius < 0.0 {
            return true;
        }
        let object = self.around.object;
        let steps = self.metric.steps_within(radius);
        let is_in_frame = |axis: usize| {
            let last = centre[axis] as usize + steps[axis] as usize;
            steps[axis] <= centre[axis] && last < object.shape().extent()[axis]
        };
        (0..3).all(is_in_frame)
            && self
                .metric
                .ball(centre, radius)
                .all(|span| span.lies_in(object))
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
        let is_mostly_solid =
            |ball: &mut dyn Iterator<Item = Span>| ball.map(solid_less_filled).sum::<i64>() >= 0;
        let Some(rows) = &self.gauge.rows else {
            return is_mostly_solid(&mut self.metric.ball(centre, self.gauge.radius));
        };
        let corner = [0, 1, 2].map(|axis| centre[axis] - self.gauge.radius_steps[axis]);
        is_mostly_solid(&mut rows.iter().map(|span| span.moved_by(corner)))
    }
}

/// The 64 pixels of a row from `x` on. Past its end there is background.
#[inline]
fn word_from(row: &[u64], x: usize) -> u64 {
    let next = row.get(x / 64 + 1).copied().unwrap_or(0);
    ((u128::from(next) << 64 | u128::from(row[x / 64])) >> (x % 64)) as u64
}
