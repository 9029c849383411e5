//! One unfilled path for each branch, through the centres of its pixels.

use std::io::{self, Write};

use super::page::{DOT, put_path, write_page};
use crate::analysis::{Axis, Graph};
use crate::io::graph::export::Export;
use crate::io::graph::simplify::simplify;
use crate::io::graph::text::{Text, write_items};

pub(in crate::io::graph) fn write(
    export: &Export<Graph>,
    axis: Axis,
    out: &mut dyn Write,
) -> io::Result<()> {
    write_page(export, axis, out, |axis, out| {
        write_paths(export, axis, out)
    })
}

fn write_paths(export: &Export<Graph>, axis: Axis, out: &mut dyn Write) -> io::Result<()> {
    let graph = export.lines;
    export.write_branches(out, |text, _, branch| {
        let points = &graph.points()[branch.span.clone()];
        // The pen lifts where a line jumps to the centre of a huge junction.
        let strokes = points.chunk_by(|a, b| (0..3).all(|k| a[k].abs_diff(b[k]) <= 1));
        put_path(text, branch.label, |text| {
            for stroke in strokes {
                put_stroke(text, &corners(stroke, axis), export.tolerance);
            }
        });
    })?;
    let isolated = export.isolated();
    write_items(
        out,
        isolated.len(),
        |_| 1,
        |text, index| {
            let node = &graph.nodes()[isolated[index]];
            put_path(text, node.label, |text| {
                put_stroke(text, &corners(&[node.position], axis), 0.0)
            });
        },
    )
}

/// The projected line without the points that lie on a straight stretch.
fn corners(line: &[[u32; 3]], axis: Axis) -> Vec<[u32; 3]> {
    let mut corners: Vec<[u32; 3]> = Vec::with_capacity(line.len());
    let mut heading = [0; 2];
    for [x, y] in line.iter().map(|&point| axis.flatten(point)) {
        if let Some(last) = corners.last() {
            let step = [x.wrapping_sub(last[0]), y.wrapping_sub(last[1])];
            if step == [0; 2] {
                continue;
            }
            corners.truncate(corners.len() - usize::from(step == heading));
            heading = step;
        }
        corners.push([x, y, 0]);
    }
    corners
}

fn put_stroke(text: &mut Text, corners: &[[u32; 3]], tolerance: f64) {
    let simplified: Vec<_>;
    let mut corners = corners;
    if tolerance > 0.0 {
        simplified = simplify(corners, tolerance)
            .into_iter()
            .map(|at| corners[at])
            .collect();
        corners = &simplified;
    }
    let first = corners[0];
    let last = corners.len() - 1;
    text.put("M")
        .put(first[0])
        .put(".5 ")
        .put(first[1])
        .put(".5");
    if last == 0 {
        text.put(DOT);
        return;
    }
    let is_closed = first == corners[last];
    text.put("l").join(
        " ",
        corners[..corners.len() - usize::from(is_closed)].windows(2),
        |text, pair| {
            text.join(" ", [0, 1], |text, k| {
                if pair[1][k] < pair[0][k] {
                    text.put("-")
                } else {
                    text
                }
                .put(pair[1][k].abs_diff(pair[0][k]))
            })
        },
    );
    if is_closed {
        text.put("z");
    }
}
