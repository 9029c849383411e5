//! Centre lines in each format.

use serde_json::{Value, json};
use wirethin::centerlines::Centerlines;
use wirethin::io::{
    Content, Format, Geometry, GraphFormat, GraphWarning, GraphWriter, Reader, Writer,
};
use wirethin::{Labels, Mask, Shape};

use crate::phantom::*;

fn written(writer: GraphWriter, lines: &Centerlines) -> (String, Vec<GraphWarning>) {
    let mut bytes = Vec::new();
    let warnings = writer.write_centerlines(&mut bytes, lines).unwrap();
    (String::from_utf8(bytes).unwrap(), warnings)
}

fn text(format: GraphFormat, lines: &Centerlines) -> String {
    written(GraphWriter::new(format), lines).0
}

/// The `d` of each path.
fn paths(mask: &Mask) -> Vec<String> {
    let svg = text(GraphFormat::Svg, &fit(pipeline(), mask));
    let starts = svg.split(" d=\"").skip(1);
    starts
        .map(|rest| rest[..rest.find('"').unwrap()].to_owned())
        .collect()
}

fn numbers(text: &str) -> Vec<f64> {
    let words = text.split(|c: char| c.is_ascii_alphabetic() || c.is_whitespace());
    words.filter_map(|word| word.parse().ok()).collect()
}

/// The rows of an SWC file.
fn samples(swc: &str) -> Vec<Vec<f64>> {
    swc.lines()
        .skip_while(|line| line.starts_with('#'))
        .map(numbers)
        .collect()
}

#[test]
fn json_and_csv_hold_every_figure() {
    let ring = curve(|t| (point(30.0, 30.0) + polar(20.0, 360.0 * t), 3.0));
    let lines = fit(
        pipeline(),
        image(
            110,
            60,
            vec![ring, rod(point(50.0, 30.0), point(100.0, 30.0), 3.0)],
        ),
    );
    let file: Value = serde_json::from_str(&text(GraphFormat::Json, &lines)).unwrap();
    assert_eq!(
        (&file["format"], &file["version"]),
        (&json!("wirethin-centerlines"), &json!(1))
    );
    assert_eq!(file["roots"].as_array().unwrap().len(), 1);

    let csv = text(GraphFormat::Csv, &lines);
    let rows: Vec<Vec<&str>> = csv.lines().map(|line| line.split(',').collect()).collect();
    assert_eq!(rows.len(), 3);
    for (index, branch) in lines.branches().iter().enumerate() {
        let object = &file["branches"][index];
        assert_eq!(
            object["points"][0],
            json!(lines.points()[branch.span.start][..2])
        );
        for (key, value) in [
            ("length", Some(branch.length)),
            ("chord", Some(branch.chord)),
            ("tortuosity", branch.tortuosity),
            ("min_radius", Some(branch.min_radius.into())),
            ("max_radius", Some(branch.max_radius.into())),
            ("component", Some(0.0)),
            ("order", Some(branch.order as f64)),
        ] {
            let cell = rows[index + 1][rows[0].iter().position(|name| *name == key).unwrap()];
            for found in [object[key].as_f64(), cell.parse().ok()] {
                assert_eq!(
                    found.map(|it| it as f32),
                    value.map(|it| it as f32),
                    "{key}"
                );
            }
        }
    }
}

#[test]
fn swc_starts_in_the_soma_and_has_comments_only_on_top() {
    let soma = rod(point(80.0, 20.0), point(80.0, 20.0), 14.0);
    let neuron = image(
        160,
        50,
        vec![soma, rod(point(10.0, 20.0), point(150.0, 20.0), 2.5)],
    );
    let labels = Labels::from_rows(neuron.shape(), |y, _, row| {
        for (x, label) in row.iter_mut().enumerate() {
            *label = if y > 44 {
                9
            } else {
                4 * i64::from(neuron.get(x, y, 0))
            };
        }
    });
    let lines = fit(pipeline(), &labels);
    let swc = text(GraphFormat::Swc, &lines);
    assert!(swc.contains("# label 4 from sample") && swc.contains("# label 9 from sample"));

    let rows = samples(&swc);
    assert!(rows.iter().all(|row| row.len() == 7 && row[6] < row[0]));
    let somata: Vec<_> = rows.iter().filter(|row| row[1] == 1.0).collect();
    assert_eq!((somata.len(), somata[0][6]), (1, -1.0));
    assert_near(somata[0][2], 80.0, 3.0);
    assert_near(somata[0][5], 14.0, 1.0);

    let place = |row: &[f64]| point(row[2], row[3]);
    let links = rows.iter().filter(|row| row[6] > 0.0);
    let cable: f64 = links
        .map(|row| place(row).distance(place(&rows[row[6] as usize - 1])))
        .sum();
    assert_near(cable, lines.length(), 1e-6);
}

#[test]
fn the_pen_goes_straight_through_a_crossing() {
    let through = |degrees| {
        rod(
            point(60.0, 60.0) - polar(50.0, degrees),
            point(60.0, 60.0) + polar(50.0, degrees),
            2.5,
        )
    };
    let paths = paths(&image(120, 120, vec![through(10.0), through(70.0)]));
    assert_eq!(paths.len(), 2);
    for path in paths.iter().map(|path| numbers(path)) {
        let [start, stop] = [0, path.len() - 2].map(|at| point(path[at], path[at + 1]));
        assert_near(start.distance(stop), 100.0, 1.0);
    }
}

#[test]
fn a_ring_is_a_few_curves_and_a_frame_has_corners() {
    let ring = curve(|t| (point(50.0, 50.0) + polar(40.0, 360.0 * t), 3.0));
    let [ring] = &paths(&image(100, 100, vec![ring]))[..] else {
        panic!("one stroke")
    };
    assert!(
        ring.ends_with('Z') && !ring.contains('L') && ring.matches('C').count() <= 32,
        "{ring}"
    );

    let sides = [
        [10..90, 10..17],
        [10..90, 83..90],
        [10..17, 10..90],
        [83..90, 10..90],
    ];
    let [frame] = &paths(&boxes(100, 100, &sides))[..] else {
        panic!("one stroke")
    };
    let numbers = numbers(frame);
    for corner in [[13.5, 13.5], [13.5, 86.5], [86.5, 13.5], [86.5, 86.5]] {
        let is_on_it = |pair: &[f64]| (pair[0] - corner[0]).hypot(pair[1] - corner[1]) < 0.8;
        assert!(numbers.chunks(2).any(is_on_it), "{corner:?} in {frame}");
    }
}

#[test]
fn the_pen_travels_little_between_strokes() {
    // Two columns of hatching. In raster order the pen would cross the page for each stroke.
    let rows = (0..20).flat_map(|row| [10..60, 240..290].map(|xs| [xs, 5 + 8 * row..8 + 8 * row]));
    let paths = paths(&boxes(300, 170, &rows.collect::<Vec<_>>()));
    let mut pen = point(0.0, 0.0);
    let mut travel = 0.0;
    for path in paths.iter().map(|path| numbers(path)) {
        travel += pen.distance(point(path[0], path[1]));
        pen = point(path[path.len() - 2], path[path.len() - 1]);
    }
    assert!(paths.len() == 40 && travel < 40.0 * 8.0 + 300.0, "{travel}");
}

#[test]
fn swc_csv_and_vtp_can_lie_on_the_scan() {
    let header = "NRRD0004\ntype: uint8\ndimension: 3\nsizes: 40 9 9\nencoding: raw\nspace: RAS\n\
                  space directions: (0,2,0) (-2,0,0) (0,0,2)\nspace origin: (100,200,300)\n\n";
    let bar = Mask::from_fn(Shape::volume(40, 9, 9), |_, y, z| {
        y.abs_diff(4) < 2 && z.abs_diff(4) < 2
    });
    let scan = Reader::new()
        .read_bytes("bar.nrrd", &[header.as_bytes(), &bar.to_bytes(1)].concat())
        .unwrap();
    let lines = fit(pipeline().geometry(&scan.geometry), &scan.mask);
    let writer = |format| GraphWriter::new(format).geometry(&scan.geometry);

    let (swc, warnings) = written(writer(GraphFormat::Swc).world(true), &lines);
    assert!(warnings.is_empty() && swc.contains("# coordinates: RAS"));
    assert!(
        samples(&swc)
            .iter()
            .all(|row| row[2] == 92.0 && row[3] > 200.0 && row[4] == 308.0)
    );
    let (swc, _) = written(writer(GraphFormat::Swc), &lines);
    assert!(
        swc.contains("# to RAS: 0.0 -1.0 0.0 100.0\n# to RAS: 1.0 0.0 0.0 200.0\n"),
        "{swc}"
    );
    assert!(
        written(writer(GraphFormat::Csv).world(true), &lines)
            .0
            .contains("end,92.0,")
    );
    assert!(
        written(writer(GraphFormat::Vtp), &lines)
            .0
            .contains("\n-92.0 -2")
    );

    let asked = |format| written(GraphWriter::new(format).world(true), &lines).1;
    assert_eq!(asked(GraphFormat::Swc), [GraphWarning::NotPlaced]);
    assert_eq!(asked(GraphFormat::Json), [GraphWarning::PixelsOnly]);
}

#[test]
fn an_overlay_is_enlarged_and_shows_a_volume_from_three_sides() {
    let bar = Mask::from_fn(Shape::volume(40, 20, 10), |_, y, z| {
        y.abs_diff(9) < 3 && z.abs_diff(4) < 3
    });
    let lines = fit(pipeline(), &bar);
    let content = Content::Centerlines {
        input: &bar,
        lines: &lines,
    };
    let png = Writer::new(Format::Png).to_bytes(content).unwrap();
    let picture = image::load_from_memory(&png).unwrap().to_rgb8();
    let zoom = 28;
    assert_eq!(picture.dimensions(), (50 * zoom + 12, 30 * zoom + 12));
    // The middle of the line from above and from the side, and its end-on view.
    let is_line = |x: u32, y: u32| picture[(x, y)].0[1] < 100;
    let middle = |pixel: u32| pixel * zoom + zoom / 2;
    assert!(is_line(middle(20), middle(9)) && !is_line(middle(20), middle(8)));
    assert!(is_line(middle(20), 20 * zoom + 12 + middle(4)));
    assert!(is_line(40 * zoom + 12 + middle(4), middle(9)));
}

#[test]
fn an_overlay_shows_one_slice_as_an_image_and_claims_no_pixel_size() {
    let bar = Mask::from_fn(Shape::volume(40, 20, 1), |_, y, _| y.abs_diff(9) < 3);
    let lines = fit(pipeline(), &bar);
    let content = Content::Centerlines {
        input: &bar,
        lines: &lines,
    };
    let geometry = Geometry::with_spacing([0.5; 3], Some("mm")).unwrap();
    let writer = Writer::new(Format::Tiff).geometry(&geometry);
    let tiff = writer.to_bytes(content).unwrap();
    let picture = Reader::new().read_bytes("", &tiff).unwrap();
    assert_eq!(picture.mask.shape(), Shape::image(1400, 700));
    assert_eq!(picture.geometry, Geometry::default());
}
