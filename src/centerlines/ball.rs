//! A line as a chain of balls, and what can be done to one by itself.

use std::ops::Range;

use glam::DVec3;

/// The samples of a line lie about half a radius apart, or about this far if that is more.
pub(super) const SHORTEST_GAP: f64 = 1.5;

/// The stiffness for an outline that has no noise but the raster's.
pub(super) const LOOSE: f32 = 0.2;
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
    pub hold: f32,
    /// Scales the smoothing, from [`LOOSE`] for a clean outline to 1 for a rough one.
    pub stiffness: f32,
    /// Whether a fit has brought it to rest, and nothing has changed it since. The next leaves it alone.
    pub is_final: bool,
}

impl Ball {
    pub fn new(centre: DVec3, radius: f64) -> Self {
        Self {
            centre,
            radius,
            hold: 0.0,
            stiffness: LOOSE,
            is_final: false,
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
            hold: self.hold + (other.hold - self.hold) * t as f32,
            stiffness: self.stiffness + (other.stiffness - self.stiffness) * t as f32,
            is_final: false,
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

/// The same line with its samples about [`Ball::gap`] apart. The two ends stay as they are, and so do the
/// final balls. A line that has none of those gets `fewest` segments or more.
pub(super) fn resample(balls: &[Ball], fewest: usize) -> Vec<Ball> {
    let mut samples = vec![balls[0]];
    let mut start = 0;
    for (stop, ball) in balls.iter().enumerate().skip(1) {
        if ball.is_final || stop + 1 == balls.len() {
            if stop > start + 1 || !ball.is_final {
                let is_whole = stop - start + 1 == balls.len();
                add_samples(
                    balls,
                    start..stop,
                    if is_whole { fewest } else { 1 },
                    &mut samples,
                );
            }
            samples.push(*ball);
            start = stop;
        }
    }
    samples
}

/// Adds the new samples that lie inside a stretch of segments.
fn add_samples(balls: &[Ball], stretch: Range<usize>, fewest: usize, samples: &mut Vec<Ball>) {
    // Measured in gaps, the new samples are evenly spread.
    let in_gaps = |index: usize| {
        let pair = [&balls[index], &balls[index + 1]];
        let distance = pair[0].distance(pair[1]);
        let mut gap = (pair[0].gap() + pair[1].gap()) / 2.0;
        if gap < PLAIN_GAP && is_plain(balls, index, gap, distance) {
            gap = PLAIN_GAP.min(2.0 * gap);
        }
        let for_taper = (pair[0].radius - pair[1].radius).abs() / RADIUS_STEP;
        (distance / gap).max(for_taper.min(distance / SHORTEST_GAP))
    };
    let lengths: Vec<f64> = stretch.clone().map(in_gaps).collect();
    let total: f64 = lengths.iter().sum();
    let segments = fewest.max(total.ceil() as usize);

    let balls = &balls[stretch.start..];
    samples.reserve(segments);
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
    let is_even = |ball: &Ball| (ball.radius - here.radius).abs() < 1.0;
    turns_less(before, here, after, PLAIN_COSINE) && is_even(before) && is_even(after)
}

/// Whether the way through three balls turns by less than the acute angle that has this cosine.
#[inline]
pub(super) fn turns_less(before: &Ball, here: &Ball, after: &Ball, cosine: f64) -> bool {
    let way_in = here.centre - before.centre;
    let way_out = after.centre - here.centre;
    let alignment = way_in.dot(way_out);
    alignment * alignment.abs()
        > cosine * cosine * way_in.length_squared() * way_out.length_squared()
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
