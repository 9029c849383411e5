//! One graph from those of the parts that labels were worked on in.

use super::walk::Order;
use super::{Branch, Graph};
use crate::Shape;
use crate::analysis::neighbours::raster_order;
use crate::analysis::objects::Place;

/// The graph of one part, and what is needed to merge it with others.
pub(crate) struct PartGraph {
    graph: Graph,
    order: Order,
    layer: usize,
}

impl PartGraph {
    /// Moves a graph from its part's box into the frame, and labels it.
    pub(super) fn new(mut graph: Graph, mut order: Order, place: &Place) -> Self {
        for point in graph.points.iter_mut().chain(&mut order.first_pixels) {
            *point = place.in_frame(*point);
        }
        for node in &mut graph.nodes {
            node.label = Some(place.label_at(node.position));
            node.position = place.in_frame(node.position);
        }
        for branch in &mut graph.branches {
            branch.label = graph.nodes[branch.source].label;
        }
        Self {
            graph,
            order,
            layer: place.layer,
        }
    }
}

impl Graph {
    /// Merges the parts into the [`Order`] that tracing one whole layer after another gives. So the
    /// result does not depend on how the labels were grouped into parts.
    ///
    /// With `by_label` each label is a layer, as it must be once filling lets the objects of one overlap.
    ///
    /// # Panics
    /// If there is no part.
    pub(crate) fn join(shape: Shape, parts: &[PartGraph], by_label: bool) -> Self {
        let layer_of = |part: &PartGraph, node: usize| match part.graph.nodes[node].label {
            Some(label) if by_label => label,
            _ => part.layer as i64,
        };
        let mut whole = Self {
            shape,
            spacing: parts[0].graph.spacing,
            nodes: Vec::new(),
            branches: Vec::new(),
            points: Vec::new(),
            radii: Vec::new(),
        };

        let mut nodes = Vec::new();
        for (index, part) in parts.iter().enumerate() {
            for (node, &pixel) in part.order.first_pixels.iter().enumerate() {
                let is_ring = node >= part.order.nodes_of_knots;
                nodes.push((
                    (layer_of(part, node), is_ring, raster_order(pixel)),
                    index,
                    node,
                ));
            }
        }
        nodes.sort();
        let mut new_numbers = Vec::from_iter(parts.iter().map(|it| vec![0; it.graph.nodes.len()]));
        for (_, part, node) in nodes {
            new_numbers[part][node] = whole.nodes.len();
            whole.nodes.push(parts[part].graph.nodes[node].clone());
        }

        let mut branches = Vec::new();
        for (index, part) in parts.iter().enumerate() {
            for (branch, Branch { source, .. }) in part.graph.branches.iter().enumerate() {
                // Rings need no key: their nodes come after all others of the layer.
                let is_walked = branch >= part.order.loops_in_knots;
                let key = (
                    layer_of(part, *source),
                    is_walked,
                    new_numbers[index][*source],
                );
                branches.push((key, index, branch));
            }
        }
        branches.sort();
        for (_, part, branch) in branches {
            let graph = &parts[part].graph;
            let branch = &graph.branches[branch];
            let start = whole.points.len();
            whole.points.extend(&graph.points[branch.span.clone()]);
            whole.radii.extend(&graph.radii[branch.span.clone()]);
            whole.branches.push(Branch {
                source: new_numbers[part][branch.source],
                target: new_numbers[part][branch.target],
                span: start..whole.points.len(),
                ..*branch
            });
        }
        whole
    }
}
