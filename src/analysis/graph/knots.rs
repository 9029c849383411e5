//! Knots: the pixels that are not simply part of a line, grouped where they touch.

use std::collections::HashMap;
use std::ops::Range;

use rayon::prelude::*;

use super::cycles::{self, Relations};
use crate::analysis::neighbours::{BETWEEN, CENTRE, Grid, Point, cells, has, put, step};
use crate::bitmap::set_bits;
use crate::job::Monitor;
use crate::{Error, Mask};

/// Words of the skeleton that one task searches.
const TASK_WORDS: usize = 1 << 14;

/// A way from a knot's hub to its rim may always take this many steps; see [`Knot::way`].
const FREE_STEPS: usize = 32;

/// Clears the pixels of every knot from `lines`, a copy of the skeleton. Returns them, in raster order.
pub(super) fn cut_out(
    grid: Grid,
    skeleton: &Mask,
    lines: &mut Mask,
    monitor: Monitor,
) -> Result<Vec<Point>, Error> {
    let shape = skeleton.shape();
    let rows_per_task = TASK_WORDS.div_ceil(shape.words_per_row().max(1));
    let search = |task: usize| {
        let rows = task * rows_per_task..shape.rows().min((task + 1) * rows_per_task);
        monitor.check().map(|()| search_rows(grid, skeleton, rows))
    };
    let mut pixels: Vec<Point> = match shape.rows().div_ceil(rows_per_task) {
        0 | 1 => search(0)?,
        tasks => (0..tasks)
            .into_par_iter()
            .map(search)
            .collect::<Result<Vec<_>, _>>()?
            .concat(),
    };
    pixels.iter().for_each(|&pixel| put(lines, pixel, false));

    // Junction pixels that touch by a corner take in the pixels that link them.
    let mut between = Vec::new();
    for &pixel in &pixels {
        monitor.check()?;
        let around = grid.around(skeleton, pixel);
        for cell in cells(around & !grid.links(around)) {
            if [pixel, step(pixel, cell)]
                .iter()
                .all(|&point| is_junction(grid, skeleton, lines, point))
            {
                let linking = cells(around & BETWEEN[cell]).map(|cell| step(pixel, cell));
                between.extend(linking.filter(|&point| has(lines, point)));
            }
        }
    }
    between.iter().for_each(|&pixel| put(lines, pixel, false));
    pixels.extend(between);
    pixels.sort_by_key(|&[x, y, z]| [z, y, x]);
    pixels.dedup();
    Ok(pixels)
}

/// The pixels that are on no plain line.
fn search_rows(grid: Grid, skeleton: &Mask, rows: Range<usize>) -> Vec<Point> {
    let (stride, height) = (skeleton.shape().words_per_row(), skeleton.shape().height());
    let (outside, mut suspects, mut found) = (vec![0; stride], vec![0; stride], Vec::new());
    for (y, z) in rows.map(|row| (row % height, row / height)) {
        let row = |y: usize| {
            if y < height {
                skeleton.row(y, z)
            } else {
                &outside
            }
        };
        if row(y).iter().fold(0, |any, word| any | word) == 0 {
            continue;
        }
        suspects.copy_from_slice(row(y));
        if grid.planar && stride > 2 {
            let [north, level, south] =
                [y.wrapping_sub(1), y, y + 1].map(|y| row(y).array_windows());
            for (suspects, ((north, level), south)) in
                suspects[1..].iter_mut().zip(north.zip(level).zip(south))
            {
                *suspects &= !grid.plain_line_words([north, level, south]);
            }
        }
        for (index, &word) in suspects.iter().enumerate().filter(|(_, word)| **word != 0) {
            let points = set_bits(word).map(|bit| [index * 64 + bit, y, z].map(|at| at as u32));
            found.extend(points.filter(|&point| !is_on_a_line(grid, grid.around(skeleton, point))));
        }
    }
    found
}

#[inline]
fn is_on_a_line(grid: Grid, around: u32) -> bool {
    let links = grid.links(around);
    let second = links & links.wrapping_sub(1);
    if !second.is_power_of_two() {
        return false;
    }
    // Only two links into one cube can lie on an empty cycle. In a slice, that takes a third pixel.
    (grid.planar && around == links)
        || !share_a_cube(links)
        || cycles::through_centre(around).next().is_none()
}

#[inline]
fn share_a_cube(links: u32) -> bool {
    [0, 1, 3, 4, 9, 10, 12, 13]
        .iter()
        .any(|shift| links & !(0o033_033 << shift) == 0)
}

/// For a skeleton pixel: whether it is in a knot and is not a free end.
fn is_junction(grid: Grid, skeleton: &Mask, lines: &Mask, point: Point) -> bool {
    !has(lines, point) && grid.links(grid.around(skeleton, point)).count_ones() > 1
}

/// One knot, with a tree of shortest ways from its hub. Its buffers serve one knot after another.
#[derive(Default)]
pub(super) struct Knot {
    /// The hub, then the others by their distance from it. An index here is a pixel's rank.
    pub(super) pixels: Vec<Point>,
    parents: Vec<usize>,
    ranks: HashMap<Point, usize>,
    /// The links that leave the knot, as a rank and a cell.
    pub(super) exits: Vec<(usize, usize)>,
    /// One link for each loop inside the knot, as two ranks, the higher first.
    pub(super) loops: Vec<(usize, usize)>,
}

impl Knot {
    /// Becomes the knot that holds `seed`.
    ///
    /// The hub of a mere thickening of a line is one of its two exits, and that of a thick end is the
    /// pixel farthest from its exit, so that lines stay straight and keep their length.
    pub(super) fn gather(
        &mut self,
        grid: Grid,
        skeleton: &Mask,
        lines: &Mask,
        seed: Point,
        monitor: Monitor,
    ) -> Result<(), Error> {
        self.grow(grid, skeleton, lines, seed, monitor)?;
        if self.pixels.len() == 1 {
            return Ok(());
        }
        self.grow(grid, skeleton, lines, self.most_central(), monitor)?;
        self.keep_real_loops(grid, skeleton, monitor)?;
        if self.loops.is_empty() && matches!(self.exits.len(), 1 | 2) {
            self.grow(grid, skeleton, lines, self.pixels[self.exits[0].0], monitor)?;
            if self.exits.len() == 1 {
                self.grow(
                    grid,
                    skeleton,
                    lines,
                    self.pixels[self.pixels.len() - 1],
                    monitor,
                )?;
            }
            self.loops.clear();
        }
        Ok(())
    }

    /// The pixels from `rank` to the hub.
    ///
    /// Where a dithered area makes one huge knot with a loop at every pixel, the ways would add up to far
    /// more than the knot. There each goes a short distance and then jumps to the hub.
    pub(super) fn way(&self, rank: usize) -> impl Iterator<Item = Point> {
        let steps = FREE_STEPS * self.pixels.len().div_ceil(self.degree().max(1));
        let ranks = std::iter::successors(Some(rank), |&rank| Some(self.parents[rank]));
        ranks
            .take_while(|&rank| rank != 0)
            .take(steps)
            .chain([0])
            .map(|rank| self.pixels[rank])
    }

    pub(super) fn degree(&self) -> usize {
        self.exits.len() + 2 * self.loops.len()
    }

    /// A breadth-first search, which lists every link outside its tree as a loop.
    fn grow(
        &mut self,
        grid: Grid,
        skeleton: &Mask,
        lines: &Mask,
        hub: Point,
        monitor: Monitor,
    ) -> Result<(), Error> {
        // Clearing a table takes as long as it once was large.
        self.ranks.clear();
        self.ranks.shrink_to(self.pixels.len().max(16));
        self.pixels.clear();
        self.parents.clear();
        self.exits.clear();
        self.loops.clear();
        self.pixels.push(hub);
        self.parents.push(0);
        self.ranks.insert(hub, 0);
        let mut rank = 0;
        while let Some(&pixel) = self.pixels.get(rank) {
            monitor.check()?;
            let links = grid.links(grid.around(skeleton, pixel));
            for cell in cells(links) {
                let next = step(pixel, cell);
                if links.is_power_of_two() || !is_junction(grid, skeleton, lines, next) {
                    self.exits.push((rank, cell));
                    continue;
                }
                let other = *self.ranks.entry(next).or_insert(self.pixels.len());
                if other == self.pixels.len() {
                    self.pixels.push(next);
                    self.parents.push(rank);
                } else if other < rank && other != self.parents[rank] {
                    self.loops.push((rank, other));
                }
            }
            rank += 1;
        }
        Ok(())
    }

    fn most_central(&self) -> Point {
        let count = self.pixels.len() as i128;
        let sum = [0, 1, 2].map(|k| {
            self.pixels
                .iter()
                .map(|pixel| i128::from(pixel[k]))
                .sum::<i128>()
        });
        let offset = |pixel: &Point, k: usize| (i128::from(pixel[k]) * count - sum[k]) as f64;
        let distance = |pixel: &Point| (0..3).map(|k| offset(pixel, k).powi(2)).sum::<f64>();
        let nearest = self
            .pixels
            .iter()
            .min_by(|a, b| distance(a).total_cmp(&distance(b)));
        *nearest.expect("a knot has a pixel")
    }

    fn keep_real_loops(
        &mut self,
        grid: Grid,
        skeleton: &Mask,
        monitor: Monitor,
    ) -> Result<(), Error> {
        if self.loops.is_empty() {
            return Ok(());
        }
        // The links of one rank follow each other, from `starts[rank]` on.
        let mut starts = vec![self.loops.len(); self.pixels.len()];
        self.loops
            .iter()
            .enumerate()
            .rev()
            .for_each(|(index, link)| starts[link.0] = index);
        let index_of = |link: (usize, usize)| {
            let mut candidates =
                (starts[link.0]..self.loops.len()).take_while(|&at| self.loops[at].0 == link.0);
            candidates.find(|&at| self.loops[at] == link)
        };
        let (mut relations, mut ranks) = (Relations::new(self.loops.len()), [0; 27]);
        for (rank, &pixel) in self.pixels.iter().enumerate() {
            monitor.check()?;
            let around = grid.around(skeleton, pixel);
            for cell in cells(around | 1 << CENTRE) {
                ranks[cell] = self
                    .ranks
                    .get(&step(pixel, cell))
                    .copied()
                    .unwrap_or(usize::MAX);
            }
            // Each pixel of a cycle meets it; the one of highest rank takes it.
            for cycle in cycles::through_centre(around).map(|cycle| cycle.map(|cell| ranks[cell])) {
                if cycle.clone().all(|other| other <= rank) {
                    let links = cycle.clone().zip(cycle.cycle().skip(1));
                    relations.add(links.filter_map(|(a, b)| index_of((a.max(b), a.min(b)))));
                }
            }
        }
        let mut indices = 0..;
        self.loops.retain(|_| {
            indices
                .next()
                .is_some_and(|index| !relations.explain(index))
        });
        Ok(())
    }
}
