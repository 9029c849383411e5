//! The built-in inputs. They are drawn from waves, so they need no file and no random numbers.

use std::f32::consts::TAU;

use wirethin::{Algo, Mask, Shape};

const IMAGE_SIDE: usize = 4096;
const VOLUME_SIDE: usize = 256;
/// Lengths with no small common multiple, so that the pattern does not repeat within a workload.
const WAVELENGTHS: [[f32; 3]; 4] = [
    [2.9, 4.3, 3.7],
    [4.7, 2.3, 3.1],
    [3.4, 3.9, 5.3],
    [6.1, 5.9, 2.6],
];

pub struct Workload {
    pub name: &'static str,
    pub algo: Algo,
    pub mask: Mask,
}

/// Each is drawn when the iterator reaches it.
pub fn all() -> impl Iterator<Item = Workload> {
    let drawings: [(_, fn() -> Mask); 3] = [("strokes", strokes), ("blobs", blobs), ("foam", foam)];
    drawings.into_iter().map(|(name, draw)| {
        let mask = draw();
        let algo = Algo::default_for(mask.shape());
        Workload { name, algo, mask }
    })
}

/// Thin lines everywhere, like a drawing: few iterations.
fn strokes() -> Mask {
    const HALF_WIDTH: f32 = 3.5;
    let field = Field::new(IMAGE_SIDE + 1, 48.0);
    Mask::from_fn(Shape::image(IMAGE_SIDE, IMAGE_SIDE), |x, y, z| {
        // The distance to the field's zero line is about its value over its slope.
        let value = field.at(x, y, z);
        let along_x = field.at(x + 1, y, z) - value;
        let along_y = field.at(x, y + 1, z) - value;
        value.powi(2) < HALF_WIDTH.powi(2) * (along_x.powi(2) + along_y.powi(2))
    })
}

/// Thick shapes everywhere: many iterations, and a wide front.
fn blobs() -> Mask {
    let field = Field::new(IMAGE_SIDE, 64.0);
    let shape = Shape::image(IMAGE_SIDE, IMAGE_SIDE);
    Mask::from_fn(shape, |x, y, z| field.at(x, y, z) > 0.15)
}

/// A dense porous solid, like bone.
fn foam() -> Mask {
    let field = Field::new(VOLUME_SIDE, 10.0);
    let shape = Shape::volume(VOLUME_SIDE, VOLUME_SIDE, VOLUME_SIDE);
    Mask::from_fn(shape, |x, y, z| field.at(x, y, z) > 0.25)
}

/// A smooth sum of products of waves. It holds each wave's value at each coordinate of each axis.
struct Field([Vec<[f32; WAVELENGTHS.len()]>; 3]);

impl Field {
    /// `scale` is about the size of a feature, in pixels.
    fn new(side: usize, scale: f32) -> Self {
        Self([0, 1, 2].map(|axis| {
            let waves = |at: usize| {
                WAVELENGTHS.map(|lengths| {
                    // Any phase will do that differs from wave to wave.
                    let phase = lengths[(axis + 1) % 3];
                    (TAU * at as f32 / (scale * lengths[axis]) + phase).cos()
                })
            };
            (0..side).map(waves).collect()
        }))
    }

    fn at(&self, x: usize, y: usize, z: usize) -> f32 {
        let [along_x, along_y, along_z] = &self.0;
        (0..WAVELENGTHS.len())
            .map(|wave| along_x[x][wave] * along_y[y][wave] * along_z[z][wave])
            .sum()
    }
}
