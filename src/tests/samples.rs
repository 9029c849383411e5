//! Seeded inputs.

use fastrand::Rng;

use crate::{Mask, Shape};

pub fn solid(shape: Shape) -> Mask {
    Mask::from_fn(shape, |_, _, _| true)
}

pub fn noise(rng: &mut Rng, shape: Shape, density: f32) -> Mask {
    Mask::from_fn(shape, |_, _, _| rng.f32() < density)
}

/// Balls and boxes up to `radius`, some added and some cut out, until about half is covered.
pub fn blobs(rng: &mut Rng, shape: Shape, radius: usize) -> Mask {
    let mut mask = Mask::new(shape);
    let extent = shape.extent();
    let typical: usize = extent
        .iter()
        .map(|&length| length.min(radius + 1))
        .product();
    for _ in 0..=shape.pixels() as usize / typical {
        let centre = extent.map(|length| rng.usize(..length));
        let radius = rng.usize(1..=radius);
        let is_box = rng.u8(..4) == 0;
        let foreground = rng.u8(..4) != 0;
        let span = |axis: usize| {
            centre[axis].saturating_sub(radius)..extent[axis].min(centre[axis] + radius)
        };
        for z in span(2) {
            for y in span(1) {
                for x in span(0) {
                    let distance: usize = [x, y, z]
                        .iter()
                        .zip(centre)
                        .map(|(at, c)| at.abs_diff(c).pow(2))
                        .sum();
                    if is_box || distance < radius * radius {
                        mask.set(x, y, z, foreground);
                    }
                }
            }
        }
    }
    mask
}

/// Noise, small shapes or thick ones.
pub fn any(rng: &mut Rng, shape: Shape) -> Mask {
    let density = 0.3 + 0.65 * rng.f32();
    match rng.u8(..3) {
        0 => noise(rng, shape, density),
        1 => blobs(rng, shape, 3),
        _ => blobs(rng, shape, 9),
    }
}

/// `mask` at `origin` in an empty frame of `shape`.
pub fn placed(mask: &Mask, origin: [usize; 3], shape: Shape) -> Mask {
    let mut frame = Mask::new(shape);
    mask.points()
        .for_each(|[x, y, z]| frame.set(x + origin[0], y + origin[1], z + origin[2], true));
    frame
}
