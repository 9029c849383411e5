//! The whole graph as JSON, a node or a branch to a line. docs/graphs.md defines it.
//!
//! Within a version, keys may be added, but none may go or change its meaning.

use std::io::{self, Write};

use super::export::Export;
use super::properties::{opening, put_branch_fields, put_label};
use super::text::{Text, write_items};
use crate::analysis::Node;

pub(super) fn write(export: Export, out: &mut dyn Write) -> io::Result<()> {
    let graph = export.graph;
    let axes = export.axes();
    let mut head = Text::default();
    head.put("{\"format\":\"wirethin-graph\",\"version\":1,\n\"axes\":")
        .array(&["\"x\"", "\"y\"", "\"z\""][..axes]);
    head.put(",\"size\":")
        .array(&graph.shape().extent()[..axes]);
    head.put(",\"spacing\":").array(&graph.spacing()[..axes]);
    head.put(",\"unit\":")
        .put(&*serde_json::to_string(&export.unit())?);
    if let Some(frame) = export.geometry.frame {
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
    export.write_branches(out, |text, id, branch| {
        let (points, radii) = export.line(branch);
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
