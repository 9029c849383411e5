//! A table of branches. Every cell is a number or a word of ours, so nothing needs quoting.

use std::io::{self, Write};

use super::export::Export;
use super::warning::GraphWarning;

const HEADER: &str = "id,source,target,length,mean_radius,points,\
    source_kind,source_x,source_y,source_z,target_kind,target_x,target_y,target_z,label\n";

pub(super) fn write(export: Export, out: &mut dyn Write) -> io::Result<Option<GraphWarning>> {
    out.write_all(HEADER.as_bytes())?;
    export.write_branches(out, |text, id, branch| {
        text.put(id)
            .put(",")
            .put(branch.source)
            .put(",")
            .put(branch.target)
            .put(",");
        text.put(branch.length)
            .put(",")
            .put(branch.mean_radius)
            .put(",")
            .put(branch.span.len())
            .put(",");
        for node in [branch.source, branch.target].map(|node| &export.graph.nodes()[node]) {
            text.put(node.kind.name())
                .put(",")
                .join(",", node.position, |text, at| text.put(at))
                .put(",");
        }
        text.join("", branch.label, |text, label| text.put(label))
            .put("\n");
    })?;
    let left_out = export.isolated().len();
    Ok((left_out > 0).then_some(GraphWarning::PointsLeftOut(left_out)))
}
