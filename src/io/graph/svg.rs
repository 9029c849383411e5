//! One unfilled path for each branch, through the centres of its pixels.

use std::io::{self, Write};
use std::ops::RangeInclusive;

use super::export::Export;
use super::simplify::simplify;
use super::text::{Text, write_items};
use crate::analysis::Axis;

/// A drawing keeps its true size if its longer side is this many millimetres: not a cell's, nor a county's.
const PAPER: RangeInclusive<f64> = 5.0..=5000.0;

pub(super) fn write(export: Export, axis: Axis, out: &mut dyn Write) -> io::Result<()> {
    let graph = export.graph;
    let axis = if graph.shape().is_volume() {
        axis
    } else {
        Axis::Z
    };
    let extent = axis.flatten(graph.shape().extent());
    let ([width, height], unit) = page(export, axis, extent);
    write!(
        out,
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}{unit}\" height=\"{height}{unit}\" \
         viewBox=\"0 0 {} {}\"{}>\n\
         <g fill=\"none\" stroke=\"black\" stroke-width=\"1\" stroke-linecap=\"round\" stroke-linejoin=\"round\">\n",
        extent[0],
        extent[1],
        if is_square(axis.flatten(graph.spacing())) && unit.is_empty() {
            ""
        } else {
            " preserveAspectRatio=\"none\""
        },
    )?;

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
    )?;
    out.write_all(b"</g>\n</svg>\n")
}

fn is_square([across, down]: [f64; 2]) -> bool {
    across == down
}

/// The size of the page and its unit.
fn page(export: Export, axis: Axis, extent: [usize; 2]) -> ([f32; 2], &'static str) {
    let size = |pixel: [f64; 2]| [0, 1].map(|k| extent[k] as f64 * pixel[k]);
    let spacing = axis.flatten(export.graph.spacing());
    let calibrated = export
        .unit()
        .and(export.geometry.unit_in_metres())
        .map(|metres| spacing.map(|step| step * metres * 1e3));
    let printed = export
        .geometry
        .print_resolution
        .filter(|_| axis == Axis::Z)
        .map(|dots| dots.map(|dots| 25.4 / dots));
    let on_paper = calibrated
        .or(printed)
        .map(size)
        .filter(|[width, height]| PAPER.contains(&width.max(*height)));
    let on_screen = size(spacing.map(|step| step / spacing[0].min(spacing[1])));
    (
        on_paper.unwrap_or(on_screen).map(|side| side as f32),
        if on_paper.is_some() { "mm" } else { "" },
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

fn put_path(text: &mut Text, label: Option<i64>, put_strokes: impl FnOnce(&mut Text)) {
    text.put("<path");
    if let Some(label) = label {
        text.put(" data-label=\"").put(label).put("\"");
    }
    put_strokes(text.put(" d=\""));
    text.put("\"/>\n");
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
        // Plotter drivers drop a stroke of no length.
        text.put("h.01");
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
