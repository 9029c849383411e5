//! Branches as `LineString` features, and isolated points as `Point` features.

use std::io::{self, Write};

use super::export::Export;
use super::lines::Lines;
use super::properties::{opening, put_branch_fields, put_field, put_optional};
use super::text::{Text, write_items};
use super::warning::GraphWarning;
use crate::io::geometry::WGS_84;

pub(super) fn write<L: Lines>(
    export: &Export<L>,
    out: &mut dyn Write,
) -> io::Result<Option<GraphWarning>> {
    let geometry = export.geometry;
    let is_mapped = geometry.map_position([0.0; 2]).is_some();
    let put_position = |text: &mut Text, &[x, y, _]: &[L::Coordinate; 3]| {
        match geometry.map_position([x, y].map(Into::into)) {
            Some(position) => text.array(&position),
            None => text.array(&[x, y]),
        };
    };

    let mut head = Text::default();
    head.put("{\"type\":\"FeatureCollection\",");
    if let Some(code) = geometry.epsg().filter(|_| is_mapped) {
        head.put("\"crs\":{\"type\":\"name\",\"properties\":{\"name\":\"urn:ogc:def:crs:");
        // EPSG:4326 puts latitude first; CRS84 is the same system with east first, as here.
        if code == u32::from(WGS_84) {
            head.put("OGC:1.3:CRS84")
        } else {
            head.put("EPSG::").put(code)
        }
        .put("\"}},");
    }
    head.put("\"features\":[").write_to(out)?;

    export.write_branches(out, |text, id, branch| {
        put_branch_fields(
            text.put(opening(id))
                .put("\"type\":\"Feature\",\"properties\":{"),
            id,
            branch,
        );
        text.put("},\"geometry\":{\"type\":\"LineString\",\"coordinates\":[");
        text.join(",", &*export.line(branch.span.clone()).0, |text, point| {
            put_position(text, point);
            text
        });
        text.put("]}}");
    })?;
    let isolated = export.isolated();
    write_items(
        out,
        isolated.len(),
        |_| 1,
        |text, index| {
            let id = export.lines.branch_count() + index;
            let node = isolated[index];
            text.put(opening(id))
                .put("\"type\":\"Feature\",\"properties\":{\"id\":")
                .put(id);
            put_field(text, "source", node);
            put_field(text, "target", node);
            let node = export.lines.node(node);
            put_field(text, "length", 0.0);
            put_field(text, "mean_radius", node.radius);
            put_optional(text, "component", node.component);
            put_optional(text, "label", node.label);
            put_position(
                text.put("},\"geometry\":{\"type\":\"Point\",\"coordinates\":"),
                &node.position,
            );
            text.put("}}");
        },
    )?;
    out.write_all(b"\n]}\n")?;
    Ok(if is_mapped {
        geometry.epsg().is_none().then_some(GraphWarning::NoEpsg)
    } else {
        Some(GraphWarning::NoMap)
    })
}
