//! Truncated, lying and mutated files.

use wirethin::io::{Content, Format, Reader, Threshold, Writer};
use wirethin::{Mask, Shape};

use crate::files::{OME, Page, noise, npy, on_a_map, read, refusal, tiff, variety, zip, zlib};

/// A file for each parser.
fn specimens() -> Vec<(&'static str, Vec<u8>)> {
    let image = noise(Shape::image(53, 18));
    let volume = noise(Shape::volume(5, 4, 3));
    let scan = b"NRRD0004\ntype: uint8\ndimension: 4\nsizes: 1 1 1 1\nencoding: raw\nspace: RAS\n\
        kinds: list space space space\nspace directions: none (0,2,0) (3,0,0) (0,0,4)\n\
        space origin: (1,2,3)\nspace units: \"mm\" \"mm\" \"mm\"\n\n\0";
    let geometry = read(scan).geometry;
    let mut files = variety(&image);
    for format in Format::writable() {
        let overlay = Content::Overlay {
            input: &image,
            skeleton: &image,
        };
        let written = [Content::Mask(&image), Content::Mask(&volume), overlay].into_iter();
        let written = written.filter_map(|content| {
            Writer::new(format)
                .geometry(&geometry)
                .to_bytes(content)
                .ok()
        });
        files.extend(written.map(|bytes| (format.extension(), bytes)));
    }
    let page = Page::plain(&noise(Shape::image(4, 2)));
    let described = |text| {
        tiff(&[
            page.clone().with_text(270, text),
            page.clone(),
            page.clone(),
            page.clone(),
        ])
    };
    let jpeg = files
        .iter()
        .find(|(name, _)| *name == "jpg")
        .unwrap()
        .1
        .clone();
    let floats = Page::new(Shape::image(4, 2), 32, 8, vec![zlib(&[1; 32])])
        .with(339, &[3])
        .with(317, &[3]);
    files.extend([
        ("scan", scan.into()),
        ("OME", described(OME)),
        (
            "ImageJ",
            described("ImageJ=1.5\nimages=4\nchannels=2\nslices=2\nunit=um\nspacing=2\nxorigin=1"),
        ),
        (
            "shaped",
            described(r#"{"shape": [2, 2, 2, 4], "axes": "TZYX"}"#),
        ),
        (
            "GeoTIFF",
            tiff(&[on_a_map(floats, 1, 3072, 32633).with_text(42113, "-1")]),
        ),
        (
            "JPEG TIFF",
            tiff(&[Page::new(image.shape(), 8, 7, vec![jpeg])
                .with(262, &[6])
                .with(277, &[3])]),
        ),
    ]);
    files
}

fn mutate(file: &[u8], rng: &mut fastrand::Rng) -> Vec<u8> {
    let mut bytes = file.to_vec();
    for _ in 0..rng.usize(1..4) {
        // Headers are at the start, and TIFF's directories at the end.
        let near = rng.usize(..bytes.len().min(360));
        let at = [
            near,
            near / 4,
            bytes.len() - 1 - near,
            rng.usize(..bytes.len()),
        ][rng.usize(..4)];
        match rng.u8(..7) {
            0 => bytes[at] = rng.u8(..),
            1 => bytes[at] = rng.u8(..18),
            2 => bytes[at] ^= 1 << rng.u8(..8),
            3 => bytes[at..]
                .iter_mut()
                .take(rng.usize(1..9))
                .for_each(|byte| *byte = 0xff),
            4 => bytes[at..]
                .iter_mut()
                .take(rng.usize(1..9))
                .for_each(|byte| *byte = 0),
            5 => _ = bytes.splice(at..at, vec![rng.u8(b'0'..=b'9'); rng.usize(1..21)]),
            _ => _ = bytes.remove(at),
        }
    }
    bytes
}

#[test]
fn a_mutated_file_is_read_or_refused_by_name() {
    let mut rng = fastrand::Rng::with_seed(1);
    let plain = Reader::new().max_pixels(1 << 20);
    let readers = [
        plain,
        plain.channel(0),
        plain.labels(true),
        plain.threshold(Threshold::Otsu).invert(true),
    ];
    for (name, file) in specimens() {
        plain.channel(0).read_bytes(name, &file).unwrap();
        for round in 0..400 {
            match readers[round % readers.len()].read_bytes(name, &mutate(&file, &mut rng)) {
                Ok(loaded) => {
                    assert!(loaded.mask.shape().pixels() <= 1 << 20, "{name}");
                    // Whatever geometry came of it can be written and read again.
                    let format = [Format::Tiff, Format::Nifti, Format::Nrrd][round % 3];
                    let dot = Mask::new(Shape::volume(1, 1, 2));
                    let bytes = Writer::new(format)
                        .geometry(&loaded.geometry)
                        .to_bytes(Content::Mask(&dot));
                    assert_eq!(read(&bytes.unwrap()).mask, dot, "{name}");
                }
                Err(error) => assert!(error.to_string().starts_with(name), "{error}"),
            }
        }
    }
}

#[test]
fn a_truncated_file_is_refused_unless_only_a_trailer_is_lost() {
    let reader = Reader::new().channel(0);
    for (name, file) in specimens() {
        let whole = reader.read_bytes(name, &file).unwrap().mask;
        // These two cannot tell: one counts from the end, and in the other a cut number is a number.
        let margin = if name == "plain PGM" { 5 } else { 0 };
        for length in (0..file.len() - margin)
            .rev()
            .step_by(3)
            .filter(|_| name != "NRRD at the end")
        {
            if let Ok(loaded) = reader.read_bytes(name, &file[..length]) {
                assert!(
                    loaded.mask == whole && file.len() - length < 32,
                    "{name} cut to {length} of {}",
                    file.len()
                );
            }
        }
    }
}

#[test]
fn a_damaged_checksum_is_noticed() {
    let mask = noise(Shape::image(53, 18));
    let written = |format| Writer::new(format).to_bytes(Content::Mask(&mask)).unwrap();
    let flipped = |mut bytes: Vec<u8>, from_end: usize| {
        let at = bytes.len() - from_end;
        bytes[at] ^= 1;
        bytes
    };
    let strip = Page::new(
        mask.shape(),
        8,
        8,
        vec![flipped(zlib(&mask.to_bytes(1)), 1)],
    );
    let mut archive = zip(&[("a.npy", &written(Format::Npy))], false);
    archive[500] ^= 1;
    for file in [
        flipped(written(Format::NiftiGz), 5),
        flipped(written(Format::Nrrd), 5),
        flipped(written(Format::Png), 13),
        tiff(&[strip]),
        flipped(written(Format::Mha), 1),
        archive,
    ] {
        assert!(refusal(Reader::new(), &file).contains("damaged"));
    }
}

#[test]
fn a_header_that_claims_too_much_is_refused() {
    let huge = Shape::image(200_000, 200_000);
    let nrrd = |encoding| {
        format!(
            "NRRD0004\ntype: uint8\ndimension: 2\nsizes: 200000 200000\nencoding: {encoding}\n\n1"
        )
    };
    let mut files = vec![
        npy("|u1", &[200_000, 200_000], false, &[0u8; 9]),
        b"P4 200000 200000 abc".into(),
    ];
    files.extend(["raw", "gzip", "bzip2", "text"].map(|encoding| nrrd(encoding).into_bytes()));
    files.extend(
        [1, 4, 5, 8, 32773, 50000]
            .map(|compression| tiff(&[Page::new(huge, 1, compression, vec![vec![1; 99]])])),
    );
    for file in files {
        assert!(refusal(Reader::new(), &file).contains("truncated"));
    }
}

#[test]
fn the_pixel_limit_names_its_flag() {
    for (name, file) in variety(&noise(Shape::image(10, 10))) {
        assert!(
            refusal(Reader::new().max_pixels(99), &file).contains("--max-pixels"),
            "{name}"
        );
        Reader::new()
            .max_pixels(100)
            .read_bytes(name, &file)
            .unwrap();
    }
}

#[test]
fn what_is_no_picture_is_named() {
    assert_eq!(refusal(Reader::new(), b""), "file: the file is empty");
    assert!(refusal(Reader::new(), b"some notes").contains("not PNG, TIFF"));
    assert!(
        refusal(Reader::new(), &npy("<c8", &[1, 1], false, &[0u64]))
            .contains("\"<c8\" is not supported")
    );
    assert!(
        refusal(Reader::new(), &npy("|u1", &[3], false, &[0u8; 3])).contains("no image or volume")
    );
    assert!(
        Reader::new()
            .read("no such file.png")
            .unwrap_err()
            .to_string()
            .starts_with("no such file.png: ")
    );
}

#[test]
fn a_codecs_error_is_the_source_of_ours() {
    use std::error::Error;
    let mut png = Writer::new(Format::Png)
        .to_bytes(Content::Mask(&noise(Shape::image(9, 9))))
        .unwrap();
    png[20] ^= 1;
    let error = Reader::new().read_bytes("file", &png).unwrap_err();
    let mut sources = std::iter::successors(error.source(), |&error| error.source());
    assert!(sources.any(|source| source.is::<png::DecodingError>()));
}

#[test]
fn a_refusal_names_the_format() {
    let png = Writer::new(Format::Png)
        .to_bytes(Content::Mask(&noise(Shape::image(9, 9))))
        .unwrap();
    let dicom = [&[0; 128][..], b"DICM"].concat();
    for (file, words) in [
        (&png[..50], "the PNG file is truncated"),
        (b"\x89HDF\r\n\x1a\n", "HDF5"),
        (&dicom, "DICOM"),
        (b"<?xml version='1.0'?>\n<svg>", "SVG"),
        (
            b"ObjectType = Tube\nNDims = 3\nElementDataFile = LOCAL\n",
            "holds a Tube",
        ),
        (&zip(&[("a.txt", b"a")], false), "zip archive"),
        (
            &zip(&[("a.npy", b""), ("b.npy", b"")], false),
            "2 arrays (a, b)",
        ),
    ] {
        let refusal = refusal(Reader::new(), file);
        assert!(refusal.contains(words), "{refusal}");
    }
}
