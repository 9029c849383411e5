//! `compare`.

use std::io::Read;

use base64::prelude::{BASE64_STANDARD, Engine};
use serde_json::{Value, json};
use wirethin::analysis::{Axis, project};
use wirethin::io::{Content, Format, Writer};
use wirethin::{Algo, Bitmap, Mask, Shape};

use crate::sandbox::{Sandbox, lasso, shell, thinned};

/// The masks that a page holds for one direction of view.
fn layers(page: &str, view: usize) -> Vec<Mask> {
    let data = page
        .split_once("application/json\">")
        .unwrap()
        .1
        .split_once("</script>")
        .unwrap()
        .0;
    let view = &serde_json::from_str::<Value>(data).unwrap()[view];
    let [width, height] = ["width", "height"].map(|side| view[side].as_u64().unwrap() as usize);
    let decode = |layer: &Value| {
        let (deflated, mut bytes) = (
            BASE64_STANDARD.decode(layer.as_str().unwrap()).unwrap(),
            Vec::new(),
        );
        flate2::read::ZlibDecoder::new(&deflated[..])
            .read_to_end(&mut bytes)
            .unwrap();
        let words = bytes
            .as_chunks()
            .0
            .iter()
            .copied()
            .map(u64::from_le_bytes)
            .collect();
        Mask::from_words(Shape::image(width, height), words).unwrap()
    };
    view["layers"]
        .as_array()
        .unwrap()
        .iter()
        .map(decode)
        .collect()
}

#[test]
fn every_algorithm_is_measured_and_drawn() {
    let sandbox = Sandbox::new();
    let record = sandbox
        .run("compare lasso.png --json -o report.html")
        .ok()
        .record();
    let (results, page) = (
        record["results"].as_array().unwrap(),
        sandbox.text("report.html"),
    );
    let layers = layers(&page, 0);
    assert_eq!((results.len(), &layers[0]), (Algo::ALL.len(), &lasso()));
    for ((algo, row), layer) in Algo::ALL.iter().zip(results).zip(&layers[1..]) {
        assert_eq!(*layer, thinned(&lasso(), *algo));
        assert_eq!(
            (&row["algo"], &row["skeleton"]),
            (&json!(algo.name()), &json!(layer.count()))
        );
        assert_eq!(
            row["before"],
            json!({"components": 2, "holes": 1, "cavities": 0, "euler_number": 1})
        );
        assert!(
            !algo.keeps_topology() || row["before"] == row["after"],
            "{algo}"
        );
    }
    let embedded = "url(data:image/png;base64,";
    let stills = page.split(embedded).skip(1).map(|rest| {
        BASE64_STANDARD
            .decode(rest.split_once(')').unwrap().0)
            .unwrap()
    });
    let overlay = |skeleton| {
        Writer::new(Format::Png)
            .to_bytes(Content::Overlay {
                input: &layers[0],
                skeleton,
            })
            .unwrap()
    };
    assert!(stills.eq(layers[1..].iter().map(overlay)));
    let page = page.replace(embedded, "");
    for outside in ["src=", "url(", "<link", "http:", "https:"] {
        assert!(!page.contains(outside), "{outside}");
    }
}

#[test]
fn the_figures_of_a_known_shape_are_right() {
    let sandbox = Sandbox::new();
    sandbox.save(
        "square.png",
        &Bitmap::from_fn(11, 11, |x, y| x.abs_diff(5) < 3 && y.abs_diff(5) < 3),
    );
    sandbox.save(
        "plus.png",
        &Bitmap::from_fn(11, 11, |x, y| x == 5 || y == 5),
    );
    let records = sandbox
        .run("compare square.png plus.png --algo guo-hall --json")
        .ok()
        .records();
    let fields = [
        "foreground",
        "skeleton",
        "iterations",
        "end_points",
        "junctions",
        "rebuilt",
        "thinning_rate",
    ];
    let figures = |input: usize| json!(fields.map(|field| &records[input]["results"][0][field]));
    assert_eq!(figures(0), json!([25, 1, 2, 0, 0, 1.0, 1.0]));
    assert_eq!(figures(1), json!([21, 21, 0, 4, 1, 1.0, 0.99]));
}

#[test]
fn the_table_marks_a_change_of_topology() {
    let run = Sandbox::new().run("compare lasso.png --algo guo-hall,zhang-suen --algo guo-hall");
    let rows = |algo| {
        run.ok()
            .text()
            .lines()
            .filter(|line| line.starts_with(algo))
            .collect::<Vec<_>>()
    };
    assert_eq!((rows("guo-hall").len(), rows("lee").len()), (2, 0));
    assert!(rows("zhang-suen")[0].contains("! 2 -> 1") && !rows("guo-hall")[0].contains('!'));
}

#[test]
fn a_volume_gets_projections_cavities_and_its_euler_number() {
    let sandbox = Sandbox::new();
    sandbox.save("shell.npy", &shell());
    let run = sandbox.run("compare shell.npy -o report.html");
    assert!(run.ok().text().contains("cavities  Euler number"));
    for (view, axis) in [Axis::Z, Axis::Y, Axis::X].into_iter().enumerate() {
        let volumes = [
            shell(),
            thinned(&shell(), Algo::Lee),
            thinned(&shell(), Algo::SkimageLee),
        ];
        assert_eq!(
            layers(&sandbox.text("report.html"), view),
            volumes.map(|volume| project(&volume, axis))
        );
    }
    let after = |flags| {
        sandbox
            .run(&format!("compare shell.npy --json {flags}"))
            .ok()
            .record()["results"][0]["after"]
            .clone()
    };
    assert_eq!(
        after("--algo lee"),
        json!({"components": 1, "holes": 0, "cavities": 1, "euler_number": 2})
    );
    assert_eq!(
        after("--algo kmm --slices"),
        json!({"components": 17, "holes": 7, "cavities": 0, "euler_number": 10})
    );
    sandbox
        .run("compare shell.npy --algo kmm")
        .ends(1, &["--slices"]);
}

#[test]
fn a_bad_input_spoils_neither_the_rest_nor_an_earlier_report() {
    let sandbox = Sandbox::new();
    sandbox
        .run("compare missing.png lasso.png --algo lee -o report.html")
        .ends(1, &["missing.png"]);
    sandbox
        .run("compare missing.png -o report.html")
        .ends(1, &["missing.png"]);
    assert!(sandbox.text("report.html").contains("<h2>lasso.png</h2>"));
}
