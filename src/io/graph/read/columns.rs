//! A graph as plain columns from outside, and the checks that make it one again.
//!
//! The writers index freely, so every invariant of [`Graph`] and [`Centerlines`] is checked here.

use std::ops::Range;

use super::AnyGraph;
use crate::Shape;
use crate::analysis::sets::DisjointSets;
use crate::analysis::{self, Graph, NodeKind, checked_spacing};
use crate::centerlines::{self, Centerlines, Root, Site};

/// Returns what is wrong, unless the condition holds.
macro_rules! require {
    ($condition:expr, $($fault:tt)*) => {
        let holds: bool = $condition;
        if !holds {
            return Err(format!($($fault)*));
        }
    };
}

/// One column for each field of the nodes, the branches and the points.
///
/// It is public for the Python package alone, and is no stable interface.
#[derive(Clone, Debug, Default)]
#[allow(missing_docs)]
pub struct Columns {
    pub kinds: Vec<String>,
    pub positions: Vec<[f64; 3]>,
    pub degrees: Vec<usize>,
    pub node_radii: Vec<f32>,
    pub labels: Vec<Option<i64>>,

    pub ends: Vec<[usize; 2]>,
    pub spans: Vec<Range<usize>>,
    pub lengths: Vec<f64>,
    pub mean_radii: Vec<f32>,

    pub points: Vec<[f64; 3]>,
    pub radii: Vec<f32>,

    pub fitted: Option<FittedColumns>,
}

/// The columns that only centre lines have.
#[derive(Clone, Debug, Default)]
#[allow(missing_docs)]
pub struct FittedColumns {
    /// Of each node.
    pub components: Vec<usize>,

    pub chords: Vec<f64>,
    pub tortuosities: Vec<Option<f64>>,
    pub min_radii: Vec<f32>,
    pub max_radii: Vec<f32>,
    pub orders: Vec<usize>,

    /// Each component's, and whether it is a soma.
    pub roots: Vec<(Site, bool)>,
}

impl Columns {
    /// The graph that the columns describe.
    ///
    /// # Errors
    /// A few words on the first contradiction among them.
    pub fn assemble(mut self, shape: Shape, spacing: [f64; 3]) -> Result<AnyGraph, String> {
        let spacing = checked_spacing(shape, spacing)
            .map_err(|_| "the spacing is not a positive size for each axis")?;
        self.check_lengths()?;
        self.check_wiring()?;
        self.check_measures()?;
        let kinds = self.kinds.iter().map(|name| kind_named(name));
        let kinds = kinds.collect::<Result<Vec<_>, _>>()?;
        match self.fitted.take() {
            None => self.into_pixels(&kinds, shape, spacing),
            Some(fitted) => {
                self.check_components(&fitted)?;
                Ok(self.into_centerlines(&kinds, &fitted, shape, spacing))
            }
        }
    }

    fn check_lengths(&self) -> Result<(), String> {
        let mut per_node = vec![
            self.positions.len(),
            self.degrees.len(),
            self.node_radii.len(),
            self.labels.len(),
        ];
        let mut per_branch = vec![self.spans.len(), self.lengths.len(), self.mean_radii.len()];
        if let Some(fitted) = &self.fitted {
            per_node.push(fitted.components.len());
            per_branch.extend([
                fitted.chords.len(),
                fitted.tortuosities.len(),
                fitted.min_radii.len(),
                fitted.max_radii.len(),
                fitted.orders.len(),
            ]);
        }
        require!(
            per_node.iter().all(|&len| len == self.kinds.len())
                && per_branch.iter().all(|&len| len == self.ends.len()),
            "some nodes or branches lack a field"
        );
        require!(
            self.points.len() == self.radii.len(),
            "the points and their radii differ in number"
        );
        Ok(())
    }

    fn check_wiring(&self) -> Result<(), String> {
        let mut degrees = vec![0; self.kinds.len()];
        for (id, (ends, span)) in self.ends.iter().zip(&self.spans).enumerate() {
            let Some([first, .., last]) = self.points.get(span.clone()) else {
                return Err(format!("branch {id} lacks its points"));
            };
            for (&node, point) in ends.iter().zip([first, last]) {
                require!(
                    node < degrees.len(),
                    "branch {id} ends at node {node}, which does not exist"
                );
                require!(
                    *point == self.positions[node],
                    "branch {id} does not reach its node {node}"
                );
                degrees[node] += 1;
            }
        }
        for (id, (&stated, found)) in self.degrees.iter().zip(degrees).enumerate() {
            require!(
                stated == found,
                "node {id} has degree {stated}, but {found} branches end there"
            );
        }
        Ok(())
    }

    fn check_measures(&self) -> Result<(), String> {
        let mut coordinates = self.points.iter().chain(&self.positions).flatten();
        require!(
            coordinates.all(|at| at.abs() <= f64::from(u32::MAX)),
            "a point lies far outside the image"
        );
        let mut radii = vec![&self.radii, &self.node_radii, &self.mean_radii];
        let mut lengths = self.lengths.clone();
        if let Some(fitted) = &self.fitted {
            radii.extend([&fitted.min_radii, &fitted.max_radii]);
            lengths.extend(&fitted.chords);
            lengths.extend(fitted.tortuosities.iter().flatten());
        }
        let radii = radii.into_iter().flatten().map(|&it| f64::from(it));
        require!(
            radii.chain(lengths).all(|it| it.is_finite() && it >= 0.0),
            "a length or a radius is negative or not finite"
        );
        Ok(())
    }

    /// The components must be the connected parts, each with its own root.
    fn check_components(&self, fitted: &FittedColumns) -> Result<(), String> {
        let mut parts = DisjointSets::new(self.kinds.len());
        for &[source, target] in &self.ends {
            parts.join(source, target);
        }
        let mut part_of_root = Vec::new();
        for (component, &(site, _)) in fitted.roots.iter().enumerate() {
            let node = self.node_at(site);
            let Some(node) = node.filter(|&node| fitted.components[node] == component) else {
                return Err(format!("the root of component {component} is not on it"));
            };
            part_of_root.push(parts.root(node));
        }
        for (node, &component) in fitted.components.iter().enumerate() {
            require!(
                part_of_root.get(component) == Some(&parts.root(node))
                    && fitted.components[parts.root(node)] == component,
                "node {node} is not joined to the root of its component"
            );
        }
        Ok(())
    }

    /// The site's node or that of its branch, if there is such a site.
    fn node_at(&self, site: Site) -> Option<usize> {
        match site {
            Site::Node(node) => (node < self.kinds.len()).then_some(node),
            Site::Along { branch, point } => {
                let span = self.spans.get(branch)?;
                let is_inner = (span.start + 1..span.end - 1).contains(&point);
                is_inner.then(|| self.ends[branch][0])
            }
        }
    }

    fn into_pixels(
        self,
        kinds: &[NodeKind],
        shape: Shape,
        spacing: [f64; 3],
    ) -> Result<AnyGraph, String> {
        let is_pixel = |point: &[f64; 3]| {
            let mut axes = point.iter().zip(shape.extent());
            axes.all(|(at, side)| at.fract() == 0.0 && (0.0..side as f64).contains(at))
        };
        require!(
            self.points.iter().chain(&self.positions).all(is_pixel),
            "a point is not a pixel of the {shape} input"
        );
        let pixel = |point: &[f64; 3]| point.map(|at| at as u32);
        let node = |id: usize| analysis::Node {
            kind: kinds[id],
            position: pixel(&self.positions[id]),
            degree: self.degrees[id],
            radius: self.node_radii[id],
            label: self.labels[id],
        };
        let branch = |(id, &[source, target]): (usize, &[usize; 2])| analysis::Branch {
            source,
            target,
            span: self.spans[id].clone(),
            length: self.lengths[id],
            mean_radius: self.mean_radii[id],
            label: self.labels[source],
        };
        Ok(AnyGraph::Pixels(Graph {
            shape,
            spacing,
            nodes: (0..kinds.len()).map(node).collect(),
            branches: self.ends.iter().enumerate().map(branch).collect(),
            points: self.points.iter().map(pixel).collect(),
            radii: self.radii,
        }))
    }

    fn into_centerlines(
        self,
        kinds: &[NodeKind],
        fitted: &FittedColumns,
        shape: Shape,
        spacing: [f64; 3],
    ) -> AnyGraph {
        let node = |id: usize| centerlines::Node {
            kind: kinds[id],
            position: self.positions[id],
            degree: self.degrees[id],
            radius: self.node_radii[id],
            component: fitted.components[id],
            label: self.labels[id],
        };
        let branch = |(id, &[source, target]): (usize, &[usize; 2])| centerlines::Branch {
            source,
            target,
            span: self.spans[id].clone(),
            length: self.lengths[id],
            chord: fitted.chords[id],
            tortuosity: fitted.tortuosities[id],
            mean_radius: self.mean_radii[id],
            min_radius: fitted.min_radii[id],
            max_radius: fitted.max_radii[id],
            component: fitted.components[source],
            order: fitted.orders[id],
            label: self.labels[source],
        };
        let root = |&(site, is_soma): &(Site, bool)| Root { site, is_soma };
        AnyGraph::Centerlines(Centerlines {
            shape,
            spacing,
            nodes: (0..kinds.len()).map(node).collect(),
            branches: self.ends.iter().enumerate().map(branch).collect(),
            roots: fitted.roots.iter().map(root).collect(),
            points: self.points,
            radii: self.radii,
        })
    }
}

fn kind_named(name: &str) -> Result<NodeKind, String> {
    // Each kind has one of the first four degrees.
    let mut kinds = (0..4).map(NodeKind::of_degree);
    kinds
        .find(|kind| kind.name() == name)
        .ok_or_else(|| format!("{name:?} is no kind of node"))
}
