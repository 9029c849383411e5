//! Tracing a skeleton where it lies, in its mask.

use rayon::prelude::*;

use super::lines::{KnotPixel, is_on_a_line};
use super::skeleton::Skeleton;
use crate::analysis::neighbours::{Grid, Point, SLICE_CELLS, first_nonzero, has, put, step};
use crate::bitmap::set_bits;
use crate::job::Monitor;
use crate::simd::{self, dispatch};
use crate::{Error, Mask, Shape};

/// Words of the skeleton that one task searches.
const TASK_WORDS: usize = 1 << 14;

pub(crate) struct Lines {
    mask: Mask,
    /// The rows, as `z * height + y`, that had skeleton at first.
    rows: Vec<usize>,
    /// How many of those are known to be empty, and how many words of the next.
    empty_rows: usize,
    empty_words: usize,
}

impl Skeleton for Mask {
    type Lines = Lines;

    fn shape(&self) -> Shape {
        Mask::shape(self)
    }

    #[inline]
    fn has(&self, pixel: Point) -> bool {
        has(self, pixel)
    }

    #[inline]
    fn remove(&mut self, pixel: Point) {
        put(self, pixel, false);
    }

    #[inline(always)]
    fn around(&self, grid: Grid, pixel: Point) -> u32 {
        grid.around(self, pixel)
    }

    fn no_lines(&self) -> Result<Lines, Error> {
        let stride = self.shape().words_per_row();
        let row_from = |row: usize| Some(first_nonzero(self.words(), row * stride)? / stride);
        Ok(Lines {
            mask: Self::try_new(self.shape())?,
            rows: std::iter::successors(row_from(0), |row| row_from(row + 1)).collect(),
            empty_rows: 0,
            empty_words: 0,
        })
    }

    fn separate(
        &self,
        grid: Grid,
        lines: &mut Lines,
        monitor: Monitor,
    ) -> Result<Vec<KnotPixel>, Error> {
        let stride = self.shape().words_per_row();
        let rows_per_task = TASK_WORDS.div_ceil(stride.max(1));
        let level = simd::level();
        let search = |rows: &[usize]| {
            monitor.check()?;
            Ok(dispatch!(level, _ => knot_pixels(self, grid, rows)))
        };
        let pixels = if lines.rows.len() <= rows_per_task {
            search(&lines.rows)?
        } else {
            let tasks = lines.rows.par_chunks(rows_per_task);
            tasks
                .map(search)
                .collect::<Result<Vec<_>, Error>>()?
                .concat()
        };
        for row in &lines.rows {
            let words = row * stride..(row + 1) * stride;
            lines.mask.words_mut()[words.clone()].copy_from_slice(&self.words()[words]);
        }
        for pixel in &pixels {
            lines.mask.remove(pixel.point);
        }
        lines.empty_rows = 0;
        lines.empty_words = 0;
        Ok(pixels)
    }

    #[inline]
    fn lines_around(&self, grid: Grid, lines: &Lines, pixel: KnotPixel) -> u32 {
        grid.around(&lines.mask, pixel.point)
    }

    #[inline(always)]
    fn take_from(&self, grid: Grid, lines: &mut Lines, pixel: Point) -> Option<u32> {
        let [x, y, z] = pixel.map(|at| at as usize);
        let word = &mut lines.mask.row_mut(y, z)[x / 64];
        let bit = *word & 1 << (x % 64);
        *word ^= bit;
        if bit == 0 {
            return None;
        }
        Some(grid.around(self, pixel))
    }

    /// Each step waits for the one before. In a slice, away from its frame and from the ends of a word, that
    /// chain can be half as long: one index moves, and one table tells the way.
    fn hurry(
        &self,
        grid: Grid,
        lines: &mut Lines,
        points: &mut Vec<Point>,
        mut cell: usize,
        steps: usize,
    ) -> usize {
        if !grid.planar {
            return cell;
        }
        let [stride, height] = [self.shape().words_per_row(), self.shape().height()];
        let words = self.words();
        let unwalked = &mut lines.mask.words_mut()[..words.len()];
        let bit_of = |[x, y, z]: [usize; 3]| (z * height + y) * stride * 64 + x;
        let moves: [usize; SLICE_CELLS] = std::array::from_fn(|way| {
            bit_of([way % 3, way / 3, 0]).wrapping_sub(bit_of([1, 1, 0]))
        });
        let onward = grid.ways_onward();
        let mut here = points[points.len() - 1];
        let mut bit = bit_of(here.map(|at| at as usize));
        for _ in 0..steps {
            let way = cell - SLICE_CELLS;
            here = step(here, cell);
            bit = bit.wrapping_add(moves[way]);
            let [word, x] = [bit / 64, bit % 64];
            let is_inner = (1..63).contains(&x) && (1..height - 1).contains(&(here[1] as usize));
            if !is_inner || unwalked[word] >> x & 1 == 0 {
                break;
            }
            unwalked[word] ^= 1 << x;
            points.push(here);
            let row = |word: usize| (words[word] >> (x - 1) & 0b111) as usize;
            cell =
                onward[way][row(word - stride) | row(word) << 3 | row(word + stride) << 6].into();
        }
        cell
    }

    fn first_of(&self, lines: &mut Lines) -> Option<Point> {
        let height = self.shape().height();
        loop {
            let row = *lines.rows.get(lines.empty_rows)?;
            let words = lines.mask.row(row % height, row / height);
            if let Some(index) = first_nonzero(words, lines.empty_words) {
                lines.empty_words = index;
                let x = index * 64 + words[index].trailing_zeros() as usize;
                return Some([x, row % height, row / height].map(|at| at as u32));
            }
            lines.empty_rows += 1;
            lines.empty_words = 0;
        }
    }
}

/// The pixels of these rows that are on no plain line, in order.
#[inline(always)]
fn knot_pixels(mask: &Mask, grid: Grid, rows: &[usize]) -> Vec<KnotPixel> {
    let stride = mask.shape().words_per_row();
    let height = mask.shape().height();
    let outside = vec![0; stride];
    let mut suspects = vec![0; stride];
    let mut found = Vec::new();
    for row in rows {
        let y = row % height;
        let z = row / height;
        suspects.copy_from_slice(mask.row(y, z));
        // In a slice, most pixels are cleared 64 at a time. The row's first and last word are not.
        if grid.planar && stride > 2 {
            let [north, level, south] = [y.wrapping_sub(1), y, y + 1].map(|y| {
                let is_inside = y < height;
                if is_inside { mask.row(y, z) } else { &outside }.array_windows()
            });
            for (suspects, ((north, level), south)) in
                suspects[1..].iter_mut().zip(north.zip(level).zip(south))
            {
                *suspects &= !grid.plain_line_words([north, level, south]);
            }
        }
        for (index, &word) in suspects.iter().enumerate() {
            for bit in set_bits(word) {
                let point = [index * 64 + bit, y, z].map(|at| at as u32);
                let around = grid.around(mask, point);
                if !is_on_a_line(grid, around) {
                    found.push(KnotPixel { point, around });
                }
            }
        }
    }
    found
}
