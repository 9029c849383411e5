//! What an algorithm does to built-in shapes.

use crate::analysis::separation::Tally;
use crate::{Algo, Error, Mask, Shape, cpu};

/// The shapes are drawn around the middle pixel of a square of this side.
const SIDE: usize = 101;
const MIDDLE: f64 = (SIDE / 2) as f64;

/// A bar, an L, a T, a ring and a triangle, with strokes of odd and of even width.
const SHAPES: [fn(f64, f64) -> bool; 5] = [
    |x, y| x.abs() < 36.5 && (-4.5..3.5).contains(&y),
    |x, y| x.min(y) > -28.5 && x.max(y) < 28.5 && x.min(y) < -19.5,
    |x, y| x.abs().max(y.abs()) < 30.5 && (y < -22.5 || x.abs() < 3.5),
    |x, y| (22.0..31.0).contains(&x.hypot(y * 1.25)),
    |x, y| y < 20.5 && 2.0 * x.abs() < y + 36.25,
];

/// How an algorithm treats corners and turned shapes. It is measured on built-in shapes, so it does
/// not depend on any input.
///
/// ```
/// use wirethin::Algo;
/// use wirethin::analysis::Traits;
///
/// let traits = Traits::of(Algo::Rosenfeld)?;
/// assert!(traits.turn_distance < 2.0);
/// # Ok::<(), wirethin::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Traits {
    /// Whether a right angle stays one: `corner_error` is at most a pixel.
    pub keeps_right_angle: bool,
    /// The furthest, in pixels, that the skeleton of an L with arms 9 wide strays from their centre
    /// lines near the corner, with the L in each of its four positions.
    pub corner_error: f64,
    /// The share of skeleton pixels, from 0 to 1, that move when a shape is turned by quarter turns.
    pub turn_change: f64,
    /// The mean distance, in pixels, that the skeleton moves when a shape is turned by multiples of
    /// 30 degrees. It includes a few tenths of a pixel from drawing the turned shape.
    pub turn_distance: f64,
}

impl Traits {
    /// Measures an algorithm, on the CPU.
    ///
    /// # Errors
    /// If memory runs out.
    pub fn of(algo: Algo) -> Result<Self, Error> {
        let mut turned = Tally::default();
        let mut moved = 0;
        let mut pixels = 0;
        for shape in SHAPES {
            let upright = cpu::thin(&draw(0, shape), algo)?;
            for degrees in (30..360).step_by(30) {
                let expected = turn(&upright, degrees);
                let found = cpu::thin(&draw(degrees, shape), algo)?;
                turned.add(&expected, &found);
                if degrees % 90 == 0 {
                    let differing = expected
                        .words()
                        .iter()
                        .zip(found.words())
                        .map(|(a, b)| (a ^ b).count_ones());
                    moved += differing.map(u64::from).sum::<u64>();
                    pixels += expected.count() + found.count();
                }
            }
        }
        let corner_error = corner_error(algo)?;
        Ok(Self {
            keeps_right_angle: corner_error <= 1.0,
            corner_error,
            turn_change: moved as f64 / pixels.max(1) as f64,
            turn_distance: turned.separation().mean,
        })
    }
}

/// As [`Traits::corner_error`].
fn corner_error(algo: Algo) -> Result<f64, Error> {
    let near_corner = |x: f64, y: f64| x.max(y) < 20.5;
    let mut distances = Tally::default();
    for degrees in [0, 90, 180, 270] {
        let angle = draw(degrees, |x, y| x.min(y).abs() < 4.5 && x.max(y) < 40.5);
        let ideal = draw(degrees, |x, y| x.min(y).abs() < 0.5 && near_corner(x, y));
        let skeleton = cpu::thin(&angle, algo)?;
        let window = draw(degrees, near_corner);
        let is_found = |x, y, z| skeleton.get(x, y, z) && window.get(x, y, z);
        distances.add(&ideal, &Mask::from_fn(ideal.shape(), is_found));
    }
    Ok(distances.separation().max)
}

/// Turns a pixel about the middle, and gives its offset from there. Quarter turns are exact.
fn rotation(degrees: i32) -> impl Fn(usize, usize) -> [f64; 2] {
    let (sin, cos) = f64::from(degrees).to_radians().sin_cos();
    let [sin, cos] = [sin, cos].map(|value| (value * 1e9).round() / 1e9);
    move |x, y| {
        let (x, y) = (x as f64 - MIDDLE, y as f64 - MIDDLE);
        [x * cos - y * sin, x * sin + y * cos]
    }
}

fn draw(degrees: i32, shape: impl Fn(f64, f64) -> bool) -> Mask {
    let back = rotation(-degrees);
    Mask::from_fn(Shape::image(SIDE, SIDE), |x, y, _| {
        let [x, y] = back(x, y);
        shape(x, y)
    })
}

fn turn(skeleton: &Mask, degrees: i32) -> Mask {
    let forth = rotation(degrees);
    let mut turned = Mask::new(skeleton.shape());
    for [x, y, _] in skeleton.points() {
        let [x, y] = forth(x, y).map(|offset| (offset + MIDDLE).round() as usize);
        turned.set(x, y, 0, true);
    }
    turned
}
