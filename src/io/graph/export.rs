//! A graph on its way to a file.

use std::borrow::Cow;
use std::io::{self, Write};
use std::ops::Range;

use super::lines::{Branch, Lines};
use super::simplify::simplify;
use super::text::{self, Text};
use crate::analysis::NodeKind;
use crate::io::geometry::Geometry;

/// What every format is written from.
pub(super) struct Export<'a, L> {
    pub lines: &'a L,
    pub geometry: &'a Geometry,
    pub tolerance: f64,
    /// Whether a format that has the choice is in the world's coordinates.
    pub in_world: bool,
}

/// Points, and the radius at each.
pub(super) type Polyline<'a, C> = (Cow<'a, [[C; 3]]>, Cow<'a, [f32]>);

impl<'a, L: Lines> Export<'a, L> {
    pub fn axes(&self) -> usize {
        if self.lines.shape().is_volume() { 3 } else { 2 }
    }

    /// The geometry's unit, if the graph was measured with the geometry's spacing.
    pub fn unit(&self) -> Option<&'a str> {
        let is_measured_so =
            self.geometry.spacing()?[..self.axes()] == self.lines.spacing()[..self.axes()];
        self.geometry.unit().filter(|_| is_measured_so)
    }

    /// Whether the input says where it lies, on a map or in a scanner.
    pub fn is_placed(&self) -> bool {
        self.geometry.frame.is_some() || self.geometry.map_position([0.0; 2]).is_some()
    }

    /// Whether [`Export::world`] is in a patient's RAS coordinates.
    pub fn is_anatomical(&self) -> bool {
        self.geometry.frame.is_some_and(|frame| frame.anatomical)
    }

    /// Where a point lies in the world. With no placement, that is its index times the spacing.
    pub fn world(&self, point: [impl Into<f64>; 3]) -> [f64; 3] {
        let [x, y, z] = point.map(Into::into);
        let [dx, dy, dz] = self.lines.spacing();
        match self.geometry.map_position([x, y]) {
            Some([east, north]) => [east, north, z * dz],
            None if self.geometry.frame.is_some() => self.geometry.position([x, y, z]),
            None => [x * dx, y * dy, z * dz],
        }
    }

    /// A stretch of the points, simplified.
    pub fn line(&self, span: Range<usize>) -> Polyline<'a, L::Coordinate> {
        let points = &self.lines.points()[span.clone()];
        let radii = &self.lines.radii()[span];
        if self.tolerance == 0.0 {
            return (points.into(), radii.into());
        }
        let kept = simplify(points, self.tolerance);
        (
            kept.iter().map(|&at| points[at]).collect(),
            kept.iter().map(|&at| radii[at]).collect(),
        )
    }

    /// The indices of the isolated nodes.
    pub fn isolated(&self) -> Vec<usize> {
        (0..self.lines.node_count())
            .filter(|&node| self.lines.node(node).kind == NodeKind::Isolated)
            .collect()
    }

    pub fn write_branches(
        &self,
        out: &mut dyn Write,
        format: impl Fn(&mut Text, usize, &Branch) + Sync,
    ) -> io::Result<()> {
        text::write_items(
            out,
            self.lines.branch_count(),
            |id| self.lines.branch(id).span.len(),
            |text, id| format(text, id, &self.lines.branch(id)),
        )
    }
}
