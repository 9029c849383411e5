//! The exact distance from a pixel to the nearest background, one pixel at a time.
//!
//! The squared distance from `[x, y, z]` to the background in some row is that to the row, across y
//! and z, plus that from `x` to the row's nearest gap. The answer is the least over all rows, and a row
//! need not be read if its distance across is already no better than the best so far. Outside is
//! background, so the distance to the frame is a first such bound, and no row within it lies outside.
//!
//! - **Near the outline**, rows are read in order of their distance across, 64 pixels of each, until
//!   the next can no longer win. That is exact up to the reach of that window.
//! - **Deep inside**, too many rows would be left, and a *pyramid* rules them out in blocks. Each of its
//!   rows is the AND of a square block of the object's rows, so it has a gap wherever one of them has.
//!   The distance across to the block, plus that to the gap, is thus a lower bound for all of the block,
//!   and is exact for a block of one row. Branch and bound opens the most promising block first.
//!
//! For many deep pixels, [`transform`] is quicker and gives the same.

use std::sync::OnceLock;

use rayon::prelude::*;

use super::neighbours::Point;
use super::{PARALLEL_POINTS, transform};
use crate::job::Monitor;
use crate::simd::{self, dispatch};
use crate::{Error, Mask, Shape};

/// Points that one task measures.
const TASK_POINTS: usize = 1 << 10;

/// The near search reads this many pixels to each side: half a word.
const HALF_WINDOW: usize = 32;
/// The steps that it takes along y and z in a volume. Further out, the pyramid is quicker.
const NEAR_STEPS_IN_3D: usize = 20;

/// Points whose distances stand for all, when the cost of searching is estimated.
const COST_SAMPLES: usize = 64;
/// Rough nanoseconds: for the transform of one pixel, for a row of the near search, and for each step
/// of depth in a search of a volume's pyramid.
const TRANSFORM_COST: f64 = 25.0;
const ROW_COST: f64 = 4.0;
const PYRAMID_COST: f64 = 100.0;

/// Measures in one object. Unless they say otherwise, all distances in here are squared.
pub(crate) struct Distances<'a> {
    object: &'a Mask,
    /// The size of a pixel, not squared.
    spacing: [f64; 3],
    /// Those of one step along each axis.
    steps: [f64; 3],
    planar: bool,
    /// The near search sees all the background that is nearer than this.
    near_limit: f64,
    /// The rows within `near_limit`, nearest first.
    near_rows: Vec<NearRows>,
    /// Those of 0, 1, 2 and more steps along a row.
    along_row: [f64; HALF_WINDOW + 1],
    /// Level `k` merges blocks of `2^(k + 1)` rows along y, and along z unless `planar`.
    pyramid: OnceLock<Vec<Mask>>,
}

/// The rows, up to four, that lie some steps to either side along y and along z.
struct NearRows {
    across: f64,
    words_along_y: usize,
    words_along_z: usize,
}

impl<'a> Distances<'a> {
    /// With `planar`, only a pixel's own slice counts.
    pub(crate) fn new(object: &'a Mask, spacing: [f64; 3], planar: bool) -> Self {
        let steps @ [step_x, step_y, step_z] = spacing.map(|size| size * size);
        let (reach_y, reach_z, limit_z) = if planar {
            (HALF_WINDOW, 0, f64::INFINITY)
        } else {
            let reach = NEAR_STEPS_IN_3D;
            (reach, reach, square(reach) * step_z)
        };
        let near_limit = (square(HALF_WINDOW) * step_x)
            .min(square(reach_y) * step_y)
            .min(limit_z);

        // No pixel is more than half the extent from the frame, which keeps this cheap for a small box.
        let [_, height, depth] = object.shape().extent();
        let stride = object.shape().words_per_row();
        let mut near_rows: Vec<_> = (0..=reach_z.min(depth / 2))
            .flat_map(|dz| (0..=reach_y.min(height / 2)).map(move |dy| (dy, dz)))
            .map(|(dy, dz)| NearRows {
                across: square(dy) * step_y + square(dz) * step_z,
                words_along_y: dy * stride,
                words_along_z: dz * height * stride,
            })
            .filter(|rows| rows.across < near_limit)
            .collect();
        near_rows.sort_unstable_by(|a, b| a.across.total_cmp(&b.across));
        Self {
            object,
            spacing,
            steps,
            planar,
            near_limit,
            near_rows,
            along_row: std::array::from_fn(|count| square(count) * step_x),
            pyramid: OnceLock::new(),
        }
    }

    /// As [`Distances::at`], for each point.
    pub(crate) fn at_each(&self, points: &[Point], monitor: Monitor) -> Result<Vec<f32>, Error> {
        let is_large = points.len() >= PARALLEL_POINTS;
        if is_large
            && self.search_cost(points) > TRANSFORM_COST * self.object.shape().pixels() as f64
        {
            return transform::at_each(self.object, self.spacing, self.planar, points, monitor);
        }
        let level = simd::level();
        let mut distances = vec![0.0; points.len()];
        let fill = |(distances, points): (&mut [f32], &[Point])| {
            // Newer processors count zeros and shift two words in one instruction.
            dispatch!(level, _ => for (distance, &point) in distances.iter_mut().zip(points) {
                *distance = self.search(point);
            });
            monitor.check()
        };
        if is_large {
            let tasks = distances.par_chunks_mut(TASK_POINTS);
            tasks
                .zip(points.par_chunks(TASK_POINTS))
                .try_for_each(fill)?;
        } else {
            fill((&mut distances, points))?;
        }
        Ok(distances)
    }

    /// The distance itself, not its square, from a pixel of the frame.
    pub(crate) fn at(&self, point: Point) -> f32 {
        self.search(point)
    }

    #[inline(always)]
    fn search(&self, point: Point) -> f32 {
        let point = point.map(|coordinate| coordinate as usize);
        let to_frame = self.to_frame(point);
        let near = if self.planar {
            self.near::<true>(point, to_frame)
        } else {
            self.near::<false>(point, to_frame)
        };
        let nearest = if near < self.near_limit {
            near
        } else {
            self.deep(point, to_frame)
        };
        nearest.sqrt() as f32
    }

    /// About how many nanoseconds one search for each point would take.
    fn search_cost(&self, points: &[Point]) -> f64 {
        let cost = |&point: &Point| {
            let distance = f64::from(self.at(point));
            let [_, rows, slices] = self.spacing.map(|size| distance / size);
            if self.planar {
                ROW_COST * rows
            } else {
                (ROW_COST * rows * slices).min(PYRAMID_COST * rows.max(slices))
            }
        };
        // An odd stride is unlikely to keep hitting one column of a solid.
        let stride = (points.len() / COST_SAMPLES) | 1;
        points.iter().step_by(stride).map(cost).sum::<f64>() * stride as f64
    }

    /// The distance to the outside, along y or z. Along x, the searches see it as a gap.
    #[inline]
    fn to_frame(&self, point: [usize; 3]) -> f64 {
        let extent = self.object.shape().extent();
        let along = |axis: usize| {
            square((point[axis] + 1).min(extent[axis] - point[axis])) * self.steps[axis]
        };
        if self.planar {
            along(1)
        } else {
            least(along(1), along(2))
        }
    }

    /// Exact if the result is under `near_limit`.
    #[inline(always)]
    fn near<const PLANAR: bool>(&self, [x, y, z]: [usize; 3], to_frame: f64) -> f64 {
        let words = self.object.words();
        let stride = self.object.shape().words_per_row();
        let row = (z * self.object.shape().height() + y) * stride;
        // The window is the 64 pixels from `x - HALF_WINDOW` on, cut from two words. If one of those
        // lies outside the row, any word is read in its place and `inside` blanks it.
        let high = (x + HALF_WINDOW) / 64;
        let shift = (x + HALF_WINDOW) % 64;
        let low_word = row + high.saturating_sub(1);
        let high_word = row + high.min(stride - 1);
        let whole_if = |is_inside: bool| if is_inside { u64::MAX } else { 0 };
        let inside = side_by_side(whole_if(high > 0), whole_if(high < stride));

        let mut best = least(self.near_limit, to_frame);
        for rows in &self.near_rows {
            if rows.across >= best {
                break;
            }
            // Rows that are equally far across are searched as one: their AND has all their gaps.
            let along_y =
                |word: usize| words[word - rows.words_along_y] & words[word + rows.words_along_y];
            let merged = |word: usize| {
                if PLANAR {
                    along_y(word)
                } else {
                    along_y(word - rows.words_along_z) & along_y(word + rows.words_along_z)
                }
            };
            let window = (side_by_side(merged(low_word), merged(high_word)) & inside) >> shift;
            let steps = steps_from_middle(!(window as u64));
            best = least(rows.across + self.along_row[steps], best);
        }
        best
    }

    #[cold]
    fn deep(&self, point: [usize; 3], mut best: f64) -> f64 {
        let pyramid = self.pyramid.get_or_init(|| self.build_pyramid());
        let top_slice = if self.planar { point[2] } else { 0 };
        self.descend(pyramid, point, [0, top_slice], &mut best);
        best
    }

    /// Lowers `best` to the nearest gap in one block, which is a row of the pyramid's top level.
    fn descend(&self, pyramid: &[Mask], point: [usize; 3], block: [usize; 2], best: &mut f64) {
        let [x, y, z] = point;
        let lower = &pyramid[..pyramid.len() - 1];
        let children = lower.last().unwrap_or(self.object);
        let child_side = 1 << lower.len();
        let steps_to_child = |at: usize, child: usize| {
            let first = child * child_side;
            at.abs_diff(at.clamp(first, first + child_side - 1))
        };

        let mut bounds = [(f64::INFINITY, [0; 2]); 4];
        for (bound, child) in bounds.iter_mut().zip(self.merged_rows(children, block)) {
            let [child_y, child_z] = child;
            let mut across = square(steps_to_child(y, child_y)) * self.steps[1];
            if !self.planar {
                across += square(steps_to_child(z, child_z)) * self.steps[2];
            }
            if across < *best {
                // A gap this far along cannot win, with a step to spare for rounding.
                let limit = (((*best - across) / self.steps[0]).sqrt() as usize).saturating_add(2);
                let steps = steps_to_gap(children.row(child_y, child_z), x, limit);
                *bound = (across + square(steps) * self.steps[0], child);
            }
        }
        bounds.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        for (bound, child) in bounds {
            if bound >= *best {
                break;
            } else if lower.is_empty() {
                *best = bound;
            } else {
                self.descend(lower, point, child, best);
            }
        }
    }

    /// The rows of `mask`, as `[y, z]`, that make up a row of the level above it.
    fn merged_rows(&self, mask: &Mask, [y, z]: [usize; 2]) -> impl Iterator<Item = [usize; 2]> {
        let [_, height, depth] = mask.shape().extent();
        let slices = if self.planar {
            z..z + 1
        } else {
            2 * z..depth.min(2 * z + 2)
        };
        slices.flat_map(move |z| (2 * y..height.min(2 * y + 2)).map(move |y| [y, z]))
    }

    /// The top level has one row, or one for each slice if `planar`.
    fn build_pyramid(&self) -> Vec<Mask> {
        let mut pyramid: Vec<Mask> = Vec::new();
        loop {
            let fine = pyramid.last().unwrap_or(self.object);
            let [width, height, depth] = fine.shape().extent();
            let height = height.div_ceil(2);
            let depth = depth.div_ceil(if self.planar { 1 } else { 2 });
            let mut coarse = Mask::new(Shape::volume(width, height, depth));
            for (index, row) in coarse.rows_mut().enumerate() {
                row.fill(u64::MAX);
                for [y, z] in self.merged_rows(fine, [index % height, index / height]) {
                    let words = row.iter_mut().zip(fine.row(y, z));
                    words.for_each(|(all, one)| *all &= one);
                }
            }
            pyramid.push(coarse);
            if height == 1 && (self.planar || depth == 1) {
                return pyramid;
            }
        }
    }
}

/// By way of `i64`, which converts in one instruction.
#[inline]
fn square(steps: usize) -> f64 {
    (steps as i64 as f64).powi(2)
}

/// Unlike `f64::min`, this is one instruction.
#[inline]
fn least(a: f64, b: f64) -> f64 {
    if a < b { a } else { b }
}

/// Two words of a row as 128 pixels.
#[inline]
fn side_by_side(first: u64, second: u64) -> u128 {
    u128::from(second) << 64 | u128::from(first)
}

/// Steps from bit [`HALF_WINDOW`] to the nearest set bit, and at most as many: bits 29 and 40 give 3.
#[inline]
fn steps_from_middle(gaps: u64) -> usize {
    // Each shift brings the middle bit to one end, and the added bit stops the count.
    let upwards = (gaps >> HALF_WINDOW | 1 << HALF_WINDOW).trailing_zeros();
    let downwards = (gaps << (HALF_WINDOW - 1) | 1 << (HALF_WINDOW - 1)).leading_zeros();
    upwards.min(downwards) as usize
}

/// Steps from `x` to the row's nearest background pixel, or `limit` if that is less.
///
/// Each way, words are read until one has a gap or the next lies beyond the best. A last word without a
/// gap counts 64 zeros, which gives a distance beyond the best too.
fn steps_to_gap(row: &[u64], x: usize, limit: usize) -> usize {
    let home = x / 64;
    // The background left of the row also keeps the second loop from running past word 0.
    let mut best = limit.min(x + 1);

    let mut index = home;
    let mut gaps = !row[home] & u64::MAX << (x % 64);
    while gaps == 0 && (index + 1) * 64 - x < best {
        index += 1;
        gaps = row.get(index).map_or(u64::MAX, |word| !word);
    }
    best = best.min(index * 64 + gaps.trailing_zeros() as usize - x);

    let mut index = home;
    let mut gaps = !row[home] & u64::MAX >> (63 - x % 64);
    while gaps == 0 && x + 1 - index * 64 < best {
        index -= 1;
        gaps = !row[index];
    }
    best.min(x + 1 + gaps.leading_zeros() as usize - (index + 1) * 64)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::analysis::neighbours::points;

    #[test]
    fn the_transform_and_the_searches_agree() {
        let mut rng = fastrand::Rng::with_seed(1);
        for case in 0..24 {
            let shape = Shape::volume(rng.usize(1..140), rng.usize(1..50), rng.usize(1..12));
            let rarity = 1 << (case / 2);
            let object = Mask::from_fn(shape, |_, _, _| rng.u32(..=rarity) > 0);
            let mut asked = Vec::from_iter(points(&Mask::from_fn(shape, |_, y, z| {
                (y + z) % 3 < 2 && z != 4
            })));
            rng.shuffle(&mut asked);
            let spacing = [1.0, 0.5 + rng.f64(), 9.0 * rng.f64() + 0.1];
            let planar = case % 2 == 0;

            let searches = Distances::new(&object, spacing, planar);
            let expected = Vec::from_iter(asked.iter().map(|&point| searches.at(point)));
            let found = transform::at_each(&object, spacing, planar, &asked, Monitor::default());
            assert_eq!(found.unwrap(), expected, "case {case}");
        }
    }
}
