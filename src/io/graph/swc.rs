//! SWC: each component as a tree of samples, every parent before its children.

use std::io::{self, Write};

use glam::DVec3;

use super::export::Export;
use super::lines::Lines;
use super::text::{Text, write_items};
use super::trees::{self, Step};
use super::warning::GraphWarning;
use crate::centerlines::Site;

/// SWC's structure types. A mask does not tell an axon from a dendrite.
const UNDEFINED: &str = " 0 ";
const SOMA: &str = " 1 ";

pub(super) fn write<L: Lines>(
    export: &Export<L>,
    out: &mut dyn Write,
) -> io::Result<Option<GraphWarning>> {
    let lines = export.lines;
    let (steps, vertices) = trees::walk(lines);

    // Each step's first sample, and each vertex's own sample. They count from 1.
    let mut starts = vec![1];
    let mut sample_of = vec![0; vertices];
    let mut loops = 0;
    for step in &steps {
        // An edge starts after the sample that it leaves. One that would close a loop stops short too.
        let (samples, reached) = match step {
            Step::Root { vertex, .. } => (1, Some(*vertex)),
            Step::Edge { span, to, .. } => {
                let points = export.line(span.clone()).0.len();
                (points - 1 - usize::from(to.is_none()), *to)
            }
        };
        let end = starts[starts.len() - 1] + samples;
        match reached {
            Some(vertex) => sample_of[vertex] = end - 1,
            None => loops += 1,
        }
        starts.push(end);
    }

    // Some readers refuse comments among the samples. A pixel graph keeps them there, as its
    // users' scripts expect.
    let has_labels_on_top = lines.as_centerlines().is_some();
    let mut head = head(export, loops);
    for (step, &start) in steps.iter().zip(&starts).filter(|_| has_labels_on_top) {
        if let Step::Root { site, .. } = *step
            && let Some(label) = label_at(lines, site)
        {
            head.put("# label ")
                .put(label)
                .put(" from sample ")
                .put(start)
                .put("\n");
        }
    }
    head.put("# id type x y z radius parent\n").write_to(out)?;

    let put_step = |text: &mut Text, index: usize| match steps[index] {
        Step::Root { site, is_soma, .. } => {
            if let Some(label) = label_at(lines, site).filter(|_| !has_labels_on_top) {
                text.put("# label: ").put(label).put("\n");
            }
            let (point, radius) = match site {
                Site::Node(node) => (lines.node(node).position, lines.node(node).radius),
                Site::Along { point, .. } => (lines.points()[point], lines.radii()[point]),
            };
            text.put(starts[index])
                .put(if is_soma { SOMA } else { UNDEFINED });
            put_position(text, export, point).put(radius).put(" -1\n");
        }
        Step::Edge {
            ref span,
            is_forward,
            from,
            ..
        } => {
            let (points, radii) = export.line(span.clone());
            let mut parent = sample_of[from];
            for (id, along) in (starts[index]..starts[index + 1]).zip(1..) {
                let at = if is_forward {
                    along
                } else {
                    points.len() - 1 - along
                };
                put_position(text.put(id).put(UNDEFINED), export, points[at]);
                text.put(radii[at]).put(" ").put(parent).put("\n");
                parent = id;
            }
        }
    };
    write_items(out, steps.len(), |at| starts[at + 1] - starts[at], put_step)?;
    Ok((loops > 0).then_some(GraphWarning::LoopsCut(loops)))
}

fn label_at(lines: &impl Lines, site: Site) -> Option<i64> {
    match site {
        Site::Node(node) => lines.node(node).label,
        Site::Along { branch, .. } => lines.branch(branch).label,
    }
}

fn head(export: &Export<impl Lines>, loops: usize) -> Text {
    let spacing = export.lines.spacing();
    let unnamed = if spacing == [1.0; 3] {
        "pixel"
    } else {
        "unknown"
    };
    // Readers disagree about the encoding of comments, so these stay ASCII.
    let unit = export.unit().unwrap_or(unnamed).replace('µ', "u");
    let mut head = Text::default();
    head.put("# Traced by wirethin\n# unit: ");
    head.put(&*unit.escape_default().to_string());
    head.put("\n# loops cut: ").put(loops).put("\n");
    if !export.is_placed() {
        return head;
    }
    let space = if export.is_anatomical() {
        "RAS"
    } else {
        "world"
    };
    // The columns are where one unit along each axis leads, and the origin.
    let origin = DVec3::from(export.world([0.0; 3]));
    let columns = [0, 1, 2].map(|axis| {
        (DVec3::from(export.world(DVec3::AXES[axis].to_array())) - origin) / spacing[axis]
    });
    if export.in_world {
        head.put("# coordinates: ").put(space).put("\n");
        // A map keeps its own scale, whatever the spacing.
        let is_on_a_map = export.geometry.map_position([0.0; 2]).is_some();
        let is_scaled = |column: &DVec3| (column.length() - 1.0).abs() > 1e-4;
        if is_on_a_map && columns[..2].iter().any(is_scaled) {
            head.put("# x and y are in the map's own unit, and not in that above\n");
        }
        return head;
    }
    for row in 0..3 {
        let entries = columns.iter().chain([&origin]).map(|column| column[row]);
        head.put("# to ").put(space).put(": ");
        head.join(" ", entries, |text, it| text.put(it));
        head.put("\n");
    }
    head
}

/// Each coordinate is followed by a space.
fn put_position<'t, L: Lines>(
    text: &'t mut Text,
    export: &Export<L>,
    point: [L::Coordinate; 3],
) -> &'t mut Text {
    if export.in_world {
        return text
            .join(" ", export.world(point), |text, at| text.put(at))
            .put(" ");
    }
    for (at, step) in point.into_iter().zip(export.lines.spacing()) {
        if step == 1.0 {
            text.put(at);
        } else {
            text.put((at.into() * step) as f32);
        }
        text.put(" ");
    }
    text
}
