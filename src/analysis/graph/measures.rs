//! Figures that follow from a graph's nodes and branches.

use super::{Branch, Graph};
use crate::analysis::sets::DisjointSets;

impl Graph {
    /// The connected part that each node belongs to. Parts are numbered in the order of their first
    /// nodes.
    pub fn components(&self) -> Vec<usize> {
        let mut parts = DisjointSets::new(self.nodes.len());
        for branch in &self.branches {
            parts.join(branch.source, branch.target);
        }
        parts.into_components().of
    }

    /// The straight distance between a branch's nodes.
    ///
    /// # Panics
    /// If the branch is not one of this graph.
    pub fn chord(&self, branch: &Branch) -> f64 {
        let ends = [branch.source, branch.target].map(|node| self.nodes[node].position);
        super::length(&ends, self.spacing)
    }

    /// A branch's length over its [chord](Self::chord). A loop has none.
    ///
    /// # Panics
    /// If the branch is not one of this graph.
    pub fn tortuosity(&self, branch: &Branch) -> Option<f64> {
        let chord = self.chord(branch);
        (chord > 0.0).then(|| branch.length / chord)
    }
}
