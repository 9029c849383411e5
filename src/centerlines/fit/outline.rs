//! The fit's data term: the squared distances of the faces from a tube's surface.
//!
//! A face at `p` lies beside the point a share `t` along one segment, where the centre is `c` and
//! the radius `r`. Its residual is `e = |p - c| - r`. With `n` the unit vector from `c` to `p`, a step
//! `(dc, dr)` there lowers it by `n . dc + dr`, and the segment's two balls share that step as
//! `1 - t` and `t`.
//!
//! The matrix is lumped: each ball takes its share of the face as if the other moved with it. That is
//! exact for smooth steps and too stiff for others, so the rounds still converge, to the same place.

use glam::{DVec3, IVec4, Vec3A, Vec4};

use super::chain::Row;
use super::faces::{Face, in_halves};
use super::pulls::{self, BATCH, Pulls};
use super::tube::{End, Misfit, Tube};
use crate::centerlines::ball::Ball;
use crate::centerlines::object::Object;
use crate::simd::{self, dispatch};

/// A cut through a tube at a flat angle reaches this many of its radii from the axis.
const WIDEST_CUT: f32 = 6.0;
/// A face ahead of a corner is a part of a mitre if it lies this far outside the corner's ball.
const MITRE_PIXELS: f32 = 0.6;
/// In place of an index.
const AT_REST: u32 = u32::MAX;

/// One segment's geometry. It is measured from a pixel nearby, so single precision serves in any frame.
#[derive(Clone, Copy)]
struct Segment {
    /// In half pixels.
    pixel: IVec4,
    /// Of the centre and of the radius.
    start: Vec4,
    step: Vec4,
    /// Its dot product with an offset from the start is `t`.
    to_share: Vec3A,
}

impl Segment {
    #[inline(always)]
    fn new([start, stop]: [&Ball; 2], per_step: DVec3, object: &Object) -> Self {
        let pixel = (start.centre * per_step).as_uvec3();
        let centre = start.centre - pixel.as_dvec3() * object.step;
        let step = (stop.centre - start.centre).as_vec3a();
        Self {
            pixel: in_halves(pixel),
            start: centre.extend(start.radius).as_vec4(),
            step: step.extend((stop.radius - start.radius) as f32),
            to_share: step / step.length_squared().max(f32::MIN_POSITIVE),
        }
    }

    /// A face's offset from the start, as a ball of no radius, and its `t` before that is clamped.
    #[inline(always)]
    fn locate(&self, face: &Face, half_step: Vec4) -> (Vec4, f32) {
        let offset = face.halves_from(self.pixel) * half_step - self.start;
        (offset, Vec3A::from_vec4(offset).dot(self.to_share))
    }
}

/// Working memory that serves one tube after another.
#[derive(Default)]
pub(super) struct Scratch {
    /// One from each live ball on.
    segments: Vec<Segment>,
    /// For each of the tube's segments, the index in `segments`, unless it is at rest.
    places: Vec<u32>,
    misfits: Vec<Vec4>,
    pulls: Pulls,
}

/// Fills `rows`, which are zero and one for each live ball, from the tube's faces. Notes its misfits.
pub(super) fn add(tube: &mut Tube, object: &Object, scratch: &mut Scratch, rows: &mut [Row]) {
    let Scratch {
        segments,
        places,
        misfits,
        pulls,
    } = scratch;
    let per_step = object.step.recip();
    let starts = &tube.live[..(tube.live.len() - 1).max(1)];
    places.clear();
    places.resize(tube.segments(), AT_REST);
    segments.clear();
    segments.extend((0..).zip(starts).map(|(place, &index)| {
        places[index] = if tube.rest.is_still(index..index + 2) {
            AT_REST
        } else {
            place
        };
        Segment::new(tube.segment(index), per_step, object)
    }));
    misfits.clear();
    misfits.resize(segments.len(), Vec4::ZERO);

    let is_ring = tube.is_ring();
    let step = object.step.as_vec3();
    let half_step = step.extend(0.0) / 2.0;
    dispatch!(simd::level(), simd => for faces in tube.faces.chunks_mut(BATCH) {
        let mut count = 0;
        for face in faces {
            let mut place = places[face.segment as usize];
            if place != AT_REST {
                let (mut offset, mut t) = segments[place as usize].locate(face, half_step);
                if !(0.0..=1.0).contains(&t) {
                    (offset, t) = walk(segments, places, face, (offset, t), half_step, is_ring);
                    place = places[face.segment as usize];
                }
                pulls.set(count, face.axis(), place, t, offset - segments[place as usize].step * t);
                count += 1;
            }
        }
        pulls.add(simd, count, step.to_array(), rows, misfits);
    });

    rows.iter_mut().for_each(pulls::unpack);
    tube.misfits.resize(places.len(), Misfit::default());
    for (&index, sums) in starts.iter().zip(&*misfits) {
        if places[index] != AT_REST {
            tube.misfits[index] = Misfit {
                faces: sums.x,
                squares: sums.y,
                raster_squares: sums.z,
            };
        }
    }
}

/// Moves a face along the line, one way only, to the segment that it lies beside, or the last before one at
/// rest. Takes and returns its offset from its segment's start, and `t`.
#[inline(always)]
fn walk(
    segments: &[Segment],
    places: &[u32],
    face: &mut Face,
    (mut offset, mut t): (Vec4, f32),
    half_step: Vec4,
    is_ring: bool,
) -> (Vec4, f32) {
    let last = places.len() - 1;
    let is_forward = t > 1.0;
    // The bound ends a walk around a ring.
    for _ in 0..last {
        let next = match (is_forward, face.segment as usize) {
            (true, _) if t <= 1.0 => break,
            (false, _) if t >= 0.0 => break,
            (true, at) if at < last => at + 1,
            (false, at) if at > 0 => at - 1,
            (true, _) if is_ring => 0,
            (false, _) if is_ring => last,
            _ => break,
        };
        let Some(segment) = segments.get(places[next] as usize) else {
            break;
        };
        face.segment = next as u32;
        (offset, t) = segment.locate(face, half_step);
    }
    (offset, t.clamp(0.0, 1.0))
}

/// Drops the faces at a tube's ends that are no part of its outline: those of a cut by the frame, and
/// those of a corner's mitre, which would draw it outward.
pub(super) fn drop_end_faces(tube: &mut Tube, object: &Object) {
    for side in 0..2 {
        let end = *tube.ball_from(side, 0);
        let pixel = (end.centre / object.step + 0.5).as_uvec3();
        let from_pixel = (end.centre - pixel.as_dvec3() * object.step).as_vec3a();
        let half_step = object.step.as_vec3a() / 2.0;
        let halves = |face: &Face| Vec3A::from_vec4(face.halves_from(in_halves(pixel)));
        let offset = |face: &Face| halves(face) * half_step - from_pixel;
        let radius = end.radius as f32;
        match tube.ends[side] {
            End::Corner => {
                let outward = (end.centre - tube.ball_from(side, 1).centre).as_vec3a();
                let mitre = radius + MITRE_PIXELS..2.0 * radius + MITRE_PIXELS;
                let is_mitre =
                    |offset: Vec3A| mitre.contains(&offset.length()) && offset.dot(outward) > 0.0;
                tube.faces.retain(|face| !is_mitre(offset(face)));
            }
            End::Tied(pinned) if pinned.any() && !pinned.all() => {
                let is_on_cut = |face: &Face| {
                    let axis = face.axis();
                    let outward = if pixel[axis] == 0 { -1.0 } else { 1.0 };
                    let is_on_frame = halves(face)[axis] == outward;
                    // Further off, the same tube may lie along the frame.
                    let is_near = offset(face).length() < WIDEST_CUT * radius;
                    pinned.test(axis) && is_on_frame && is_near
                };
                tube.faces.retain(|face| !is_on_cut(face));
            }
            _ => {}
        }
    }
}
