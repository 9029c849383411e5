//! Giving each face to the tube that it belongs to.
//!
//! That is the tube whose surface it lies deepest inside, or least outside. Each stretch of a tube
//! *claims* the pixels that it can reach, and is listed for the [blocks](super::block) of the frame that
//! those lie in. So empty space costs nothing, and each face is tried against a few stretches only.

use glam::{DVec3, UVec3};

use super::block::{self, Search};
use super::faces::Face;
use super::outline::drop_end_faces;
use super::tube::Tube;
use crate::centerlines::ball::Ball;
use crate::centerlines::object::Object;
use crate::centerlines::parallel;
use crate::job::Monitor;
use crate::simd;

/// A claim is the chord of this many segments. That tells tubes apart, and the fit finds the segment.
const CLAIM_SEGMENTS: usize = 2;
/// A stretch keeps its faces until it has moved or grown by this many pixels.
const STALE: f64 = 1.0;

/// A stretch of a tube, and the pixels that it can reach, both ends included.
#[derive(Clone, Copy)]
pub(super) struct Claim {
    pub tube: u32,
    /// Its first.
    pub segment: u32,
    /// Whether it needs faces. Otherwise it only keeps others from taking its own.
    pub is_open: bool,
    pub first: UVec3,
    pub last: UVec3,
}

/// Gives new faces to each stretch that has none yet or has moved, in an order that does not depend on
/// the threads. After a cancellation some are missing.
pub(super) fn assign(object: &Object, tubes: &mut [Tube], monitor: Monitor) {
    let balls = tubes.iter().map(|tube| tube.balls.len()).sum();
    let stake =
        |(): &mut (), index: usize, tube: &mut Tube| stake_claims(object, index as u32, tube);
    let claims = parallel::map_with(tubes, balls, stake).concat();
    let mut blocks = block::list(object, &claims);
    let search = Search {
        object,
        tubes,
        claims: &claims,
        level: simd::level(),
    };
    let batches = parallel::map_with(&mut blocks, balls, |scratch, _, block| {
        monitor.check().map(|()| search.block(block, scratch))
    });

    let mut runs: Vec<Vec<&[Face]>> = vec![Vec::new(); tubes.len()];
    for (tube, faces) in batches.iter().flatten().flat_map(|batch| batch.runs()) {
        runs[tube].push(faces);
    }
    parallel::map_with(tubes, balls, |(), index, tube| {
        tube.faces
            .reserve_exact(runs[index].iter().map(|run| run.len()).sum());
        for run in &runs[index] {
            tube.faces.extend_from_slice(run);
        }
        drop_end_faces(tube, object);
    });
}

/// Lists a tube's claims, and takes from it the faces of those that are open.
fn stake_claims(object: &Object, index: u32, tube: &mut Tube) -> Vec<Claim> {
    let per_step = object.step.recip();
    let mut claims = Vec::with_capacity(tube.segments().div_ceil(CLAIM_SEGMENTS));
    for segment in (0..tube.segments()).step_by(CLAIM_SEGMENTS) {
        let [from, to] = chord(&tube.balls, segment);
        let radius = from.radius.max(to.radius);
        let mut around = DVec3::splat(radius + margin(radius, object));
        if object.is_planar {
            around.z = 0.0;
        }
        let pixel_of = |corner: DVec3| (corner * per_step + 0.5).as_uvec3();
        let is_stale = |(now, then): (&Ball, &Ball)| {
            now.centre.distance_squared(then.centre) + (now.radius - then.radius).powi(2)
                > STALE * STALE
        };
        let is_open = if tube.assigned_at.is_empty() {
            !tube.rest.is_final(segment..segment + CLAIM_SEGMENTS + 1)
        } else {
            let then = chord(&tube.assigned_at, segment);
            [from, to].into_iter().zip(then).any(is_stale)
        };
        claims.push(Claim {
            tube: index,
            segment: segment as u32,
            is_open,
            first: pixel_of(from.centre.min(to.centre) - around),
            last: pixel_of(from.centre.max(to.centre) + around),
        });
    }

    if claims.iter().any(|claim| claim.is_open) {
        tube.faces
            .retain(|face| !claims[face.segment as usize / CLAIM_SEGMENTS].is_open);
        tube.assigned_at.clone_from(&tube.balls);
        let open = claims.iter().filter(|claim| claim.is_open);
        tube.rest.unsettle(open.map(|claim| claim.segment as usize));
    }
    claims
}

/// The balls at both ends of the claim that starts at a segment.
#[inline]
pub(super) fn chord(balls: &[Ball], segment: usize) -> [&Ball; 2] {
    [segment, segment + CLAIM_SEGMENTS].map(|index| &balls[index.min(balls.len() - 1)])
}

/// How far outside a ball's surface a face may lie and still be taken for a part of it.
#[inline]
pub(super) fn margin(radius: f64, object: &Object) -> f64 {
    radius / 2.0 + 1.5 + object.step.max_element()
}
