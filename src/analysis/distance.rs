//! The exact distance from a pixel to the nearest background, one pixel at a time.
//!
//! Near the edge of the object, rows are tried in order of distance, with one look at 64 bits of each.
//! Deep inside, a branch-and-bound search runs over coarser and coarser copies of the object.

use std::sync::OnceLock;

use rayon::prelude::*;

use super::PARALLEL_POINTS;
use super::neighbours::Point;
use crate::job::Monitor;
use crate::{Error, Mask, Shape};

pub(super) struct Distances<'a> {
    object: &'a Mask,
    /// Squared, as are all the distances here.
    spacing: [f64; 3],
    planar: bool,
    /// The rows within `near_limit`, nearest first: their distance, and the words to step along y and
    /// along z, either way.
    near_rows: Vec<(f64, usize, usize)>,
    near_limit: f64,
    /// The distances of 0 to 32 steps along a row.
    along_row: [f64; 33],
    /// A row of level `k` is the AND of the object's rows in a block `2^(k + 1)` on a side.
    tower: OnceLock<Vec<Mask>>,
}

impl<'a> Distances<'a> {
    /// With `planar`, only a pixel's own slice counts.
    pub(super) fn new(object: &'a Mask, spacing: [f64; 3], planar: bool) -> Self {
        let spacing @ [sx, sy, sz] = spacing.map(|step| step * step);
        let (reach_y, reach_z) = if planar { (32, 0) } else { (20, 20) };
        let beyond_z = if planar {
            f64::INFINITY
        } else {
            square(reach_z) * sz
        };
        let near_limit = (square(32) * sx).min(square(reach_y) * sy).min(beyond_z);
        let (stride, height) = (object.shape().words_per_row(), object.shape().height());
        let mut near_rows: Vec<_> = (0..=reach_z)
            .flat_map(|dz| (0..=reach_y).map(move |dy| (dy, dz)))
            .map(|(dy, dz)| {
                (
                    square(dy) * sy + square(dz) * sz,
                    dy * stride,
                    dz * height * stride,
                )
            })
            .filter(|row| row.0 < near_limit)
            .collect();
        near_rows.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        let along_row = std::array::from_fn(|steps| square(steps) * sx);
        Self {
            object,
            spacing,
            planar,
            near_rows,
            near_limit,
            along_row,
            tower: OnceLock::new(),
        }
    }

    pub(super) fn at_each(&self, points: &[Point], monitor: Monitor) -> Result<Vec<f32>, Error> {
        const TASK_POINTS: usize = 1 << 10;
        let mut radii = vec![0.0; points.len()];
        let fill = |(radii, points): (&mut [f32], &[Point])| {
            radii
                .iter_mut()
                .zip(points)
                .for_each(|(radius, &point)| *radius = self.at(point));
            monitor.check()
        };
        if points.len() < PARALLEL_POINTS {
            fill((&mut radii, points))?;
        } else {
            radii
                .par_chunks_mut(TASK_POINTS)
                .zip(points.par_chunks(TASK_POINTS))
                .try_for_each(fill)?;
        }
        Ok(radii)
    }

    /// The distance itself, not its square.
    #[inline]
    pub(super) fn at(&self, point: Point) -> f32 {
        let point = point.map(|coordinate| coordinate as usize);
        let to_frame = self.to_frame(point);
        let near = if self.planar {
            self.near::<true>(point, to_frame)
        } else {
            self.near::<false>(point, to_frame)
        };
        (if near < self.near_limit {
            near
        } else {
            self.deep(point, to_frame)
        })
        .sqrt() as f32
    }

    /// The distance to the outside, along y or z.
    #[inline]
    fn to_frame(&self, point: [usize; 3]) -> f64 {
        let extent = self.object.shape().extent();
        let along = |axis: usize| {
            square((point[axis] + 1).min(extent[axis] - point[axis])) * self.spacing[axis]
        };
        if self.planar {
            along(1)
        } else {
            least(along(1), along(2))
        }
    }

    /// Exact if the result is under `near_limit`. No row nearer than `to_frame` lies outside.
    #[inline]
    fn near<const PLANAR: bool>(&self, [x, y, z]: [usize; 3], to_frame: f64) -> f64 {
        let (words, stride) = (self.object.words(), self.object.shape().words_per_row());
        let row = (z * self.object.shape().height() + y) * stride;
        // The window holds pixels x - 32 to x + 31, from two words. One of them may lie outside.
        let (high, shift) = ((x + 32) / 64, (x + 32) % 64);
        let (low_word, high_word) = (row + high.saturating_sub(1), row + high.min(stride - 1));
        let inside = if high == 0 {
            u128::MAX << 64
        } else if high == stride {
            u64::MAX.into()
        } else {
            u128::MAX
        };
        let mut best = least(self.near_limit, to_frame);
        for &(distance, dy, dz) in &self.near_rows {
            if distance >= best {
                break;
            }
            let pair = |word: usize| words[word - dy] & words[word + dy];
            let all = |word: usize| {
                u128::from(if PLANAR {
                    pair(word)
                } else {
                    pair(word - dz) & pair(word + dz)
                })
            };
            let gaps = !((((all(high_word) << 64 | all(low_word)) & inside) >> shift) as u64);
            let right = (gaps >> 32 | 1 << 32).trailing_zeros();
            let left = (gaps << 31 | 1 << 31).leading_zeros();
            best = least(distance + self.along_row[left.min(right) as usize], best);
        }
        best
    }

    #[cold]
    fn deep(&self, point: [usize; 3], mut best: f64) -> f64 {
        let tower = self.tower.get_or_init(|| self.build_tower());
        self.descend(
            tower,
            point,
            [0, if self.planar { point[2] } else { 0 }],
            &mut best,
        );
        best
    }

    /// Searches one row of the tower's top level, by way of the rows that were merged into it.
    fn descend(
        &self,
        tower: &[Mask],
        point @ [x, y, z]: [usize; 3],
        [row_y, row_z]: [usize; 2],
        best: &mut f64,
    ) {
        let lower = &tower[..tower.len() - 1];
        let (level, mask) = (lower.len(), lower.last().unwrap_or(self.object));
        let gap = |at: usize, block: usize| {
            (block << level).saturating_sub(at) + at.saturating_sub(((block + 1) << level) - 1)
        };
        let mut children = [(f64::INFINITY, [0; 2]); 4];
        for (child, [y_child, z_child]) in children
            .iter_mut()
            .zip(self.merged_rows(mask, row_y, row_z))
        {
            let across = if self.planar {
                0.0
            } else {
                square(gap(z, z_child)) * self.spacing[2]
            };
            let distance = square(gap(y, y_child)) * self.spacing[1] + across;
            if distance < *best {
                let limit =
                    (((*best - distance) / self.spacing[0]).sqrt() as usize).saturating_add(2);
                let steps = steps_to_gap(mask.row(y_child, z_child), x, limit);
                *child = (
                    distance + square(steps) * self.spacing[0],
                    [y_child, z_child],
                );
            }
        }
        children.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        for (bound, row) in children {
            if bound >= *best {
                break;
            } else if lower.is_empty() {
                *best = bound;
            } else {
                self.descend(lower, point, row, best);
            }
        }
    }

    /// The rows of `mask` that make up row `y`, `z` of the level above it.
    fn merged_rows(&self, mask: &Mask, y: usize, z: usize) -> impl Iterator<Item = [usize; 2]> {
        let [_, height, depth] = mask.shape().extent();
        let slices = if self.planar {
            z..z + 1
        } else {
            2 * z..depth.min(2 * z + 2)
        };
        slices.flat_map(move |z| (2 * y..height.min(2 * y + 2)).map(move |y| [y, z]))
    }

    fn build_tower(&self) -> Vec<Mask> {
        let mut tower: Vec<Mask> = Vec::new();
        loop {
            let fine = tower.last().unwrap_or(self.object);
            let [width, height, depth] = fine.shape().extent();
            let (height, depth) = (
                height.div_ceil(2),
                if self.planar {
                    depth
                } else {
                    depth.div_ceil(2)
                },
            );
            let mut coarse = Mask::new(Shape::volume(width, height, depth));
            for (index, row) in coarse.rows_mut().enumerate() {
                row.fill(u64::MAX);
                for [y, z] in self.merged_rows(fine, index % height, index / height) {
                    row.iter_mut()
                        .zip(fine.row(y, z))
                        .for_each(|(all, one)| *all &= one);
                }
            }
            tower.push(coarse);
            if height == 1 && (self.planar || depth == 1) {
                return tower;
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

/// Steps from `x` to the row's nearest background pixel, or `limit` if that is less.
fn steps_to_gap(row: &[u64], x: usize, limit: usize) -> usize {
    let (home, bit) = (x / 64, x % 64);
    let mut best = limit.min(x + 1);
    let (mut index, mut gaps) = (home, !row[home] & u64::MAX << bit);
    while gaps == 0 && (index + 1) * 64 - x < best {
        index += 1;
        gaps = row.get(index).map_or(1, |word| !word);
    }
    best = best.min(index * 64 + gaps.trailing_zeros() as usize - x);
    (index, gaps) = (home, !row[home] & u64::MAX >> (63 - bit));
    while gaps == 0 && x + 1 - index * 64 < best {
        index -= 1;
        gaps = !row[index];
    }
    best.min(x + 1 + gaps.leading_zeros() as usize - (index + 1) * 64)
}
