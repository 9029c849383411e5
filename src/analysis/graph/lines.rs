//! Telling the pixels of plain lines from those of [knots](super::knots).

use rayon::prelude::*;

use super::cycles;
use crate::analysis::neighbours::{
    BETWEEN, Grid, Point, cells, first_nonzero, has, put, raster_order, step,
};
use crate::bitmap::set_bits;
use crate::job::Monitor;
use crate::{Error, Mask};

/// Words of the skeleton that one task searches.
const TASK_WORDS: usize = 1 << 14;

/// A skeleton pixel that is on no plain line.
#[derive(Clone, Copy)]
pub(super) struct KnotPixel {
    pub(super) point: Point,
    /// The skeleton around it.
    pub(super) around: u32,
}

/// Working memory for tracing one skeleton, again and again as it loses pixels. With it, only the first
/// time costs what the frame does.
pub(in crate::analysis) struct Scratch {
    /// The rows, as `z * height + y`, that had skeleton at first.
    pub(super) rows: Vec<usize>,
    /// The skeleton's plain lines. The walk erases them, so it is empty again afterwards.
    pub(super) lines: Mask,
}

impl Scratch {
    pub(in crate::analysis) fn new(skeleton: &Mask) -> Result<Self, Error> {
        let stride = skeleton.shape().words_per_row();
        let row_from = |row: usize| Some(first_nonzero(skeleton.words(), row * stride)? / stride);
        Ok(Self {
            rows: std::iter::successors(row_from(0), |row| row_from(row + 1)).collect(),
            lines: Mask::try_new(skeleton.shape())?,
        })
    }
}

/// Draws the skeleton's plain lines into the scratch, and returns its other pixels in raster order.
pub(super) fn separate(
    grid: Grid,
    skeleton: &Mask,
    scratch: &mut Scratch,
    monitor: Monitor,
) -> Result<Vec<KnotPixel>, Error> {
    let Scratch { rows, lines } = scratch;
    let stride = skeleton.shape().words_per_row();
    let rows_per_task = TASK_WORDS.div_ceil(stride.max(1));
    let search = |rows: &[usize]| monitor.check().map(|()| search_rows(grid, skeleton, rows));
    let mut pixels = if rows.len() <= rows_per_task {
        search(rows)?
    } else {
        let lists: Result<Vec<_>, _> = rows.par_chunks(rows_per_task).map(search).collect();
        lists?.concat()
    };
    for words in rows.iter().map(|row| row * stride..(row + 1) * stride) {
        lines.words_mut()[words.clone()].copy_from_slice(&skeleton.words()[words]);
    }
    for pixel in &pixels {
        put(lines, pixel.point, false);
    }

    let mut bridges = Vec::new();
    for &pixel in &pixels {
        monitor.check()?;
        add_bridges(grid, skeleton, lines, pixel, &mut bridges);
    }
    for point in bridges {
        if has(lines, point) {
            put(lines, point, false);
            let around = grid.around(skeleton, point);
            pixels.push(KnotPixel { point, around });
        }
    }
    // The sort is stable, and so merely merges the bridges into the rest.
    pixels.sort_by_key(|pixel| raster_order(pixel.point));
    Ok(pixels)
}

/// Junction pixels that touch are one node. Two that touch by a corner are not linked if a line's pixel
/// lies on the way, so that pixel has to join their knot.
fn add_bridges(grid: Grid, skeleton: &Mask, lines: &Mask, from: KnotPixel, to: &mut Vec<Point>) {
    let links = grid.links(from.around);
    let unlinked = from.around & !links;
    if unlinked == 0 || !cycles::has_several(links) {
        return;
    }
    let on_lines = grid.around(lines, from.point);
    if on_lines == 0 {
        return;
    }
    for cell in cells(unlinked & !on_lines) {
        let far = step(from.point, cell);
        if cycles::has_several(grid.links(grid.around(skeleton, far))) {
            to.extend(cells(on_lines & BETWEEN[cell]).map(|cell| step(from.point, cell)));
        }
    }
}

/// The pixels of these rows that are on no plain line.
fn search_rows(grid: Grid, skeleton: &Mask, rows: &[usize]) -> Vec<KnotPixel> {
    let stride = skeleton.shape().words_per_row();
    let height = skeleton.shape().height();
    let outside = vec![0; stride];
    let mut suspects = vec![0; stride];
    let mut found = Vec::new();
    for row in rows {
        let y = row % height;
        let z = row / height;
        suspects.copy_from_slice(skeleton.row(y, z));
        // In a slice, most pixels are cleared 64 at a time. The row's first and last word are not.
        if grid.planar && stride > 2 {
            let [north, level, south] = [y.wrapping_sub(1), y, y + 1].map(|y| {
                let is_inside = y < height;
                if is_inside {
                    skeleton.row(y, z)
                } else {
                    &outside
                }
                .array_windows()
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
                let around = grid.around(skeleton, point);
                if !is_on_a_line(grid, around) {
                    found.push(KnotPixel { point, around });
                }
            }
        }
    }
    found
}

/// Whether the centre has exactly two links, and lies on no empty cycle.
#[inline]
fn is_on_a_line(grid: Grid, around: u32) -> bool {
    let links = grid.links(around);
    if links.count_ones() != 2 {
        return false;
    }
    // In a slice the only empty cycle is a 2x2 block, which holds a neighbour that is no link.
    if grid.planar && around == links {
        return true;
    }
    let mut is_on_a_cycle = false;
    cycles::each_through(around, links, |_| is_on_a_cycle = true);
    !is_on_a_cycle
}
