//! A skeleton as nodes and branches.

mod cycles;
mod dense;
mod join;
mod knots;
mod lines;
mod measures;
mod pixels;
mod skeleton;
mod sparse;
mod walk;

use std::ops::Range;
use std::sync::atomic::AtomicBool;

use rayon::prelude::*;

pub(crate) use join::PartGraph;
pub(super) use knots::Detail;
pub use pixels::SkeletonPixel;
pub(crate) use skeleton::Skeleton;
pub(super) use sparse::Sparse;
use walk::Order;
pub(super) use walk::{Owner, Scope, Wiring, wire};

use super::distance::Distances;
use super::neighbours::{Grid, Point};
use super::objects::{Grouping, Objects, Place};
use super::{PARALLEL_POINTS, checked_spacing};
use crate::bitmap::check_shape;
use crate::job::Monitor;
use crate::{Connectivity, Error, Labels, Mask, Shape};

/// What a [`Node`] is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum NodeKind {
    /// A point with no branch.
    Isolated,
    /// The free end of one branch.
    End,
    /// The one node of a closed curve that meets nothing.
    Ring,
    /// Where three or more branch ends meet. Junction pixels that touch are one node.
    Junction,
}

impl NodeKind {
    pub(crate) fn of_degree(degree: usize) -> Self {
        match degree {
            0 => Self::Isolated,
            1 => Self::End,
            2 => Self::Ring,
            _ => Self::Junction,
        }
    }

    /// The name that files use: `isolated`, `end`, `ring` or `junction`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Isolated => "isolated",
            Self::End => "end",
            Self::Ring => "ring",
            Self::Junction => "junction",
        }
    }
}

/// A place where branches end.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub struct Node {
    /// What it is.
    pub kind: NodeKind,
    /// A skeleton pixel, as `[x, y, z]`: for a junction of several, the one nearest their centre.
    pub position: [u32; 3],
    /// The number of branch ends here. A loop counts twice.
    pub degree: usize,
    /// The distance to the background.
    pub radius: f32,
    /// Its label, if labels were traced.
    pub label: Option<i64>,
}

/// A line from one node to another, or back to the same.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub struct Branch {
    /// The index of the node at its first point.
    pub source: usize,
    /// The index of the node at its last point.
    pub target: usize,
    /// Its part of [`Graph::points`] and [`Graph::radii`]: two points or more, both nodes included.
    pub span: Range<usize>,
    /// The length of the polyline, in the units of the spacing.
    pub length: f64,
    /// The mean of the radii at its points. A loop's node counts once.
    pub mean_radius: f32,
    /// Its label, if labels were traced.
    pub label: Option<i64>,
}

/// The nodes and branches of a skeleton, from a [`Tracer`].
///
/// For any mask, thin or not, nodes - branches = components - holes. In a volume the holes are its
/// tunnels; a cavity leaves no trace in the graph.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct Graph {
    pub(crate) shape: Shape,
    pub(crate) spacing: [f64; 3],
    pub(crate) nodes: Vec<Node>,
    pub(crate) branches: Vec<Branch>,
    pub(crate) points: Vec<Point>,
    pub(crate) radii: Vec<f32>,
}

impl Graph {
    /// The shape of the skeleton.
    pub fn shape(&self) -> Shape {
        self.shape
    }

    /// The pixel size that lengths and radii were measured with.
    pub fn spacing(&self) -> [f64; 3] {
        self.spacing
    }

    /// The nodes. A branch names them by their index here.
    pub fn nodes(&self) -> &[Node] {
        &self.nodes
    }

    /// The branches.
    pub fn branches(&self) -> &[Branch] {
        &self.branches
    }

    /// The pixels of every branch as `[x, y, z]`, one branch after another; see [`Branch::span`].
    pub fn points(&self) -> &[[u32; 3]] {
        &self.points
    }

    /// The distance to the background at each of [`Graph::points`].
    pub fn radii(&self) -> &[f32] {
        &self.radii
    }
}

/// Turns a skeleton into a [`Graph`].
///
/// ```
/// use wirethin::Bitmap;
/// use wirethin::analysis::Tracer;
///
/// let band = Bitmap::from_fn(9, 3, |_, _| true);
/// let line = Bitmap::from_drawing("......... ..#####.. .........");
/// let graph = Tracer::new().spacing([0.5, 0.5, 1.0]).trace(&band, &line)?;
///
/// let branch = &graph.branches()[0];
/// assert_eq!((branch.length, branch.mean_radius), (2.0, 1.0));
/// assert_eq!(graph.points()[branch.span.clone()][0], [2, 1, 0]);
/// # Ok::<(), wirethin::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct Tracer<'a> {
    spacing: [f64; 3],
    connectivity: Connectivity,
    slices: bool,
    cancel: Option<&'a AtomicBool>,
}

impl Default for Tracer<'_> {
    fn default() -> Self {
        Self {
            spacing: [1.0; 3],
            connectivity: Connectivity::Eight,
            slices: false,
            cancel: None,
        }
    }
}

impl<'a> Tracer<'a> {
    /// Measures in pixels, and joins pixels that touch by a corner.
    pub fn new() -> Self {
        Self::default()
    }

    /// The size of a pixel along x, y and z. An image ignores z.
    pub fn spacing(self, spacing: [f64; 3]) -> Self {
        Self { spacing, ..self }
    }

    /// Which pixels are joined: give the algorithm's own. [`Connectivity::Four`] is for 2-D only.
    pub fn connectivity(self, connectivity: Connectivity) -> Self {
        Self {
            connectivity,
            ..self
        }
    }

    /// Traces and measures each slice of a volume by itself.
    pub fn slices(self, slices: bool) -> Self {
        Self { slices, ..self }
    }

    /// Once the flag is set, tracing ends with [`Error::Cancelled`].
    pub fn cancel(self, cancel: &'a AtomicBool) -> Self {
        Self {
            cancel: Some(cancel),
            ..self
        }
    }

    /// The graph of `skeleton`, with radii measured in `object`, the mask that it was thinned from.
    /// With no such mask, give the skeleton twice.
    ///
    /// # Errors
    /// If the shapes differ, a size in the spacing is not positive, [`Connectivity::Four`] is asked of a
    /// volume, memory runs out or the run is cancelled.
    pub fn trace(&self, object: &Mask, skeleton: &Mask) -> Result<Graph, Error> {
        Ok(self.trace_in_order(object, skeleton)?.0)
    }

    /// Traces each label's part of `skeleton` by itself, so labels that touch do not fuse. Nodes and
    /// branches carry their label, and radii end at its edge. Pixels with no label are left out.
    ///
    /// # Errors
    /// As [`Tracer::trace`].
    pub fn trace_labels(&self, labels: &Labels, skeleton: &Mask) -> Result<Graph, Error> {
        check_shape("the skeleton", labels.shape(), skeleton.shape())?;
        let trace = |place: &Place, object: Mask| {
            let own = place.cut_from(skeleton)?.intersection(&object)?;
            self.trace_part(place, &object, &own)
        };
        let parts = Objects::of(labels)?.map(Grouping::Cheapest, self.monitor(), trace)?;
        Ok(Graph::join(labels.shape(), &parts, false))
    }

    /// Traces one part of a label image, for [`Graph::join`].
    pub(crate) fn trace_part(
        &self,
        place: &Place,
        object: &Mask,
        skeleton: &Mask,
    ) -> Result<PartGraph, Error> {
        let (graph, order) = self.trace_in_order(object, skeleton)?;
        Ok(PartGraph::new(graph, order, place))
    }

    fn monitor(&self) -> Monitor<'a> {
        Monitor {
            cancel: self.cancel,
            progress: None,
        }
    }

    fn trace_in_order(&self, object: &Mask, skeleton: &Mask) -> Result<(Graph, Order), Error> {
        check_shape("the skeleton", object.shape(), skeleton.shape())?;
        let spacing = checked_spacing(object.shape(), self.spacing)?;
        let distances = Distances::new(object, spacing, self.slices || !object.shape().is_volume());
        let radii_at = |points: &[Point]| distances.at_each(points, self.monitor());
        let grid = Grid::new(skeleton.shape(), self.connectivity, self.slices)?;
        match Sparse::if_quicker(skeleton, grid) {
            Some(list) => self.trace_with(&list, radii_at),
            None => self.trace_with(skeleton, radii_at),
        }
    }

    /// `radii_at` gives the radius at each of some skeleton pixels.
    fn trace_with(
        &self,
        skeleton: &impl Skeleton,
        radii_at: impl Fn(&[Point]) -> Result<Vec<f32>, Error>,
    ) -> Result<(Graph, Order), Error> {
        let shape = skeleton.shape();
        let spacing = checked_spacing(shape, self.spacing)?;
        let grid = Grid::new(shape, self.connectivity, self.slices)?;
        let monitor = self.monitor();
        let Wiring {
            mut nodes,
            mut branches,
            points,
            order,
            ..
        } = wire(
            grid,
            skeleton,
            &mut skeleton.no_lines()?,
            Scope::ALL,
            monitor,
        )?;

        let radii = radii_at(&points)?;
        let isolated = Vec::from_iter(nodes.iter_mut().filter(|node| node.degree == 0));
        let positions = Vec::from_iter(isolated.iter().map(|node| node.position));
        for (node, radius) in isolated.into_iter().zip(radii_at(&positions)?) {
            node.radius = radius;
        }
        for branch in &branches {
            nodes[branch.source].radius = radii[branch.span.start];
            nodes[branch.target].radius = radii[branch.span.end - 1];
        }
        let measure = |branch: &mut Branch| {
            let along = &radii[branch.span.clone()];
            let distinct = &along[usize::from(branch.source == branch.target)..];
            let sum: f64 = distinct.iter().map(|&radius| f64::from(radius)).sum();
            branch.mean_radius = (sum / distinct.len() as f64) as f32;
            branch.length = length(&points[branch.span.clone()], spacing);
        };
        if points.len() >= PARALLEL_POINTS {
            branches.par_iter_mut().for_each(measure);
        } else {
            branches.iter_mut().for_each(measure);
        }
        let graph = Graph {
            shape,
            spacing,
            nodes,
            branches,
            points,
            radii,
        };
        Ok((graph, order))
    }
}

/// Steps of one kind are counted first, so that a straight line's length has no summed rounding.
pub(super) fn length(polyline: &[Point], spacing: [f64; 3]) -> f64 {
    let norm = |step: [u32; 3]| {
        (0..3)
            .map(|k| (f64::from(step[k]) * spacing[k]).powi(2))
            .sum::<f64>()
            .sqrt()
    };
    // A step's kind has one bit for each axis that it moves along.
    let mut steps_of_kind = [0_u64; 8];
    let mut jumps = 0.0;
    for pair in polyline.windows(2) {
        match [0, 1, 2].map(|k| pair[0][k].abs_diff(pair[1][k])) {
            [x, y, z] if x | y | z <= 1 => steps_of_kind[(x | y << 1 | z << 2) as usize] += 1,
            jump => jumps += norm(jump),
        }
    }
    let length_of_kind = |kind: u32| norm([0, 1, 2].map(|axis| kind >> axis & 1));
    let kinds = (0..).zip(steps_of_kind);
    let steps = kinds.map(|(kind, count)| count as f64 * length_of_kind(kind));
    steps.sum::<f64>() + jumps
}
