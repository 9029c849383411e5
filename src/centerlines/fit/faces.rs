//! Finding the faces between foreground and background, and the segment that each belongs to.
//!
//! A face belongs to the segment whose surface it lies deepest inside, or least outside. The mask is
//! halved again and again, and each half keeps the segments that can reach into it. So empty space
//! costs nothing, and in a last small cell each face is tried against a few segments only.

use glam::{DVec3, UVec3, Vec3};

use super::tube::Tube;
use crate::bitmap::set_bits;
use crate::centerlines::ball::Ball;
use crate::centerlines::object::Object;
use crate::job::Monitor;

/// The side of a cell in an image and in a volume. Both divide 64, so a cell's row lies in one word.
const PLANAR_CELL: u32 = 16;
const SOLID_CELL: u32 = 8;
/// A box with fewer segments is not worth a task of its own.
const PARALLEL_SEGMENTS: usize = 512;

/// One side of a foreground pixel that has background behind it.
#[derive(Clone, Copy)]
pub(super) struct Face {
    pub pixel: UVec3,
    /// The axis of its normal.
    pub axis: u8,
    /// 1 or -1: which way along that axis the background lies.
    pub sign: i8,
    /// The segment of its tube that it was last found beside.
    pub segment: u32,
}

impl Face {
    /// Its centre, in pixel indices.
    #[inline(always)]
    pub fn centre(&self) -> DVec3 {
        self.pixel.as_dvec3() + DVec3::AXES[usize::from(self.axis)] * (0.5 * f64::from(self.sign))
    }
}

/// How far outside a ball's surface a face may lie and still be taken for a part of it.
pub(super) fn margin(radius: f64, object: &Object) -> f64 {
    radius / 2.0 + 1.5 + object.step.max_element()
}

/// A segment of a tube, and the pixels that it can reach, both ends included.
#[derive(Clone, Copy)]
struct Claim {
    tube: u32,
    segment: u32,
    /// A settled tube only keeps others from taking its faces.
    is_settled: bool,
    first: UVec3,
    last: UVec3,
}

/// Gives every tube that has not settled its faces, in an order that does not depend on the threads.
/// After a cancellation some are missing.
pub(super) fn assign(object: &Object, tubes: &mut [Tube], monitor: Monitor) {
    let extent = UVec3::from_array(object.mask.shape().extent().map(|side| side as u32));
    let mut claims = Vec::new();
    for (index, tube) in tubes.iter().enumerate() {
        for segment in 0..tube.segments() {
            let [first, last] = reach(object, tube.segment(segment));
            claims.push(Claim {
                tube: index as u32,
                segment: segment as u32,
                is_settled: tube.is_settled,
                first,
                last,
            });
        }
    }
    let search = Search {
        object,
        tubes,
        monitor,
    };
    let mut found = Found::default();
    search.split(UVec3::ZERO, extent, &mut claims, &mut found);

    let batches = found.earlier.iter().chain([&found.faces]);
    let mut counts = vec![0; tubes.len()];
    for (tube, _) in batches.clone().flatten() {
        counts[*tube as usize] += 1;
    }
    for (tube, count) in tubes
        .iter_mut()
        .zip(counts)
        .filter(|(tube, _)| !tube.is_settled)
    {
        tube.faces.clear();
        tube.faces.reserve_exact(count);
    }
    for &(tube, face) in batches.flatten() {
        tubes[tube as usize].faces.push(face);
    }
}

/// The first and last pixel of the box around a segment and its margin.
fn reach(object: &Object, [start, stop]: [&Ball; 2]) -> [UVec3; 2] {
    let radius = start.radius.max(stop.radius);
    let mut around = DVec3::splat(radius + margin(radius, object));
    if object.is_planar {
        around.z = 0.0;
    }
    let low = start.centre.min(stop.centre) - around;
    let high = start.centre.max(stop.centre) + around;
    [low, high].map(|corner| (corner / object.step + 0.5).as_uvec3())
}

/// The faces that one task has found, each with its tube, and its working memory.
#[derive(Default)]
struct Found {
    earlier: Vec<Vec<(u32, Face)>>,
    faces: Vec<(u32, Face)>,
    cell: Cell,
}

/// The faces of one cell, a field to an array, so that the loop over them is vectorised.
#[derive(Default)]
struct Cell {
    faces: Vec<Face>,
    /// From the cell's first pixel, which keeps single precision exact enough.
    offsets: [Vec<f32>; 3],
    least_gap: Vec<f32>,
    owner: Vec<u32>,
}

struct Search<'a> {
    object: &'a Object<'a>,
    tubes: &'a [Tube],
    monitor: Monitor<'a>,
}

impl Search<'_> {
    /// Searches the box of `size` at `first`. All of `claims` reach into it, and are left in any order.
    fn split(&self, first: UVec3, size: UVec3, claims: &mut [Claim], found: &mut Found) {
        if claims.iter().all(|claim| claim.is_settled) || self.monitor.check().is_err() {
            return;
        }
        let cell = if self.object.is_planar {
            UVec3::new(PLANAR_CELL, PLANAR_CELL, 1)
        } else {
            UVec3::splat(SOLID_CELL)
        };
        let cells = (size + cell - 1) / cell;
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

        if claims.len() < PARALLEL_SEGMENTS {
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
        found.earlier.push(std::mem::take(&mut found.faces));
        found.earlier.append(&mut high.earlier);
        found.faces = high.faces;
    }

    fn search_cell(&self, first: UVec3, size: UVec3, claims: &[Claim], found: &mut Found) {
        let cell = &mut found.cell;
        self.find_faces(first, size, &mut cell.faces);
        if cell.faces.is_empty() {
            return;
        }
        let origin = first.as_dvec3() * self.object.step;
        cell.offsets.iter_mut().for_each(Vec::clear);
        for face in &cell.faces {
            let offset = (face.centre() * self.object.step - origin).as_vec3();
            for (axis, offsets) in cell.offsets.iter_mut().enumerate() {
                offsets.push(offset[axis]);
            }
        }
        cell.least_gap.clear();
        cell.least_gap.resize(cell.faces.len(), f32::INFINITY);
        cell.owner.resize(cell.faces.len(), 0);

        let balls = |claim: &Claim| self.tubes[claim.tube as usize].segment(claim.segment as usize);
        for (index, claim) in claims.iter().enumerate() {
            cell.offer(index as u32, balls(claim), origin);
        }
        for ((face, &gap), &owner) in cell.faces.iter().zip(&cell.least_gap).zip(&cell.owner) {
            let claim = &claims[owner as usize];
            if !claim.is_settled && f64::from(gap) < margin(balls(claim)[0].radius, self.object) {
                let segment = claim.segment;
                found.faces.push((claim.tube, Face { segment, ..*face }));
            }
        }
    }

    fn find_faces(&self, first: UVec3, size: UVec3, faces: &mut Vec<Face>) {
        let mask = self.object.mask;
        let shape = mask.shape();
        let column = first.x as usize / 64;
        let in_cell = ((1 << size.x) - 1) << (first.x % 64);
        // An index of -1 wraps around, and so lies outside like one past the end.
        let word = |column: usize, y: usize, z: usize| {
            let is_inside =
                column < shape.words_per_row() && y < shape.height() && z < shape.depth();
            if is_inside { mask.row(y, z)[column] } else { 0 }
        };
        faces.clear();
        for z in first.z as usize..(first.z + size.z) as usize {
            for y in first.y as usize..(first.y + size.y) as usize {
                let row = word(column, y, z);
                if row & in_cell == 0 {
                    continue;
                }
                let mut add = |axis: u8, sign: i8, behind: u64| {
                    faces.extend(set_bits(row & in_cell & !behind).map(|bit| Face {
                        pixel: UVec3::new((64 * column + bit) as u32, y as u32, z as u32),
                        axis,
                        sign,
                        segment: 0,
                    }));
                };
                add(0, -1, row << 1 | word(column.wrapping_sub(1), y, z) >> 63);
                add(0, 1, row >> 1 | word(column + 1, y, z) << 63);
                add(1, -1, word(column, y.wrapping_sub(1), z));
                add(1, 1, word(column, y + 1, z));
                if !self.object.is_planar {
                    add(2, -1, word(column, y, z.wrapping_sub(1)));
                    add(2, 1, word(column, y, z + 1));
                }
            }
        }
    }
}

impl Cell {
    /// Makes `claim` the owner of each face that its segment suits better than any before.
    fn offer(&mut self, claim: u32, [start, stop]: [&Ball; 2], origin: DVec3) {
        let from = (start.centre - origin).as_vec3();
        let step = (stop.centre - start.centre).as_vec3();
        let to_share = step / step.length_squared().max(f32::MIN_POSITIVE);
        let radius = start.radius as f32;
        let growth = (stop.radius - start.radius) as f32;

        let [xs, ys, zs] = &self.offsets;
        let offsets = xs.iter().zip(ys).zip(zs);
        let best = self.least_gap.iter_mut().zip(&mut self.owner);
        for (((&x, &y), &z), (least_gap, owner)) in offsets.zip(best) {
            let offset = Vec3::new(x, y, z) - from;
            let t = offset.dot(to_share).clamp(0.0, 1.0);
            let gap = (offset - step * t).length() - (radius + growth * t);
            let is_better = gap < *least_gap;
            *least_gap = if is_better { gap } else { *least_gap };
            *owner = if is_better { claim } else { *owner };
        }
    }
}

/// Moves the claims that pass to the front, and returns them.
fn move_to_front(claims: &mut [Claim], passes: impl Fn(&Claim) -> bool) -> &mut [Claim] {
    let mut count = 0;
    for index in 0..claims.len() {
        // Swapping whether it passes or not spares a branch that cannot be predicted.
        claims.swap(count, index);
        count += usize::from(passes(&claims[count]));
    }
    &mut claims[..count]
}
