//! A table of branches. Every cell is a number or a word of ours, so nothing needs quoting.

use std::io::{self, Write};

use super::export::Export;
use super::lines::Lines;
use super::text::{Piece, Text};
use super::warning::GraphWarning;

const COLUMNS: &str = "id,source,target,length,mean_radius,points,\
    source_kind,source_x,source_y,source_z,target_kind,target_x,target_y,target_z,label";
const FITTED_COLUMNS: &str = ",min_radius,max_radius,chord,tortuosity,component,order";

pub(super) fn write(
    export: &Export<impl Lines>,
    out: &mut dyn Write,
) -> io::Result<Option<GraphWarning>> {
    let more = export.lines.as_centerlines().map_or("", |_| FITTED_COLUMNS);
    writeln!(out, "{COLUMNS}{more}")?;
    export.write_branches(out, |text, id, branch| {
        text.put(id);
        put_cells(text, branch.ends);
        put_cells(text, [branch.length]);
        put_cells(text, [branch.mean_radius]);
        put_cells(text, [branch.span.len()]);
        for node in branch.ends.map(|node| export.lines.node(node)) {
            put_cells(text, [node.kind.name()]);
            if export.in_world {
                put_cells(text, export.world(node.position));
            } else {
                put_cells(text, node.position);
            }
        }
        put_optional_cell(text, branch.label);
        if let Some(fitted) = branch.fitted {
            put_cells(text, [fitted.min_radius, fitted.max_radius]);
            put_cells(text, [fitted.chord]);
            put_optional_cell(text, fitted.tortuosity);
            put_cells(text, [fitted.component, fitted.order]);
        }
        text.put("\n");
    })?;
    let left_out = export.isolated().len();
    Ok((left_out > 0).then_some(GraphWarning::PointsLeftOut(left_out)))
}

fn put_cells<const N: usize>(text: &mut Text, cells: [impl Piece; N]) {
    for cell in cells {
        text.put(",").put(cell);
    }
}

fn put_optional_cell(text: &mut Text, cell: Option<impl Piece>) {
    text.put(",").join("", cell, |text, cell| text.put(cell));
}
