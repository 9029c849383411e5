//! What is written, and that nothing is lost when writing fails.

use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::{fs, io};

use wirethin::io::{
    Content, ContentKind, Format, Reader, Sample, Threshold, Writer, is_supported, write_atomically,
};
use wirethin::{Bitmap, Error, Mask, Shape};

use crate::files::{noise, read};

const ARRAYS: [Format; 5] = [
    Format::Tiff,
    Format::Npy,
    Format::Nifti,
    Format::NiftiGz,
    Format::Nrrd,
];

fn names(folder: &Path) -> Vec<String> {
    fs::read_dir(folder)
        .unwrap()
        .map(|entry| entry.unwrap().file_name().into_string().unwrap())
        .collect()
}

#[test]
fn masks_survive_a_round_trip() {
    let folder = tempfile::tempdir().unwrap();
    for shape in [
        Shape::image(1, 1),
        Shape::image(131, 70),
        Shape::volume(65, 3, 4),
    ] {
        let mask = noise(shape);
        for &format in Format::ALL.iter().filter(|format| **format != Format::Jpeg) {
            let writer = Writer::new(format);
            let path = folder.path().join(format!("{shape}.{format}"));
            let holds = !shape.is_volume() || ARRAYS.contains(&format) || format == Format::Nhdr;
            assert_eq!(
                writer.check(Some(&path), ContentKind::Mask, shape).is_ok(),
                holds,
                "{format}"
            );
            assert_eq!(
                writer.save(&path, Content::Mask(&mask)).is_ok(),
                holds,
                "{format}"
            );
            assert_eq!(is_supported(&path), holds);
            assert_eq!(
                Reader::new().read(&path).ok().map(|loaded| loaded.mask),
                holds.then(|| mask.clone())
            );
        }
    }
}

#[test]
fn very_wide_and_very_tall_masks_are_cut_into_pieces() {
    for shape in [Shape::image(4_200_003, 2), Shape::image(3, 600_000)] {
        let mask = Mask::from_fn(shape, |x, y, _| (x + y) % 1001 < 3);
        for format in ARRAYS.into_iter().chain([Format::Png, Format::Pbm]) {
            let bytes = Writer::new(format).to_bytes(Content::Mask(&mask)).unwrap();
            assert_eq!(
                Reader::new().read_stream("pipe", &bytes[..]).unwrap().mask,
                mask,
                "{format}"
            );
        }
    }
}

#[test]
fn values_land_on_their_pixels() {
    for shape in [Shape::image(131, 9), Shape::image(300_000, 2)] {
        let mask = Mask::from_fn(shape, |x, y, _| (x + y) % 37 < 2);
        let values = Vec::from_iter((0..mask.count() as i64).map(|index| 250 + index % 1000));
        let floats = Vec::from_iter(values.iter().map(|&value| value as f32));
        let check = |format, content, sample| {
            let bytes = Writer::new(format).to_bytes(content).unwrap();
            let loaded = Reader::new().labels(true).read_bytes("", &bytes).unwrap();
            assert_eq!((&loaded.mask, loaded.sample), (&mask, sample), "{format}");
            assert_eq!(
                loaded.labels.unwrap().values_at(&mask).unwrap(),
                values,
                "{format}"
            );
        };
        let labels = |sample| Content::Labels {
            mask: &mask,
            values: &values,
            sample,
        };
        for format in ARRAYS {
            check(format, labels(Sample::I64), Sample::I64);
            check(format, labels(Sample::U8), Sample::U16);
            check(
                format,
                Content::Floats {
                    mask: &mask,
                    values: &floats,
                },
                Sample::F32,
            );
        }
        check(Format::Png, labels(Sample::I32), Sample::U16);
        check(Format::Pgm, labels(Sample::I32), Sample::U16);
        let too_few = Writer::new(Format::Npy).to_bytes(Content::Floats {
            mask: &mask,
            values: &[],
        });
        assert!(matches!(too_few, Err(Error::BufferLength { .. })));
    }
}

#[test]
fn an_overlay_projects_a_volume() {
    let input = Mask::from_bytes(Shape::volume(3, 1, 2), &[0, 1, 0, 0, 0, 1]).unwrap();
    let skeleton = Mask::from_bytes(input.shape(), &[0, 0, 0, 0, 0, 1]).unwrap();
    let overlay = Content::Overlay {
        input: &input,
        skeleton: &skeleton,
    };
    let picture =
        image::load_from_memory(&Writer::new(Format::Png).to_bytes(overlay).unwrap()).unwrap();
    assert_eq!(
        picture.into_rgb8().into_raw(),
        [255, 255, 255, 200, 204, 210, 214, 20, 60]
    );
    for format in [
        Format::Tiff,
        Format::Ppm,
        Format::Bmp,
        Format::Gif,
        Format::WebP,
    ] {
        let bytes = Writer::new(format).to_bytes(overlay).unwrap();
        let green = Reader::new()
            .channel(1)
            .threshold(Threshold::Above(100.0))
            .read_bytes("", &bytes);
        assert_eq!(
            green.unwrap().mask,
            *Bitmap::from_drawing("##."),
            "{format}"
        );
    }
    assert_eq!(
        read(&Writer::new(Format::Jpeg).to_bytes(overlay).unwrap())
            .mask
            .shape(),
        Shape::image(3, 1)
    );
}

#[test]
fn an_unfit_output_is_refused_up_front() {
    let folder = tempfile::tempdir().unwrap();
    fs::create_dir(folder.path().join("folder.png")).unwrap();
    let image = Shape::image(2, 2);
    let volume = Shape::volume(2, 2, 2);
    for (name, kind, shape, advice) in [
        ("a.jpg", ContentKind::Mask, image, "lossy"),
        ("a.png", ContentKind::Mask, volume, "use .tif, .npy, .nii"),
        ("a.png", ContentKind::Mask, Shape::image(0, 0), "use .npy"),
        ("a.png", ContentKind::Floats, image, "cannot hold floats"),
        (
            "a.png",
            ContentKind::Labels(0..=65_536),
            image,
            "labels from 0 to 65536",
        ),
        ("a.npy", ContentKind::Overlay, image, "colour picture"),
        (
            "a.webp",
            ContentKind::Mask,
            Shape::image(16_384, 1),
            "16384x1",
        ),
        ("missing/a.png", ContentKind::Mask, image, "does not exist"),
        ("folder.png", ContentKind::Mask, image, "is a folder"),
    ] {
        let path = folder.path().join(name);
        let refusal = Writer::new(Format::from_path(&path).unwrap())
            .check(Some(&path), kind, shape)
            .unwrap_err();
        assert!(
            refusal.to_string().contains(advice) && refusal.to_string().contains(name),
            "{refusal}"
        );
    }
    assert!(
        Writer::new(Format::Nhdr)
            .check(None, ContentKind::Mask, image)
            .is_err()
    );
    Writer::new(Format::Nhdr)
        .check(
            Some(&folder.path().join("a.nhdr")),
            ContentKind::Mask,
            image,
        )
        .unwrap();
    assert_eq!(names(folder.path()), ["folder.png"]);
}

#[test]
fn failure_and_cancelling_keep_the_earlier_file() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("out.npy");
    fs::write(&path, "earlier").unwrap();

    let full = write_atomically(&path, |out| {
        out.write_all(&[0; 100_000])
            .and(Err(io::ErrorKind::StorageFull.into()))
    });
    assert!(matches!(
        full,
        Err(Error::File {
            kind: io::ErrorKind::StorageFull,
            ..
        })
    ));

    let cancel = AtomicBool::new(false);
    let halfway = |share: f64| cancel.store(share > 0.3, Relaxed);
    let mask = Mask::new(Shape::image(2000, 2000));
    let writer = Writer::new(Format::Npy);
    assert_eq!(
        writer
            .progress(&halfway)
            .cancel(&cancel)
            .save(&path, Content::Mask(&mask)),
        Err(Error::Cancelled)
    );
    assert_eq!(
        (fs::read(&path).unwrap(), names(folder.path())),
        (b"earlier".into(), vec!["out.npy".into()])
    );

    let bytes = writer.to_bytes(Content::Mask(&mask)).unwrap();
    assert_eq!(
        Reader::new()
            .cancel(&cancel)
            .read_bytes("", &bytes)
            .unwrap_err(),
        Error::Cancelled
    );
}

#[cfg(unix)]
#[test]
fn permissions_links_and_devices_behave() {
    use std::os::unix::fs::{FileTypeExt, PermissionsExt, symlink};
    let folder = tempfile::tempdir().unwrap();
    let [plain, file, link] = ["plain", "file", "link"].map(|name| folder.path().join(name));
    let mode = |path: &Path| fs::metadata(path).unwrap().permissions().mode() & 0o777;
    let write = |path: &Path, text: &str| {
        write_atomically(path, |out| out.write_all(text.as_bytes())).unwrap()
    };

    fs::write(&plain, "").unwrap();
    symlink("file", &link).unwrap();
    write(&link, "first");
    assert_eq!(mode(&file), mode(&plain));
    fs::set_permissions(&file, fs::Permissions::from_mode(0o640)).unwrap();
    write(&link, "second");
    assert_eq!(
        (
            mode(&file),
            fs::read_to_string(&file).unwrap().as_str(),
            link.is_symlink()
        ),
        (0o640, "second", true)
    );

    let pipe = folder.path().join("pipe");
    assert!(
        std::process::Command::new("mkfifo")
            .arg(&pipe)
            .status()
            .unwrap()
            .success()
    );
    wirethin::io::check_writable(&pipe).unwrap();
    let reader = std::thread::spawn({
        let pipe = pipe.clone();
        move || fs::read_to_string(pipe).unwrap()
    });
    write(&pipe, "streamed");
    assert!(fs::metadata(&pipe).unwrap().file_type().is_fifo());
    assert_eq!(reader.join().unwrap(), "streamed");
}
