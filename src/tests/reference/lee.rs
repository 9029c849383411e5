//! A neighbourhood is a set of cells: bit `9 * z + 3 * y + x`, without the centre.

use std::sync::LazyLock;

use super::{Point, has, put};
use crate::{Algo, Mask};

pub const CELLS: usize = 27;
const CENTRE_CELL: usize = CELLS / 2;
pub const CENTRE: u32 = 1 << CENTRE_CELL;

pub const BORDERS: [[isize; 3]; 6] = [
    [0, -1, 0],
    [0, 1, 0],
    [1, 0, 0],
    [-1, 0, 0],
    [0, 0, 1],
    [0, 0, -1],
];

fn offset(cell: usize) -> [isize; 3] {
    [cell % 3, cell / 3 % 3, cell / 9].map(|at| at as isize - 1)
}

/// The cells that differ from `cell` by one along at least one axis and at most `axes`.
fn touching(cell: usize, axes: usize) -> u32 {
    let touches = |other: &usize| {
        let gaps = [0, 1, 2].map(|axis| offset(cell)[axis].abs_diff(offset(*other)[axis]));
        gaps.iter().all(|&gap| gap <= 1) && (1..=axes).contains(&gaps.iter().sum())
    };
    (0..CELLS).filter(touches).map(|other| 1 << other).sum()
}

static TOUCHING: LazyLock<[[u32; CELLS]; 4]> =
    LazyLock::new(|| std::array::from_fn(|axes| std::array::from_fn(|cell| touching(cell, axes))));

/// The components of `cells` that hold one of `seeds`, by flood fill.
fn components(mut cells: u32, axes: usize, seeds: u32) -> usize {
    let mut found = 0;
    while cells & seeds != 0 {
        let mut frontier: u32 = 1 << (cells & seeds).trailing_zeros();
        while frontier != 0 {
            let cell = frontier.trailing_zeros() as usize;
            cells &= !(1 << cell);
            frontier = (frontier | TOUCHING[axes][cell]) & cells;
        }
        found += 1;
    }
    found
}

pub fn foreground_components(around: u32) -> usize {
    components(around, 3, around)
}

/// Those that touch a face of the centre, among its 18 neighbours by a face or an edge.
fn background_components(around: u32) -> usize {
    components(
        !around & TOUCHING[2][CENTRE_CELL],
        1,
        TOUCHING[1][CENTRE_CELL],
    )
}

pub fn is_simple(around: u32) -> bool {
    foreground_components(around) == 1 && background_components(around) == 1
}

pub fn is_isthmus(around: u32) -> bool {
    foreground_components(around) > 1 || background_components(around) > 1
}

/// Lee's own form: the changes in Euler number of the eight octants sum to zero, and labelling the
/// neighbours finds one object.
pub fn is_simple_by_euler_table(around: u32) -> bool {
    // Eight times an octant's share of the change. Bit `k` of the index is the voxel that is offset
    // along the axes in `k`. Each vertex, edge and face of the centre that no neighbour covers is lost.
    static TABLE: LazyLock<[i32; 256]> = LazyLock::new(|| {
        std::array::from_fn(|octant| {
            let is_bare =
                |axes: usize| (1..8).all(|voxel| voxel & !axes != 0 || octant >> voxel & 1 == 0);
            (0..8)
                .filter(|&axes| is_bare(axes))
                .map(|axes| [-1, 2, -4, 8][axes.count_ones() as usize])
                .sum()
        })
    });
    let octant = |corner: usize| {
        let cell = |voxel: usize| {
            let along = |axis: usize| {
                if voxel >> axis & 1 == 0 {
                    1
                } else {
                    2 * (corner >> axis & 1)
                }
            };
            along(0) + 3 * along(1) + 9 * along(2)
        };
        (1..8)
            .map(|voxel| (around as usize >> cell(voxel) & 1) << voxel)
            .sum::<usize>()
    };
    (0..8).map(|corner| TABLE[octant(corner)]).sum::<i32>() == 0
        && foreground_components(around) == 1
}

pub fn moved(point: Point, by: [isize; 3]) -> Point {
    [0, 1, 2].map(|axis| point[axis].wrapping_add_signed(by[axis]))
}

pub fn around(volume: &Mask, point: Point) -> u32 {
    (0..CELLS)
        .map(|cell| u32::from(has(volume, moved(point, offset(cell)))) << cell)
        .sum::<u32>()
        & !CENTRE
}

pub fn parity_class([x, y, z]: &Point) -> usize {
    x % 2 + 2 * (y % 2) + 4 * (z % 2)
}

pub fn iteration(volume: &mut Mask, algo: Algo, anchors: &Mask) {
    let passes = if volume.shape().depth() == 1 { 4 } else { 6 };
    for &border in &BORDERS[..passes] {
        let mut queue: Vec<_> = volume
            .points()
            .filter(|&point| !has(volume, moved(point, border)))
            .collect();
        queue.retain(|&point| {
            let around = around(volume, point);
            !has(anchors, point) && around.count_ones() > 1 && is_simple(around)
        });
        if algo == Algo::Lee {
            queue.sort_by_key(parity_class);
        }
        for point in queue {
            let around = around(volume, point);
            let goes = match algo {
                Algo::Lee => is_simple(around),
                _ => foreground_components(around) <= 1,
            };
            if goes {
                put(volume, point, false);
            }
        }
    }
}
