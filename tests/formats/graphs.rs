//! Loading a graph's JSON.

use fastrand::Rng;
use serde_json::{Value, json};
use wirethin::io::{AnyGraph, Geometry, GraphFile, GraphFormat, GraphWriter, Reader};
use wirethin::pipeline::Pipeline;
use wirethin::{Error, Labels, Shape};

/// Written by wirethin 0.1.0 from `assets/vessels.tif`. Never write it again.
const VERSION_1: &str = include_str!("../golden/vessels.graph-1.json");

fn write(writer: GraphWriter, graph: &AnyGraph) -> Result<Vec<u8>, Error> {
    let mut bytes = Vec::new();
    match graph {
        AnyGraph::Pixels(graph) => writer.write(&mut bytes, graph),
        AnyGraph::Centerlines(lines) => writer.write_centerlines(&mut bytes, lines),
    }?;
    Ok(bytes)
}

fn json_writer(geometry: &Geometry) -> GraphWriter<'_> {
    GraphWriter::new(GraphFormat::Json).geometry(geometry)
}

/// Both kinds of graph, of a volume, an image and labels.
fn samples() -> Vec<(AnyGraph, Geometry)> {
    let read = |name| Reader::new().read(format!("{}/assets/{name}", env!("CARGO_MANIFEST_DIR")));
    let vessels = read("vessels.tif").unwrap();
    let shapes = read("shapes.png").unwrap();
    let stripes = Labels::from_rows(Shape::image(30, 10), |y, _, row| {
        row.fill(if y < 5 { -4 } else { 900 });
    });
    let oblong = Geometry::with_spacing([0.3, 0.7, 1.0], Some("<\"mm\">")).unwrap();
    let inputs: [(wirethin::pipeline::Input, _); 3] = [
        (vessels.mask.into(), vessels.geometry),
        (shapes.mask.into(), shapes.geometry),
        (stripes.into(), oblong),
    ];
    let mut samples = Vec::new();
    for (input, geometry) in inputs {
        let pipeline = Pipeline::new().geometry(&geometry);
        let graph = pipeline.trace(true).run(input.clone()).unwrap().graph;
        let lines = pipeline.centerlines(true).run(input).unwrap().centerlines;
        samples.push((AnyGraph::Pixels(graph.unwrap()), geometry.clone()));
        samples.push((AnyGraph::Centerlines(lines.unwrap()), geometry));
    }
    samples
}

fn refusal(text: &str) -> String {
    let error = GraphFile::from_bytes("g.json", text.as_bytes()).unwrap_err();
    error.to_string()
}

#[test]
fn version_1_loads() {
    let file = GraphFile::from_bytes("vessels.json", VERSION_1.as_bytes()).unwrap();
    let AnyGraph::Pixels(graph) = &file.graph else {
        panic!("it is a graph of pixels")
    };
    assert_eq!(graph.shape(), Shape::volume(80, 56, 40));
    assert_eq!((graph.nodes().len(), graph.branches().len()), (27, 31));
    assert_eq!(graph.nodes()[1].position, [33, 41, 1]);
    assert_eq!(graph.nodes()[1].radius, 0.5_f32.sqrt());
    assert_eq!(file.geometry.spacing(), Some([0.5; 3]));
    assert_eq!(file.geometry.unit(), Some("µm"));

    let again = write(json_writer(&file.geometry), &file.graph).unwrap();
    let [again, old] = [&again[..], VERSION_1.as_bytes()].map(serde_json::from_slice::<Value>);
    let again = again.unwrap();
    for (key, value) in old.unwrap().as_object().unwrap() {
        assert_eq!(again[key], *value, "{key}");
    }
}

#[test]
fn what_is_written_loads_exactly() {
    for (graph, geometry) in samples() {
        let bytes = write(json_writer(&geometry), &graph).unwrap();
        let file = GraphFile::from_bytes("g.json", &bytes).unwrap();
        assert_eq!(file.graph, graph);
        let again = write(json_writer(&file.geometry), &file.graph).unwrap();
        assert!(again == bytes);
    }
}

#[test]
fn a_root_survives_simplifying() {
    for (graph, geometry) in samples() {
        let bytes = write(json_writer(&geometry).simplify(50.0), &graph).unwrap();
        let loaded = GraphFile::from_bytes("g.json", &bytes).unwrap().graph;
        if let (AnyGraph::Centerlines(full), AnyGraph::Centerlines(short)) = (graph, loaded) {
            assert!(short.points().len() < full.points().len());
            assert_eq!(short.roots().len(), full.roots().len());
            for (old, new) in full.roots().iter().zip(short.roots()) {
                assert_eq!(full.ball_at(old.site), short.ball_at(new.site));
            }
        }
    }
}

#[test]
fn foreign_newer_and_damaged_files_are_told_apart() {
    for foreign in ["", "id,source\n", "[1]", r#"{"type":"FeatureCollection"}"#] {
        assert!(refusal(foreign).starts_with("g.json: this is not the JSON of a wirethin graph"));
    }
    let newer = refusal(r#"{"format":"wirethin-graph","version":2,"nodes":"elsewhere"}"#);
    assert!(newer.contains("version 2") && newer.contains("upgrade"));
    assert!(refusal(&VERSION_1[..2000]).contains("damaged"));

    for (pointer, value, fault) in [
        ("/version", json!("1"), "no version"),
        ("/axes", json!(["z", "y", "x"]), "its axes"),
        ("/spacing/1", json!(0), "spacing"),
        ("/size/0", json!(20), "not a pixel"),
        ("/nodes/3/id", json!(4), "node 3 is missing"),
        ("/nodes/0/degree", json!(2), "node 0 has degree 2"),
        ("/nodes/0/kind", json!("tip"), "no kind of node"),
        ("/nodes/0/position", json!([1, 1]), "each axis"),
        ("/nodes/0/position/0", json!(1), "does not reach its node 0"),
        ("/branches/2/target", json!(27), "does not exist"),
        ("/branches/2/radii", json!([1]), "branch 2 lacks"),
        ("/branches/2/length", json!(-1), "negative"),
    ] {
        let mut document: Value = serde_json::from_str(VERSION_1).unwrap();
        *document.pointer_mut(pointer).unwrap() = value;
        let message = refusal(&document.to_string());
        assert!(
            message.contains("damaged") && message.contains(fault),
            "{message}"
        );
    }
}

#[test]
fn a_changed_digit_is_refused_or_gives_a_graph_that_every_format_takes() {
    let mut rng = Rng::with_seed(1);
    let mut refused = 0;
    for (graph, geometry) in samples() {
        let bytes = write(json_writer(&geometry).simplify(2.0), &graph).unwrap();
        let digits = Vec::from_iter((0..bytes.len()).filter(|&at| bytes[at].is_ascii_digit()));
        for _ in 0..100 {
            let mut changed = bytes.clone();
            changed[*rng.choice(&digits).unwrap()] = rng.u8(b'0'..=b'9');
            let Ok(file) = GraphFile::from_bytes("g.json", &changed) else {
                refused += 1;
                continue;
            };
            for &format in GraphFormat::ALL {
                let written = write(GraphWriter::new(format), &file.graph);
                assert!(written.is_ok() || format == GraphFormat::GeoJson);
            }
        }
    }
    assert!(refused > 100, "{refused}");
}
