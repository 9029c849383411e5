//! A line as a chain of balls, and what can be done to one by itself.

use glam::DVec3;

/// The samples of a line lie about half a radius apart, or about this far if that is more.
pub(super) const SHORTEST_GAP: f64 = 1.5;

/// The stiffness for an outline that has no noise but the raster's.
pub(super) const LOOSE: f64 = 0.2;
/// Where a thin line is plain its samples lie up to twice as far apart, and at most this far.
const PLAIN_GAP: f64 = 4.0;
/// It is plain if it turns by less than about 20 degrees between this many gaps before and after.
const PLAIN_RANGE: f64 = 4.0;
const PLAIN_COSINE: f64 = 0.94;
/// Where the radius changes by this many pixels, a line gets one more sample.
const RADIUS_STEP: f64 = 1.5;

/// One sample of a line: the object's cross-section there.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Ball {
    pub centre: DVec3,
    pub radius: f64,
    /// How firmly the fit must leave it where it is: from 0 in a tube to 1 in any other shape.
    pub hold: f64,
    /// Scales the smoothing, from [`LOOSE`] for a clean outline to 1 for a rough one.
    pub stiffness: f64,
}

impl Ball {
    pub fn new(centre: DVec3, radius: f64) -> Self {
        Self {
            centre,
            radius,
            hold: 0.0,
            stiffness: LOOSE,
        }
    }

    pub fn distance(&self, other: &Self) -> f64 {
        self.centre.distance(other.centre)
    }

    /// The ball a share `t` of the way to `other`.
    pub fn lerp(&self, other: &Self, t: f64) -> Self {
        Self {
            centre: self.centre + (other.centre - self.centre) * t,
            radius: self.radius + (other.radius - self.radius) * t,
            hold: self.hold + (other.hold - self.hold) * t,
            stiffness: self.stiffness + (other.stiffness - self.stiffness) * t,
        }
    }

    /// How far apart samples should lie here.
    pub fn gap(&self) -> f64 {
        SHORTEST_GAP.max(self.radius / 2.0)
    }
}

pub(super) fn length(balls: &[Ball]) -> f64 {
    let steps = balls.windows(2).map(|pair| pair[0].distance(&pair[1]));
    steps.fold(0.0, |sum, step| sum + step)
}

/// The same line with its samples about [`Ball::gap`] apart, in `fewest` segments or more.
/// The two ends stay as they are.
pub(super) fn resample(balls: &[Ball], fewest: usize) -> Vec<Ball> {
    // Measured in gaps, the new samples are evenly spread.
    let in_gaps = |(index, pair): (usize, &[Ball])| {
        let distance = pair[0].distance(&pair[1]);
        let mut gap = (pair[0].gap() + pair[1].gap()) / 2.0;
        if gap < PLAIN_GAP && is_plain(balls, index, gap, distance) {
            gap = PLAIN_GAP.min(2.0 * gap);
        }
        let for_taper = (pair[0].radius - pair[1].radius).abs() / RADIUS_STEP;
        (distance / gap).max(for_taper.min(distance / SHORTEST_GAP))
    };
    let lengths: Vec<f64> = balls.windows(2).enumerate().map(in_gaps).collect();
    let total: f64 = lengths.iter().sum();
    let segments = fewest.max(total.ceil() as usize);

    let mut samples = Vec::with_capacity(segments + 1);
    samples.push(balls[0]);
    let mut index = 0;
    let mut passed = 0.0;
    for sample in 1..segments {
        let wanted = total * sample as f64 / segments as f64;
        while index + 1 < lengths.len() && passed + lengths[index] < wanted {
            passed += lengths[index];
            index += 1;
        }
        let share = (wanted - passed) / lengths[index].max(f64::MIN_POSITIVE);
        samples.push(balls[index].lerp(&balls[index + 1], share.min(1.0)));
    }
    samples.push(balls[balls.len() - 1]);
    samples
}

/// Whether a line runs straight and even for some way to each side of a ball, and does not end there.
fn is_plain(balls: &[Ball], index: usize, gap: f64, to_next: f64) -> bool {
    let here = &balls[index];
    // The samples may be pixels or already further apart. A cast rounds far sooner than `ceil` does.
    let steps = (PLAIN_RANGE * gap / to_next.max(1.0) + 0.999) as i64 as usize;
    let (Some(before), Some(after)) = (
        balls.get(index.wrapping_sub(steps)),
        balls.get(index + steps),
    ) else {
        return false;
    };
    let way_in = here.centre - before.centre;
    let way_out = after.centre - here.centre;
    let alignment = way_in.dot(way_out);
    let squared_lengths = way_in.length_squared() * way_out.length_squared();
    let is_straight = alignment * alignment.abs() > PLAIN_COSINE.powi(2) * squared_lengths;
    let is_even = |ball: &Ball| (ball.radius - here.radius).abs() < 1.0;
    is_straight && is_even(before) && is_even(after)
}

/// One pass of the binomial filter 1, 2, 1. The two ends stay as they are.
pub(super) fn blur(balls: &mut [Ball]) {
    let mut before = balls[0];
    for index in 1..balls.len() - 1 {
        let here = balls[index];
        balls[index] = here.lerp(&before.lerp(&balls[index + 1], 0.5), 0.5);
        before = here;
    }
}
