//! What makes the library feel at home in Rust: parts of masks, the sources of errors, and serde.

use wirethin::{Bitmap, Shape, Volume};

#[test]
fn parts_of_a_mask_are_checked() {
    let volume = Volume::from_fn(70, 3, 2, |x, _, z| x == 65 + z);
    assert_eq!(
        volume.slice(1).unwrap(),
        Bitmap::from_fn(70, 3, |x, _| x == 66)
    );
    assert!(volume.slice(2).is_err() && volume.to_gray_image().is_err());
    assert!(volume.crop([usize::MAX, 0, 0], Shape::image(2, 1)).is_err());
    assert!(volume.crop([69, 0, 0], Shape::image(2, 1)).is_err());
    assert!(volume.slice(0).unwrap().with_x_swapped(2).is_err());
}

#[cfg(feature = "io")]
#[test]
fn a_files_error_keeps_its_source_and_is_spelled_for_each_front_end() {
    use std::error::Error;
    use wirethin::Spelling;
    use wirethin::io::Reader;

    let missing = Reader::new().read("no such file.png").unwrap_err();
    let source = missing
        .source()
        .unwrap()
        .downcast_ref::<std::io::Error>()
        .unwrap();
    assert!(source.raw_os_error().is_some());

    let large = Reader::new()
        .max_pixels(1)
        .read_bytes("a.pbm", b"P1 2 1 0 1")
        .unwrap_err();
    assert!(large.spelled(Spelling::Keywords).ends_with(" max_pixels"));
}

#[cfg(feature = "io")]
#[test]
fn serde_keeps_options_and_masks_and_refuses_what_is_none() {
    use serde_json::{from_value, json, to_value};
    use wirethin::pipeline::Pipeline;
    use wirethin::{Algo, Backend, Mask};

    let values = (
        Algo::Rosenfeld4,
        Backend::Cpu,
        Bitmap::from_drawing("#.# .#."),
    );
    let text = to_value(&values).unwrap();
    assert_eq!(
        (&text[0], &text[2]["words"]),
        (&json!("rosenfeld-4"), &json!([5, 2]))
    );
    assert_eq!(
        from_value::<(Algo, Backend, Bitmap)>(text.clone()).unwrap(),
        values
    );
    assert!(from_value::<Volume>(text[2].clone()).is_err());
    assert!(from_value::<Mask>(json!({"shape": text[2]["shape"], "words": [5]})).is_err());

    let output = Pipeline::new().trace(true).run(&values.2).unwrap();
    assert_eq!(to_value(output.graph).unwrap()["nodes"][0]["kind"], "end");
    assert_eq!(to_value(output.stats).unwrap()["backend"], "cpu");
}
