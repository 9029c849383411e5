//! Walking a graph as trees, every parent before its children.

use std::collections::BinaryHeap;
use std::ops::Range;

use super::lines::Lines;
use crate::centerlines::Site;

/// One step of the walk. Its vertices are the graph's nodes, and then the roots that lie along a branch.
pub(super) enum Step {
    /// A tree starts.
    Root {
        vertex: usize,
        site: Site,
        is_soma: bool,
    },
    /// Along some of the points, from a vertex that has been reached.
    Edge {
        span: Range<usize>,
        is_forward: bool,
        from: usize,
        /// `None` if the edge would close a loop.
        to: Option<usize>,
    },
}

struct Edge {
    ends: [usize; 2],
    span: Range<usize>,
    mean_radius: f32,
}

/// Prim's algorithm, thickest branch first, so that each loop is cut in its thinnest branch.
/// Also returns the number of vertices.
pub(super) fn walk(lines: &impl Lines) -> (Vec<Step>, usize) {
    let edge_of = |index| {
        let branch = lines.branch(index);
        Edge {
            ends: branch.ends,
            span: branch.span,
            mean_radius: branch.mean_radius,
        }
    };
    let mut edges: Vec<Edge> = (0..lines.branch_count()).map(edge_of).collect();
    let mut vertices = lines.node_count();
    let mut roots = Vec::new();
    for (site, is_soma) in lines.roots() {
        let vertex = match site {
            Site::Node(node) => node,
            Site::Along { branch, point } => {
                let whole = &mut edges[branch];
                let rest = Edge {
                    ends: [vertices, whole.ends[1]],
                    span: point..whole.span.end,
                    ..*whole
                };
                whole.ends[1] = vertices;
                whole.span.end = point + 1;
                edges.push(rest);
                vertices += 1;
                vertices - 1
            }
        };
        roots.push((vertex, site, is_soma));
    }

    let mut leaving = vec![Vec::new(); vertices];
    for (index, edge) in edges.iter().enumerate() {
        // The bits of a positive float sort as the float does.
        leaving[edge.ends[0]].push((edge.mean_radius.to_bits(), index, true));
        leaving[edge.ends[1]].push((edge.mean_radius.to_bits(), index, false));
    }
    let mut is_reached = vec![false; vertices];
    let mut is_walked = vec![false; edges.len()];
    let mut steps = Vec::new();
    let mut frontier = BinaryHeap::new();
    for (vertex, site, is_soma) in roots {
        if std::mem::replace(&mut is_reached[vertex], true) {
            continue;
        }
        steps.push(Step::Root {
            vertex,
            site,
            is_soma,
        });
        frontier.extend(leaving[vertex].iter().copied());
        while let Some((_, index, is_forward)) = frontier.pop() {
            if std::mem::replace(&mut is_walked[index], true) {
                continue;
            }
            let edge = &edges[index];
            let far_end = edge.ends[usize::from(is_forward)];
            let closes_loop = std::mem::replace(&mut is_reached[far_end], true);
            steps.push(Step::Edge {
                span: edge.span.clone(),
                is_forward,
                from: edge.ends[usize::from(!is_forward)],
                to: (!closes_loop).then_some(far_end),
            });
            if !closes_loop {
                frontier.extend(leaving[far_end].iter().copied());
            }
        }
    }
    (steps, vertices)
}
