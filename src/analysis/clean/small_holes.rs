//! Filling the holes that are small beside the object's thickness.
//!
//! In a porous object the holes crowd each other's balls, so filling one can make its neighbours
//! small. It never makes one large. Holes are therefore tried in rounds until none is filled, and the
//! result does not depend on their order. Invariant: a hole that is neither filled nor due has seen no
//! change in its [window](Search::window) since it was last tried.

use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use super::ball::{Search, Surroundings};
use super::gauge::{Gauges, Metric};
use crate::analysis::neighbours::Point;
use crate::analysis::spans::{Bounds, Span};
use crate::job::Monitor;
use crate::{Error, Mask};

/// Holes that one task tries.
const TASK_HOLES: usize = 256;
/// Fewer words of mask than this are not worth waking the thread pool for.
const PARALLEL_WORDS: usize = 1 << 12;
/// While a round fills one in this many of the holes that are left, trying them all again costs no
/// more than finding those that it may have helped.
const RETRY_ALL: usize = 4;

/// Returns whether each hole was filled.
pub(super) fn fill(
    mask: &mut Mask,
    holes: &[&[Span]],
    spacing: [f64; 3],
    planar: bool,
    monitor: Monitor,
) -> Result<Vec<bool>, Error> {
    let mut is_filled = vec![false; holes.len()];
    let mut left = holes.len();
    let gauges = Gauges::new(Metric { spacing, planar });
    let mut filled: Option<Mask> = None;
    let mut windows: Option<Windows> = None;
    let mut due = Vec::from_iter(0..holes.len());
    while !due.is_empty() {
        let around = Surroundings {
            object: mask,
            filled: filled.as_ref(),
            gauges: &gauges,
        };
        let small = small_among(&due, holes, around, monitor)?;
        small.iter().for_each(|&hole| is_filled[hole] = true);
        left -= small.len();
        let spans = || small.iter().flat_map(|&hole| holes[hole]);

        let unfilled = (0..holes.len()).filter(|&hole| !is_filled[hole]);
        due = if small.is_empty() {
            Vec::new()
        } else if left <= RETRY_ALL * small.len() {
            unfilled.collect()
        } else {
            let window = |hole: usize| (hole, Search::new(around, holes[hole]).window());
            let windows = windows.get_or_insert_with(|| Windows::new(unfilled.map(window)));
            let mut near = windows.near(spans());
            near.retain(|&hole| !is_filled[hole]);
            near
        };

        spans().for_each(|span| span.paint(mask));
        if !due.is_empty() {
            let mut all = filled.map_or_else(|| Mask::try_new(mask.shape()), Ok)?;
            spans().for_each(|span| span.paint(&mut all));
            filled = Some(all);
        }
    }
    Ok(is_filled)
}

fn small_among(
    due: &[usize],
    holes: &[&[Span]],
    around: Surroundings,
    monitor: Monitor,
) -> Result<Vec<usize>, Error> {
    let try_all = |due: &[usize]| {
        let mut small = Vec::new();
        for &hole in due {
            monitor.check()?;
            if Search::new(around, holes[hole]).hole_is_small() {
                small.push(hole);
            }
        }
        Ok(small)
    };
    if due.len() <= TASK_HOLES || around.object.words().len() <= PARALLEL_WORDS {
        return try_all(due);
    }
    let lists: Result<Vec<_>, Error> = due.par_chunks(TASK_HOLES).map(try_all).collect();
    Ok(lists?.concat())
}

/// The holes' windows, in a stack of ever coarser grids.
///
/// Level `k` has cells of side `2^k`. A window is listed once: on the first level whose cells are as
/// large as it is, in the cell of its low corner. So it lies in that cell and the next along each axis.
struct Windows {
    holes_in: FxHashMap<(u32, Point), Vec<usize>>,
    top_level: u32,
}

impl Windows {
    const FINEST_LEVEL: u32 = 4;

    fn new(windows: impl Iterator<Item = (usize, Bounds)>) -> Self {
        let mut holes_in: FxHashMap<_, Vec<_>> = FxHashMap::default();
        let mut top_level = Self::FINEST_LEVEL;
        for (hole, window) in windows {
            let longest = window.sides().into_iter().fold(1, u32::max);
            let level = u64::from(longest).next_power_of_two().ilog2();
            let level = level.max(Self::FINEST_LEVEL);
            let cell = window.low.map(|at| at.unbounded_shr(level));
            holes_in.entry((level, cell)).or_default().push(hole);
            top_level = top_level.max(level);
        }
        Self {
            holes_in,
            top_level,
        }
    }

    /// The holes whose windows may hold any of these pixels, in ascending order.
    fn near<'a>(&self, changed: impl Iterator<Item = &'a Span>) -> Vec<usize> {
        let finest = |at: u32| at >> Self::FINEST_LEVEL;
        let cells_of = |span: &Span| {
            let [y, z] = [span.y, span.z].map(finest);
            (finest(span.start)..=finest(span.end - 1)).map(move |x| [x, y, z])
        };
        let mut cells: FxHashSet<Point> = changed.flat_map(cells_of).collect();
        let mut holes = Vec::new();
        for level in Self::FINEST_LEVEL..=self.top_level {
            let homes: FxHashSet<Point> = cells.iter().copied().flat_map(and_before).collect();
            for home in homes {
                holes.extend(self.holes_in.get(&(level, home)).into_iter().flatten());
            }
            cells = cells.iter().map(|cell| cell.map(|at| at / 2)).collect();
        }
        holes.sort_unstable();
        holes
    }
}

/// A cell, and those that are one step before it along any of the axes.
fn and_before([x, y, z]: Point) -> impl Iterator<Item = Point> {
    let two = |at: u32| at.saturating_sub(1)..=at;
    two(z).flat_map(move |z| two(y).flat_map(move |y| two(x).map(move |x| [x, y, z])))
}
