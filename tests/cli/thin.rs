//! `thin` on one file, and the commands that list things.

use serde_json::{Value, json};
use wirethin::io::{Content, Geometry, Reader};
use wirethin::{Algo, Bitmap, Mask, Shape, Thinner};

use crate::sandbox::{Sandbox, bar, lasso, shell, thinned};

fn keys(object: &Value) -> String {
    object
        .as_object()
        .unwrap()
        .keys()
        .cloned()
        .collect::<Vec<_>>()
        .join(" ")
}

#[test]
fn a_picture_gets_one_summary_line_and_nothing_on_standard_output() {
    let sandbox = Sandbox::new();
    let run = sandbox.run("thin lasso.png -o out.png");
    run.ends(0, &["lasso.png: 90x50, foreground ", "guo-hall on the CPU"]);
    assert_eq!((run.stderr.lines().count(), run.text()), (1, ""));
    assert_eq!(sandbox.mask("out.png"), thinned(&lasso(), Algo::GuoHall));
    assert_eq!(
        sandbox.run("thin lasso.png -o out.png --quiet").ok().stderr,
        ""
    );
}

#[test]
fn json_has_its_documented_fields() {
    let record = Sandbox::new()
        .run("thin lasso.png -o out.npy --json")
        .ok()
        .record();
    assert_eq!(
        keys(&record),
        "algo backend depth foreground height input iterations output overlay radius rule seconds skeleton \
         unit warnings width work"
    );
    assert_eq!(keys(&record["seconds"]), "read thin write");
    assert_eq!(
        keys(&record["work"]),
        "bytes_read_back bytes_uploaded dispatches passes round_trips words_evaluated"
    );
    let stats = Thinner::new(Algo::GuoHall).run(&lasso()).unwrap().1;
    let expected = json!({
        "input": "lasso.png", "output": "out.npy", "width": 90, "height": 50, "depth": null, "unit": "px",
        "algo": "guo-hall", "backend": "cpu", "warnings": [],
        "iterations": stats.iterations, "foreground": stats.foreground, "skeleton": stats.skeleton,
    });
    for (key, value) in expected.as_object().unwrap() {
        assert_eq!(&record[key], value, "{key}");
    }
}

#[test]
fn every_algorithm_gives_the_librarys_pixels() {
    let sandbox = Sandbox::new();
    for algo in Algo::ALL {
        sandbox
            .run(&format!(
                "thin lasso.png -o out.pbm --algo {algo} --threads 2"
            ))
            .ok();
        assert_eq!(sandbox.mask("out.pbm"), thinned(&lasso(), *algo), "{algo}");
    }
}

#[test]
fn the_back_end_that_really_ran_is_reported() {
    let sandbox = Sandbox::new();
    let record = sandbox
        .run("thin lasso.png -o out.png --backend gpu --json")
        .ok()
        .record();
    assert_eq!(record["backend"], "gpu");
    assert_ne!(record["work"]["dispatches"], 0);
    assert_eq!(sandbox.mask("out.png"), thinned(&lasso(), Algo::GuoHall));

    let run = sandbox.run("thin lasso.png -o out.png --backend gpu --algo kmm --json");
    assert_eq!(
        run.ends(0, &["kmm is sequential"]).record()["backend"],
        "cpu"
    );
}

#[test]
fn empty_tiny_and_full_images_work() {
    let sandbox = Sandbox::new();
    for (width, height, is_set) in [
        (0, 0, false),
        (0, 4, false),
        (1, 1, false),
        (1, 1, true),
        (9, 9, false),
        (9, 9, true),
    ] {
        let mask = Mask::from_fn(Shape::image(width, height), |_, _, _| is_set);
        sandbox.save("in.npy", &mask);
        sandbox
            .run("thin in.npy -o out.npy --radius radii.npy --min-branch 2 --reach-edge")
            .ok();
        sandbox.run("thin in.npy -o out.npy").ok();
        assert_eq!(sandbox.mask("out.npy"), thinned(&mask, Algo::GuoHall));
        assert_eq!(
            sandbox.run("trace in.npy -o out.json --json").ok().record()["graph"]["nodes"],
            u8::from(is_set)
        );
        let record = sandbox
            .run("compare in.npy --algo lee -o out.html --json")
            .ok()
            .record();
        assert_eq!(
            record["results"][0]["after"]["components"],
            u8::from(is_set)
        );
    }
}

#[test]
fn the_reading_flags_choose_the_foreground() {
    let sandbox = Sandbox::new();
    sandbox.write("grey.pgm", "P2 4 1 255  0 90 200 0");
    sandbox.write("colour.ppm", "P3 4 1 255  9 0 0  0 9 0  0 0 9  0 0 0");
    for (arguments, expected) in [
        ("grey.pgm", ".##."),
        ("grey.pgm --threshold 90", "..#."),
        ("grey.pgm --threshold -1", "####"),
        ("grey.pgm --threshold nonzero --invert", "#..#"),
        ("grey.pgm --label 90", ".#.."),
        ("colour.ppm --channel 2", "..#."),
    ] {
        sandbox
            .run(&format!("thin {arguments} --max-iterations 0 -o out.npy"))
            .ok();
        assert_eq!(
            sandbox.mask("out.npy"),
            *Bitmap::from_drawing(expected),
            "{arguments}"
        );
    }
}

#[test]
fn doubtful_results_get_a_warning_that_names_the_way_out() {
    let sandbox = Sandbox::new();
    let mut ink = lasso();
    ink.invert();
    sandbox.save("ink.png", &ink);
    let run = sandbox.run("thin ink.png -o out.png --json --quiet");
    let record = run.ends(0, &["warning: ink.png", "--invert"]).record();
    assert!(record["warnings"][0].as_str().unwrap().contains("--invert"));

    sandbox.save("block.png", &Bitmap::from_drawing(".... .##. .##. ...."));
    sandbox
        .run("thin block.png -o out.png --algo zhang-suen")
        .ends(0, &["erased", "--algo guo-hall"]);
}

#[test]
fn the_thinning_flags_reach_the_library() {
    let sandbox = Sandbox::new();
    let anchors = Mask::from_fn(lasso().shape(), |x, y, _| (x, y) == (60, 22));
    sandbox.save("anchors.png", &anchors);
    let plain = Thinner::new(Algo::HitOrMiss);
    for (flags, thinner) in [
        ("--max-iterations 1", plain.max_iterations(1)),
        ("--prune 3", plain.prune(3)),
        ("--min-branch 6", plain.min_branch(6.0)),
        ("--anchors anchors.png", plain.anchors(&anchors)),
    ] {
        sandbox
            .run(&format!(
                "thin lasso.png -o out.png --algo hit-or-miss {flags}"
            ))
            .ok();
        assert_eq!(
            sandbox.mask("out.png"),
            thinner.run(&lasso()).unwrap().0,
            "{flags}"
        );
        assert_ne!(
            sandbox.mask("out.png"),
            thinned(&lasso(), Algo::HitOrMiss),
            "{flags}"
        );
    }

    sandbox.save(
        "band.png",
        &Bitmap::from_fn(40, 31, |_, y| (10..21).contains(&y)),
    );
    sandbox.run("thin band.png -o out.png --reach-edge").ok();
    assert_eq!(
        sandbox.mask("out.png"),
        *Bitmap::from_fn(40, 31, |_, y| y == 15)
    );
    sandbox
        .run("thin band.png -o out.png --anchors anchors.png")
        .ends(1, &["band.png", "40x31", "90x50"]);
}

#[test]
fn volumes_default_to_lee_and_slices_to_guo_hall() {
    let sandbox = Sandbox::new();
    sandbox.save("shell.nii.gz", &shell());
    assert_eq!(
        sandbox
            .run("thin shell.nii.gz -o out.tif --json")
            .ok()
            .record()["depth"],
        23
    );
    assert_eq!(sandbox.mask("out.tif"), thinned(&shell(), Algo::Lee));
    sandbox
        .run("thin shell.nii.gz -o out.tif --algo guo-hall")
        .ends(1, &["shell.nii.gz", "--slices"]);
    sandbox.run("thin shell.nii.gz -o out.tif --slices").ok();
    assert_eq!(
        sandbox.mask("out.tif"),
        Thinner::new(Algo::GuoHall)
            .slices(true)
            .run(&shell())
            .unwrap()
            .0
    );
}

#[test]
fn radii_and_the_output_have_the_inputs_spacing() {
    let sandbox = Sandbox::new();
    let geometry = Geometry::with_spacing([0.5, 0.25, 1.0], Some("mm")).unwrap();
    sandbox.save_content("bar.nrrd", Content::Mask(&bar()), &geometry);
    sandbox
        .run("thin bar.nrrd -o out.nii --radius radii.npy")
        .ok();
    assert_eq!(
        Reader::new()
            .read(sandbox.path("out.nii"))
            .unwrap()
            .geometry
            .spacing(),
        geometry.spacing()
    );
    let file = sandbox.bytes("radii.npy");
    let radii = file[file.len() - 4 * 40 * 15..].as_chunks().0;
    assert_eq!(
        [6, 7].map(|y| f32::from_le_bytes(radii[y * 40 + 20])),
        [0.0, 0.75]
    );
}

#[test]
fn the_overlay_has_the_skeleton_in_colour() {
    let sandbox = Sandbox::new();
    sandbox
        .run("thin lasso.png -o out.npy --overlay look.png")
        .ok();
    let picture = image::open(sandbox.path("look.png")).unwrap().into_rgb8();
    let like = |x, y| {
        let colour = picture[(x, y)];
        Mask::from_fn(lasso().shape(), |x, y, _| {
            picture[(x as u32, y as u32)] == colour
        })
    };
    let mut object = like(0, 0);
    object.invert();
    assert_eq!((object, like(60, 25)), (lasso(), sandbox.mask("out.npy")));
}

#[test]
fn labels_are_thinned_apart_and_keep_their_values() {
    let sandbox = Sandbox::new();
    sandbox.save_bands("bands.tif");
    sandbox.run("thin bands.tif -o out.png --per-label").ok();
    let loaded = Reader::new()
        .labels(true)
        .read(sandbox.path("out.png"))
        .unwrap();
    assert_eq!(
        loaded.labels.unwrap().values_at(&loaded.mask).unwrap(),
        [[4; 5], [900; 5]].concat()
    );
}

#[test]
fn kernel_files_are_read_in_any_usual_encoding() {
    let sandbox = Sandbox::new();
    let text = "# côté nord\r\n\r\n000\r\n.1.\r\n111\r\n";
    let expected = Thinner::new(Algo::HitOrMiss)
        .kernels(&text.parse().unwrap())
        .run(&lasso())
        .unwrap()
        .0;
    assert_ne!(expected, thinned(&lasso(), Algo::HitOrMiss));
    let marked = format!("\u{feff}{text}");
    let utf16 = |text: &str, order: fn(u16) -> [u8; 2]| {
        text.encode_utf16().flat_map(order).collect::<Vec<_>>()
    };
    for bytes in [
        marked.clone().into_bytes(),
        text.chars().map(|latin1| latin1 as u8).collect(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(text, u16::to_le_bytes),
        utf16(text, u16::to_be_bytes),
    ] {
        sandbox.write("north.txt", bytes);
        assert_eq!(
            sandbox
                .run("thin lasso.png -o out.png --kernels north.txt --json")
                .ok()
                .record()["algo"],
            "hit-or-miss"
        );
        assert_eq!(sandbox.mask("out.png"), expected);
    }
    sandbox.write("bad.txt", "000\n\n.7.\n111\n");
    sandbox
        .run("thin lasso.png -o out.png --kernels bad.txt")
        .ends(1, &["bad.txt: line 3"]);
}

#[test]
fn validation_passes_only_with_a_gpu() {
    let sandbox = Sandbox::new();
    for (algo, finding) in [("guo-hall", "bit for bit"), ("k3m", "on average")] {
        let arguments = format!("thin lasso.png -o {algo}.png --algo {algo} --validate --json");
        let run = sandbox.run_without_adapter(&arguments);
        run.ends(1, &["the GPU check could not be made"]);
        assert_eq!(run.record()["validation"]["verdict"], "incomplete");
        assert!(!run.stderr.contains("passed"));
        assert_eq!(
            sandbox.mask(&format!("{algo}.png")),
            thinned(&lasso(), algo.parse().unwrap())
        );

        let record = sandbox
            .run(&arguments)
            .ends(0, &["validation passed", finding])
            .record();
        assert_eq!(record["validation"]["verdict"], "passed");
        assert_eq!(
            record["validation"]["max_distance"].is_number(),
            algo == "k3m"
        );
    }
}

#[test]
fn the_listings_and_the_help_name_what_there_is() {
    let sandbox = Sandbox::new();
    let run = sandbox.run("algorithms");
    let names: Vec<Algo> = run
        .ok()
        .text()
        .lines()
        .skip(1)
        .map(|it| it.split(' ').next().unwrap().parse().unwrap())
        .collect();
    assert_eq!(names, Algo::ALL);
    let devices = sandbox.run("devices");
    let first = devices.ok().text().lines().nth(1).unwrap();
    assert!(
        ["vulkan", "metal", "dx12"]
            .iter()
            .any(|api| first.contains(api)),
        "{first}"
    );
    for shell in ["bash", "zsh", "fish"] {
        assert!(
            sandbox
                .run(&format!("completions {shell}"))
                .ok()
                .text()
                .contains("modified-k3m"),
            "{shell}"
        );
    }
    let help = Vec::from_iter(sandbox.run("thin --help").ok().text().split_whitespace()).join(" ");
    assert!(help.contains("shortens every branch and can erase a small open curve"));
}

#[test]
fn a_volume_of_one_slice_is_thinned_as_an_image() {
    let sandbox = Sandbox::new();
    let slice = |image: Mask| Mask::from_fn(Shape::volume(90, 50, 1), |x, y, _| image.get(x, y, 0));
    sandbox.save("slice.nii", &slice(lasso()));
    sandbox
        .run("thin slice.nii -o out.nii --radius slice.npy")
        .ok();
    assert_eq!(
        sandbox.mask("out.nii"),
        slice(thinned(&lasso(), Algo::GuoHall))
    );
    sandbox
        .run("thin lasso.png -o out.png --radius image.npy")
        .ok();
    let radii = |name| {
        sandbox
            .bytes(name)
            .into_iter()
            .rev()
            .take(4 * 90 * 50)
            .collect::<Vec<_>>()
    };
    assert_eq!(radii("slice.npy"), radii("image.npy"));
    for algo in [Algo::Lee, Algo::SkimageLee] {
        sandbox
            .run(&format!("thin slice.nii -o out.nii --algo {algo}"))
            .ok();
        assert_eq!(sandbox.mask("out.nii"), thinned(&slice(lasso()), algo));
    }
}
