//! Telling the pixels of plain lines from those of [knots](super::knots).

use std::ops::Range;

use rayon::prelude::*;

use super::cycles;
use crate::analysis::neighbours::{BETWEEN, Grid, Point, cells, has, put, raster_order, step};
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

/// Returns the skeleton's plain lines, and its other pixels in raster order.
pub(super) fn separate(
    grid: Grid,
    skeleton: &Mask,
    monitor: Monitor,
) -> Result<(Mask, Vec<KnotPixel>), Error> {
    let shape = skeleton.shape();
    let rows_per_task = TASK_WORDS.div_ceil(shape.words_per_row().max(1));
    let search = |task: usize| {
        let rows = task * rows_per_task..shape.rows().min((task + 1) * rows_per_task);
        monitor.check().map(|()| search_rows(grid, skeleton, rows))
    };
    let mut pixels = match shape.rows().div_ceil(rows_per_task) {
        0 | 1 => search(0)?,
        tasks => (0..tasks)
            .into_par_iter()
            .map(search)
            .collect::<Result<Vec<_>, _>>()?
            .concat(),
    };
    let mut lines = skeleton.try_clone()?;
    for pixel in &pixels {
        put(&mut lines, pixel.point, false);
    }

    let mut bridges = Vec::new();
    for &pixel in &pixels {
        monitor.check()?;
        add_bridges(grid, skeleton, &lines, pixel, &mut bridges);
    }
    for point in bridges {
        if has(&lines, point) {
            put(&mut lines, point, false);
            let around = grid.around(skeleton, point);
            pixels.push(KnotPixel { point, around });
        }
    }
    // The sort is stable, and so merely merges the bridges into the rest.
    pixels.sort_by_key(|pixel| raster_order(pixel.point));
    Ok((lines, pixels))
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
fn search_rows(grid: Grid, skeleton: &Mask, rows: Range<usize>) -> Vec<KnotPixel> {
    let stride = skeleton.shape().words_per_row();
    let height = skeleton.shape().height();
    let outside = vec![0; stride];
    let mut suspects = vec![0; stride];
    let mut found = Vec::new();
    for row in rows {
        let words = &skeleton.words()[row * stride..][..stride];
        if words.iter().fold(0, |any, word| any | word) == 0 {
            continue;
        }
        let y = row % height;
        let z = row / height;
        suspects.copy_from_slice(words);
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
