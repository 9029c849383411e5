//! What the formats see of a pixel graph and of centre lines alike.

use std::ops::Range;

use super::text::Piece;
use crate::Shape;
use crate::analysis::{Graph, NodeKind};
use crate::centerlines::{self, Centerlines, Site};

/// A pixel index: whole in a graph, and fractional in centre lines.
pub(super) trait Coordinate: Piece + Copy + PartialEq + Into<f64> + Sync + 'static {}

impl Coordinate for u32 {}
impl Coordinate for f64 {}

pub(super) struct Node<C> {
    pub kind: NodeKind,
    pub position: [C; 3],
    pub degree: usize,
    pub radius: f32,
    pub component: Option<usize>,
    pub label: Option<i64>,
}

pub(super) struct Branch<'a> {
    pub ends: [usize; 2],
    pub span: Range<usize>,
    pub length: f64,
    pub mean_radius: f32,
    pub label: Option<i64>,
    /// The figures that only centre lines have.
    pub fitted: Option<&'a centerlines::Branch>,
}

pub(super) trait Lines: Sync {
    type Coordinate: Coordinate;

    fn shape(&self) -> Shape;
    fn spacing(&self) -> [f64; 3];
    fn node_count(&self) -> usize;
    fn branch_count(&self) -> usize;
    fn node(&self, index: usize) -> Node<Self::Coordinate>;
    fn branch(&self, index: usize) -> Branch<'_>;
    fn points(&self) -> &[[Self::Coordinate; 3]];
    fn radii(&self) -> &[f32];
    fn as_centerlines(&self) -> Option<&Centerlines>;

    /// Where trees should start, the first choice first, and whether that is in a soma.
    fn roots(&self) -> Vec<(Site, bool)>;
}

impl Lines for Graph {
    type Coordinate = u32;

    fn shape(&self) -> Shape {
        self.shape()
    }

    fn spacing(&self) -> [f64; 3] {
        self.spacing()
    }

    fn node_count(&self) -> usize {
        self.nodes().len()
    }

    fn branch_count(&self) -> usize {
        self.branches().len()
    }

    fn node(&self, index: usize) -> Node<u32> {
        let node = &self.nodes()[index];
        Node {
            kind: node.kind,
            position: node.position,
            degree: node.degree,
            radius: node.radius,
            component: None,
            label: node.label,
        }
    }

    fn branch(&self, index: usize) -> Branch<'_> {
        let branch = &self.branches()[index];
        Branch {
            ends: [branch.source, branch.target],
            span: branch.span.clone(),
            length: branch.length,
            mean_radius: branch.mean_radius,
            label: branch.label,
            fitted: None,
        }
    }

    fn points(&self) -> &[[u32; 3]] {
        self.points()
    }

    fn radii(&self) -> &[f32] {
        self.radii()
    }

    fn as_centerlines(&self) -> Option<&Centerlines> {
        None
    }

    /// Every node, the thickest first.
    fn roots(&self) -> Vec<(Site, bool)> {
        let nodes = self.nodes();
        let mut order = Vec::from_iter(0..nodes.len());
        order.sort_by(|&a, &b| nodes[b].radius.total_cmp(&nodes[a].radius));
        order
            .into_iter()
            .map(|it| (Site::Node(it), false))
            .collect()
    }
}

impl Lines for Centerlines {
    type Coordinate = f64;

    fn shape(&self) -> Shape {
        self.shape()
    }

    fn spacing(&self) -> [f64; 3] {
        self.spacing()
    }

    fn node_count(&self) -> usize {
        self.nodes().len()
    }

    fn branch_count(&self) -> usize {
        self.branches().len()
    }

    fn node(&self, index: usize) -> Node<f64> {
        let node = &self.nodes()[index];
        Node {
            kind: node.kind,
            position: node.position,
            degree: node.degree,
            radius: node.radius,
            component: Some(node.component),
            label: node.label,
        }
    }

    fn branch(&self, index: usize) -> Branch<'_> {
        let branch = &self.branches()[index];
        Branch {
            ends: [branch.source, branch.target],
            span: branch.span.clone(),
            length: branch.length,
            mean_radius: branch.mean_radius,
            label: branch.label,
            fitted: Some(branch),
        }
    }

    fn points(&self) -> &[[f64; 3]] {
        self.points()
    }

    fn radii(&self) -> &[f32] {
        self.radii()
    }

    fn as_centerlines(&self) -> Option<&Centerlines> {
        Some(self)
    }

    fn roots(&self) -> Vec<(Site, bool)> {
        self.roots()
            .iter()
            .map(|it| (it.site, it.is_soma))
            .collect()
    }
}
