//! The page around the paths.

use std::io::{self, Write};
use std::ops::RangeInclusive;

use crate::analysis::Axis;
use crate::io::graph::export::Export;
use crate::io::graph::lines::Lines;
use crate::io::graph::text::Text;

/// A drawing keeps its true size if its longer side is this many millimetres: not a cell's, nor a county's.
const PAPER: RangeInclusive<f64> = 5.0..=5000.0;
const MILLIMETRES_PER_INCH: f64 = 25.4;
/// What follows the move to a dot. Plotter drivers drop a stroke of no length.
pub(super) const DOT: &str = "h.01";

/// `write_paths` gets the axis to look along, which for an image is always z.
pub(super) fn write_page(
    export: &Export<impl Lines>,
    axis: Axis,
    out: &mut dyn Write,
    write_paths: impl FnOnce(Axis, &mut dyn Write) -> io::Result<()>,
) -> io::Result<()> {
    let shape = export.lines.shape();
    let axis = if shape.is_volume() { axis } else { Axis::Z };
    let extent @ [columns, rows] = axis.flatten(shape.extent());
    let ([width, height], unit) = size(export, axis, extent);
    let [across, down] = axis.flatten(export.lines.spacing());
    let stretch = if across == down && unit.is_empty() {
        ""
    } else {
        " preserveAspectRatio=\"none\""
    };
    write!(
        out,
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}{unit}\" height=\"{height}{unit}\" \
         viewBox=\"0 0 {columns} {rows}\"{stretch}>\n\
         <g fill=\"none\" stroke=\"black\" stroke-width=\"1\" stroke-linecap=\"round\" stroke-linejoin=\"round\">\n",
    )?;
    write_paths(axis, out)?;
    out.write_all(b"</g>\n</svg>\n")
}

/// The size of the page and its unit.
fn size(export: &Export<impl Lines>, axis: Axis, extent: [usize; 2]) -> ([f32; 2], &'static str) {
    let in_unit = |pixel: [f64; 2]| [0, 1].map(|k| extent[k] as f64 * pixel[k]);
    let spacing = axis.flatten(export.lines.spacing());
    let calibrated = export
        .unit()
        .and(export.geometry.unit_in_metres())
        .map(|metres| spacing.map(|step| step * metres * 1e3));
    let printed = export
        .geometry
        .print_resolution
        .filter(|_| axis == Axis::Z)
        .map(|dots| dots.map(|dots| MILLIMETRES_PER_INCH / dots));
    let on_paper = calibrated
        .or(printed)
        .map(in_unit)
        .filter(|[width, height]| PAPER.contains(&width.max(*height)));
    let on_screen = in_unit(spacing.map(|step| step / spacing[0].min(spacing[1])));
    (
        on_paper.unwrap_or(on_screen).map(|side| side as f32),
        if on_paper.is_some() { "mm" } else { "" },
    )
}

pub(super) fn put_path(text: &mut Text, label: Option<i64>, put_strokes: impl FnOnce(&mut Text)) {
    text.put("<path");
    if let Some(label) = label {
        text.put(" data-label=\"").put(label).put("\"");
    }
    put_strokes(text.put(" d=\""));
    text.put("\"/>\n");
}
