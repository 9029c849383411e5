//! Telling the pixels of plain lines from those of [knots](super::knots).

use super::cycles;
use super::skeleton::Skeleton;
use crate::Error;
use crate::analysis::neighbours::{BETWEEN, Grid, Point, cells, raster_order, step};
use crate::job::Monitor;

/// A skeleton pixel that is on no plain line.
#[derive(Clone, Copy)]
pub(crate) struct KnotPixel {
    pub(super) point: Point,
    /// The skeleton around it.
    pub(super) around: u32,
}

/// As [`Skeleton::separate`], but a line's pixel that lies within a junction is left to that.
pub(super) fn separate<S: Skeleton>(
    grid: Grid,
    skeleton: &S,
    lines: &mut S::Lines,
    monitor: Monitor,
) -> Result<Vec<KnotPixel>, Error> {
    let mut pixels = skeleton.separate(grid, lines, monitor)?;
    let mut bridges = Vec::new();
    for &pixel in &pixels {
        monitor.check()?;
        add_bridges(grid, skeleton, lines, pixel, &mut bridges);
    }
    for point in bridges {
        if let Some(around) = skeleton.take_from(grid, lines, point) {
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
    lines: &S::Lines,
    from: KnotPixel,
    to: &mut Vec<Point>,
) {
    let links = grid.links(from.around);
    let unlinked = from.around & !links;
    if unlinked == 0 || !cycles::has_several(links) {
        return;
    }
    let on_lines = skeleton.lines_around(grid, lines, from);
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
#[inline(always)]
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
