use fastrand::Rng;
use image::{GrayImage, Luma};

use super::{assert_same, samples};
use crate::simd::testing::at_every_level;
use crate::{Algo, Backend, Bitmap, Error, Mask, Shape, Thinner, Volume};

#[test]
fn bytes_pack_and_unpack_at_every_width_and_simd_level() {
    let mut rng = Rng::with_seed(1);
    for shape in (0..=130)
        .map(|width| Shape::volume(width, 3, 2))
        .chain([Shape::image(2050, 1100)])
    {
        let bytes: Vec<u8> = (0..shape.pixels())
            .map(|_| if rng.bool() { rng.u8(1..) } else { 0 })
            .collect();
        let row = |y, z| &bytes[(z * shape.height() + y) * shape.width()..][..shape.width()];
        let expected = Mask::from_fn(shape, |x, y, z| row(y, z)[x] != 0);
        at_every_level(|level| {
            assert_same(&Mask::from_bytes(shape, &bytes).unwrap(), &expected, level);
            assert!(
                expected
                    .to_bytes(7)
                    .iter()
                    .zip(&bytes)
                    .all(|(&out, &byte)| out == 7 * byte.min(1))
            );
            let mut used = vec![9; bytes.len()];
            expected.write_bytes(&mut used, 7).unwrap();
            assert!(used == expected.to_bytes(7));
        });
        assert_same(
            &Mask::from_rows(shape, |y, z, to| to.copy_from_slice(row(y, z))).unwrap(),
            &expected,
            shape,
        );
    }
}

#[test]
fn wrong_lengths_and_sizes_are_errors() {
    let shape = Shape::image(65, 2);
    assert!(matches!(
        Mask::from_bytes(shape, &[0; 129]),
        Err(Error::BufferLength { .. })
    ));
    assert!(matches!(
        Mask::from_words(shape, vec![0; 3]),
        Err(Error::BufferLength { .. })
    ));
    assert!(matches!(
        Mask::new(shape).paint(&mut [0; 131], 1),
        Err(Error::BufferLength { .. })
    ));
    assert!(matches!(
        Mask::try_new(Shape::volume(usize::MAX, 1 << 20, 9)),
        Err(Error::OutOfMemory { .. })
    ));
    assert!(matches!(
        Volume::try_from(Mask::new(shape)),
        Err(Error::Axes { .. })
    ));
    assert_eq!(Mask::from_words(shape, vec![!0; 4]).unwrap().count(), 130);
}

#[test]
fn transposing_mirrors_every_pixel() {
    let mut rng = Rng::with_seed(2);
    // The later ones have several pieces, and the last has several threads.
    for (shape, axis) in [
        (Shape::image(150, 67), 1),
        (Shape::volume(600, 70, 3), 1),
        (Shape::volume(600, 3, 70), 2),
        (Shape::image(1100, 1900), 1),
    ] {
        let mask = samples::noise(&mut rng, shape, 0.5);
        let expected = Mask::from_fn(shape.with_x_swapped(axis), |x, y, z| match axis {
            1 => mask.get(y, x, z),
            _ => mask.get(z, y, x),
        });
        at_every_level(|level| {
            assert_same(
                &mask.with_x_swapped(axis).unwrap(),
                &expected,
                (shape, level),
            )
        });
    }
}

#[test]
fn any_non_zero_grey_is_foreground() {
    let image = GrayImage::from_fn(7, 3, |x, _| Luma([x as u8]));
    let skeleton = crate::thin(&image, Algo::GuoHall).unwrap();
    let expected = Bitmap::from_drawing("....... ..####. .......");
    assert_eq!(skeleton.into_raw(), expected.to_bytes(255));
}

#[test]
#[cfg(target_pointer_width = "64")]
fn pixels_past_two_to_the_32_are_reached() {
    let shape = Shape::image(67_000, 67_000);
    let bar = Bitmap::from_drawing("##### ##### #####");
    let mask = samples::placed(&bar, [66_990, 66_990, 0], shape);
    let (skeleton, _) = Thinner::new(Algo::GuoHall)
        .backend(Backend::Cpu)
        .run_owned(mask)
        .unwrap();
    assert_eq!(
        skeleton.points().collect::<Vec<_>>(),
        [66_991, 66_992, 66_993].map(|x| [x, 66_991, 0])
    );
}
