//! Centre lines as smooth paths, one for each stroke of a pen.

use std::io::{self, Write};

use glam::DVec2;

use super::curves::{self, Curve};
use super::page::{DOT, put_path, write_page};
use super::strokes;
use crate::analysis::Axis;
use crate::centerlines::Centerlines;
use crate::io::graph::export::Export;
use crate::io::graph::text::{Text, write_items};

/// How near, in pixels, the curves keep to the lines at least. Any nearer, they would follow the
/// lines' own error.
const TOLERANCE: f64 = 0.25;

pub(in crate::io::graph) fn write(
    export: &Export<Centerlines>,
    axis: Axis,
    out: &mut dyn Write,
) -> io::Result<()> {
    write_page(export, axis, out, |axis, out| {
        // The page counts from a pixel's corner, and the lines from its centre.
        let flatten = |point| DVec2::from_array(axis.flatten(point)) + 0.5;
        let strokes = strokes::plan(export.lines, flatten);
        let tolerance = export.tolerance.max(TOLERANCE);
        let put = |text: &mut Text, index: usize| {
            let stroke = &strokes[index];
            put_path(text, stroke.label, |text| {
                put_stroke(text, &stroke.points, tolerance)
            });
        };
        write_items(out, strokes.len(), |index| strokes[index].points.len(), put)
    })
}

fn put_stroke(text: &mut Text, points: &[DVec2], tolerance: f64) {
    put_command(text, "M", &points[..1]);
    if points.len() == 1 {
        text.put(DOT);
        return;
    }
    for curve in curves::through(points, tolerance) {
        match curve {
            Curve::Line(end) => put_command(text, "L", &[end]),
            Curve::Cubic(controls) => put_command(text, "C", &controls),
        }
    }
    if points[0] == points[points.len() - 1] {
        text.put("Z");
    }
}

fn put_command(text: &mut Text, letter: &str, points: &[DVec2]) {
    let hundredths = points
        .iter()
        .flat_map(|point| ((*point * 100.0).round() / 100.0).to_array());
    text.put(letter)
        .join(" ", hundredths, |text, at| text.put(at));
}
