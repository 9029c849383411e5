//! A skeleton as a list of pixels, each with its neighbourhood.
//!
//! In a volume's mask, each step along a line reads nine rows that lie far apart, and waits for memory.
//! The list stays in the cache.

use super::lines::{KnotPixel, is_on_a_line};
use super::skeleton::Skeleton;
use crate::analysis::index::PixelIndex;
use crate::analysis::neighbours::{CENTRE, Grid, Point, cells, points, reverse, step};
use crate::job::Monitor;
use crate::{Error, Mask, Shape};

/// A volume is listed if it has at least this many words for each pixel. The list is then no larger.
const WORDS_PER_PIXEL: usize = 4;
/// The middle cells of the rows of a neighbourhood that come before its own: three in the slice behind, and
/// the one above.
const EARLIER_ROWS: [usize; 4] = [1, 4, 7, 10];
const PRESENT: u32 = 1 << CENTRE;

/// A *place* is an index into the list.
pub(crate) struct Sparse {
    shape: Shape,
    /// In raster order. One that is removed keeps its place.
    points: Vec<Point>,
    index: PixelIndex,
    /// The skeleton around each, with [`PRESENT`] for itself.
    neighbourhoods: Vec<u32>,
}

pub(crate) struct Lines {
    /// For each place.
    has: Vec<bool>,
    /// It has none before this one.
    first: usize,
}

impl Sparse {
    /// The points lie in the frame, in raster order, and no two are equal.
    pub(super) fn new(shape: Shape, grid: Grid, points: Vec<Point>) -> Self {
        let index = PixelIndex::new(shape, points.iter().copied());
        let mut neighbourhoods = vec![PRESENT; points.len()];
        let mut join = |place: usize, other: usize, cell: usize| {
            neighbourhoods[place] |= 1 << cell;
            neighbourhoods[other] |= 1 << reverse(cell);
        };
        for (before, pair) in points.windows(2).enumerate() {
            if step(pair[1], CENTRE - 1) == pair[0] {
                join(before + 1, before, CENTRE - 1);
            }
        }
        // From one pixel to the next, its neighbours in an earlier row only move on in the list.
        for &middle in &EARLIER_ROWS[if grid.planar { 3 } else { 0 }..] {
            let mut passed = 0;
            for (place, &point) in points.iter().enumerate() {
                let [x, y, z] = step(point, middle);
                if y as usize >= shape.height() || z as usize >= shape.depth() {
                    continue;
                }
                let last_x = (x + 1).min(shape.width() as u32 - 1);
                for other in index.between([x.saturating_sub(1), y, z], [last_x, y, z], &mut passed)
                {
                    join(
                        place,
                        other,
                        middle + points[other][0] as usize - x as usize,
                    );
                }
            }
        }
        Self {
            shape,
            points,
            index,
            neighbourhoods,
        }
    }

    /// The list of a mask's pixels, if that is the quicker to work on.
    pub(in crate::analysis) fn if_quicker(mask: &Mask, grid: Grid) -> Option<Self> {
        if grid.planar {
            return None;
        }
        let most = mask.words().len() / WORDS_PER_PIXEL;
        let points = Vec::from_iter(points(mask).take(most + 1));
        (points.len() <= most).then(|| Self::new(mask.shape(), grid, points))
    }

    pub(in crate::analysis) fn removed(&self) -> impl Iterator<Item = Point> {
        let pixels = self.points.iter().zip(&self.neighbourhoods);
        pixels.filter_map(|(&point, cells)| (cells & PRESENT == 0).then_some(point))
    }

    #[inline(always)]
    fn place_of(&self, pixel: Point) -> usize {
        self.index.find(pixel).expect("the pixel is listed")
    }
}

impl Skeleton for Sparse {
    type Lines = Lines;

    fn shape(&self) -> Shape {
        self.shape
    }

    fn has(&self, pixel: Point) -> bool {
        let place = self.index.find(pixel);
        place.is_some_and(|place| self.neighbourhoods[place] & PRESENT != 0)
    }

    fn remove(&mut self, pixel: Point) {
        let place = self.place_of(pixel);
        self.neighbourhoods[place] &= !PRESENT;
        for cell in cells(self.neighbourhoods[place]) {
            let other = self.place_of(step(pixel, cell));
            self.neighbourhoods[other] &= !(1 << reverse(cell));
        }
    }

    fn around(&self, _: Grid, pixel: Point) -> u32 {
        self.neighbourhoods[self.place_of(pixel)] & !PRESENT
    }

    fn no_lines(&self) -> Result<Lines, Error> {
        Ok(Lines {
            has: vec![false; self.points.len()],
            first: 0,
        })
    }

    fn separate(
        &self,
        grid: Grid,
        lines: &mut Lines,
        monitor: Monitor,
    ) -> Result<Vec<KnotPixel>, Error> {
        let mut pixels = Vec::new();
        for (place, &cells) in self.neighbourhoods.iter().enumerate() {
            let around = cells & !PRESENT;
            let is_present = cells & PRESENT != 0;
            lines.has[place] = is_present && is_on_a_line(grid, around);
            if is_present && !lines.has[place] {
                monitor.check()?;
                let point = self.points[place];
                pixels.push(KnotPixel { point, around });
            }
        }
        lines.first = 0;
        Ok(pixels)
    }

    fn lines_around(&self, _: Grid, lines: &Lines, pixel: KnotPixel) -> u32 {
        let is_on_lines = |&cell: &usize| lines.has[self.place_of(step(pixel.point, cell))];
        cells(pixel.around)
            .filter(is_on_lines)
            .map(|cell| 1 << cell)
            .sum()
    }

    #[inline(always)]
    fn take_from(&self, _: Grid, lines: &mut Lines, pixel: Point) -> Option<u32> {
        let place = self.place_of(pixel);
        std::mem::take(&mut lines.has[place]).then(|| self.neighbourhoods[place] & !PRESENT)
    }

    fn first_of(&self, lines: &mut Lines) -> Option<Point> {
        lines.first += lines.has[lines.first..].iter().position(|&has| has)?;
        Some(self.points[lines.first])
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Connectivity;
    use crate::analysis::Tracer;
    use crate::analysis::prune::prune;

    #[test]
    fn a_list_is_pruned_and_traced_as_its_mask_is() {
        let mut rng = fastrand::Rng::with_seed(1);
        let mut all_removed = 0;
        for case in 0..60 {
            let width = rng.choice([1, 2, 9, 64, 70]).unwrap();
            let shape = Shape::volume(width, rng.usize(1..12), rng.usize(1..12));
            let density = 0.4 * rng.f64();
            let mut mask = Mask::from_fn(shape, |_, _, _| rng.f64() < density);
            let slices = case % 3 == 0;
            let grid = Grid::new(shape, Connectivity::Eight, slices).unwrap();
            let mut list = Sparse::new(shape, grid, points(&mask).collect());

            let monitor = Monitor::default();
            let removed = prune(&mut mask, grid, [1.0; 3], 3.0, |_| false, monitor).unwrap();
            prune(&mut list, grid, [1.0; 3], 3.0, |_| false, monitor).unwrap();
            assert_eq!(list.removed().count() as u64, removed, "case {case}");
            all_removed += removed;

            let tracer = Tracer::new().slices(slices);
            let radii = |points: &[Point]| Ok(vec![1.0; points.len()]);
            let (expected, _) = tracer.trace_with(&mask, radii).unwrap();
            let (found, _) = tracer.trace_with(&list, radii).unwrap();
            assert_eq!(found, expected, "case {case}");
        }
        assert!(all_removed > 100);
    }
}
