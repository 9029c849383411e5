//! Centre lines at every SIMD level.

use fastrand::Rng;

use super::samples;
use crate::pipeline::Pipeline;
use crate::simd::testing::at_every_level;
use crate::{Backend, Shape};

#[test]
fn no_bit_depends_on_the_simd_level() {
    let mut rng = Rng::with_seed(1);
    for shape in [Shape::image(150, 70), Shape::volume(70, 36, 34)] {
        let mask = samples::blobs(&mut rng, shape, 6);
        // These are too small to leave this thread, which is the one whose level is set.
        let job = Pipeline::new().backend(Backend::Cpu).centerlines(true);
        let lines = || job.run(&mask).unwrap().centerlines.unwrap();
        let expected = lines();
        assert!(!expected.branches().is_empty());
        at_every_level(|level| assert!(lines() == expected, "{level:?}"));
    }
}
