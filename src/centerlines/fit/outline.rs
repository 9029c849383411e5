//! The fit's data term: the squared distances of the faces from a tube's surface.
//!
//! A face at `p` lies beside the point a share `t` along one segment, where the centre is `c` and
//! the radius `r`. Its residual is `e = |p - c| - r`. With `n` the unit vector from `c` to `p`, a step
//! `(dc, dr)` there lowers it by `n . dc + dr`, and the segment's two balls share that step as
//! `1 - t` and `t`.
//!
//! The matrix is lumped: each ball takes its share of the face as if the other moved with it. That is
//! exact for smooth steps and too stiff for others, so the rounds still converge, to the same place.

use glam::{DVec3, IVec3, Mat4, Vec3A, Vec4};

use super::chain::Row;
use super::faces::Face;
use super::tube::{End, Misfit, Tube};
use crate::centerlines::ball::Ball;
use crate::centerlines::object::Object;

/// The variance of an offset that is spread evenly over one pixel.
const RASTER_VARIANCE: f32 = 1.0 / 12.0;
/// A face counts half if it lies a pixel and this share of the radius off the surface.
const OUTLIER: f32 = 0.25;
/// A cut through a tube at a flat angle reaches this many of its radii from the axis.
const WIDEST_CUT: f64 = 6.0;
/// A face ahead of a corner is a part of a mitre if it lies this far outside the corner's ball.
const MITRE_PIXELS: f64 = 0.6;

/// One segment's geometry. It is measured from a pixel nearby, so single precision serves in any frame.
#[derive(Clone, Copy)]
pub(super) struct Segment {
    pixel: IVec3,
    start: Vec3A,
    step: Vec3A,
    /// Its dot product with an offset from the start is `t`.
    to_share: Vec3A,
    radius: f32,
    growth: f32,
    is_settled: bool,
}

impl Segment {
    fn new([start, stop]: [&Ball; 2], per_step: DVec3, object: &Object) -> Self {
        let pixel = (start.centre * per_step).as_uvec3();
        let step = (stop.centre - start.centre).as_vec3a();
        Self {
            pixel: pixel.as_ivec3(),
            start: (start.centre - pixel.as_dvec3() * object.step).as_vec3a(),
            step,
            to_share: step / step.length_squared().max(f32::MIN_POSITIVE),
            radius: start.radius as f32,
            growth: (stop.radius - start.radius) as f32,
            is_settled: false,
        }
    }

    /// A face's offset from the start, and its `t` before that is clamped.
    #[inline(always)]
    fn locate(&self, face: &Face, step: Vec3A) -> (Vec3A, f32) {
        let offset = face.offset_from(self.pixel) * step - self.start;
        (offset, offset.dot(self.to_share))
    }
}

/// Adds the tube's faces to `rows`, which has one for each ball, and notes its misfits.
pub(super) fn add(tube: &mut Tube, object: &Object, segments: &mut Vec<Segment>, rows: &mut [Row]) {
    let per_step = object.step.recip();
    segments.clear();
    segments
        .extend((0..tube.segments()).map(|at| Segment::new(tube.segment(at), per_step, object)));
    tube.misfits.resize(segments.len(), Misfit::default());
    for (index, (segment, misfit)) in segments.iter_mut().zip(&mut tube.misfits).enumerate() {
        segment.is_settled = tube.is_settled[index..].iter().take(2).all(|&it| it);
        if !segment.is_settled {
            *misfit = Misfit::default();
        }
    }

    let is_ring = tube.is_ring();
    let step = object.step.as_vec3a();
    let squared_steps = (step * step).to_array();
    for face in &mut tube.faces {
        if segments[face.segment as usize].is_settled {
            continue;
        }
        let (offset, t) = walk(segments, face, step, is_ring);
        let index = face.segment as usize;
        let segment = &segments[index];
        let offset = offset - segment.step * t;
        let distance = offset.length().max(1e-6);
        let slope = (offset / distance).extend(1.0);
        let radius = segment.radius + segment.growth * t;
        let residual = distance - radius;

        let squared_step = squared_steps[face.axis()];
        let misfit = &mut tube.misfits[index];
        misfit.faces += 1.0;
        misfit.squares += residual * residual;
        misfit.raster_squares += slope[face.axis()].powi(2) * squared_step * RASTER_VARIANCE;

        // Cauchy's weight: a bump or a neighbour's face pulls less the further off it lies.
        let scale = (1.0 + OUTLIER * radius).powi(2);
        let weight = scale / ((scale + residual * residual) * squared_step);
        add_share(&mut rows[index], slope, residual, weight * (1.0 - t));
        // A dot has one ball, and its `t` is 0.
        if let Some(second) = rows.get_mut(index + 1) {
            add_share(second, slope, residual, weight * t);
        }
    }
}

#[inline(always)]
fn add_share(row: &mut Row, slope: Vec4, residual: f32, weight: f32) {
    let weighted = slope * weight;
    row.own += Mat4::from_cols(
        weighted * slope.x,
        weighted * slope.y,
        weighted * slope.z,
        weighted,
    );
    row.force += weighted * residual;
}

/// Moves a face along the line, one way only, to the segment that it lies beside.
/// Returns its offset from that one's start, and `t`.
#[inline(always)]
fn walk(segments: &[Segment], face: &mut Face, step: Vec3A, is_ring: bool) -> (Vec3A, f32) {
    let mut index = face.segment as usize;
    let (mut offset, mut t) = segments[index].locate(face, step);
    if (0.0..=1.0).contains(&t) {
        return (offset, t);
    }
    let last = segments.len() - 1;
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
        (offset, t) = segments[index].locate(face, step);
    }
    face.segment = index as u32;
    (offset, t.clamp(0.0, 1.0))
}

/// Drops the faces at a tube's ends that are no part of its outline: those of a cut by the frame, and
/// those of a corner's mitre, which would draw it outward.
pub(super) fn drop_end_faces(tube: &mut Tube, object: &Object) {
    for side in 0..2 {
        let end = *tube.ball_from(side, 0);
        let offset = |face: &Face| face.centre() * object.step - end.centre;
        match tube.ends[side] {
            End::Corner => {
                let outward = end.centre - tube.ball_from(side, 1).centre;
                let mitre = end.radius + MITRE_PIXELS..2.0 * end.radius + MITRE_PIXELS;
                let is_mitre =
                    |offset: DVec3| offset.dot(outward) > 0.0 && mitre.contains(&offset.length());
                tube.faces.retain(|face| !is_mitre(offset(face)));
            }
            End::Tied(pinned) if pinned.any() && !pinned.all() => {
                let pixel = end.centre / object.step;
                let is_on_cut = |face: &Face| {
                    let axis = face.axis();
                    let is_outward = face.looks_back() == (face.pixel[axis] == 0);
                    let is_on_frame = (f64::from(face.pixel[axis]) - pixel[axis]).abs() < 0.5;
                    // Further off, the same tube may lie along the frame.
                    let is_near = offset(face).length() < WIDEST_CUT * end.radius;
                    pinned.test(axis) && is_outward && is_on_frame && is_near
                };
                tube.faces.retain(|face| !is_on_cut(face));
            }
            _ => {}
        }
    }
}
