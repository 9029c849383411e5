//! Reading and writing files.
#![cfg(feature = "io")]
use wirethin::io::{Content, Format, Reader, Writer};
use wirethin::{Mask, Shape};

#[test]
fn masks_survive_a_round_trip() {
    let mut rng = fastrand::Rng::with_seed(1);
    for shape in [Shape::image(3, 2), Shape::image(131, 70), Shape::image(5000, 1100)] {
        let mask = Mask::from_fn(shape, |_, _, _| rng.bool());
        for format in [Format::Png, Format::Npy] {
            let bytes = Writer::new(format).to_bytes(Content::Mask(&mask)).unwrap();
            assert_eq!(Reader::new().read_bytes("mask", &bytes).unwrap().mask, mask);
        }
    }
}
