//! A line as a chain of balls, and what can be done to one by itself.

use glam::DVec3;

/// The samples of a line lie half a radius apart, but no closer than this.
pub(super) const SHORTEST_GAP: f64 = 1.5;

/// One sample of a line: the object's cross-section there.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Ball {
    pub centre: DVec3,
    pub radius: f64,
    /// How firmly the fit must leave it where it is: from 0 in a tube to 1 in any other shape.
    pub hold: f64,
}

impl Ball {
    pub fn new(centre: DVec3, radius: f64) -> Self {
        Self {
            centre,
            radius,
            hold: 0.0,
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

/// The same line with its samples [`Ball::gap`] apart or a little less, in `fewest` segments or more.
/// The two ends stay as they are.
pub(super) fn resample(balls: &[Ball], fewest: usize) -> Vec<Ball> {
    // Measured in gaps, the new samples are evenly spread.
    let in_gaps =
        |pair: &[Ball]| 2.0 * pair[0].distance(&pair[1]) / (pair[0].gap() + pair[1].gap());
    let lengths: Vec<f64> = balls.windows(2).map(in_gaps).collect();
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

/// One pass of the binomial filter 1, 2, 1. The two ends stay as they are.
pub(super) fn blur(balls: &mut [Ball]) {
    let mut before = balls[0];
    for index in 1..balls.len() - 1 {
        let here = balls[index];
        balls[index] = here.lerp(&before.lerp(&balls[index + 1], 0.5), 0.5);
        before = here;
    }
}
