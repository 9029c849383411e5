//! Giving each face to the tube that it belongs to.
//!
//! That is the tube whose surface it lies deepest inside, or least outside. The mask is halved again and
//! again, and each half keeps the stretches of tube that can reach into it. So empty space costs nothing,
//! and in a last small cell each face is tried against a few stretches only.

use std::array::from_fn;

use glam::{DVec3, UVec3, Vec3A, Vec4};

use super::faces::{self, Face};
use super::outline::drop_end_faces;
use super::tube::Tube;
use crate::centerlines::ball::Ball;
use crate::centerlines::object::Object;
use crate::centerlines::parallel;
use crate::job::Monitor;

/// The side of a cell in an image and in a volume. Both divide 64, so a cell's row lies in one word.
const PLANAR_CELL: u32 = 16;
const SOLID_CELL: u32 = 8;
/// A claim is the chord of this many segments. That tells tubes apart, and the fit finds the segment.
const CLAIM_SEGMENTS: usize = 2;
/// A stretch keeps its faces until it has moved or grown by this many pixels.
const STALE: f64 = 1.0;
/// A box with fewer claims is not worth a task of its own.
const PARALLEL_CLAIMS: usize = 512;
/// Faces are tried this many at a time.
const LANES: usize = 4;

/// A stretch of a tube, and the pixels that it can reach, both ends included.
#[derive(Clone, Copy)]
struct Claim {
    tube: u32,
    /// Its first.
    segment: u32,
    /// Whether it needs faces. Otherwise it only keeps others from taking its own.
    is_open: bool,
    first: UVec3,
    last: UVec3,
}

/// Gives new faces to each stretch that has none yet or has moved, in an order that does not depend on
/// the threads. After a cancellation some are missing.
pub(super) fn assign(object: &Object, tubes: &mut [Tube], monitor: Monitor) {
    let balls = tubes.iter().map(|tube| tube.balls.len()).sum();
    let stake =
        |(): &mut (), index: usize, tube: &mut Tube| stake_claims(object, index as u32, tube);
    let mut claims = parallel::map_with(tubes, balls, stake).concat();
    let extent = UVec3::from_array(object.mask.shape().extent().map(|side| side as u32));
    let search = Search {
        object,
        tubes,
        monitor,
    };
    let mut found = Found::default();
    search.split(UVec3::ZERO, extent, &mut claims, &mut found);

    let mut runs: Vec<Vec<&[Face]>> = vec![Vec::new(); tubes.len()];
    for batch in found.earlier.iter().chain([&found.batch]) {
        let mut faces = &batch.faces[..];
        for &(tube, count) in &batch.runs {
            runs[tube as usize].extend(faces.split_off(..count));
        }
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
        let is_open = tube.assigned_at.is_empty()
            || [from, to]
                .into_iter()
                .zip(chord(&tube.assigned_at, segment))
                .any(is_stale);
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
        for claim in claims.iter().filter(|claim| claim.is_open) {
            tube.unsettle(claim.segment as usize);
        }
    }
    claims
}

fn chord(balls: &[Ball], segment: usize) -> [&Ball; 2] {
    [segment, segment + CLAIM_SEGMENTS].map(|index| &balls[index.min(balls.len() - 1)])
}

/// How far outside a ball's surface a face may lie and still be taken for a part of it.
fn margin(radius: f64, object: &Object) -> f64 {
    radius / 2.0 + 1.5 + object.step.max_element()
}

/// The faces that one task has found, and its working memory.
#[derive(Default)]
struct Found {
    earlier: Vec<Batch>,
    batch: Batch,
    cell: Cell,
}

#[derive(Default)]
struct Batch {
    faces: Vec<Face>,
    /// In order: a tube, and how many of the faces are its.
    runs: Vec<(u32, usize)>,
}

impl Batch {
    fn push(&mut self, tube: u32, face: Face) {
        self.faces.push(face);
        match self.runs.last_mut() {
            Some((last, count)) if *last == tube => *count += 1,
            _ => self.runs.push((tube, 1)),
        }
    }
}

#[derive(Default)]
struct Cell {
    faces: Vec<Face>,
    bids: Vec<Bids>,
}

/// The best claim so far for each of [`LANES`] faces.
struct Bids {
    /// Along x, y and z, from the cell's first pixel.
    offsets: [Vec4; 3],
    least_gap: Vec4,
    /// The claim's index, and how far along it the face lies: from 0 to just under 1.
    place: Vec4,
}

struct Search<'a> {
    object: &'a Object<'a>,
    tubes: &'a [Tube],
    monitor: Monitor<'a>,
}

impl Search<'_> {
    /// Searches the box of `size` at `first`. All of `claims` reach into it, and are left in any order.
    fn split(&self, first: UVec3, size: UVec3, claims: &mut [Claim], found: &mut Found) {
        if !claims.iter().any(|claim| claim.is_open) || self.monitor.check().is_err() {
            return;
        }
        let cell = if self.object.is_planar {
            UVec3::new(PLANAR_CELL, PLANAR_CELL, 1)
        } else {
            UVec3::splat(SOLID_CELL)
        };
        let cells = (size - 1) / cell + 1;
        let axis = cells.max_position();
        if cells[axis] == 1 {
            return self.search_cell(first, size, claims, found);
        }

        let mut low_size = size;
        low_size[axis] = cells[axis] / 2 * cell[axis];
        let mut high_first = first;
        high_first[axis] += low_size[axis];
        let high_size = first + size - high_first;
        let is_low = |claim: &Claim| claim.first[axis] < high_first[axis];
        let is_high = |claim: &Claim| claim.last[axis] >= high_first[axis];

        if claims.len() < PARALLEL_CLAIMS {
            self.split(first, low_size, move_to_front(claims, is_low), found);
            self.split(high_first, high_size, move_to_front(claims, is_high), found);
            return;
        }
        let mut high_claims: Vec<Claim> = claims.iter().copied().filter(is_high).collect();
        let mut high = Found::default();
        rayon::join(
            || self.split(first, low_size, move_to_front(claims, is_low), found),
            || self.split(high_first, high_size, &mut high_claims, &mut high),
        );
        found
            .earlier
            .push(std::mem::replace(&mut found.batch, high.batch));
        found.earlier.append(&mut high.earlier);
    }

    fn search_cell(&self, first: UVec3, size: UVec3, claims: &[Claim], found: &mut Found) {
        let Cell { faces, bids } = &mut found.cell;
        faces::find(self.object, first, size, faces);
        if faces.is_empty() {
            return;
        }
        let step = self.object.step.as_vec3a();
        bids.clear();
        bids.extend(faces.chunks(LANES).map(|faces| {
            let offset = |face: &Face| face.offset_from(first.as_ivec3()) * step;
            let offsets: [Vec3A; LANES] = from_fn(|k| faces.get(k).map_or(Vec3A::ZERO, offset));
            Bids {
                offsets: [0, 1, 2].map(|axis| Vec4::from_array(offsets.map(|it| it[axis]))),
                least_gap: Vec4::INFINITY,
                place: Vec4::ZERO,
            }
        }));

        let origin = first.as_dvec3() * self.object.step;
        let balls_of = |claim: &Claim| &self.tubes[claim.tube as usize].balls;
        let offer = if self.object.is_planar {
            offer::<2>
        } else {
            offer::<3>
        };
        for (index, claim) in claims.iter().enumerate() {
            offer(
                bids,
                index,
                chord(balls_of(claim), claim.segment as usize),
                origin,
            );
        }
        for (faces, bids) in faces.chunks(LANES).zip(&*bids) {
            let best = bids
                .least_gap
                .to_array()
                .into_iter()
                .zip(bids.place.to_array());
            for (&face, (gap, place)) in faces.iter().zip(best) {
                let half_claims = (place * CLAIM_SEGMENTS as f32) as usize;
                let claim = &claims[(half_claims / CLAIM_SEGMENTS).min(claims.len() - 1)];
                let tube = &self.tubes[claim.tube as usize];
                let segment = claim.segment as usize + half_claims % CLAIM_SEGMENTS;
                let segment = segment.min(tube.segments() - 1);
                if claim.is_open && f64::from(gap) < margin(tube.balls[segment].radius, self.object)
                {
                    let mut face = face;
                    face.segment = segment as u32;
                    found.batch.push(claim.tube, face);
                }
            }
        }
    }
}

/// Gives the claim with this index each face that its chord suits better than any before.
fn offer<const AXES: usize>(
    bids: &mut [Bids],
    index: usize,
    [start, stop]: [&Ball; 2],
    origin: DVec3,
) {
    let lanes = |vector: DVec3| from_fn(|axis| Vec4::splat(vector[axis] as f32));
    let dot = |a: [Vec4; AXES], b: [Vec4; AXES]| {
        (1..AXES).fold(a[0] * b[0], |sum, axis| sum + a[axis] * b[axis])
    };
    let from: [Vec4; AXES] = lanes(start.centre - origin);
    let step = lanes(stop.centre - start.centre);
    let per_squared_length = dot(step, step).max(Vec4::splat(f32::MIN_POSITIVE)).recip();
    let radius = start.radius as f32;
    let growth = (stop.radius - start.radius) as f32;
    for bids in bids {
        let offset = from_fn(|axis| bids.offsets[axis] - from[axis]);
        let t = (dot(offset, step) * per_squared_length).clamp(Vec4::ZERO, Vec4::ONE);
        let across = from_fn(|axis| offset[axis] - step[axis] * t);
        let gap =
            Vec4::from_array(dot(across, across).to_array().map(f32::sqrt)) - (radius + growth * t);
        let is_better = gap.cmplt(bids.least_gap);
        bids.least_gap = gap.min(bids.least_gap);
        bids.place = Vec4::select(is_better, index as f32 + 0.9 * t, bids.place);
    }
}

/// Moves the claims that pass to the front, and returns them.
fn move_to_front(claims: &mut [Claim], passes: impl Fn(&Claim) -> bool) -> &mut [Claim] {
    let mut count = 0;
    for index in 0..claims.len() {
        // Swapping whether it passes or not spares a branch that cannot be predicted.
        let does_pass = passes(&claims[index]);
        claims.swap(count, index);
        count += usize::from(does_pass);
    }
    &mut claims[..count]
}
