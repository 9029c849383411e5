//! The [ball](super::ball) that a hole of a given size is measured against.

use std::borrow::Cow;
use std::f64::consts::PI;
use std::sync::OnceLock;

use crate::analysis::neighbours::Point;
use crate::analysis::spans::{Span, pixels_in};

/// The radius of the largest small hole, as a share of that of the ball.
const LARGEST_SHARE: f64 = 0.6;
/// Centres are tried about this many to a radius, and at most one to a pixel.
const CENTRES_PER_RADIUS: f64 = 8.0;

/// Holes of fewer pixels share their [`Gauge`] with all of the same size.
const COMMON_SIZES: usize = 256;

/// How lengths are measured.
#[derive(Clone, Copy)]
pub(super) struct Metric {
    pub(super) spacing: [f64; 3],
    pub(super) planar: bool,
}

/// The ball for holes of one size.
#[derive(Clone)]
pub(super) struct Gauge {
    pub(super) radius: f64,
    /// A block with these sides is not divided: its middle stands for it.
    pub(super) finest_block: [u32; 3],
    /// A ball touches the hole if its centre is this near: the radius, and the finest block's
    /// diagonal, since the true centre lies between those that are tried.
    pub(super) reach: f64,
    /// The whole steps within `radius`, and those within `reach`.
    pub(super) radius_steps: [u32; 3],
    pub(super) reach_steps: [u32; 3],
    /// If each pixel is tried as a centre: the rows of the ball whose centre is `radius_steps`.
    pub(super) rows: Option<Vec<Span>>,
}

impl Gauge {
    fn new(metric: Metric, hole_pixels: u64) -> Self {
        let [x, y, z] = metric.spacing;
        let area = hole_pixels as f64 * x * y;
        let hole_radius = if metric.planar {
            (area / PI).sqrt()
        } else {
            (area * z / (4.0 / 3.0 * PI)).cbrt()
        };
        let radius = hole_radius / LARGEST_SHARE;
        let finest_block = metric
            .steps_within(radius / CENTRES_PER_RADIUS)
            .map(|side| side.max(1));
        let reach = radius + metric.length(finest_block);
        let radius_steps = metric.steps_within(radius);
        Self {
            radius,
            finest_block,
            reach,
            radius_steps,
            reach_steps: metric.steps_within(reach),
            rows: (finest_block == [1; 3]).then(|| metric.ball(radius_steps, radius).collect()),
        }
    }
}

/// The gauges of the common sizes, each made when it is first needed.
pub(super) struct Gauges {
    pub(super) metric: Metric,
    by_size: Vec<OnceLock<Gauge>>,
}

impl Gauges {
    pub(super) fn new(metric: Metric) -> Self {
        let by_size = vec![OnceLock::new(); COMMON_SIZES];
        Self { metric, by_size }
    }

    pub(super) fn for_hole(&self, hole: &[Span]) -> Cow<'_, Gauge> {
        let pixels = pixels_in(hole);
        let make = || Gauge::new(self.metric, pixels);
        match self.by_size.get(pixels as usize) {
            Some(common) => Cow::Borrowed(common.get_or_init(make)),
            None => Cow::Owned(make()),
        }
    }
}

impl Metric {
    /// The rows of a closed ball inside the frame. The middle ones, which most often meet
    /// background, come first.
    pub(super) fn ball(self, [x, y, z]: Point, radius: f64) -> impl Iterator<Item = Span> {
        let [_, reach_y, reach_z] = self.steps_within(radius);
        let rows = outwards(z, reach_z)
            .flat_map(move |slice| outwards(y, reach_y).map(move |row| (row, slice)));
        rows.filter_map(move |(row, slice)| {
            let across = self.squared_length([0, row.abs_diff(y), slice.abs_diff(z)]);
            let room = radius * radius - across;
            (room >= 0.0).then(|| {
                let half = (room.sqrt() / self.spacing[0]) as u32;
                Span {
                    start: x - half,
                    end: x + half + 1,
                    y: row,
                    z: slice,
                }
            })
        })
    }

    /// The whole steps along each axis that stay within `distance`.
    #[inline]
    pub(super) fn steps_within(&self, distance: f64) -> [u32; 3] {
        let [x, y, z] = self.spacing.map(|step| (distance / step) as u32);
        [x, y, if self.planar { 0 } else { z }]
    }

    #[inline]
    pub(super) fn squared_length(&self, steps: [u32; 3]) -> f64 {
        let [x, y, z] = [0, 1, 2].map(|axis| (f64::from(steps[axis]) * self.spacing[axis]).powi(2));
        x + y + if self.planar { 0.0 } else { z }
    }

    #[inline]
    pub(super) fn length(&self, steps: [u32; 3]) -> f64 {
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
