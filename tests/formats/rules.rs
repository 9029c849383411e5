//! How values become foreground.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use png::ColorType::{GrayscaleAlpha, Indexed, Rgb, Rgba};
use wirethin::io::{Reader, Threshold, Warning};
use wirethin::{Bitmap, Error, Shape};

use crate::files::{Page, interlaced_png, npy, png_row, read, refusal, row, tiff};

#[track_caller]
fn check(reader: Reader, file: &[u8], pixels: &str, rule: &str) {
    let loaded = reader.read_bytes("file", file).unwrap();
    assert_eq!(
        (
            loaded.mask.to_string().trim(),
            loaded.rule.to_string().as_str()
        ),
        (pixels, rule)
    );
}

#[test]
fn the_automatic_rule() {
    let auto = Reader::new();
    check(
        auto,
        &row("|u1", &[0u8, 255]),
        ".#",
        "255 (the higher of two values)",
    );
    check(
        auto,
        &row("|u1", &[1u8, 2]),
        ".#",
        "2 (the higher of two values)",
    );
    check(
        auto,
        &row("<i2", &[-1i16, 0]),
        ".#",
        "0 (the higher of two values)",
    );
    check(
        auto,
        &row("<f4", &[0.0f32, 0.3, f32::NAN]),
        ".#.",
        "0.3 (the higher of two values)",
    );
    check(auto, &row("|u1", &[0u8, 0]), "..", "non-zero (one value)");
    check(auto, &row("<f8", &[0.2, 0.2]), "##", "non-zero (one value)");
    check(auto, &row("|i1", &[-3i8, 0, 1]), "#.#", "non-zero (labels)");
    check(
        auto,
        &row("<f4", &[0.1f32, 0.5, 0.500001, f32::NAN]),
        "..#.",
        "above 0.5 (floats)",
    );
    check(auto, &row("|b1", &[1u8, 2]), "##", "non-zero (one value)");
}

#[test]
fn thirty_three_values_in_a_byte_are_tone() {
    let levels = |count: u8| {
        Vec::from_iter((0..count).map(|level| if level < 10 { level } else { level + 100 }))
    };
    check(
        Reader::new(),
        &row("|u1", &levels(32)),
        &format!(".{}", "#".repeat(31)),
        "non-zero (labels)",
    );
    check(
        Reader::new(),
        &row("|u1", &levels(33)),
        &(".".repeat(10) + &"#".repeat(23)),
        "above 9 (Otsu)",
    );

    let wide = read(&row(
        "<u2",
        &Vec::from_iter(levels(33).into_iter().map(u16::from)),
    ));
    assert_eq!(
        (wide.mask.count(), &wide.warnings[..]),
        (32, &[Warning::NeedsThreshold][..])
    );
    assert!(wide.warnings[0].to_string().contains("--threshold"));
}

#[test]
fn otsu_minimises_the_variance_within_the_classes() {
    let mut rng = fastrand::Rng::with_seed(1);
    let otsu = Reader::new().threshold(Threshold::Otsu);
    for _ in 0..20 {
        let runs =
            (0..60).map(|_| vec![rng.i8(..); if rng.bool() { 1 } else { rng.usize(1..300) }]);
        let values = Vec::from_iter(runs).concat();
        let spread = |class: Vec<f64>| {
            let mean = class.iter().sum::<f64>() / class.len() as f64;
            class
                .iter()
                .map(|value| (value - mean).powi(2))
                .sum::<f64>()
        };
        let within = |threshold: i8| {
            let (low, high) = values
                .iter()
                .map(|&it| f64::from(it))
                .partition(|it| *it <= threshold.into());
            spread(low) + spread(high)
        };
        let best = (-128..127)
            .map(|it| (within(it), it))
            .min_by(|a, b| a.0.total_cmp(&b.0))
            .unwrap()
            .1;
        let pixels: String = values
            .iter()
            .map(|&value| if value > best { '#' } else { '.' })
            .collect();
        check(
            otsu,
            &row("|i1", &values),
            &pixels,
            &format!("above {best} (Otsu)"),
        );
        let wide = Vec::from_iter(values.iter().map(|&value| i32::from(value) * 100));
        check(
            otsu,
            &row("<i4", &wide),
            &pixels,
            &format!("above {} (Otsu)", i32::from(best) * 100),
        );
    }
    check(
        otsu,
        &row("<f4", &[0.0f32, 1.0, 255.0, 256.0, f32::NAN]),
        "..##.",
        "above 1.5 (Otsu)",
    );
}

#[test]
fn given_rules_are_exact_in_the_files_values() {
    let above = |threshold| Reader::new().threshold(Threshold::Above(threshold));
    let bytes = row("|u1", &[0u8, 7, 8, 255]);
    check(above(7.0), &bytes, "..##", "above 7");
    check(
        above(7.5).invert(true),
        &bytes,
        "##..",
        "above 7.5, inverted",
    );
    check(above(-1.0), &bytes, "####", "above -1");
    check(above(255.0), &bytes, "....", "above 255");
    check(
        above(0.1),
        &row("<f4", &[0.1f32, 0.1f32.next_down()]),
        "#.",
        "above 0.1",
    );
    check(Reader::new().label(7), &bytes, ".#..", "label 7");
    check(Reader::new().label(263), &bytes, "....", "label 263");
    check(
        Reader::new().label(i64::MAX),
        &row("<i8", &[i64::MAX - 1, i64::MAX]),
        ".#",
        &format!("label {}", i64::MAX),
    );
    check(
        Reader::new().threshold(Threshold::NonZero),
        &row("<f4", &[-0.0f32, -0.1, f32::NAN]),
        ".#.",
        "non-zero",
    );
    assert!(matches!(
        above(1.0).label(1).read_bytes("", &bytes),
        Err(Error::InvalidOption(_))
    ));
    assert_eq!("-2.5".parse(), Ok(Threshold::Above(-2.5)));
    assert!("nan".parse::<Threshold>().is_err());
}

#[test]
fn colour_is_read_by_luma() {
    let labels = png_row(Rgb, &[0, 0, 0, 0, 0, 1, 200, 0, 0], &[]);
    check(Reader::new(), &labels, ".##", "non-zero (labels)");
    check(
        Reader::new().channel(2),
        &labels,
        ".#.",
        "channel 2: 1 (the higher of two values)",
    );
    assert!(refusal(Reader::new().channel(3), &labels).contains("--channel 0 to 2"));

    let indexed = png_row(Indexed, &[0, 1], &[255, 255, 255, 128, 0, 0]);
    check(
        Reader::new(),
        &indexed,
        "#.",
        "255 (the higher of two values)",
    );
    check(Reader::new().label(1), &indexed, ".#", "label 1");
}

#[test]
fn hidden_pixels_are_background() {
    let auto = Reader::new();
    let inverted = Reader::new().invert(true);
    let picture = png_row(GrayscaleAlpha, &[0, 255, 200, 255, 200, 0, 0, 0], &[]);
    check(auto, &picture, ".#..", "200 (the higher of two values)");
    check(
        inverted,
        &picture,
        "#...",
        "200 (the higher of two values), inverted",
    );
    check(
        inverted,
        &row("<f4", &[0.0f32, 1.0, f32::NAN]),
        "#..",
        "1 (the higher of two values), inverted",
    );
    check(
        auto,
        &png_row(Rgba, &[255, 0, 0, 255, 0, 255, 0, 90, 9, 9, 9, 0], &[]),
        "##.",
        "non-zero (labels)",
    );

    let map = |no_data, values: [u8; 3]| {
        tiff(&[Page::new(Shape::image(3, 1), 8, 1, vec![values.into()]).with_text(42113, no_data)])
    };
    check(
        auto,
        &map("255", [0, 1, 255]),
        ".#.",
        "1 (the higher of two values)",
    );
    check(
        inverted,
        &map("255", [0, 1, 255]),
        "#..",
        "1 (the higher of two values), inverted",
    );
    check(auto, &map("0", [0, 1, 2]), ".##", "non-zero (labels)");
    check(
        inverted,
        &map("-9999", [0, 1, 1]),
        "#..",
        "1 (the higher of two values), inverted",
    );
}

#[test]
fn alpha_is_the_picture_where_the_colour_is_constant() {
    let ink = png_row(GrayscaleAlpha, &[0, 255, 77, 0], &[]);
    for reader in [Reader::new(), Reader::new().invert(true)] {
        check(reader, &ink, "#.", "alpha: 255 (the higher of two values)");
    }
    let soft = png_row(GrayscaleAlpha, &[255, 0, 255, 100, 255, 200], &[]);
    check(
        Reader::new().threshold(Threshold::Above(150.0)),
        &soft,
        "..#",
        "alpha: above 150",
    );
    check(
        Reader::new(),
        &png_row(GrayscaleAlpha, &[0, 255, 0, 255], &[]),
        "..",
        "non-zero (one value)",
    );
}

#[test]
fn black_ink_names_invert() {
    let paper = Bitmap::from_drawing("##### ##.## #####");
    let file = interlaced_png(&paper, 1);
    assert!(read(&file).warnings[0].to_string().contains("add --invert"));
    let inverted = Reader::new().invert(true).read_bytes("", &file).unwrap();
    assert_eq!((inverted.mask.count(), inverted.warnings), (1, vec![]));
}

#[test]
fn only_an_unlikely_rule_reads_twice() {
    let passes = |file: &[u8]| {
        let starts = AtomicUsize::new(0);
        let count = |share: f64| _ = starts.fetch_add(usize::from(share == 0.0), Relaxed);
        Reader::new().progress(&count).read_bytes("", file).unwrap();
        starts.into_inner()
    };
    assert_eq!(passes(&row("|u1", &[0u8, 255])), 1);
    assert_eq!(passes(&row("<u2", &[0u16, 1, 2])), 1);
    assert_eq!(passes(&row("<f4", &[0.0f32, 1.0])), 1);
    assert_eq!(passes(&row("<f4", &[0.1f32, 0.4, 0.9])), 1);
    assert_eq!(passes(&row("|u1", &Vec::from_iter(0..=u8::MAX))), 2);
}

#[test]
fn the_census_joins_what_each_thread_saw() {
    let mut values = vec![1u16; 3 << 20];
    values[(3 << 20) - 1] = 2;
    assert_eq!(
        read(&npy("<u2", &[3 << 10, 1 << 10], false, &values))
            .mask
            .count(),
        1
    );
}

#[test]
fn labels_are_read_by_value() {
    let values = |file: &[u8]| {
        let labels = Reader::new()
            .labels(true)
            .read_bytes("", file)
            .unwrap()
            .labels
            .unwrap();
        Vec::from_iter((0..3).map(|x| labels.get(x, 0, 0)))
    };
    assert_eq!(values(&row("<i8", &[i64::MIN, 0, 7])), [i64::MIN, 0, 7]);
    assert_eq!(values(&row("<f4", &[3.0f32, f32::NAN, -1.0])), [3, 0, -1]);
    assert_eq!(
        values(&png_row(Rgb, &[0, 0, 1, 0, 0, 2, 1, 2, 3], &[])),
        [1, 2, 0x010203]
    );
    assert_eq!(
        values(&png_row(Rgb, &[0, 0, 0, 5, 5, 5, 9, 9, 9], &[])),
        [0, 5, 9]
    );
    assert_eq!(
        values(&png_row(Indexed, &[2, 0, 1], &[0, 0, 0, 9, 0, 0, 0, 0, 9])),
        [2, 0, 1]
    );
    assert!(
        refusal(Reader::new().labels(true), &row("<f4", &[0.5f32])).contains("0.5 is no label")
    );
}

#[test]
fn soft_edges_do_not_make_ink_several_colours() {
    // What a canvas leaves of one blue after premultiplying, at an alpha of 255, 254, 1 and 0.
    let ink = [[30, 60, 200, 255], [31, 61, 201, 254], [0, 0, 0, 1], [0; 4]];
    for reader in [Reader::new(), Reader::new().invert(true)] {
        check(
            reader,
            &png_row(Rgba, ink.as_flattened(), &[]),
            "###.",
            "alpha: non-zero (labels)",
        );
    }
    let near = png_row(
        GrayscaleAlpha,
        &[200, 255, 240, 255, 200, 90, 200, 9, 0, 0],
        &[],
    );
    check(
        Reader::new().threshold(Threshold::Above(220.0)),
        &near,
        ".#...",
        "above 220",
    );
    let cut_out = png_row(GrayscaleAlpha, &[0, 255, 1, 255, 0, 90, 0, 9, 0, 0], &[]);
    check(
        Reader::new(),
        &cut_out,
        ".#...",
        "1 (the higher of two values)",
    );
}

#[test]
fn numbered_objects_that_count_as_tone_are_flagged() {
    let flagged = |reader: Reader, values: &[u8]| {
        let file = row("|u1", &[&[0; 500], values].concat());
        reader.read_bytes("", &file).unwrap().warnings == [Warning::MaybeLabels]
    };
    assert!(flagged(Reader::new(), &Vec::from_iter(1..=40)));
    assert!(!flagged(
        Reader::new().threshold(Threshold::NonZero),
        &Vec::from_iter(1..=40)
    ));
    assert!(!flagged(Reader::new(), &Vec::from_iter(1..=31)));
    assert!(!flagged(Reader::new(), &Vec::from_iter(1..=255)));
}

#[test]
fn an_all_black_palette_is_read_by_index() {
    check(
        Reader::new(),
        &png_row(Indexed, &[0, 1], &[0; 6]),
        ".#",
        "1 (the higher of two values)",
    );
}
