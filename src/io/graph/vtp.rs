//! VTK's XML PolyData, in ASCII: a polyline for each branch and a vertex for each isolated point.
//!
//! The points are the nodes and then each branch's inner points, so lines that meet share a point.
//! A patient's scan is given in LPS, which ITK, 3D Slicer and VMTK assume of a model.

use std::io::{self, Write};

use super::export::Export;
use super::lines::{Branch, Lines, Node};
use super::text::{Piece, Text, write_items};
use crate::io::geometry::Frame;

/// The names that 3D Slicer and VMTK look for.
const RADIUS_NAMES: [&str; 2] = ["Radius", "MaximumInscribedSphereRadius"];
/// The field by which 3D Slicer knows the space. VTK writes text as its bytes, with a closing zero.
const SPACE_IS_LPS: &str = "<FieldData>\n\
    <Array type=\"String\" Name=\"SPACE\" NumberOfTuples=\"1\" format=\"ascii\">76 80 83 0</Array>\n\
    </FieldData>\n";

pub(super) fn write<L: Lines>(export: &Export<L>, out: &mut dyn Write) -> io::Result<()> {
    let lines = export.lines;
    let isolated = export.isolated();
    // Where each branch's inner points start, and then where the last one's end.
    let mut starts = vec![lines.node_count()];
    for index in 0..lines.branch_count() {
        let points = export.line(lines.branch(index).span).0.len();
        starts.push(starts[index] + points - 2);
    }
    write!(
        out,
        "<?xml version=\"1.0\"?>\n<VTKFile type=\"PolyData\" version=\"1.0\">\n<PolyData>\n{}\
         <Piece NumberOfPoints=\"{}\" NumberOfVerts=\"{}\" NumberOfLines=\"{}\">\n",
        if export.is_anatomical() {
            SPACE_IS_LPS
        } else {
            ""
        },
        starts[lines.branch_count()],
        isolated.len(),
        lines.branch_count(),
    )?;
    let mut file = File {
        export,
        isolated,
        out,
    };

    file.put("<Points>\n")?;
    let signs = if export.is_anatomical() {
        Frame::LPS
    } else {
        [1.0; 3]
    };
    file.point_array(
        "type=\"Float64\" NumberOfComponents=\"3\"",
        |text, point, _| {
            for (at, sign) in export.world(point).into_iter().zip(signs) {
                text.put(at * sign).put(" ");
            }
        },
    )?;
    file.put("</Points>\n<PointData Scalars=\"Radius\">\n")?;
    for name in RADIUS_NAMES {
        file.point_array(&attributes("Float32", name), |text, _, radius| {
            text.put(radius).put(" ");
        })?;
    }
    file.put("</PointData>\n<CellData>\n")?;
    file.cell_arrays()?;
    file.put("</CellData>\n")?;
    file.cells(&starts)?;
    file.put("</Piece>\n</PolyData>\n</VTKFile>\n")
}

fn attributes(kind: &str, name: &str) -> String {
    format!("type=\"{kind}\" Name=\"{name}\"")
}

struct File<'a, L> {
    export: &'a Export<'a, L>,
    isolated: Vec<usize>,
    out: &'a mut dyn Write,
}

impl<L: Lines> File<'_, L> {
    fn put(&mut self, text: &str) -> io::Result<()> {
        self.out.write_all(text.as_bytes())
    }

    /// An array whose values are those of some nodes, and then those of every branch.
    fn array(
        &mut self,
        attributes: &str,
        nodes: usize,
        put_node: impl Fn(&mut Text, usize) + Sync,
        put_branch: impl Fn(&mut Text, usize, &Branch) + Sync,
    ) -> io::Result<()> {
        writeln!(self.out, "<DataArray {attributes} format=\"ascii\">")?;
        write_items(self.out, nodes, |_| 1, put_node)?;
        self.export.write_branches(self.out, put_branch)?;
        self.put("\n</DataArray>\n")
    }

    fn point_array(
        &mut self,
        attributes: &str,
        put: impl Fn(&mut Text, [L::Coordinate; 3], f32) + Sync,
    ) -> io::Result<()> {
        let export = self.export;
        let put_node = |text: &mut Text, index| {
            let node = export.lines.node(index);
            put(text, node.position, node.radius);
            text.put("\n");
        };
        self.array(
            attributes,
            export.lines.node_count(),
            put_node,
            |text, _, branch| {
                let (points, radii) = export.line(branch.span.clone());
                for inner in 1..points.len() - 1 {
                    put(text, points[inner], radii[inner]);
                }
                text.put("\n");
            },
        )
    }

    /// VTK puts the vertices' values before the lines'.
    fn cell_array<T: Piece>(
        &mut self,
        attributes: &str,
        of_point: impl Fn(Node<L::Coordinate>) -> T + Sync,
        of_branch: impl Fn(&Branch) -> T + Sync,
    ) -> io::Result<()> {
        let lines = self.export.lines;
        let isolated = std::mem::take(&mut self.isolated);
        let written = self.array(
            attributes,
            isolated.len(),
            |text, index| _ = text.put(of_point(lines.node(isolated[index]))).put(" "),
            |text, _, branch| _ = text.put(of_branch(branch)).put(" "),
        );
        self.isolated = isolated;
        written
    }

    fn cell_arrays(&mut self) -> io::Result<()> {
        let lines = self.export.lines;
        let float = |name| attributes("Float64", name);
        let integer = |name| attributes("Int64", name);
        self.cell_array(&float("length"), |_| 0.0, |it| it.length)?;
        self.cell_array(&float("mean_radius"), |it| it.radius, |it| it.mean_radius)?;
        if lines.as_centerlines().is_some() {
            let least = |it: &Branch| it.fitted.map_or(0.0, |it| it.min_radius);
            let largest = |it: &Branch| it.fitted.map_or(0.0, |it| it.max_radius);
            let chord = |it: &Branch| it.fitted.map_or(0.0, |it| it.chord);
            // VTK's ASCII has no NaN that every reader takes, and no line has a tortuosity of 0.
            let tortuosity = |it: &Branch| it.fitted.and_then(|it| it.tortuosity).unwrap_or(0.0);
            let component = |it: &Branch| it.fitted.map_or(0, |it| it.component);
            let order = |it: &Branch| it.fitted.map_or(0, |it| it.order);
            self.cell_array(&float("min_radius"), |it| it.radius, least)?;
            self.cell_array(&float("max_radius"), |it| it.radius, largest)?;
            self.cell_array(&float("chord"), |_| 0.0, chord)?;
            self.cell_array(&float("tortuosity"), |_| 0.0, tortuosity)?;
            self.cell_array(
                &integer("component"),
                |it| it.component.unwrap_or(0),
                component,
            )?;
            self.cell_array(&integer("order"), |_| 0, order)?;
        }
        if lines.node_count() > 0 && lines.node(0).label.is_some() {
            let of_branch = |it: &Branch| it.label.unwrap_or(0);
            self.cell_array(&integer("label"), |it| it.label.unwrap_or(0), of_branch)?;
        }
        Ok(())
    }

    /// The points of each cell, and where each cell's end in that list.
    fn cells(&mut self, starts: &[usize]) -> io::Result<()> {
        let connectivity = attributes("Int64", "connectivity");
        let offsets = attributes("Int64", "offsets");
        let isolated = std::mem::take(&mut self.isolated);
        let put_number = |text: &mut Text, number: usize| _ = text.put(number).put(" ");

        self.put("<Verts>\n")?;
        self.array(
            &connectivity,
            isolated.len(),
            |text, at| put_number(text, isolated[at]),
            |_, _, _| (),
        )?;
        self.array(
            &offsets,
            isolated.len(),
            |text, at| put_number(text, at + 1),
            |_, _, _| (),
        )?;
        self.put("</Verts>\n<Lines>\n")?;
        let put_line = |text: &mut Text, index: usize, branch: &Branch| {
            put_number(text, branch.ends[0]);
            (starts[index]..starts[index + 1]).for_each(|inner| put_number(text, inner));
            text.put(branch.ends[1]).put("\n");
        };
        self.array(&connectivity, 0, |_, _| (), put_line)?;
        let put_end = |text: &mut Text, index: usize, _: &Branch| {
            put_number(text, starts[index + 1] - starts[0] + 2 * (index + 1));
        };
        self.array(&offsets, 0, |_, _| (), put_end)?;
        self.put("</Lines>\n")
    }
}
