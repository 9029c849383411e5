//! `trace`.

use serde_json::{Value, json};
use wirethin::Bitmap;
use wirethin::io::{Content, Geometry};

use crate::sandbox::{Sandbox, bar, shell};

#[test]
fn the_summary_counts_the_graph_that_was_written() {
    let sandbox = Sandbox::new();
    // The block becomes a point under one algorithm, and a short line under the other.
    for (algo, counts) in [
        ("guo-hall", "3 nodes, 2 branches"),
        ("rosenfeld-4", "4 nodes, 3 branches"),
    ] {
        let run = sandbox.run(&format!(
            "trace lasso.png -o out.json --algo {algo} --min-branch 8 --json"
        ));
        let record = run.ends(0, &[counts]).record();
        let graph: Value = serde_json::from_str(&sandbox.text("out.json")).unwrap();
        for part in ["nodes", "branches"] {
            assert_eq!(record["graph"][part], graph[part].as_array().unwrap().len());
        }
    }
}

#[test]
fn lengths_are_in_the_files_unit() {
    let sandbox = Sandbox::new();
    let geometry = Geometry::with_spacing([0.5, 0.25, 1.0], Some("mm")).unwrap();
    sandbox.save_content("bar.nrrd", Content::Mask(&bar()), &geometry);
    let record = sandbox
        .run("trace bar.nrrd -o out.csv --json")
        .ends(0, &["14.5 mm long"])
        .record();
    assert_eq!(
        (&record["graph"], &record["unit"]),
        (
            &json!({"nodes": 2, "branches": 1, "length": 14.5}),
            &json!("mm")
        )
    );
}

#[test]
fn the_minimum_branch_is_in_the_files_unit() {
    let sandbox = Sandbox::new();
    let barbed = Bitmap::from_drawing("....#.... ....#.... #########");
    let geometry = Geometry::with_spacing([30.0; 3], Some("m")).unwrap();
    sandbox.save_content("barbed.nrrd", Content::Mask(&barbed), &geometry);
    let trace = |length| {
        sandbox.run(&format!(
            "trace barbed.nrrd -o - --max-iterations 0 --min-branch {length}"
        ))
    };
    trace(3).ends(0, &["3 branches", "removes nothing", "30.0 m"]);
    trace(90).ends(0, &["1 branch,"]);
}

#[test]
fn each_format_is_written_and_says_what_it_cannot_hold() {
    let sandbox = Sandbox::new();
    for (extension, content, warning) in [
        ("json", "\"branches\"", "branches"),
        ("csv", "length", "isolated point"),
        ("svg", "<svg", "branches"),
        ("swc", " -1\n", "loop was cut"),
        ("geojson", "LineString", "in pixels"),
    ] {
        sandbox
            .run(&format!("trace lasso.png -o out/ --format {extension}"))
            .ends(0, &[warning]);
        let file = sandbox.text(&format!("out/lasso.{extension}"));
        assert!(file.contains(content), "{file}");
        assert_eq!(
            sandbox
                .run(&format!("trace lasso.png -o - --format {extension}"))
                .ok()
                .text(),
            file
        );
    }
}

#[test]
fn the_drawing_flags_reach_the_svg() {
    let sandbox = Sandbox::new();
    sandbox.save("shell.npy", &shell());
    let svg = |arguments| {
        sandbox
            .run(&format!("trace {arguments} -o - --format svg"))
            .ok()
            .text()
            .to_owned()
    };
    assert!(svg("lasso.png --simplify 2").len() < svg("lasso.png").len());
    assert!(svg("shell.npy --slices").contains("viewBox=\"0 0 21 22\""));
    assert!(svg("shell.npy --slices --view-axis x").contains("viewBox=\"0 0 22 23\""));
}

#[test]
fn branches_carry_their_labels() {
    let sandbox = Sandbox::new();
    sandbox.save_bands("bands.npy");
    let run = sandbox.run("trace bands.npy -o - --per-label");
    let graph: Value = serde_json::from_slice(&run.ok().stdout).unwrap();
    let labels: Vec<_> = graph["branches"]
        .as_array()
        .unwrap()
        .iter()
        .map(|branch| &branch["label"])
        .collect();
    assert_eq!(labels, [4, 900]);
}
