//! What is printed about a graph or centre lines. The field names are those of `--json`.

use std::fmt::{self, Display};

use serde::Serialize;
use wirethin::analysis::{Graph, NodeKind};
use wirethin::centerlines::Centerlines;
use wirethin::pipeline::Output;

use crate::cli::console::{counted, rounded};

/// It displays as a part of the summary line that ends with the length.
#[derive(Serialize)]
pub struct GraphRecord {
    nodes: u64,
    branches: u64,
    length: f64,
    #[serde(flatten)]
    counts: Option<Counts>,
}

/// The counts that mean something once spurs and split crossings are gone.
#[derive(Serialize)]
struct Counts {
    components: u64,
    ends: u64,
    junctions: u64,
    loops: u64,
}

impl GraphRecord {
    pub fn of(output: &Output) -> Option<Self> {
        let lines = output.centerlines.as_ref().map(Self::of_centerlines);
        lines.or_else(|| output.graph.as_ref().map(Self::of_graph))
    }

    fn of_graph(graph: &Graph) -> Self {
        Self {
            nodes: graph.nodes().len() as u64,
            branches: graph.branches().len() as u64,
            length: graph.branches().iter().fold(0.0, |sum, it| sum + it.length),
            counts: None,
        }
    }

    fn of_centerlines(lines: &Centerlines) -> Self {
        let count = |kind| lines.nodes().iter().filter(|it| it.kind == kind).count() as u64;
        let nodes = lines.nodes().len() as u64;
        let branches = lines.branches().len() as u64;
        let components = lines.roots().len() as u64;
        Self {
            nodes,
            branches,
            length: lines.length(),
            counts: Some(Counts {
                components,
                ends: count(NodeKind::End),
                junctions: count(NodeKind::Junction),
                // Euler's formula for a graph.
                loops: branches + components - nodes,
            }),
        }
    }
}

impl Display for GraphRecord {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let branches = counted(self.branches, "branch", "branches");
        let parts = match &self.counts {
            None => vec![counted(self.nodes, "node", "nodes"), branches],
            Some(counts) => vec![
                counted(counts.components, "component", "components"),
                branches,
                counted(counts.ends, "end", "ends"),
                counted(counts.junctions, "junction", "junctions"),
                counted(counts.loops, "loop", "loops"),
            ],
        };
        write!(f, "{}, {}", parts.join(", "), rounded(self.length))
    }
}
