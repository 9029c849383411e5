//! One mask, stored in any way, is read as one mask.

use wirethin::io::{Reader, Warning};
use wirethin::{Labels, Mask, Shape};

use crate::files::{OME, Page, noise, npy, read, refusal, tiff, variety, zlib};

#[test]
fn every_layout_gives_the_same_mask() {
    for (width, height) in [(1, 1), (3, 2), (64, 16), (131, 37), (4200, 9)] {
        let mask = noise(Shape::image(width, height));
        for (name, file) in variety(&mask) {
            let read = |reader: Reader| reader.read_bytes(name, &file).unwrap().mask;
            assert_eq!(read(Reader::new()), mask, "{name}");
            assert_eq!(read(Reader::new().labels(true)), mask, "{name} as labels");
        }
    }
}

#[test]
fn every_png_filter_is_undone() {
    use png::{BitDepth, ColorType, Filter};
    let mut rng = fastrand::Rng::with_seed(1);
    let shape = Shape::image(150, 20);
    for filter in [Filter::Sub, Filter::Up, Filter::Avg, Filter::Paeth] {
        for colour in [
            ColorType::Grayscale,
            ColorType::GrayscaleAlpha,
            ColorType::Rgb,
            ColorType::Rgba,
        ] {
            for (depth, size) in [(BitDepth::Eight, 1), (BitDepth::Sixteen, 2)] {
                // Each row is the one above with some stretches changed.
                let mut row = vec![1u8; 150 * size * colour.samples()];
                let mut samples = Vec::new();
                for _ in 0..20 {
                    for _ in 0..3 {
                        let at = rng.usize(..row.len());
                        let length = rng.usize(..40);
                        let most = [1, 4, 255][rng.usize(..3)];
                        row[at..]
                            .iter_mut()
                            .take(length)
                            .for_each(|byte| *byte = rng.u8(1..=most));
                    }
                    samples.extend(&row);
                }
                let mut file = Vec::new();
                let mut encoder = png::Encoder::new(&mut file, 150, 20);
                encoder.set_color(colour);
                encoder.set_depth(depth);
                encoder.set_filter(filter);
                encoder
                    .write_header()
                    .unwrap()
                    .write_image_data(&samples)
                    .unwrap();
                for channel in 0..colour.samples() {
                    let value = |bytes: &[u8]| {
                        bytes
                            .iter()
                            .fold(0, |all, &byte| all << 8 | i64::from(byte))
                    };
                    let values = samples
                        .chunks(size)
                        .skip(channel)
                        .step_by(colour.samples())
                        .map(value);
                    let loaded = Reader::new()
                        .labels(true)
                        .channel(channel)
                        .read_bytes("", &file)
                        .unwrap();
                    assert_eq!(
                        loaded.labels.unwrap(),
                        Labels::from_values(shape, &Vec::from_iter(values)).unwrap()
                    );
                }
            }
        }
    }
}

#[test]
fn threads_share_the_words_of_narrow_tiles() {
    let mask = noise(Shape::image(1100, 1000));
    let tile = |at: usize| {
        Vec::from_iter((0..16 * 1000).map(|k| u8::from(mask.get(at * 16 + k % 16, k / 16, 0))))
    };
    let page = Page::new(
        mask.shape(),
        8,
        8,
        (0..69).map(|at| zlib(&tile(at))).collect(),
    );
    let file = tiff(&[page.with(322, &[16]).with(323, &[1000])]);
    let pool = rayon::ThreadPoolBuilder::new()
        .num_threads(4)
        .build()
        .unwrap();
    assert_eq!(pool.install(|| read(&file)).mask, mask);
}

#[test]
fn orientations_turn_masks_and_labels() {
    let width = 131;
    let height = 70;
    let values: Vec<u8> = (0..width * height)
        .map(|at| (at % 131 / 9 * (at / 400) % 3) as u8)
        .collect();
    for orientation in 1..=8 {
        let stored = |x: usize, y: usize| match orientation {
            1 => (x, y),
            2 => (width - 1 - x, y),
            3 => (width - 1 - x, height - 1 - y),
            4 => (x, height - 1 - y),
            5 => (y, x),
            6 => (y, height - 1 - x),
            7 => (width - 1 - y, height - 1 - x),
            _ => (width - 1 - y, x),
        };
        let shape = if orientation < 5 {
            Shape::image(width, height)
        } else {
            Shape::image(height, width)
        };
        let expected = Labels::from_rows(shape, |y, _, row| {
            for (x, label) in row.iter_mut().enumerate() {
                *label = values[stored(x, y).1 * width + stored(x, y).0].into();
            }
        });
        let file = tiff(&[
            Page::new(Shape::image(width, height), 8, 1, vec![values.clone()])
                .with(274, &[orientation]),
        ]);
        assert_eq!(read(&file).mask, expected.mask(), "{orientation}");
        assert_eq!(
            Reader::new()
                .labels(true)
                .read_bytes("", &file)
                .unwrap()
                .labels,
            Some(expected)
        );
    }
}

#[test]
fn a_fortran_volume_keeps_its_axes() {
    let mask = noise(Shape::volume(67, 3, 130));
    let values: Vec<u8> = (0..67 * 3 * 130)
        .map(|at| u8::from(mask.get(at / 390, at / 130 % 3, at % 130)))
        .collect();
    let file = npy("|b1", &[130, 3, 67], true, &values);
    assert_eq!(read(&file).mask, mask);
    assert_eq!(
        Reader::new()
            .labels(true)
            .read_bytes("", &file)
            .unwrap()
            .mask,
        mask
    );
}

#[test]
fn pages_are_depth_unless_the_file_says_otherwise() {
    let stack = |description: &str| {
        let page =
            |value: u8| Page::new(Shape::image(2, 1), 8, 1, vec![vec![value & 1, value >> 1]]);
        tiff(&[
            page(0).with_text(270, description),
            page(1),
            page(2),
            page(3),
        ])
    };
    let second = |description| {
        Reader::new()
            .channel(1)
            .read_bytes("", &stack(description))
            .unwrap()
            .mask
            .to_bytes(1)
    };
    assert_eq!(read(&stack("")).mask.shape(), Shape::volume(2, 1, 4));
    for (description, expected) in [
        (
            "ImageJ=1.53\nimages=4\nchannels=2\nslices=2",
            &[1, 0, 1, 1][..],
        ),
        ("ImageJ=1.53\nimages=4\nslices=2\nframes=2", &[0, 1, 1, 1]),
        (r#"{"shape": [2, 2, 1, 2], "axes": "CZYX"}"#, &[0, 1, 1, 1]),
        (r#"{"shape": [2, 1, 2], "axes": "CYX"}"#, &[1, 0]),
        (OME, &[0, 0, 1, 0]),
    ] {
        assert!(
            refusal(Reader::new(), &stack(description)).contains("--channel 0 to 1"),
            "{description}"
        );
        assert_eq!(second(description), expected, "{description}");
    }
    assert!(
        refusal(Reader::new(), &stack("ImageJ=1.53\nchannels=2\nframes=2"))
            .contains("not supported")
    );
    assert!(refusal(Reader::new(), &stack("ImageJ=1.53\nslices=5")).contains("5 planes"));
}

#[test]
fn overviews_are_skipped_and_scans_are_flagged() {
    let mask = Mask::new(Shape::image(8, 8));
    let small = Page::plain(&Mask::new(Shape::image(4, 4)));
    let loaded = read(&tiff(&[Page::plain(&mask), small.clone().with(254, &[1])]));
    assert_eq!(
        (loaded.mask, loaded.warnings),
        (mask.clone(), vec![Warning::Empty])
    );
    assert!(
        read(&tiff(&[Page::plain(&mask), small.clone()]))
            .warnings
            .contains(&Warning::FirstPictureOnly)
    );
    assert!(refusal(Reader::new(), &tiff(&[small, Page::plain(&mask)])).contains("differ in size"));

    let page = Page::plain(&mask).with(282, &[300]).with(283, &[300]);
    assert!(
        read(&tiff(&[page.clone(), page])).warnings[0]
            .to_string()
            .contains("--slices")
    );
}

#[test]
fn a_sparse_strip_is_zero_or_no_data() {
    let page = Page::new(Shape::image(2, 2), 8, 1, vec![vec![], vec![0, 1]]).with(278, &[1]);
    let inverted = |page| {
        Reader::new()
            .invert(true)
            .read_bytes("", &tiff(&[page]))
            .unwrap()
            .mask
            .to_bytes(1)
    };
    assert_eq!(inverted(page.clone()), [1, 1, 1, 0]);
    assert_eq!(inverted(page.with_text(42113, "255")), [0, 0, 1, 0]);
}

#[test]
fn an_array_that_may_be_colour_is_flagged() {
    let file = npy("|u1", &[20, 30, 3], false, &[0u8, 9, 0].repeat(600));
    assert_eq!(read(&file).warnings, [Warning::MaybeColour]);
    let green = Reader::new().channel(1).read_bytes("", &file).unwrap().mask;
    assert_eq!((green.shape(), green.count()), (Shape::image(30, 20), 600));
}

#[test]
fn a_short_axis_at_either_end_may_be_channels() {
    for shape in [[20, 30, 2], [2, 20, 30], [3, 20, 20]] {
        let mut values = vec![0u8; 1200];
        values[601] = 1;
        assert_eq!(
            read(&npy("|u1", &shape, false, &values)).warnings,
            [Warning::MaybeColour],
            "{shape:?}"
        );
    }
    let narrow = Page::plain(&Mask::new(Shape::image(2, 30)));
    assert!(
        read(&tiff(&vec![narrow; 20]))
            .warnings
            .contains(&Warning::MaybeColour)
    );
}

#[test]
fn a_mask_band_hides_pixels() {
    let shape = Shape::image(4, 1);
    let bytes = Page::new(shape, 8, 1, vec![vec![7, 1, 0, 0]]);
    let bits = Page::new(shape, 1, 1, vec![vec![0xc0]]);
    let band = Page::new(shape, 1, 1, vec![vec![0b0110_0000]])
        .with(254, &[4])
        .with(262, &[4]);
    let overview_band = Page::new(Shape::image(2, 1), 1, 1, vec![vec![0]]).with(254, &[5]);
    for page in [&bytes, &bits] {
        let file = tiff(&[page.clone(), band.clone(), overview_band.clone()]);
        let pixels = |reader: Reader| reader.read_bytes("", &file).unwrap().mask.to_bytes(1);
        assert_eq!(pixels(Reader::new()), [0, 1, 0, 0]);
        assert_eq!(pixels(Reader::new().labels(true)), [0, 1, 0, 0]);
        assert_eq!(pixels(Reader::new().invert(true)), [0, 0, 1, 0]);
    }
    assert!(
        refusal(
            Reader::new(),
            &tiff(&[bytes.clone(), overview_band.with(254, &[4])])
        )
        .contains("size")
    );
    assert!(refusal(Reader::new(), &tiff(&[bytes.clone(), band, bytes.clone()])).contains("masks"));

    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a.tif");
    let beside = folder.path().join("a.tif.msk");
    std::fs::write(&path, tiff(&[bytes])).unwrap();
    std::fs::write(
        &beside,
        tiff(&[Page::new(shape, 8, 1, vec![vec![0, 255, 255, 255]])]),
    )
    .unwrap();
    assert_eq!(
        Reader::new().read(&path).unwrap().mask.to_bytes(1),
        [0, 1, 0, 0]
    );
    std::fs::write(&beside, "").unwrap();
    assert!(
        Reader::new()
            .read(&path)
            .unwrap_err()
            .to_string()
            .contains("a.tif.msk")
    );
}
