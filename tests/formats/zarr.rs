//! Zarr folders. `tests/interop` tries the codecs and the shards against zarr-python.

use std::fs;
use std::sync::atomic::AtomicBool;

use wirethin::io::{Content, Format, Geometry, Reader, Writer};
use wirethin::{Error, Mask, Shape};

use crate::files::{folder_of, noise};

fn array(shape: &str, chunks: &str, fill: u8) -> Vec<u8> {
    format!(
        r#"{{"zarr_format": 2, "shape": {shape}, "chunks": {chunks}, "dtype": "|u1",
        "fill_value": {fill}, "order": "C", "compressor": null, "filters": null}}"#
    )
    .into()
}

#[test]
fn a_missing_chunk_holds_the_fill_value_for_every_rule() {
    let folder = folder_of(&[
        (".zarray", array("[3, 3, 3]", "[2, 2, 2]", 7)),
        ("1.1.1", vec![9; 8]),
    ]);
    let corner = Mask::from_fn(Shape::volume(3, 3, 3), |x, y, z| [x, y, z] == [2; 3]);
    assert_eq!(Reader::new().read(folder.path()).unwrap().mask, corner);
    for reader in [
        Reader::new().invert(true),
        Reader::new().label(7),
        Reader::new().labels(true).label(7),
    ] {
        let mask = reader.read(folder.path()).unwrap().mask;
        assert_eq!((mask.count(), mask.get(2, 2, 2)), (26, false));
    }
}

#[test]
fn the_finest_level_is_read_with_its_scale() {
    let attributes = r#"{"omero": {"max": Infinity, "name": "\"NaN"}, "multiscales": [{
        "axes": [{"name": "c", "type": "channel"}, {"name": "y", "type": "space", "unit": "nanometer"},
            {"name": "x", "type": "space", "unit": "micrometer"}],
        "coordinateTransformations": [{"type": "scale", "scale": [1, 1, 2]}],
        "datasets": [{"path": "coarse", "coordinateTransformations": [{"type": "scale", "scale": [1, 1000, 2]}]},
            {"path": "fine", "coordinateTransformations": [{"type": "scale", "scale": [1, 500, 1]},
                {"type": "translation", "translation": [0, 0, 5]}]}]}]}"#;
    let folder = folder_of(&[
        (".zgroup", br#"{"zarr_format": 2}"#.into()),
        (".zattrs", attributes.into()),
        ("fine/.zarray", array("[2, 1, 2]", "[2, 1, 2]", 0)),
        ("fine/0.0.0", vec![1, 0, 0, 1]),
    ]);
    for path in ["", "fine", "fine/.zarray"].map(|name| folder.path().join(name)) {
        let loaded = Reader::new().channel(1).read(&path).unwrap();
        assert_eq!(
            (loaded.mask.to_string().trim(), loaded.format),
            (".#", Format::OmeZarr)
        );
        assert_eq!(
            loaded
                .geometry
                .position([1.0, 1.0, 0.0])
                .map(|it| it as f32),
            [12.0, 0.5, 0.0]
        );
        assert!(
            Reader::new()
                .read(&path)
                .unwrap_err()
                .to_string()
                .contains("--channel")
        );
    }
}

#[test]
fn damage_is_refused_by_name() {
    for (files, words) in [
        (
            vec![
                (".zarray", array("[2, 2]", "[2, 2]", 0)),
                ("0.0", vec![1; 3]),
            ],
            "0.0",
        ),
        (vec![(".zarray", array("[2, 2]", "[0, 2]", 0))], "damaged"),
        (
            vec![(".zarray", array("[2, 2]", "[9999999, 9999999]", 0))],
            "too large",
        ),
        (
            vec![(".zarray", array("[9999999, 9999999]", "[2, 2]", 0))],
            "--max-pixels",
        ),
        (
            vec![
                (".zarray", array("[0, 2, 2]", "[1, 2, 2]", 0)),
                (
                    ".zattrs",
                    br#"{"_ARRAY_DIMENSIONS": ["t", "y", "x"]}"#.into(),
                ),
            ],
            "no time point",
        ),
        (vec![(".zarray", b"{".into())], ".zarray"),
        (
            vec![
                (".zgroup", b"{}".into()),
                ("a/.zarray", vec![]),
                ("b/.zarray", vec![]),
            ],
            "(a, b)",
        ),
    ] {
        let refusal = Reader::new()
            .read(folder_of(&files).path())
            .unwrap_err()
            .to_string();
        assert!(refusal.contains(words), "{refusal}");
    }
}

#[test]
fn only_chunks_with_foreground_are_written() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a.zarr");
    let mut mask = Mask::new(Shape::volume(300, 300, 70));
    mask.set(299, 130, 69, true);
    let geometry = Geometry::with_spacing([0.5, 0.5, 2.0], Some("um")).unwrap();
    Writer::new(Format::Zarr)
        .geometry(&geometry)
        .save(&path, Content::Mask(&mask))
        .unwrap();
    assert!(
        path.join("0/1/1/2").is_file()
            && !path.join("0/0").exists()
            && !path.join("0/1/0").exists()
    );
    let loaded = Reader::new().read(&path).unwrap();
    assert!(loaded.mask == mask);
    assert_eq!(
        (loaded.geometry.spacing(), loaded.geometry.unit()),
        (geometry.spacing(), Some("µm"))
    );
}

#[test]
fn a_folder_is_replaced_whole_and_only_if_it_is_a_zarr() {
    let folder = folder_of(&[("notes.zarr/keep.txt", "mine")]);
    let save = |writer: Writer, name: &str, mask: &Mask| {
        writer.save(folder.path().join(name), Content::Mask(mask))
    };
    let writer = Writer::new(Format::Zarr);
    let full = noise(Shape::image(2000, 9));
    let empty = Mask::new(full.shape());
    assert!(
        save(writer, "notes.zarr", &full)
            .unwrap_err()
            .to_string()
            .contains("would be lost")
    );
    assert!(folder.path().join("notes.zarr/keep.txt").is_file());

    let count = || {
        Reader::new()
            .read(folder.path().join("a.zarr"))
            .unwrap()
            .mask
            .count()
    };
    save(writer, "a.zarr", &full).unwrap();
    assert_eq!(
        save(writer.cancel(&AtomicBool::new(true)), "a.zarr", &empty),
        Err(Error::Cancelled)
    );
    assert_eq!(count(), full.count());
    save(writer, "a.zarr/", &empty).unwrap();
    assert_eq!(
        (count(), fs::read_dir(folder.path()).unwrap().count()),
        (0, 2)
    );
}
