//! A folder of slices as one volume.

use png::ColorType::{Grayscale, Indexed, Rgba};
use wirethin::io::{Content, Format, Loaded, Reader, Warning, Writer};
use wirethin::{Error, Mask, Shape};

use crate::files::{folder_of, noise, npy, png_row, row};

fn stack<C: AsRef<[u8]>>(reader: Reader, files: &[(&str, C)]) -> Result<Loaded, Error> {
    reader.stack(true).read(folder_of(files).path())
}

fn grey(values: &[u8]) -> Vec<u8> {
    png_row(Grayscale, values, &[])
}

fn rows(values: &[u8]) -> Mask {
    Mask::from_bytes(Shape::volume(3, 1, values.len() / 3), values).unwrap()
}

#[test]
fn slices_stack_in_natural_order_in_every_format() {
    let volume = noise(Shape::volume(70, 9, 12));
    for format in [
        Format::Png,
        Format::Tiff,
        Format::Bmp,
        Format::Npy,
        Format::Pbm,
    ] {
        let folder = folder_of(&[("notes.txt", "a"), (".z3.png", "b")]);
        for z in 0..12 {
            let slice = Mask::from_fn(Shape::image(70, 9), |x, y, _| volume.get(x, y, z));
            let path = folder.path().join(format!("scan2_z{z}.{format}"));
            Writer::new(format)
                .save(path, Content::Mask(&slice))
                .unwrap();
        }
        let loaded = Reader::new().stack(true).read(folder.path()).unwrap();
        assert_eq!(
            (&loaded.mask, loaded.format, loaded.warnings),
            (&volume, format, vec![])
        );
        assert!(
            Reader::new()
                .read(folder.path())
                .unwrap_err()
                .to_string()
                .contains("--stack")
        );
    }
}

#[test]
fn one_rule_decides_for_all_slices() {
    // By itself, the first slice would be all foreground.
    let loaded = stack(
        Reader::new(),
        &[("1.png", grey(&[5, 5, 5])), ("2.png", grey(&[5, 9, 5]))],
    )
    .unwrap();
    assert_eq!(loaded.mask, rows(&[0, 0, 0, 0, 1, 0]));
}

#[test]
fn slices_may_be_stored_in_different_ways() {
    let files = [
        ("1.png", grey(&[0, 255, 0])),
        (
            "2.png",
            png_row(Indexed, &[0, 1, 1], &[255, 255, 255, 0, 0, 0]),
        ),
        (
            "3.png",
            png_row(Rgba, &[0, 0, 0, 255, 0, 0, 0, 255, 255, 255, 255, 255], &[]),
        ),
    ];
    assert_eq!(
        stack(Reader::new(), &files).unwrap().mask,
        rows(&[0, 1, 0, 1, 0, 0, 0, 0, 1])
    );
}

#[test]
fn labels_stack_also_in_fortran_order() {
    let slice = |values: [u16; 6]| npy("<u2", &[2, 3], true, &values);
    let files = [
        ("1.npy", slice([0, 0, 7, 0, 0, 0])),
        ("2.npy", slice([0, 0, 0, 0, 0, 300])),
    ];
    let labelled = stack(Reader::new().labels(true), &files).unwrap();
    assert_eq!(stack(Reader::new(), &files).unwrap().mask, labelled.mask);
    let labels = labelled.labels.unwrap();
    assert_eq!(
        (
            labelled.mask.count(),
            labels.get(1, 0, 0),
            labels.get(2, 1, 1)
        ),
        (2, 7, 300)
    );
}

#[test]
fn a_slice_that_does_not_fit_is_named() {
    for (odd, cause) in [
        (grey(&[0, 1]), "2x1, but z1.png is 3x1"),
        (row("<u2", &[0u16, 1, 0]), "U16"),
        (npy("|u1", &[2, 1, 3], false, &[0u8; 6]), "volume"),
        (grey(&[0, 1, 0])[..45].into(), "truncated"),
        (Vec::new(), "empty"),
    ] {
        let refusal = stack(
            Reader::new(),
            &[("z1.png", grey(&[0, 1, 0])), ("z2.png", odd)],
        )
        .unwrap_err()
        .to_string();
        assert!(
            refusal.contains("z2.png") && refusal.contains(cause),
            "{refusal}"
        );
    }
}

#[test]
fn a_break_in_the_names_is_a_warning() {
    let warnings = |names: &[&str]| {
        let files = Vec::from_iter(names.iter().map(|name| (*name, grey(&[0, 1, 0]))));
        stack(Reader::new(), &files).unwrap().warnings
    };
    assert_eq!(warnings(&["z0.png", "z5.png", "z10.png"]), []);
    let gap = warnings(&["z08.png", "z09.png", "z12.png"]);
    assert!(
        matches!(&gap[..], [Warning::MissingSlices { after, count: 2, .. }] if after == "z09.png")
    );
    for names in [
        ["z1_c0.png", "z1_c1.png", "z2_c0.png"],
        ["mask1.png", "mask2.png", "raw1.png"],
    ] {
        assert!(matches!(
            warnings(&names)[..],
            [Warning::MixedSlices { .. }]
        ));
    }
}
