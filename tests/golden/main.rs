//! Our pixels against those of scikit-image, OpenCV and ITK. `scripts/make_golden.py` remakes the files.
#![cfg(feature = "io")]

use std::path::Path;

use wirethin::io::Reader;
use wirethin::{Algo, Mask, cpu, gpu};

fn read(path: &str) -> Mask {
    Reader::new()
        .read(Path::new(env!("CARGO_MANIFEST_DIR")).join(path))
        .unwrap()
        .mask
}

/// `golden` is the middle of the expected file's name.
fn check(asset: &str, golden: &str, extension: &str, algo: Algo) {
    let input = read(&format!("assets/{asset}.{extension}"));
    let expected = read(&format!("tests/golden/{asset}.{golden}.{extension}"));
    assert!((1..input.count()).contains(&expected.count()));
    assert_eq!(
        cpu::thin(&input, algo).unwrap(),
        expected,
        "{asset} {algo} on the CPU"
    );
    assert_eq!(
        gpu::thin(&input, algo).unwrap(),
        expected,
        "{asset} {algo} on the GPU"
    );
}

#[test]
fn images_equal_scikit_image_and_opencv() {
    use Algo::{GuoHall, OpencvGuoHall, OpencvZhangSuen, SkimageLee, SkimageZhang, ZhangSuen};
    for algo in [
        SkimageZhang,
        SkimageLee,
        GuoHall,
        ZhangSuen,
        OpencvZhangSuen,
        OpencvGuoHall,
    ] {
        check("roots", algo.name(), "png", algo);
        check("shapes", algo.name(), "png", algo);
    }
}

#[test]
fn a_volume_equals_scikit_image() {
    check("vessels", "skimage-lee", "tif", Algo::SkimageLee);
}

#[test]
fn a_volume_equals_itk() {
    check("vessels", "itk", "tif", Algo::SkimageLee);
}
