//! Where the automatic rule must choose between very different masks.

use wirethin::io::{Loaded, Reader, Threshold, Warning};
use wirethin::{Mask, Shape};

use crate::files::{Page, npy, raster, read, tiff};

const SHAPE: Shape = Shape::image(128, 48);

fn array<T: bytemuck::Pod>(descr: &str, value: impl FnMut(usize, usize) -> T) -> Vec<u8> {
    npy(
        descr,
        &[SHAPE.height(), SHAPE.width()],
        false,
        &raster(SHAPE, value),
    )
}

fn rgba(colour: impl FnMut(usize, usize) -> [u8; 4]) -> Vec<u8> {
    let samples = raster(SHAPE, colour).concat();
    tiff(&[Page::new(SHAPE, 8, 1, vec![samples])
        .with(262, &[2])
        .with(277, &[4])
        .with(338, &[2])])
}

/// 1 in one bar, 2 in another, and 0 around them.
fn bars(x: usize, y: usize) -> u8 {
    let bar = [10..17, 30..37].iter().position(|rows| rows.contains(&y));
    bar.filter(|_| (8..120).contains(&x))
        .map_or(0, |bar| bar as u8 + 1)
}

/// 1 on a disc, falling off around it.
fn soft(x: usize, y: usize) -> f64 {
    let distance = ((x as f64 - 63.3).hypot(y as f64 - 23.4) - 9.0).max(0.0);
    (-distance / 2.0).exp()
}

#[track_caller]
fn assert_mask(loaded: &Loaded, foreground: impl Fn(usize, usize) -> bool) {
    assert_eq!(
        loaded.mask,
        Mask::from_fn(SHAPE, |x, y, _| foreground(x, y)),
        "{}",
        loaded.rule
    );
}

#[track_caller]
fn assert_names(loaded: &Loaded, flag: &str) {
    assert!(
        loaded
            .warnings
            .iter()
            .any(|it| it.to_string().contains(flag)),
        "{:?}",
        loaded.warnings
    );
}

#[test]
fn many_labels_in_a_byte_are_all_foreground() {
    let is_inside = |x: usize, y: usize| (2..126).contains(&x) && (4..44).contains(&y);
    let apart = |x: usize, y: usize| {
        if is_inside(x, y) && !x.is_multiple_of(3) {
            1 + 6 * (x / 3) as u8
        } else {
            0
        }
    };
    let touching = |x: usize, y: usize| {
        if is_inside(x, y) {
            ((x / 9 + 15 * (y / 7)) * 37 % 251) as u8 + 1
        } else {
            0
        }
    };
    for labels in [&apart as &dyn Fn(usize, usize) -> u8, &touching] {
        let loaded = read(&array("|u1", labels));
        assert_mask(&loaded, |x, y| labels(x, y) > 0);
        assert_eq!(loaded.warnings, []);
    }
}

#[test]
fn thin_labels_are_kept_with_a_warning() {
    let lines = |x: usize, y: usize| if x % 3 == 1 && y > 0 { 2 * x as u8 } else { 0 };
    let loaded = read(&array("|u1", lines));
    assert_mask(&loaded, |x, y| lines(x, y) > 0);
    assert_names(&loaded, "--threshold otsu");
}

#[test]
fn tone_in_a_byte_is_still_tone() {
    let mut rng = fastrand::Rng::with_seed(1);
    let level = |x, y| (255.0 * soft(x, y)) as u8;
    let antialiased = |x, y| (255.0 * (4.0 * soft(x, y) - 2.0).clamp(0.0, 1.0)) as u8;
    for file in [
        array("|u1", level),
        array("|u1", antialiased),
        array("|u1", |x, y| level(x / 2 + 32, y / 2 + 12)),
        array("|u1", |x, y| level(x, y) / 2 + rng.u8(..40)),
    ] {
        let loaded = read(&file);
        assert!(
            loaded.rule.to_string().ends_with("(Otsu)"),
            "{}",
            loaded.rule
        );
        assert_eq!(loaded.warnings, []);
    }
}

#[test]
fn a_drawing_with_one_soft_patch_is_not_labels() {
    let drawing = |x: usize, y: usize| match (x, y) {
        (..100, 40) => 2 * x as u8,
        _ => 255 * u8::from(x % 8 > 4 && y < 38),
    };
    let loaded = read(&array("|u1", drawing));
    assert!(
        loaded.rule.to_string().ends_with("(Otsu)"),
        "{}",
        loaded.rule
    );
    assert_names(&loaded, "--threshold nonzero");
}

#[test]
fn probabilities_in_sixteen_bits_are_cut_at_half() {
    let loaded = read(&array("<u2", |x, y| (65535.0 * soft(x, y)) as u16));
    assert_mask(&loaded, |x, y| soft(x, y) > 0.5);
    assert_eq!(loaded.warnings, [Warning::HalfRange]);
    let labels = read(&array("<u2", |x, y| u16::from(bars(x, y)) * 20_000));
    assert_mask(&labels, |x, y| bars(x, y) > 0);
    assert_eq!(labels.warnings, []);
}

#[test]
fn tone_of_an_unknown_scale_is_flagged() {
    for file in [
        array("<u2", |x, y| (1000.0 * soft(x, y)) as u16),
        array("<i4", |x, y| (100.0 * soft(x, y)) as i32),
        array("<f4", |x, y| 255.0 * soft(x, y) as f32),
        array("|u1", |x, y| (15.0 * soft(x, y)) as u8 * 17),
    ] {
        assert_eq!(read(&file).warnings, [Warning::MaybeTone]);
    }
    assert_eq!(read(&array("<f4", |x, y| soft(x, y) as f32)).warnings, []);
}

#[test]
fn a_value_for_outside_is_left_out_or_named() {
    for outside in [-1, -9999, i16::MIN] {
        let file = array(
            "<i2",
            |x, y| if y > 44 { outside } else { bars(x, y).into() },
        );
        assert_mask(&read(&file), |x, y| bars(x, y) > 0);
        assert_names(&read(&file), "--threshold nonzero");
        let kept = Reader::new()
            .threshold(Threshold::NonZero)
            .read_bytes("", &file)
            .unwrap();
        assert_mask(&kept, |x, y| bars(x, y) > 0 || y > 44);
    }
    let ignored = read(&array("|u1", |x, y| if y > 44 { 255 } else { bars(x, y) }));
    assert_names(&ignored, "the value 255");
}

#[test]
fn classes_on_hidden_pixels_are_all_foreground() {
    let on_no_data = raster(SHAPE, |x, y| [-9999i16, 1, 2][usize::from(bars(x, y))]);
    let page = Page::new(SHAPE, 16, 1, vec![bytemuck::cast_slice(&on_no_data).into()]);
    for file in [
        tiff(&[page.with(339, &[2]).with_text(42113, "-9999")]),
        array("<f4", |x, y| [f32::NAN, 3.0, 7.0][usize::from(bars(x, y))]),
    ] {
        assert_mask(&read(&file), |x, y| bars(x, y) > 0);
        assert_eq!(read(&file).warnings, []);
    }
}

#[test]
fn a_class_that_surrounds_the_other_and_fills_the_picture_is_the_ground() {
    let rivers = read(&array("<f4", |x, y| {
        if x < 3 {
            f32::NAN
        } else {
            1.0 + f32::from(bars(x, y).min(1))
        }
    }));
    assert_mask(&rivers, |x, y| bars(x, y) > 0);
    assert_names(&rivers, "--threshold nonzero");
}

#[test]
fn every_ink_on_transparency_is_foreground() {
    let black = [0, 0, 0, 255];
    let two = read(&rgba(|x, y| {
        [[0; 4], black, [255, 0, 0, 255]][usize::from(bars(x, y))]
    }));
    let many = read(&rgba(|x, y| {
        [[0; 4], black, [2 * x as u8, x as u8, 90, 255]][usize::from(bars(x, y))]
    }));
    for loaded in [two, many] {
        assert_mask(&loaded, |x, y| bars(x, y) > 0);
        assert_eq!(loaded.warnings, []);
    }
}

#[test]
fn a_mask_on_black_with_a_transparent_margin_keeps_its_ground() {
    let cut_out = |margin: usize| {
        let is_object = move |x: usize, y| bars(x, y) == 1 && x > margin + 4;
        let loaded = read(&rgba(|x, y| {
            let level = 255 * u8::from(is_object(x, y));
            [level, level, level, 255 * u8::from(x >= margin)]
        }));
        assert_mask(&loaded, is_object);
        loaded.warnings
    };
    assert_eq!(cut_out(5), []);
    assert!(matches!(
        cut_out(90)[..],
        [Warning::MaybeInk {
            foreground: false,
            ..
        }]
    ));
}
