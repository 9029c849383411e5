//! Sharing out the faces in one block of the frame among the claims that reach into it.
//!
//! A block is 64 cells, so the cells that a claim reaches are a word. In each cell that an open claim
//! reaches, a register of faces at a time is tried against the claims there.

use std::array::from_fn;

use fearless_simd::{Level, prelude::*};
use glam::UVec3;
use rustc_hash::FxHashMap;

use super::assign::{Claim, chord, margin};
use super::faces::{self, Face, cell_side, in_halves};
use super::lanes;
use super::tube::Tube;
use crate::bitmap::set_bits;
use crate::centerlines::object::Object;
use crate::simd::dispatch;

/// Those of a block that one line crosses.
const USUAL_LISTINGS: usize = 64;

/// The cells of a block, x fastest.
struct Tiling {
    /// Along each axis: the pixels of a cell, and the cells of a block.
    cell: UVec3,
    cells: UVec3,
    /// For each axis and each number: the cells that have at least so many before them along it.
    cells_from: [[u64; 9]; 3],
}

const PLANAR: Tiling = Tiling::new(UVec3::new(cell_side(2), cell_side(2), 1), [8, 8, 1]);
const SOLID: Tiling = Tiling::new(UVec3::splat(cell_side(3)), [4; 3]);

impl Tiling {
    const fn new(cell: UVec3, cells: [u32; 3]) -> Self {
        let mut tiling = Self {
            cell,
            cells: UVec3::from_array(cells),
            cells_from: [[0; 9]; 3],
        };
        let mut entry = 0;
        while entry < 3 * 9 * 64 {
            let [axis, before, number] = [entry / 64 / 9, entry / 64 % 9, entry % 64];
            if tiling.position_of(number).to_array()[axis] as usize >= before {
                tiling.cells_from[axis][before] |= 1 << number;
            }
            entry += 1;
        }
        tiling
    }

    const fn position_of(&self, cell: usize) -> UVec3 {
        let row = cell as u32 / self.cells.x;
        UVec3::new(
            cell as u32 % self.cells.x,
            row % self.cells.y,
            row / self.cells.y,
        )
    }

    /// The cells that hold some pixels, given as the first and the last from the block's origin.
    #[inline(always)]
    fn cells_between(&self, first: UVec3, last: UVec3) -> u64 {
        let first = (first / self.cell).to_array();
        let past = ((last / self.cell + 1).min(self.cells)).to_array();
        let from = |axis: usize, before: u32| self.cells_from[axis][before as usize];
        (0..3).fold(u64::MAX, |cells, axis| {
            cells & from(axis, first[axis]) & !from(axis, past[axis])
        })
    }
}

/// That a claim reaches into a block.
#[derive(Clone, Copy)]
struct Listing {
    claim: u32,
    cells: u64,
}

pub(super) struct Block {
    origin: UVec3,
    /// In the order of the claims.
    listings: Vec<Listing>,
    /// The cells that open claims reach.
    wanted: u64,
}

/// The blocks that open claims reach into, in the order of the claims.
pub(super) fn list(object: &Object, claims: &[Claim]) -> Vec<Block> {
    #[inline(always)]
    fn list_in(tiling: &Tiling, last_pixel: UVec3, claims: &[Claim]) -> Vec<Block> {
        let size = tiling.cell * tiling.cells;
        let mut blocks = Vec::new();
        let mut indices = FxHashMap::default();
        for (number, claim) in (0..).zip(claims) {
            let last = claim.last.min(last_pixel);
            if claim.first.cmpgt(last).any() {
                continue;
            }
            let [low, high] = [claim.first / size, last / size];
            for z in low.z..high.z + 1 {
                for y in low.y..high.y + 1 {
                    for x in low.x..high.x + 1 {
                        let origin = UVec3::new(x, y, z) * size;
                        let index = *indices.entry((x, y, z)).or_insert(blocks.len());
                        if index == blocks.len() {
                            blocks.push(Block {
                                origin,
                                listings: Vec::with_capacity(USUAL_LISTINGS),
                                wanted: 0,
                            });
                        }
                        let first = claim.first.saturating_sub(origin);
                        let cells = tiling.cells_between(first, last - origin);
                        let block = &mut blocks[index];
                        block.listings.push(Listing {
                            claim: number,
                            cells,
                        });
                        block.wanted |= if claim.is_open { cells } else { 0 };
                    }
                }
            }
        }
        blocks.retain(|block| block.wanted != 0);
        blocks
    }
    let extent = UVec3::from_array(object.mask.shape().extent().map(|side| side as u32));
    let last_pixel = extent.saturating_sub(UVec3::ONE);
    match object.is_planar {
        true => list_in(&PLANAR, last_pixel, claims),
        false => list_in(&SOLID, last_pixel, claims),
    }
}

/// The faces that were given out in one block.
#[derive(Clone, Default)]
pub(super) struct Batch {
    faces: Vec<Face>,
    /// In order: a tube, and where its faces start.
    starts: Vec<(u32, usize)>,
}

impl Batch {
    /// Each tube with some of its faces.
    pub fn runs(&self) -> impl Iterator<Item = (usize, &[Face])> {
        let ends = self.starts.iter().skip(1).map(|&(_, start)| start);
        let runs = self.starts.iter().zip(ends.chain([self.faces.len()]));
        runs.map(|(&(tube, start), end)| (tube as usize, &self.faces[start..end]))
    }

    #[inline(always)]
    fn push(&mut self, tube: u32, face: Face) {
        if self.starts.last().is_none_or(|&(last, _)| last != tube) {
            self.starts.push((tube, self.faces.len()));
        }
        self.faces.push(face);
    }
}

/// A claim's straight tube, measured from the block's origin.
struct Chord {
    tube: u32,
    segment: u32,
    start: [f32; 3],
    step: [f32; 3],
    /// Its dot product with an offset from the start is the share of the way along.
    to_share: [f32; 3],
    radius: f32,
    growth: f32,
    /// The share from which on a face lies beside the claim's second segment.
    joint: f32,
    /// It takes the faces that it wins if they lie less than this outside it.
    margin: f32,
}

/// Working memory that serves one block after another.
#[derive(Default)]
pub(super) struct Scratch {
    /// Those that reach a wanted cell, and their chords.
    listings: Vec<Listing>,
    chords: Vec<Chord>,
    /// The chords that reach the current cell, by their index, and its faces.
    rivals: Vec<u32>,
    faces: Vec<Face>,
    batch: Batch,
}

pub(super) struct Search<'a> {
    pub object: &'a Object<'a>,
    pub tubes: &'a [Tube],
    pub claims: &'a [Claim],
    pub level: Level,
}

impl Search<'_> {
    pub fn block(&self, block: &Block, scratch: &mut Scratch) -> Batch {
        scratch.batch.faces.clear();
        scratch.batch.starts.clear();
        scratch.rivals.resize(block.listings.len(), 0);
        scratch.listings.clear();
        let listings = block.listings.iter();
        scratch
            .listings
            .extend(listings.filter(|it| it.cells & block.wanted != 0));
        scratch.chords.clear();
        let chords = scratch
            .listings
            .iter()
            .map(|it| self.chord(it.claim, block.origin));
        scratch.chords.extend(chords);
        if self.object.is_planar {
            dispatch!(self.level, simd => self.cells::<_, 2>(simd, block, scratch));
        } else {
            dispatch!(self.level, simd => self.cells::<_, 3>(simd, block, scratch));
        }
        scratch.batch.clone()
    }

    fn chord(&self, claim: u32, origin: UVec3) -> Chord {
        let claim = &self.claims[claim as usize];
        let tube = &self.tubes[claim.tube as usize];
        let segment = claim.segment as usize;
        let [start, stop] = chord(&tube.balls, segment);
        let origin = origin.as_dvec3() * self.object.step;
        let step = (stop.centre - start.centre).as_vec3a();
        let to_share = step / step.length_squared().max(f32::MIN_POSITIVE);
        let to_joint = tube.segment(segment)[1].centre - start.centre;
        Chord {
            tube: claim.tube,
            segment: claim.segment,
            start: (start.centre - origin).as_vec3().to_array(),
            step: step.to_array(),
            to_share: to_share.to_array(),
            radius: start.radius as f32,
            growth: (stop.radius - start.radius) as f32,
            joint: match segment + 1 < tube.segments() {
                true => to_joint.as_vec3a().dot(to_share),
                false => f32::INFINITY,
            },
            margin: match claim.is_open {
                true => margin(start.radius.max(stop.radius), self.object) as f32,
                false => f32::NEG_INFINITY,
            },
        }
    }

    /// Gives out the faces of the wanted cells.
    #[inline(always)]
    fn cells<S: Simd, const AXES: usize>(&self, simd: S, block: &Block, scratch: &mut Scratch) {
        let Scratch {
            listings,
            chords,
            rivals,
            faces,
            batch,
        } = scratch;
        let tiling = if AXES == 2 { &PLANAR } else { &SOLID };
        let origin = block.origin;
        let half_step = (self.object.step / 2.0).as_vec3().to_array();
        for cell in set_bits(block.wanted) {
            let first = origin + tiling.position_of(cell) * tiling.cell;
            faces::find::<AXES>(self.object.mask, first, faces);
            let count = faces.len();
            let Some(&any) = faces.first() else { continue };
            faces.resize(count.next_multiple_of(S::f32s::LEN), any);

            let mut rival_count = 0;
            for (index, listing) in (0..).zip(&*listings) {
                // Writing it whether it counts or not spares a branch that cannot be predicted.
                rivals[rival_count] = index;
                rival_count += (listing.cells >> cell & 1) as usize;
            }
            for start in (0..count).step_by(S::f32s::LEN) {
                let halves: [S::i32s; 4] = lanes::load(simd, bytemuck::cast_slice(&faces[start..]));
                let places = from_fn(
                    #[inline(always)]
                    |axis| {
                        let halves = halves[axis] - in_halves(origin)[axis];
                        halves.to_float::<S::f32s>() * half_step[axis]
                    },
                );
                let best = best_chords::<S, AXES>(simd, places, chords, &rivals[..rival_count]);
                for (lane, &face) in faces[start..count].iter().take(S::f32s::LEN).enumerate() {
                    let chord = &chords[best.chord[lane] as usize];
                    if best.gap[lane] < chord.margin {
                        let mut face = face;
                        face.segment = chord.segment + u32::from(best.share[lane] > chord.joint);
                        batch.push(chord.tube, face);
                    }
                }
            }
        }
    }
}

/// For each of a register of places, the chord that suits it best.
struct Best<S: Simd> {
    chord: S::u32s,
    /// How far the place lies outside that chord's surface, and how far along it.
    gap: S::f32s,
    share: S::f32s,
}

#[inline(always)]
fn best_chords<S: Simd, const AXES: usize>(
    simd: S,
    places: [S::f32s; AXES],
    chords: &[Chord],
    rivals: &[u32],
) -> Best<S> {
    let zero = S::f32s::splat(simd, 0.0);
    let mut best = Best::<S> {
        chord: S::u32s::splat(simd, 0),
        gap: S::f32s::splat(simd, f32::INFINITY),
        share: zero,
    };
    for &rival in rivals {
        let chord = &chords[rival as usize];
        let mut offset = places;
        let mut share = zero;
        for (axis, offset) in offset.iter_mut().enumerate() {
            *offset -= chord.start[axis];
            share += *offset * chord.to_share[axis];
        }
        let share = share.max(0.0).min(1.0);
        let mut squared_distance = zero;
        for (offset, step) in offset.into_iter().zip(chord.step) {
            let across = offset - share * step;
            squared_distance += across * across;
        }
        let gap = squared_distance.sqrt() - (share * chord.growth + chord.radius);
        let is_better = gap.simd_lt(best.gap);
        best = Best {
            chord: is_better.select(S::u32s::splat(simd, rival), best.chord),
            gap: is_better.select(gap, best.gap),
            share: is_better.select(share, best.share),
        };
    }
    best
}
