//! The fit's data term: the squared distances of the faces from a tube's surface.
//!
//! A face at `p` lies beside the point a share `t` along one segment, where the centre is `c` and
//! the radius `r`. Its residual is `e = |p - c| - r`. With `n` the unit vector from `c` to `p`, a step
//! `(dc, dr)` there lowers it by `n . dc + dr`, and the segment's two balls share that step as
//! `1 - t` and `t`.

use glam::{DVec3, Mat4, Vec4};

use super::chain::Row;
use super::faces::Face;
use super::tube::{End, Misfit, Tube};
use crate::centerlines::object::Object;

/// The variance of an offset that is spread evenly over one pixel.
const RASTER_VARIANCE: f32 = 1.0 / 12.0;

/// A face counts half if it lies a pixel and this share of the radius off the surface.
const OUTLIER: f64 = 0.25;

/// A cut through a tube at a flat angle reaches this many of its radii from the axis.
const WIDEST_CUT: f64 = 6.0;

/// One segment's geometry, and its faces' share of the normal equations.
#[derive(Clone, Copy)]
pub(super) struct Segment {
    start: DVec3,
    step: DVec3,
    /// Its dot product with an offset from `start` is `t`.
    to_share: DVec3,
    radius: f32,
    growth: f32,
    /// The sums of `weight * slope * slope^T`, times 1, `t` and `t^2`.
    moments: [Mat4; 3],
    /// The sums of `weight * slope * e`, times 1 and `t`.
    forces: [Vec4; 2],
}

impl Segment {
    /// Adds its part to the rows of its two balls.
    pub fn add_to(&self, first: &mut Row, second: &mut Row) {
        let [ones, shares, squares] = self.moments;
        first.own += ones - shares * 2.0 + squares;
        first.next += shares - squares;
        second.own += squares;
        first.force += self.forces[0] - self.forces[1];
        second.force += self.forces[1];
    }

    #[inline(always)]
    fn share(&self, point: DVec3) -> f64 {
        (point - self.start).dot(self.to_share)
    }
}

/// Fills `segments` from the tube's faces, and notes its misfits.
pub(super) fn measure(tube: &mut Tube, object: &Object, segments: &mut Vec<Segment>) {
    segments.clear();
    segments.extend((0..tube.segments()).map(|index| {
        let [start, stop] = tube.segment(index);
        let step = stop.centre - start.centre;
        Segment {
            start: start.centre,
            step,
            to_share: step / step.length_squared().max(f64::MIN_POSITIVE),
            radius: start.radius as f32,
            growth: (stop.radius - start.radius) as f32,
            moments: [Mat4::ZERO; 3],
            forces: [Vec4::ZERO; 2],
        }
    }));
    tube.misfits.clear();
    tube.misfits.resize(segments.len(), Misfit::default());
    drop_cut_faces(tube, object);

    let is_ring = tube.is_ring();
    let squared_steps = (object.step * object.step).as_vec3().to_array();
    let outlier = OUTLIER as f32;
    for face in &mut tube.faces {
        let point = face.centre() * object.step;
        let (index, t) = walk(segments, face.segment as usize, point, is_ring);
        face.segment = index as u32;
        let segment = &mut segments[index];
        let offset = (point - segment.start - segment.step * t).as_vec3();
        let t = t as f32;
        let distance = offset.length().max(1e-6);
        let normal = offset / distance;
        let along_axis = normal[usize::from(face.axis)];
        let radius = segment.radius + segment.growth * t;
        let residual = distance - radius;

        let misfit = &mut tube.misfits[index];
        let squared_step = squared_steps[usize::from(face.axis)];
        misfit.faces += 1.0;
        misfit.squares += residual * residual;
        misfit.raster_squares += along_axis * along_axis * squared_step * RASTER_VARIANCE;

        // Cauchy's weight: a bump or a neighbour's face pulls less the further off it lies.
        let scale = (1.0 + outlier * radius).powi(2);
        let weight = scale / ((scale + residual * residual) * squared_step);
        let slope = normal.extend(1.0);
        let weighted = slope * weight;
        let outer = Mat4::from_cols(
            weighted * slope.x,
            weighted * slope.y,
            weighted * slope.z,
            weighted,
        );
        segment.moments[0] += outer;
        segment.moments[1] += outer * t;
        segment.moments[2] += outer * (t * t);
        segment.forces[0] += weighted * residual;
        segment.forces[1] += weighted * (residual * t);
    }
}

/// Follows the line from a segment, one way only, to the one that `point` lies beside.
/// Returns that one, and `t`.
#[inline(always)]
fn walk(segments: &[Segment], mut index: usize, point: DVec3, is_ring: bool) -> (usize, f64) {
    let last = segments.len() - 1;
    let mut t = segments[index].share(point);
    let is_forward = t > 1.0;
    // The bound ends a walk around a ring.
    for _ in 0..last {
        index = match (is_forward, index) {
            (true, _) if t <= 1.0 => break,
            (false, _) if t >= 0.0 => break,
            (true, at) if at < last => at + 1,
            (false, at) if at > 0 => at - 1,
            (true, _) if is_ring => 0,
            (false, _) if is_ring => last,
            _ => break,
        };
        t = segments[index].share(point);
    }
    (index, t.clamp(0.0, 1.0))
}

/// Where the frame cuts a tube, the faces of the cut are no part of its outline.
fn drop_cut_faces(tube: &mut Tube, object: &Object) {
    for side in 0..2 {
        let End::Tied(pinned) = tube.ends[side] else {
            continue;
        };
        if pinned.all() || !pinned.any() {
            continue;
        }
        let end = *tube.ball_from(side, 0);
        let pixel = end.centre / object.step;
        let is_on_cut = |face: &Face| {
            let axis = usize::from(face.axis);
            let is_outward = (face.sign < 0) == (face.pixel[axis] == 0);
            let is_on_frame = (f64::from(face.pixel[axis]) - pixel[axis]).abs() < 0.5;
            // Further off, the same tube may lie along the frame.
            let is_near =
                end.centre.distance(face.centre() * object.step) < WIDEST_CUT * end.radius;
            pinned.test(axis) && is_outward && is_on_frame && is_near
        };
        tube.faces.retain(|face| !is_on_cut(face));
    }
}
