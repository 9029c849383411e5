//! The whole graph as JSON, a node or a branch to a line. docs/graph-files.md defines it.
//!
//! Within a version, keys may be added, but none may go or change its meaning.

use std::io::{self, Write};

use super::export::Export;
use super::lines::Lines;
use super::properties::{opening, put_branch_fields, put_field, put_optional};
use super::text::{Text, write_items};
use crate::centerlines::{Centerlines, Site};

pub(super) fn write(export: &Export<impl Lines>, out: &mut dyn Write) -> io::Result<()> {
    let lines = export.lines;
    let axes = export.axes();
    head(export)?.put(",\n\"nodes\":[").write_to(out)?;
    let put_node = |text: &mut Text, id: usize| {
        let node = lines.node(id);
        text.put(opening(id)).put("\"id\":").put(id);
        text.put(",\"kind\":\"").put(node.kind.name()).put("\"");
        put_field(text, "degree", node.degree);
        put_field(text, "radius", node.radius);
        put_optional(text, "component", node.component);
        put_optional(text, "label", node.label);
        text.put(",\"position\":").array(&node.position[..axes]);
        text.put("}");
    };
    write_items(out, lines.node_count(), |_| 1, put_node)?;

    out.write_all(b"\n],\n\"branches\":[")?;
    export.write_branches(out, |text, id, branch| {
        let (points, radii) = export.line(branch.span.clone());
        put_branch_fields(text.put(opening(id)), id, branch);
        text.put(",\"points\":[");
        text.join(",", &*points, |text, &[x, y, z]| {
            text.put("[").put(x).put(",").put(y);
            if axes == 3 {
                text.put(",").put(z);
            }
            text.put("]")
        });
        text.put("],\"radii\":").repetitive_array(&radii).put("}");
    })?;
    if let Some(centerlines) = lines.as_centerlines() {
        out.write_all(b"\n],\n\"roots\":[")?;
        write_roots(centerlines, axes, out)?;
    }
    out.write_all(b"\n]}\n")
}

fn head(export: &Export<impl Lines>) -> io::Result<Text> {
    let lines = export.lines;
    let axes = export.axes();
    let format = match lines.as_centerlines() {
        Some(_) => "wirethin-centerlines",
        None => "wirethin-graph",
    };
    let mut head = Text::default();
    head.put("{\"format\":\"").put(format);
    head.put("\",\"version\":1,\n\"axes\":")
        .array(&["\"x\"", "\"y\"", "\"z\""][..axes]);
    head.put(",\"size\":")
        .array(&lines.shape().extent()[..axes]);
    head.put(",\"spacing\":").array(&lines.spacing()[..axes]);
    put_field(&mut head, "unit", &*serde_json::to_string(&export.unit())?);
    if let Some(frame) = export.geometry.frame {
        head.put(",\n\"world\":{\"space\":")
            .put(if frame.anatomical { "\"RAS\"" } else { "null" });
        head.put(",\"origin\":").array(&frame.origin);
        head.put(",\"steps\":[")
            .join(",", &frame.axes[..axes], |text, step| text.array(step))
            .put("]}");
    }
    Ok(head)
}

fn write_roots(lines: &Centerlines, axes: usize, out: &mut dyn Write) -> io::Result<()> {
    let put_root = |text: &mut Text, component: usize| {
        let root = lines.roots()[component];
        text.put(opening(component))
            .put("\"component\":")
            .put(component);
        match root.site {
            Site::Node(node) => put_field(text, "node", node),
            Site::Along { branch, .. } => put_field(text, "branch", branch),
        }
        put_field(text, "soma", if root.is_soma { "true" } else { "false" });
        let (position, radius) = lines.ball_at(root.site);
        put_field(text, "radius", radius);
        text.put(",\"position\":").array(&position[..axes]).put("}");
    };
    write_items(out, lines.roots().len(), |_| 1, put_root)
}
