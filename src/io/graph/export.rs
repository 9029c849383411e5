//! A graph on its way to a file.

use std::borrow::Cow;
use std::io::{self, Write};

use super::simplify;
use super::text::{self, Text};
use crate::analysis::{Branch, Graph, NodeKind};
use crate::io::geometry::Geometry;

/// What every format is written from.
#[derive(Clone, Copy)]
pub(super) struct Export<'a> {
    pub graph: &'a Graph,
    pub geometry: &'a Geometry,
    pub tolerance: f64,
}

impl<'a> Export<'a> {
    pub fn axes(self) -> usize {
        if self.graph.shape().is_volume() { 3 } else { 2 }
    }

    /// The geometry's unit, if the graph was measured with the geometry's spacing.
    pub fn unit(self) -> Option<&'a str> {
        let is_measured_so =
            self.geometry.spacing()?[..self.axes()] == self.graph.spacing()[..self.axes()];
        self.geometry.unit().filter(|_| is_measured_so)
    }

    /// A branch's points and radii, simplified.
    pub fn line(self, branch: &Branch) -> (Cow<'a, [[u32; 3]]>, Cow<'a, [f32]>) {
        let points = &self.graph.points()[branch.span.clone()];
        let radii = &self.graph.radii()[branch.span.clone()];
        if self.tolerance == 0.0 {
            return (points.into(), radii.into());
        }
        let kept = simplify::simplify(points, self.tolerance);
        (
            kept.iter().map(|&at| points[at]).collect(),
            kept.iter().map(|&at| radii[at]).collect(),
        )
    }

    /// The indices of the isolated nodes.
    pub fn isolated(self) -> Vec<usize> {
        let nodes = self.graph.nodes();
        (0..nodes.len())
            .filter(|&node| nodes[node].kind == NodeKind::Isolated)
            .collect()
    }

    pub fn write_branches(
        self,
        out: &mut dyn Write,
        format: impl Fn(&mut Text, usize, &Branch) + Sync,
    ) -> io::Result<()> {
        let branches = self.graph.branches();
        text::write_items(
            out,
            branches.len(),
            |id| branches[id].span.len(),
            |text, id| format(text, id, &branches[id]),
        )
    }
}
