//! The graph formats.

use std::collections::HashSet;

use fastrand::Rng;
use serde_json::{Value, json};
use wirethin::analysis::{Axis, Graph, Topology, Tracer};
use wirethin::io::{Geometry, GraphFormat, GraphWarning, GraphWriter, Reader};
use wirethin::{Connectivity, Labels, Mask, Shape};

use crate::plain::{self, drawing, trace};

/// A line, a dot and a ring.
const SCENE: &str = "###...#. .....#.# #.....#.";

fn write(writer: GraphWriter, graph: &Graph) -> (String, Vec<GraphWarning>) {
    let mut bytes = Vec::new();
    let warnings = writer.write(&mut bytes, graph).unwrap();
    (String::from_utf8(bytes).unwrap(), warnings)
}

fn text(format: GraphFormat, graph: &Graph) -> String {
    write(GraphWriter::new(format), graph).0
}

fn parse(text: &str) -> Value {
    serde_json::from_str(text).unwrap()
}

#[test]
fn json_version_1_stays_as_it_is() {
    let (mask, spacing) = (drawing("### ... .#."), [0.5, 2.0, 1.0]);
    let geometry = Geometry::with_spacing(spacing, Some("a\\<b>")).unwrap();
    let graph = Tracer::new().spacing(spacing).trace(&mask, &mask).unwrap();
    let expected = json!({
        "format": "wirethin-graph", "version": 1,
        "axes": ["x", "y"], "size": [3, 3], "spacing": [0.5, 2.0], "unit": "a\\<b>",
        "nodes": [
            {"id": 0, "kind": "end", "degree": 1, "radius": 0.5, "position": [0, 0]},
            {"id": 1, "kind": "end", "degree": 1, "radius": 0.5, "position": [2, 0]},
            {"id": 2, "kind": "isolated", "degree": 0, "radius": 0.5, "position": [1, 2]},
        ],
        "branches": [{
            "id": 0, "source": 0, "target": 1, "length": 1.0, "mean_radius": 0.6666667,
            "points": [[0, 0], [1, 0], [2, 0]], "radii": [0.5, 1.0, 0.5],
        }],
    });
    let writer = GraphWriter::new(GraphFormat::Json).geometry(&geometry);
    assert_eq!(parse(&write(writer, &graph).0), expected);
    assert_eq!(
        parse(&write(writer, &trace(&mask)).0)["unit"],
        Value::Null,
        "this graph is in pixels"
    );
}

#[test]
fn json_gives_back_every_point_and_radius_of_a_large_graph() {
    let mut rng = Rng::with_seed(9);
    for shape in [Shape::image(120_000, 2), Shape::volume(60, 60, 60)] {
        let skeleton = Mask::from_fn(shape, |_, _, _| {
            rng.u8(..10) < if shape.is_volume() { 1 } else { 4 }
        });
        let object = Mask::from_fn(shape, |_, _, _| rng.u16(..3000) > 0);
        let graph = Tracer::new()
            .spacing([1e-7, 0.3, 0.7])
            .trace(&object, &skeleton)
            .unwrap();
        let file = parse(&text(GraphFormat::Json, &graph));
        let all = |key: &str| -> Vec<Value> {
            file["branches"]
                .as_array()
                .unwrap()
                .iter()
                .flat_map(|branch| branch[key].as_array().unwrap().clone())
                .collect()
        };
        let axes = if shape.is_volume() { 3 } else { 2 };
        assert!(
            all("points")
                == graph
                    .points()
                    .iter()
                    .map(|point| json!(point[..axes]))
                    .collect::<Vec<_>>()
        );
        assert!(
            all("radii")
                .iter()
                .map(|radius| radius.as_f64().unwrap() as f32)
                .eq(graph.radii().iter().copied())
        );
        assert_eq!(file["nodes"].as_array().unwrap().len(), graph.nodes().len());
    }
}

#[test]
fn an_empty_graph_is_a_valid_file() {
    let graph = trace(&drawing("..."));
    assert_eq!(
        parse(&text(GraphFormat::Json, &graph))["branches"],
        json!([])
    );
    assert_eq!(
        parse(&text(GraphFormat::GeoJson, &graph))["features"],
        json!([])
    );
    assert_eq!(text(GraphFormat::Csv, &graph).lines().count(), 1);
    assert!(
        text(GraphFormat::Swc, &graph)
            .lines()
            .all(|line| line.starts_with('#'))
    );
    assert!(text(GraphFormat::Svg, &graph).ends_with("\">\n</g>\n</svg>\n"));
}

#[test]
fn csv_has_a_row_for_each_branch() {
    let (table, warnings) = write(GraphWriter::new(GraphFormat::Csv), &trace(&drawing(SCENE)));
    let rows: Vec<_> = table.lines().skip(1).collect();
    assert_eq!(
        rows,
        [
            "0,0,1,2.0,1.0,3,end,0,0,0,end,2,0,0,",
            "1,3,3,5.656854249492381,1.0,5,ring,6,0,0,ring,6,0,0,"
        ]
    );
    assert!(table.lines().all(|line| line.split(',').count() == 15));
    assert_eq!(warnings, [GraphWarning::PointsLeftOut(1)]);
}

#[test]
fn svg_closes_rings_and_shows_dots() {
    let svg = text(GraphFormat::Svg, &trace(&drawing(SCENE)));
    let paths: Vec<_> = svg
        .lines()
        .filter_map(|line| line.strip_prefix("<path d=\"")?.strip_suffix("\"/>"))
        .collect();
    assert_eq!(
        paths,
        ["M0.5 0.5l2 0", "M6.5 0.5l-1 1 1 1 1 -1z", "M0.5 2.5h.01"]
    );
    assert!(svg.contains(r#"width="8" height="3" viewBox="0 0 8 3">"#));
}

#[test]
fn svg_projects_a_volume_at_its_true_proportions() {
    let rod = Mask::from_fn(Shape::volume(4, 5, 6), |x, y, _| (x, y) == (1, 2));
    let spacing = [0.5, 0.5, 2.0];
    let graph = Tracer::new().spacing(spacing).trace(&rod, &rod).unwrap();
    assert!(text(GraphFormat::Svg, &graph).contains("M1.5 2.5h.01"));
    for (unit, page) in [
        ("mm", r#"width="2.5mm" height="12mm""#),
        ("um", r#"width="5" height="24""#),
    ] {
        let geometry = Geometry::with_spacing(spacing, Some(unit)).unwrap();
        let side = write(
            GraphWriter::new(GraphFormat::Svg)
                .axis(Axis::X)
                .geometry(&geometry),
            &graph,
        )
        .0;
        assert!(
            side.contains(page) && side.contains("M2.5 0.5l0 5"),
            "{side}"
        );
    }
}

#[test]
fn simplifying_keeps_nodes_and_lengths() {
    let graph = trace(&Mask::from_fn(Shape::image(40, 10), |x, y, _| x / 4 == y));
    let simple = |format| write(GraphWriter::new(format).simplify(1.0), &graph).0;
    assert!(simple(GraphFormat::Svg).contains("M0.5 0.5l39 9\""));
    let branch = &parse(&simple(GraphFormat::Json))["branches"][0];
    assert_eq!(
        (&branch["points"], &branch["radii"]),
        (&json!([[0, 0], [39, 9]]), &json!([1.0, 1.0]))
    );
    assert_eq!(
        branch["length"].as_f64().unwrap() as f32,
        graph.branches()[0].length as f32
    );
    assert!(simple(GraphFormat::Swc).ends_with("1 0 0 0 0 1.0 -1\n2 0 39 9 0 1.0 1\n"));
}

#[test]
fn swc_is_a_forest_with_one_cut_for_each_loop() {
    let mut rng = Rng::with_seed(10);
    for case in 0..60 {
        let shape = if case % 2 == 0 {
            plain::image_shape(&mut rng)
        } else {
            plain::volume_shape(&mut rng)
        };
        let mask = Mask::from_fn(shape, |_, _, _| {
            rng.u8(..10) < if shape.is_volume() { 1 } else { 4 }
        });
        let (graph, topology) = (trace(&mask), Topology::of(&mask, Connectivity::Eight));
        let (swc, warnings) = write(GraphWriter::new(GraphFormat::Swc), &graph);
        let loops = topology.holes as usize;
        assert_eq!(
            warnings,
            Vec::from_iter((loops > 0).then_some(GraphWarning::LoopsCut(loops)))
        );

        let (mut points, mut roots) = (Vec::<[u32; 3]>::new(), 0);
        for line in swc.lines().filter(|line| !line.starts_with('#')) {
            let fields: Vec<f64> = line
                .split(' ')
                .map(|field| field.parse().unwrap())
                .collect();
            let [id, _, x, y, z, _, parent] = fields[..] else {
                panic!("{line}")
            };
            let point = [x, y, z].map(|at| at as u32);
            if parent == -1.0 {
                roots += 1;
            } else {
                let from = points[parent as usize - 1];
                assert_eq!((0..3).map(|k| from[k].abs_diff(point[k])).max(), Some(1));
            }
            points.push(point);
            assert_eq!(id as usize, points.len());
        }
        assert_eq!(roots, topology.components);
        let all = graph
            .points()
            .iter()
            .copied()
            .chain(graph.nodes().iter().map(|node| node.position));
        assert_eq!(
            HashSet::<[u32; 3]>::from_iter(points),
            HashSet::from_iter(all)
        );
    }
}

#[test]
fn geojson_without_a_map_is_in_pixels_and_says_so() {
    let (file, warnings) = write(
        GraphWriter::new(GraphFormat::GeoJson),
        &trace(&drawing(SCENE)),
    );
    let file = parse(&file);
    assert_eq!(
        (warnings, file.get("crs")),
        (vec![GraphWarning::NoMap], None)
    );
    assert_eq!(
        file["features"][0]["geometry"],
        json!({"type": "LineString", "coordinates": [[0, 0], [1, 0], [2, 0]]})
    );
    assert_eq!(
        file["features"][2]["geometry"],
        json!({"type": "Point", "coordinates": [0, 2]})
    );
}

/// The geometry of a one-pixel GeoTIFF with pixels 2 by 4 whose corner lies at (10, 50).
fn map(model: u16, key: u16, epsg: u16) -> Geometry {
    let doubles = [2.0, 4.0, 0.0, 0.0, 0.0, 0.0, 10.0, 50.0, 0.0_f64];
    let keys = [1, 1, 0, 2, 1024, 0, 1, model, key, 0, 1, epsg];
    let mut tiff = b"II*\0\x68\0\0\0".to_vec();
    tiff.extend(
        doubles
            .into_iter()
            .flat_map(f64::to_le_bytes)
            .chain(keys.into_iter().flat_map(u16::to_le_bytes)),
    );
    let picture = [(256, 1), (257, 1), (258, 8), (262, 1), (273, 8), (279, 1)]
        .map(|(tag, value)| (tag, 3, 1, value));
    tiff.extend(9_u16.to_le_bytes());
    for (tag, kind, count, value) in
        picture
            .into_iter()
            .chain([(33550, 12, 3, 8), (33922, 12, 6, 32), (34735, 3, 12, 80)])
    {
        tiff.extend(
            [tag | kind << 16, count, value]
                .into_iter()
                .flat_map(u32::to_le_bytes),
        );
    }
    tiff.extend([0; 4]);
    Reader::new().read_bytes("map.tif", &tiff).unwrap().geometry
}

#[test]
fn geojson_takes_a_volume_of_one_slice() {
    let line = |shape| Mask::from_fn(shape, |_, y, _| y == 1);
    let [image, slice] = [Shape::image(4, 3), Shape::volume(4, 3, 1)]
        .map(|shape| text(GraphFormat::GeoJson, &trace(&line(shape))));
    assert_eq!(
        parse(&slice)["features"][0]["geometry"],
        parse(&image)["features"][0]["geometry"]
    );
}

#[test]
fn swc_on_a_map_says_when_its_radii_have_another_unit() {
    let own = map(1, 3072, 32606);
    let respaced = own.respaced(&[7.0, 7.0], Some("mm")).unwrap();
    let line = drawing("###");
    for (geometry, differs) in [(own, false), (respaced, true)] {
        let tracer = Tracer::new().spacing(geometry.spacing().unwrap());
        let writer = GraphWriter::new(GraphFormat::Swc).geometry(&geometry);
        let (swc, _) = write(writer.world(true), &tracer.trace(&line, &line).unwrap());
        assert_eq!(swc.contains("the map's own unit"), differs, "{swc}");
    }
}

#[test]
fn geojson_gives_pixel_centres_in_the_map_s_named_system() {
    let graph = trace(&drawing("#. .#"));
    for (geometry, name, warnings) in [
        (
            map(1, 3072, 32606),
            json!("urn:ogc:def:crs:EPSG::32606"),
            vec![],
        ),
        (
            map(2, 2048, 4326),
            json!("urn:ogc:def:crs:OGC:1.3:CRS84"),
            vec![],
        ),
        (map(1, 3072, 32767), Value::Null, vec![GraphWarning::NoEpsg]),
    ] {
        let (file, found) = write(
            GraphWriter::new(GraphFormat::GeoJson).geometry(&geometry),
            &graph,
        );
        let file = parse(&file);
        assert_eq!(
            (&file["crs"]["properties"]["name"], found),
            (&name, warnings)
        );
        assert_eq!(
            file["features"][0]["geometry"]["coordinates"],
            json!([[11.0, 48.0], [13.0, 44.0]])
        );
    }
}

#[test]
fn every_format_carries_labels() {
    let labels = Labels::from_values(Shape::image(4, 1), &[-7, -7, 300, 300]).unwrap();
    let graph = Tracer::new().trace_labels(&labels, &labels.mask()).unwrap();
    for &format in GraphFormat::ALL {
        let file = text(format, &graph);
        assert!(file.contains("-7") && file.contains("300"), "{file}");
    }
}

#[test]
fn a_refused_graph_leaves_the_earlier_file() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("roads.GeoJSON");
    let writer = GraphWriter::new(GraphFormat::from_path(&path).unwrap());
    let image = trace(&drawing(SCENE));
    writer.save(&path, &image).unwrap();

    let volume = trace(&Mask::new(Shape::volume(2, 2, 2)));
    assert!(
        writer
            .save(&path, &volume)
            .unwrap_err()
            .to_string()
            .contains("volume")
    );
    assert!(
        writer
            .simplify(f64::NAN)
            .save(&path, &image)
            .unwrap_err()
            .to_string()
            .contains("tolerance")
    );
    assert_eq!(
        std::fs::read_to_string(&path).unwrap(),
        text(GraphFormat::GeoJson, &image)
    );

    assert!(
        writer
            .check(Some(&folder.path().join("none/a.geojson")), image.shape())
            .is_err()
    );
    let unknown = GraphFormat::from_path("roads.png").unwrap_err().to_string();
    assert!(
        unknown.contains("roads.png") && unknown.contains("json, csv, svg, swc, geojson"),
        "{unknown}"
    );
    assert!(writer.write(&mut [0; 10][..], &image).is_err());
}
