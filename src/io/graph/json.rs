//! The whole graph as JSON, a node or a branch to a line. docs/graphs.md defines it.
//!
//! Within a version, keys may be added, but none may go or change its meaning.

use std::io::{self, Write};

use super::Job;
use super::text::{Text, write_items};
use crate::analysis::{Branch, Node};

pub(super) fn write(job: Job, out: &mut dyn Write) -> io::Result<()> {
    let (graph, axes) = (job.graph, job.axes());
    let mut head = Text::default();
    head.put("{\"format\":\"wirethin-graph\",\"version\":1,\n\"axes\":")
        .array(&["\"x\"", "\"y\"", "\"z\""][..axes]);
    head.put(",\"size\":")
        .array(&graph.shape().extent()[..axes]);
    head.put(",\"spacing\":").array(&graph.spacing()[..axes]);
    head.put(",\"unit\":")
        .put(&*serde_json::to_string(&job.unit())?);
    if let Some(frame) = job.geometry.frame {
        head.put(",\n\"world\":{\"space\":")
            .put(if frame.anatomical { "\"RAS\"" } else { "null" });
        head.put(",\"origin\":").array(&frame.origin);
        head.put(",\"steps\":[")
            .join(",", &frame.axes[..axes], |text, step| text.array(step))
            .put("]}");
    }
    head.put(",\n\"nodes\":[").write_to(out)?;

    write_items(
        out,
        graph.nodes().len(),
        |_| 1,
        |text, id| {
            let node = &graph.nodes()[id];
            put_node_fields(text.put(opening(id)), id, node);
            text.put(",\"position\":")
                .array(&node.position[..axes])
                .put("}");
        },
    )?;
    out.write_all(b"\n],\n\"branches\":[")?;
    job.write_branches(out, |text, id, branch| {
        let (points, radii) = job.line(branch);
        put_branch_fields(text.put(opening(id)), id, branch);
        text.put(",\"points\":[")
            .join(",", &*points, |text, &[x, y, z]| {
                text.put("[").put(x).put(",").put(y);
                if axes == 3 {
                    text.put(",").put(z)
                } else {
                    text
                }
                .put("]")
            });
        text.put("],\"radii\":").repetitive_array(&radii).put("}");
    })?;
    out.write_all(b"\n]}\n")
}

/// What starts the object at this index of an array.
pub(super) fn opening(index: usize) -> &'static str {
    if index == 0 { "\n{" } else { ",\n{" }
}

fn put_node_fields(text: &mut Text, id: usize, node: &Node) {
    text.put("\"id\":")
        .put(id)
        .put(",\"kind\":\"")
        .put(node.kind.name());
    text.put("\",\"degree\":")
        .put(node.degree)
        .put(",\"radius\":")
        .put(node.radius);
    put_label(text, node.label);
}

pub(super) fn put_branch_fields(text: &mut Text, id: usize, branch: &Branch) {
    text.put("\"id\":")
        .put(id)
        .put(",\"source\":")
        .put(branch.source)
        .put(",\"target\":")
        .put(branch.target);
    text.put(",\"length\":")
        .put(branch.length)
        .put(",\"mean_radius\":")
        .put(branch.mean_radius);
    put_label(text, branch.label);
}

pub(super) fn put_label(text: &mut Text, label: Option<i64>) {
    if let Some(label) = label {
        text.put(",\"label\":").put(label);
    }
}
