//! Each algorithm pixel by pixel, from its paper's conditions. Nothing here is shared with the engines.

pub mod lee;
pub mod parallel;
mod sequential;
mod surface;

use crate::{Algo, Mask};

pub fn thin(mask: &Mask, algo: Algo) -> Mask {
    thin_with(mask, algo, u64::MAX, &Mask::new(mask.shape())).0
}

/// The result, and how many iterations deleted something.
pub fn thin_with(mask: &Mask, algo: Algo, max_iterations: u64, anchors: &Mask) -> (Mask, u64) {
    let mut kept = anchors.clone();
    let (mut image, iterations) = iterate(mask, max_iterations, |image| match algo {
        Algo::Surface if image.shape().depth() > 1 => surface::iteration(image, &mut kept),
        Algo::Surface => lee::iteration(image, Algo::Lee, anchors),
        Algo::Lee | Algo::SkimageLee => lee::iteration(image, algo, anchors),
        _ if algo.is_sequential() => sequential::iteration(image, algo, anchors),
        _ => parallel::iteration(image, algo, anchors),
    });
    if max_iterations > 0 {
        sequential::closing_sweep(&mut image, algo, anchors);
    }
    let iterations = iterations.max(u64::from(image != *mask));
    (image, iterations)
}

pub fn iterate(
    mask: &Mask,
    max_iterations: u64,
    mut iteration: impl FnMut(&mut Mask),
) -> (Mask, u64) {
    let mut image = mask.clone();
    let mut iterations = 0;
    while iterations < max_iterations {
        let before = image.count();
        iteration(&mut image);
        if image.count() == before {
            break;
        }
        iterations += 1;
    }
    (image, iterations)
}

type Point = [usize; 3];

fn step([x, y, z]: Point, dx: isize, dy: isize) -> Point {
    [x.wrapping_add_signed(dx), y.wrapping_add_signed(dy), z]
}

fn has(image: &Mask, [x, y, z]: Point) -> bool {
    image.get(x, y, z)
}

fn put(image: &mut Mask, [x, y, z]: Point, foreground: bool) {
    image.set(x, y, z, foreground);
}

/// P2 to P9: north first, then clockwise.
fn ring(image: &Mask, point: Point) -> [bool; 8] {
    [
        (0, -1),
        (1, -1),
        (1, 0),
        (1, 1),
        (0, 1),
        (-1, 1),
        (-1, 0),
        (-1, -1),
    ]
    .map(|(dx, dy)| has(image, step(point, dx, dy)))
}

fn weight(image: &Mask, point: Point) -> u8 {
    ring(image, point)
        .iter()
        .rev()
        .fold(0, |weight, &on| weight << 1 | u8::from(on))
}

fn count(terms: impl IntoIterator<Item = bool>) -> usize {
    terms.into_iter().filter(|&term| term).count()
}

fn transitions(p: [bool; 8]) -> usize {
    count((0..8).map(|k| !p[k] && p[(k + 1) % 8]))
}

fn components8(p: [bool; 8]) -> usize {
    count([0, 2, 4, 6].map(|k| !p[k] && (p[k + 1] || p[(k + 2) % 8])))
}
