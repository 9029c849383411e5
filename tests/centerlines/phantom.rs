//! Masks drawn from known tubes, and the figures that hold centre lines against them.

use glam::{DQuat, DVec3};
use wirethin::analysis::NodeKind;
use wirethin::centerlines::Centerlines;
use wirethin::pipeline::Pipeline;
use wirethin::{Backend, Mask, Shape};

/// The axis of a tube: centres with their radii, close enough to be joined by straight lines.
pub type Axis = Vec<(DVec3, f64)>;

pub fn point(x: f64, y: f64) -> DVec3 {
    DVec3::new(x, y, 0.0)
}

/// The point at a distance from the origin, in the direction of an angle in degrees.
pub fn polar(distance: f64, degrees: f64) -> DVec3 {
    DQuat::from_rotation_z(degrees.to_radians()) * DVec3::X * distance
}

pub fn rod(from: DVec3, to: DVec3, radius: f64) -> Axis {
    vec![(from, radius), (to, radius)]
}

/// A tube through `ball_at(t)`, for `t` from 0 to 1.
pub fn curve(ball_at: impl Fn(f64) -> (DVec3, f64)) -> Axis {
    (0..=120)
        .map(|step| ball_at(f64::from(step) / 120.0))
        .collect()
}

/// The ball on a segment that is nearest to a point.
fn nearest(pair: &[(DVec3, f64)], point: DVec3) -> (DVec3, f64) {
    let [(start, first), (stop, last)] = [pair[0], pair[1]];
    let step = stop - start;
    let t = ((point - start).dot(step) / step.length_squared().max(1e-12)).clamp(0.0, 1.0);
    (start + step * t, first + (last - first) * t)
}

pub struct Phantom {
    pub axes: Vec<Axis>,
    pub spacing: DVec3,
    pub mask: Mask,
}

impl Phantom {
    /// The tubes where they lie.
    pub fn drawn(shape: Shape, spacing: DVec3, axes: Vec<Axis>) -> Self {
        let mut mask = Mask::new(shape);
        let extent = [shape.width(), shape.height(), shape.depth()];
        for pair in axes.iter().flat_map(|axis| axis.windows(2)) {
            let radius = pair[0].1.max(pair[1].1);
            let low = (pair[0].0.min(pair[1].0) - radius) / spacing;
            let high = (pair[0].0.max(pair[1].0) + radius) / spacing;
            let range = |k: usize| low[k] as usize..extent[k].min(high[k] as usize + 1);
            for z in range(2) {
                for y in range(1) {
                    for x in range(0) {
                        let here = DVec3::new(x as f64, y as f64, z as f64) * spacing;
                        let (centre, radius) = nearest(pair, here);
                        if here.distance(centre) <= radius {
                            mask.set(x, y, z, true);
                        }
                    }
                }
            }
        }
        Self {
            axes,
            spacing,
            mask,
        }
    }

    /// The tubes at a seeded angle and offset, in a frame that just holds them.
    /// A `spacing` whose z is 0 asks for an image.
    pub fn posed(seed: u64, spacing: DVec3, mut axes: Vec<Axis>) -> Self {
        let mut rng = fastrand::Rng::with_seed(seed);
        let mut vector = || DVec3::new(rng.f64(), rng.f64(), rng.f64());
        let is_image = spacing.z == 0.0;
        let in_use = DVec3::new(1.0, 1.0, f64::from(!is_image));
        let pivot = if is_image {
            DVec3::Z
        } else {
            (vector() - 0.5).normalize()
        };
        let turn = DQuat::from_axis_angle(pivot, vector().x * std::f64::consts::TAU);

        let mut low = DVec3::INFINITY;
        let mut high = DVec3::NEG_INFINITY;
        for (centre, radius) in axes.iter_mut().flatten() {
            *centre = turn * *centre;
            low = low.min(*centre - *radius);
            high = high.max(*centre + *radius);
        }
        let shift = (4.0 + vector() * spacing - low) * in_use;
        axes.iter_mut()
            .flatten()
            .for_each(|(centre, _)| *centre = (*centre + shift) * in_use);
        let spacing = if is_image {
            spacing.with_z(1.0)
        } else {
            spacing
        };
        let [width, height, depth] = ((high + shift + 4.0) / spacing)
            .to_array()
            .map(|it| it as usize + 1);
        let shape = if is_image {
            Shape::image(width, height)
        } else {
            Shape::volume(width, height, depth)
        };
        Self::drawn(shape, spacing, axes)
    }

    pub fn lines(&self) -> Centerlines {
        fit(pipeline().spacing(self.spacing.to_array()), &self.mask)
    }

    pub fn length(&self) -> f64 {
        let pairs = self.axes.iter().flat_map(|axis| axis.windows(2));
        pairs.map(|pair| pair[0].0.distance(pair[1].0)).sum()
    }

    /// The mean distance of the lines' points from the axes, and the mean size of their radii's error.
    pub fn errors(&self, lines: &Centerlines) -> [f64; 2] {
        let mut sums = [0.0; 2];
        for (&point, &radius) in lines.points().iter().zip(lines.radii()) {
            let point = DVec3::from_array(point) * self.spacing;
            let balls = self
                .axes
                .iter()
                .flat_map(|axis| axis.windows(2))
                .map(|it| nearest(it, point));
            let truth = balls
                .min_by(|a, b| a.0.distance(point).total_cmp(&b.0.distance(point)))
                .unwrap();
            sums[0] += truth.0.distance(point);
            sums[1] += (truth.1 - f64::from(radius)).abs();
        }
        sums.map(|sum| sum / lines.points().len() as f64)
    }
}

pub const IMAGE: DVec3 = DVec3::new(1.0, 1.0, 0.0);
pub const VOLUME: DVec3 = DVec3::ONE;

/// An image of tubes where they lie.
pub fn image(width: usize, height: usize, axes: Vec<Axis>) -> Mask {
    Phantom::drawn(Shape::image(width, height), DVec3::ONE, axes).mask
}

/// An image of rectangles, each as its ranges along x and y.
pub fn boxes(width: usize, height: usize, boxes: &[[std::ops::Range<usize>; 2]]) -> Mask {
    Mask::from_fn(Shape::image(width, height), |x, y, _| {
        boxes
            .iter()
            .any(|[xs, ys]| xs.contains(&x) && ys.contains(&y))
    })
}

pub fn pipeline<'a>() -> Pipeline<'a> {
    Pipeline::new().backend(Backend::Cpu).centerlines(true)
}

pub fn fit<'a>(pipeline: Pipeline, input: impl Into<wirethin::pipeline::Input<'a>>) -> Centerlines {
    pipeline.run(input).unwrap().centerlines.unwrap()
}

/// In pixel indices.
pub fn positions(lines: &Centerlines, kind: NodeKind) -> Vec<DVec3> {
    let nodes = lines.nodes().iter().filter(|node| node.kind == kind);
    nodes.map(|node| DVec3::from_array(node.position)).collect()
}

/// The nodes' degrees, in ascending order.
pub fn degrees(lines: &Centerlines) -> Vec<usize> {
    let mut degrees: Vec<_> = lines.nodes().iter().map(|node| node.degree).collect();
    degrees.sort_unstable();
    degrees
}

/// How near the lines come to a place, in pixels.
pub fn closest(lines: &Centerlines, place: DVec3) -> f64 {
    let branches = lines.branches().iter();
    let segments = branches.flat_map(|branch| lines.points()[branch.span.clone()].array_windows());
    let distances = segments.map(|ends: &[[f64; 3]; 2]| {
        place.distance(nearest(&ends.map(|end| (end.into(), 0.0)), place).0)
    });
    distances.fold(f64::INFINITY, f64::min)
}

#[track_caller]
pub fn assert_near(found: impl Into<f64>, expected: f64, tolerance: f64) {
    let found = found.into();
    assert!(
        (found - expected).abs() <= tolerance,
        "{found} is not {expected} +- {tolerance}"
    );
}
