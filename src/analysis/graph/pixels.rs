//! Tracing a skeleton that is given as a list of pixels, in memory that follows the list.

use super::{Branch, Graph, Sparse, Tracer};
use crate::analysis::checked_spacing;
use crate::analysis::neighbours::{Grid, Point, raster_order};
use crate::analysis::prune::prune;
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
        let (mut whole, _) =
            self.trace_with(&Sparse::new(shape, grid, Vec::new()), |_| Ok(Vec::new()))?;
        for mut pixels in groups {
            pixels.sort_unstable_by_key(|pixel| raster_order(pixel.position));
            pixels.dedup_by_key(|pixel| pixel.position);
            let pixel_at = |point: Point| {
                pixels[pixels.partition_point(|it| raster_order(it.position) < raster_order(point))]
            };
            let points = Vec::from_iter(pixels.iter().map(|pixel| pixel.position));
            check_inside(shape, &points)?;
            let mut skeleton = Sparse::new(shape, grid, points);
            if min_branch > 0.0 {
                let has_anchors = pixels.iter().any(|pixel| pixel.is_anchor);
                let is_anchor = |point| has_anchors && pixel_at(point).is_anchor;
                prune(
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

fn check_inside(shape: Shape, points: &[Point]) -> Result<(), Error> {
    let is_outside =
        |point: &&Point| (0..3).any(|axis| point[axis] as usize >= shape.extent()[axis]);
    points.iter().find(is_outside).map_or(Ok(()), |point| {
        Err(Error::InvalidOption(format!(
            "the pixel {point:?} lies outside a {shape} mask; give x first"
        )))
    })
}
