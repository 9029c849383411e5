//! Tracing a skeleton that is given as a list of pixels, in memory that follows the list.

use rustc_hash::FxHashMap;

use super::lines::{KnotPixel, is_on_a_line};
use super::{Branch, Graph, Skeleton, Tracer};
use crate::analysis::checked_spacing;
use crate::analysis::neighbours::{CELL_STRIDES, CENTRE, Grid, Point, raster_order};
use crate::analysis::prune::remove_short_branches;
use crate::{Error, Shape};

/// A pixel of a skeleton, for [`Pipeline::trace_pixels`](crate::pipeline::Pipeline::trace_pixels).
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct SkeletonPixel {
    /// `[x, y, z]`.
    pub position: [u32; 3],
    /// The distance to the background.
    pub radius: f32,
    /// Whether pruning must keep it.
    pub is_anchor: bool,
    /// The label that its nodes and branches carry.
    pub label: Option<i64>,
}

impl Tracer<'_> {
    /// Prunes and traces each group of pixels by itself, and gives their graphs one after another.
    pub(crate) fn trace_pixels(
        &self,
        shape: Shape,
        groups: Vec<Vec<SkeletonPixel>>,
        min_branch: f64,
    ) -> Result<Graph, Error> {
        let spacing = checked_spacing(shape, self.spacing)?;
        let grid = Grid::new(shape, self.connectivity, self.slices)?;
        let (mut whole, _) = self.trace_with(&Sparse::new(shape, &[])?, |_| Ok(Vec::new()))?;
        for mut pixels in groups {
            pixels.sort_unstable_by_key(|pixel| raster_order(pixel.position));
            pixels.dedup_by_key(|pixel| pixel.position);
            let pixel_at = |point: Point| {
                pixels[pixels.partition_point(|it| raster_order(it.position) < raster_order(point))]
            };
            let mut skeleton = Sparse::new(shape, &pixels)?;
            if min_branch > 0.0 {
                let has_anchors = pixels.iter().any(|pixel| pixel.is_anchor);
                let is_anchor = |point| has_anchors && pixel_at(point).is_anchor;
                remove_short_branches(
                    &mut skeleton,
                    grid,
                    spacing,
                    min_branch,
                    is_anchor,
                    self.monitor(),
                )?;
            }
            let radii_at =
                |points: &[Point]| Ok(points.iter().map(|&it| pixel_at(it).radius).collect());
            let (mut graph, _) = self.trace_with(&skeleton, radii_at)?;

            for node in &mut graph.nodes {
                node.label = pixel_at(node.position).label;
            }
            let nodes = whole.nodes.len();
            let points = whole.points.len();
            whole
                .branches
                .extend(graph.branches.iter().map(|branch| Branch {
                    source: nodes + branch.source,
                    target: nodes + branch.target,
                    span: points + branch.span.start..points + branch.span.end,
                    label: graph.nodes[branch.source].label,
                    ..*branch
                }));
            whole.nodes.extend(graph.nodes);
            whole.points.extend(graph.points);
            whole.radii.extend(graph.radii);
        }
        Ok(whole)
    }
}

struct Sparse {
    shape: Shape,
    /// The x of each pixel in a row, in ascending order.
    rows: FxHashMap<usize, Vec<u32>>,
}

impl Sparse {
    /// The pixels are in raster order.
    fn new(shape: Shape, pixels: &[SkeletonPixel]) -> Result<Self, Error> {
        let mut sparse = Self {
            shape,
            rows: FxHashMap::default(),
        };
        for &SkeletonPixel { position, .. } in pixels {
            if (0..3).any(|axis| position[axis] as usize >= shape.extent()[axis]) {
                return Err(Error::InvalidOption(format!(
                    "the pixel {position:?} lies outside a {shape} mask; give x first"
                )));
            }
            sparse
                .rows
                .entry(sparse.row_of(position))
                .or_default()
                .push(position[0]);
        }
        Ok(sparse)
    }

    fn row_of(&self, [_, y, z]: Point) -> usize {
        z as usize * self.shape.height() + y as usize
    }

    fn row(&self, row: usize) -> &[u32] {
        self.rows.get(&row).map_or(&[], Vec::as_slice)
    }
}

impl Skeleton for Sparse {
    fn shape(&self) -> Shape {
        self.shape
    }

    fn blank(&self) -> Result<Self, Error> {
        Self::new(self.shape, &[])
    }

    fn occupied_rows(&self) -> Vec<usize> {
        let mut rows = Vec::from_iter(self.rows.keys().copied());
        rows.sort_unstable();
        rows
    }

    fn copy_row(&mut self, from: &Self, row: usize) {
        from.row(row).clone_into(self.rows.entry(row).or_default());
    }

    fn has(&self, pixel: Point) -> bool {
        self.row(self.row_of(pixel))
            .binary_search(&pixel[0])
            .is_ok()
    }

    fn take(&mut self, pixel: Point) -> bool {
        let row = self.rows.get_mut(&self.row_of(pixel));
        row.is_some_and(|row| {
            row.binary_search(&pixel[0])
                .map(|at| row.remove(at))
                .is_ok()
        })
    }

    fn around(&self, grid: Grid, [x, y, z]: Point) -> u32 {
        let within = |at: u32, reach: u32, side: usize| {
            at.saturating_sub(reach)..(at + reach + 1).min(side as u32)
        };
        let mut around = 0;
        for slice in within(z, u32::from(!grid.planar), self.shape.depth()) {
            for line in within(y, 1, self.shape.height()) {
                let row = self.row(self.row_of([x, line, slice]));
                let near = &row[row.partition_point(|&other| other + 1 < x)..];
                for &other in near.iter().take_while(|&&other| other <= x + 1) {
                    let steps = [other + 1 - x, line + 1 - y, slice + 1 - z];
                    let cell: usize = (0..3)
                        .map(|axis| steps[axis] as usize * CELL_STRIDES[axis])
                        .sum();
                    around |= 1 << cell;
                }
            }
        }
        around & !(1 << CENTRE)
    }

    fn first_in_row(&self, row: usize, _: u32) -> Option<u32> {
        self.row(row).first().copied()
    }

    fn knot_pixels(&self, grid: Grid, rows: &[usize]) -> Vec<KnotPixel> {
        let height = self.shape.height();
        let points = rows.iter().flat_map(|&row| {
            let xs = self.row(row).iter();
            xs.map(move |&x| [x, (row % height) as u32, (row / height) as u32])
        });
        let pixels = points.map(|point| KnotPixel {
            point,
            around: self.around(grid, point),
        });
        pixels
            .filter(|pixel| !is_on_a_line(grid, pixel.around))
            .collect()
    }
}
