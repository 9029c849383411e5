//! What tracing and pruning need of a skeleton, so that it can be a [mask](super::dense) or a
//! [list](super::sparse).

use super::lines::KnotPixel;
use crate::analysis::neighbours::{Grid, Point};
use crate::job::Monitor;
use crate::{Error, Shape};

/// A set of pixels in a frame.
pub(crate) trait Skeleton {
    /// Those of its pixels that lie on plain lines and have not been walked yet. It serves again and again
    /// as the skeleton loses pixels, so that only the first time costs what the frame does.
    type Lines;

    fn shape(&self) -> Shape;

    fn has(&self, pixel: Point) -> bool;

    /// Removes one of its pixels.
    fn remove(&mut self, pixel: Point);

    /// As [`Grid::around`], for one of its pixels.
    fn around(&self, grid: Grid, pixel: Point) -> u32;

    fn no_lines(&self) -> Result<Self::Lines, Error>;

    /// Makes `lines` its plain lines. Returns its other pixels in raster order.
    fn separate(
        &self,
        grid: Grid,
        lines: &mut Self::Lines,
        monitor: Monitor,
    ) -> Result<Vec<KnotPixel>, Error>;

    /// The cells around a pixel that are in `lines`.
    fn lines_around(&self, grid: Grid, lines: &Self::Lines, pixel: KnotPixel) -> u32;

    /// Takes one of its pixels out of `lines`. If it was there, returns the skeleton around it.
    fn take_from(&self, grid: Grid, lines: &mut Self::Lines, pixel: Point) -> Option<u32>;

    /// A short cut for a walk that leaves the last of `points` by `cell`. It may [take](Self::take_from) and
    /// append up to `steps` pixels, and returns the cell by which to leave the last.
    fn hurry(
        &self,
        _: Grid,
        _: &mut Self::Lines,
        _points: &mut Vec<Point>,
        cell: usize,
        _steps: usize,
    ) -> usize {
        cell
    }

    /// The first pixel of `lines` in raster order. The search goes on from where it last stopped.
    fn first_of(&self, lines: &mut Self::Lines) -> Option<Point>;
}
