//! SWC: each component as a tree of samples, every parent before its children.

use std::collections::BinaryHeap;
use std::io::{self, Write};

use super::export::Export;
use super::text::{Text, write_items};
use super::warning::GraphWarning;
use crate::analysis::Graph;

/// SWC's structure type for "undefined": a mask does not tell an axon from a dendrite.
const UNDEFINED: &str = " 0 ";

/// A stretch of the file.
enum Part {
    /// One sample: a component's thickest node.
    Root(usize),
    /// A branch's samples after the one at the node that it leaves. A branch that would close a loop
    /// stops short of its last point.
    Branch {
        branch: usize,
        forwards: bool,
        cut: bool,
    },
}

pub(super) fn write(export: Export, out: &mut dyn Write) -> io::Result<Option<GraphWarning>> {
    let graph = export.graph;
    let parts = grow_trees(graph);
    let loops = parts
        .iter()
        .filter(|part| matches!(part, Part::Branch { cut: true, .. }))
        .count();

    // Each part's first sample, and each node's own sample. They count from 1.
    let mut starts = vec![1];
    let mut sample_of = vec![0; graph.nodes().len()];
    for part in &parts {
        let (samples, reached) = match *part {
            Part::Root(node) => (1, Some(node)),
            Part::Branch {
                branch,
                forwards,
                cut,
            } => {
                let branch = &graph.branches()[branch];
                let far_end = if forwards {
                    branch.target
                } else {
                    branch.source
                };
                (
                    export.line(branch).0.len() - 1 - usize::from(cut),
                    (!cut).then_some(far_end),
                )
            }
        };
        let end = starts[starts.len() - 1] + samples;
        reached
            .into_iter()
            .for_each(|node| sample_of[node] = end - 1);
        starts.push(end);
    }

    let unit = export.unit().unwrap_or(if graph.spacing() == [1.0; 3] {
        "pixel"
    } else {
        "unknown"
    });
    // Readers disagree about the encoding of comments, so these stay ASCII.
    let unit = unit.replace('µ', "u").escape_default().to_string();
    write!(
        out,
        "# Traced by wirethin\n# unit: {unit}\n# loops cut: {loops}\n# id type x y z radius parent\n"
    )?;
    let put_sample = |text: &mut Text, id: usize, point: [u32; 3], radius: f32, parent: i64| {
        text.put(id).put(UNDEFINED);
        for (at, step) in point.into_iter().zip(graph.spacing()) {
            if step == 1.0 {
                text.put(at)
            } else {
                text.put((f64::from(at) * step) as f32)
            }
            .put(" ");
        }
        text.put(radius).put(" ").put(parent).put("\n");
    };
    write_items(
        out,
        parts.len(),
        |part| starts[part + 1] - starts[part],
        |text, part| match parts[part] {
            Part::Root(node) => {
                let node = &graph.nodes()[node];
                if let Some(label) = node.label {
                    text.put("# label: ").put(label).put("\n");
                }
                put_sample(text, starts[part], node.position, node.radius, -1);
            }
            Part::Branch {
                branch, forwards, ..
            } => {
                let branch = &graph.branches()[branch];
                let (points, radii) = export.line(branch);
                let mut parent = sample_of[if forwards {
                    branch.source
                } else {
                    branch.target
                }];
                for (id, step) in (starts[part]..starts[part + 1]).zip(1..) {
                    let at = if forwards {
                        step
                    } else {
                        points.len() - 1 - step
                    };
                    put_sample(text, id, points[at], radii[at], parent as i64);
                    parent = id;
                }
            }
        },
    )?;
    Ok((loops > 0).then_some(GraphWarning::LoopsCut(loops)))
}

/// Prim's algorithm, thickest branch first, so that each loop is cut in its thinnest branch.
fn grow_trees(graph: &Graph) -> Vec<Part> {
    let nodes = graph.nodes();
    let branches = graph.branches();
    let mut leaving = vec![Vec::new(); nodes.len()];
    for (index, branch) in branches.iter().enumerate() {
        // The bits of a positive float sort as the float does.
        leaving[branch.source].push((branch.mean_radius.to_bits(), index, true));
        leaving[branch.target].push((branch.mean_radius.to_bits(), index, false));
    }
    let mut roots = Vec::from_iter(0..nodes.len());
    roots.sort_by(|&a, &b| nodes[b].radius.total_cmp(&nodes[a].radius));

    let mut reached = vec![false; nodes.len()];
    let mut written = vec![false; branches.len()];
    let mut parts = Vec::new();
    let mut frontier = BinaryHeap::new();
    for root in roots {
        if std::mem::replace(&mut reached[root], true) {
            continue;
        }
        parts.push(Part::Root(root));
        frontier.extend(leaving[root].iter().copied());
        while let Some((_, branch, forwards)) = frontier.pop() {
            if std::mem::replace(&mut written[branch], true) {
                continue;
            }
            let far_end = if forwards {
                branches[branch].target
            } else {
                branches[branch].source
            };
            let cut = std::mem::replace(&mut reached[far_end], true);
            parts.push(Part::Branch {
                branch,
                forwards,
                cut,
            });
            if !cut {
                frontier.extend(leaving[far_end].iter().copied());
            }
        }
    }
    parts
}
