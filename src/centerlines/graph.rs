//! The result: nodes, branches and roots.

use std::ops::Range;

use crate::Shape;
use crate::analysis::NodeKind;

/// A place where branches end.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub struct Node {
    /// What it is. An object too round to have a line is one [`NodeKind::Isolated`].
    pub kind: NodeKind,
    /// As `[x, y, z]`, in fractional pixel indices.
    pub position: [f64; 3],
    /// The number of branch ends here. A loop counts twice.
    pub degree: usize,
    /// The largest radius that a branch has here.
    pub radius: f32,
    /// The connected part that it belongs to: an index into [`Centerlines::roots`].
    pub component: usize,
    /// Its label, if the input was labels.
    pub label: Option<i64>,
}

/// A line from one node to another, or back to the same.
///
/// Its three radius figures leave out the stretch that lies inside a thicker parent.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub struct Branch {
    /// The index of the node at its first point, which is the one nearer to the root.
    pub source: usize,
    /// The index of the node at its last point.
    pub target: usize,
    /// Its part of [`Centerlines::points`] and [`Centerlines::radii`], both nodes included.
    pub span: Range<usize>,
    /// The length of the polyline.
    pub length: f64,
    /// The straight distance between its nodes.
    pub chord: f64,
    /// The length over the chord. A loop has none.
    pub tortuosity: Option<f64>,
    /// The mean radius along its length.
    pub mean_radius: f32,
    /// The least radius.
    pub min_radius: f32,
    /// The largest radius.
    pub max_radius: f32,
    /// The connected part that it belongs to.
    pub component: usize,
    /// The junctions passed on the shortest way from the root.
    pub order: usize,
    /// Its label, if the input was labels.
    pub label: Option<i64>,
}

/// Where a component's tree starts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub struct Root {
    /// Where it lies.
    pub site: Site,
    /// Whether it is a body much thicker than every line that leaves it.
    pub is_soma: bool,
}

/// A place on the lines.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub enum Site {
    /// The node with this index.
    Node(usize),
    /// An inner point of a branch.
    Along {
        /// The index of the branch.
        branch: usize,
        /// An index into [`Centerlines::points`].
        point: usize,
    },
}

/// Sub-pixel centre lines with their radii, from a [`Pipeline`](crate::pipeline::Pipeline).
///
/// Lengths and radii are in the unit of the spacing. A radius runs to the outline, so a width is twice it.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct Centerlines {
    pub(crate) shape: Shape,
    pub(crate) spacing: [f64; 3],
    pub(crate) nodes: Vec<Node>,
    pub(crate) branches: Vec<Branch>,
    pub(crate) points: Vec<[f64; 3]>,
    pub(crate) radii: Vec<f32>,
    pub(crate) roots: Vec<Root>,
}

impl Centerlines {
    /// The shape of the input.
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

    /// The points of every branch in fractional pixel indices, one branch after another; see
    /// [`Branch::span`]. They lie about half a radius apart, or up to 4 pixels along a thin line.
    pub fn points(&self) -> &[[f64; 3]] {
        &self.points
    }

    /// The radius at each of [`Centerlines::points`].
    pub fn radii(&self) -> &[f32] {
        &self.radii
    }

    /// The root of each component.
    pub fn roots(&self) -> &[Root] {
        &self.roots
    }

    /// The position and the radius at a site.
    ///
    /// # Panics
    /// If the site is not one of these lines.
    pub fn ball_at(&self, site: Site) -> ([f64; 3], f32) {
        match site {
            Site::Node(node) => (self.nodes[node].position, self.nodes[node].radius),
            Site::Along { point, .. } => (self.points[point], self.radii[point]),
        }
    }

    /// The sum of the branches' lengths.
    pub fn length(&self) -> f64 {
        self.branches.iter().fold(0.0, |sum, it| sum + it.length)
    }
}
