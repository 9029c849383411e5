//! Branches as `LineString` features, and isolated points as `Point` features.

use std::io::{self, Write};

use super::export::Export;
use super::properties::{opening, put_branch_fields, put_label};
use super::text::{Text, write_items};
use super::warning::GraphWarning;

const WGS_84: u32 = 4326;

pub(super) fn write(export: Export, out: &mut dyn Write) -> io::Result<Option<GraphWarning>> {
    let Export {
        graph, geometry, ..
    } = export;
    let is_mapped = geometry.map_position([0.0; 2]).is_some();
    let put_position = |text: &mut Text, &[x, y, _]: &[u32; 3]| {
        match geometry.map_position([x, y].map(f64::from)) {
            Some(position) => text.array(&position),
            None => text.array(&[x, y]),
        };
    };

    let mut head = Text::default();
    head.put("{\"type\":\"FeatureCollection\",");
    if let Some(code) = geometry.epsg().filter(|_| is_mapped) {
        head.put("\"crs\":{\"type\":\"name\",\"properties\":{\"name\":\"urn:ogc:def:crs:");
        // EPSG:4326 puts latitude first; CRS84 is the same system with east first, as here.
        if code == WGS_84 {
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
        text.join(",", &*export.line(branch).0, |text, point| {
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
            let id = graph.branches().len() + index;
            let node = isolated[index];
            text.put(opening(id))
                .put("\"type\":\"Feature\",\"properties\":{\"id\":")
                .put(id);
            text.put(",\"source\":")
                .put(node)
                .put(",\"target\":")
                .put(node);
            let node = &graph.nodes()[node];
            put_label(
                text.put(",\"length\":0.0,\"mean_radius\":")
                    .put(node.radius),
                node.label,
            );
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
