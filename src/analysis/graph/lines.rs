//! Telling the pixels of plain lines from those of [knots](super::knots).

use rayon::prelude::*;

use super::cycles;
use super::skeleton::Skeleton;
use crate::Error;
use crate::analysis::neighbours::{BETWEEN, Grid, Point, cells, raster_order, step};
use crate::job::Monitor;

/// Words of the skeleton that one task searches.
const TASK_WORDS: usize = 1 << 14;

/// A skeleton pixel that is on no plain line.
#[derive(Clone, Copy)]
pub(crate) struct KnotPixel {
    pub(super) point: Point,
    /// The skeleton around it.
    pub(super) around: u32,
}

/// Working memory for tracing one skeleton, again and again as it loses pixels. With it, only the first
/// time costs what the frame does.
pub(in crate::analysis) struct Scratch<S> {
    /// The rows, as `z * height + y`, that had skeleton at first.
    pub(super) rows: Vec<usize>,
    /// The skeleton's plain lines. The walk erases them, so it is empty again afterwards.
    pub(super) lines: S,
}

impl<S: Skeleton> Scratch<S> {
    pub(in crate::analysis) fn new(skeleton: &S) -> Result<Self, Error> {
        Ok(Self {
            rows: skeleton.occupied_rows(),
            lines: skeleton.blank()?,
        })
    }
}

/// Draws the skeleton's plain lines into the scratch, and returns its other pixels in raster order.
pub(super) fn separate<S: Skeleton>(
    grid: Grid,
    skeleton: &S,
    scratch: &mut Scratch<S>,
    monitor: Monitor,
) -> Result<Vec<KnotPixel>, Error> {
    let Scratch { rows, lines } = scratch;
    let stride = skeleton.shape().words_per_row();
    let rows_per_task = TASK_WORDS.div_ceil(stride.max(1));
    let search = |rows: &[usize]| monitor.check().map(|()| skeleton.knot_pixels(grid, rows));
    let mut pixels = if rows.len() <= rows_per_task {
        search(rows)?
    } else {
        let lists: Result<Vec<_>, _> = rows.par_chunks(rows_per_task).map(search).collect();
        lists?.concat()
    };
    rows.iter().for_each(|&row| lines.copy_row(skeleton, row));
    for pixel in &pixels {
        lines.take(pixel.point);
    }

    let mut bridges = Vec::new();
    for &pixel in &pixels {
        monitor.check()?;
        add_bridges(grid, skeleton, lines, pixel, &mut bridges);
    }
    for point in bridges {
        if lines.take(point) {
            let around = skeleton.around(grid, point);
            pixels.push(KnotPixel { point, around });
        }
    }
    // The sort is stable, and so merely merges the bridges into the rest.
    pixels.sort_by_key(|pixel| raster_order(pixel.point));
    Ok(pixels)
}

/// Junction pixels that touch are one node. Two that touch by a corner are not linked if a line's pixel
/// lies on the way, so that pixel has to join their knot.
fn add_bridges<S: Skeleton>(
    grid: Grid,
    skeleton: &S,
    lines: &S,
    from: KnotPixel,
    to: &mut Vec<Point>,
) {
    let links = grid.links(from.around);
    let unlinked = from.around & !links;
    if unlinked == 0 || !cycles::has_several(links) {
        return;
    }
    let on_lines = lines.around(grid, from.point);
    if on_lines == 0 {
        return;
    }
    for cell in cells(unlinked & !on_lines) {
        let far = step(from.point, cell);
        if cycles::has_several(grid.links(skeleton.around(grid, far))) {
            to.extend(cells(on_lines & BETWEEN[cell]).map(|cell| step(from.point, cell)));
        }
    }
}

/// Whether the centre has exactly two links, and lies on no empty cycle.
#[inline]
pub(super) fn is_on_a_line(grid: Grid, around: u32) -> bool {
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
