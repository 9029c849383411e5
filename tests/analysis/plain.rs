//! Seeded masks, and pixel-by-pixel ways to measure them.

use std::collections::HashSet;

use fastrand::Rng;
use wirethin::analysis::{Graph, Tracer};
use wirethin::{Bitmap, Connectivity, Mask, Shape};

pub type Point = [i64; 3];

pub fn drawing(text: &str) -> Mask {
    (*Bitmap::from_drawing(text)).clone()
}

/// Wide enough, often, to cross a word.
pub fn image_shape(rng: &mut Rng) -> Shape {
    if rng.u8(..4) == 0 {
        return Shape::image(rng.usize(120..270), rng.usize(1..8));
    }
    Shape::image(rng.usize(1..80), rng.usize(1..24))
}

pub fn volume_shape(rng: &mut Rng) -> Shape {
    if rng.u8(..4) == 0 {
        return Shape::volume(rng.usize(60..70), rng.usize(1..5), rng.usize(1..5));
    }
    Shape::volume(rng.usize(1..12), rng.usize(1..10), rng.usize(1..10))
}

pub fn noise(rng: &mut Rng, shape: Shape) -> Mask {
    let density = rng.f64();
    Mask::from_fn(shape, |_, _, _| rng.f64() < density)
}

/// Overlapping balls, some of them cut out.
pub fn blobs(rng: &mut Rng, shape: Shape, largest_radius: usize) -> Mask {
    let ball = |_| {
        let centre = [shape.width(), shape.height(), shape.depth()].map(|side| rng.usize(..side));
        (centre, rng.usize(1..=largest_radius), rng.u8(..4) > 0)
    };
    let balls: Vec<_> = (0..14).map(ball).collect();
    Mask::from_fn(shape, |x, y, z| {
        let holds = |([a, b, c], radius, _): &&([usize; 3], usize, bool)| {
            x.abs_diff(*a).pow(2) + y.abs_diff(*b).pow(2) + z.abs_diff(*c).pow(2) <= radius * radius
        };
        balls.iter().find(holds).is_some_and(|ball| ball.2)
    })
}

pub fn noise_or_blobs(rng: &mut Rng, shape: Shape) -> Mask {
    if rng.bool() {
        noise(rng, shape)
    } else {
        blobs(rng, shape, 6)
    }
}

pub fn has(mask: &Mask, [x, y, z]: Point) -> bool {
    mask.get(x as usize, y as usize, z as usize)
}

pub fn is_within(part: &Mask, whole: &Mask) -> bool {
    part.points().all(|[x, y, z]| whole.get(x, y, z))
}

/// Every pixel of the frame, and `margin` more on each side.
pub fn frame(shape: Shape, margin: i64) -> impl Iterator<Item = Point> {
    let range = move |side: usize| -margin..side as i64 + margin;
    let slices = if shape.is_volume() {
        range(shape.depth())
    } else {
        0..1
    };
    slices.flat_map(move |z| {
        range(shape.height()).flat_map(move |y| range(shape.width()).map(move |x| [x, y, z]))
    })
}

fn count_pieces(mut left: HashSet<Point>, by_corners: bool) -> u64 {
    let steps: Vec<Point> = frame(Shape::volume(1, 1, 1), 1)
        .filter(|step| by_corners || step.iter().map(|d| d.abs()).sum::<i64>() == 1)
        .collect();
    let mut pieces = 0;
    for seed in left.clone() {
        pieces += u64::from(left.contains(&seed));
        let mut stack = vec![seed];
        while let Some([x, y, z]) = stack.pop() {
            if left.remove(&[x, y, z]) {
                stack.extend(steps.iter().map(|[a, b, c]| [x + a, y + b, z + c]));
            }
        }
    }
    pieces
}

/// The pieces of foreground, and the enclosed pieces of background.
pub fn flood_fill(mask: &Mask, connectivity: Connectivity) -> (u64, u64) {
    let (foreground, background) = frame(mask.shape(), 1).partition(|&point| has(mask, point));
    let by_corners = connectivity == Connectivity::Eight;
    (
        count_pieces(foreground, by_corners),
        count_pieces(background, !by_corners) - 1,
    )
}

/// Vertices - edges + faces - cubes of the closed voxels.
pub fn euler_number(volume: &Mask) -> i64 {
    let cells: HashSet<Point> = volume
        .points()
        .flat_map(|voxel| {
            frame(Shape::volume(3, 3, 3), 0)
                .map(move |d| [0, 1, 2].map(|k| 2 * voxel[k] as i64 + d[k]))
        })
        .collect();
    cells
        .iter()
        .map(|cell| 1 - cell.iter().sum::<i64>() % 2 * 2)
        .sum()
}

pub fn radii(object: &Mask, skeleton: &Mask, spacing: [f64; 3]) -> Vec<f32> {
    let background: Vec<Point> = frame(object.shape(), 1)
        .filter(|&point| !has(object, point))
        .collect();
    let radius = |from: [usize; 3]| {
        let squared = |to: &Point| {
            (0..3)
                .map(|k| ((to[k] - from[k] as i64) as f64 * spacing[k]).powi(2))
                .sum()
        };
        background
            .iter()
            .map(squared)
            .fold(f64::INFINITY, f64::min)
            .sqrt() as f32
    };
    skeleton.points().map(radius).collect()
}

pub fn trace(mask: &Mask) -> Graph {
    Tracer::new().trace(mask, mask).unwrap()
}

/// A branch's pixels and their radii.
type Line<'a> = (&'a [[u32; 3]], &'a [f32]);

/// The branches of one label, and the number of nodes.
pub fn lines(graph: &Graph, label: Option<i64>) -> (Vec<Line<'_>>, usize) {
    let own = graph.branches().iter().filter(|it| it.label == label);
    let mut lines: Vec<_> = own
        .map(|it| {
            (
                &graph.points()[it.span.clone()],
                &graph.radii()[it.span.clone()],
            )
        })
        .collect();
    lines.sort_by_key(|line| line.0);
    (
        lines,
        graph.nodes().iter().filter(|it| it.label == label).count(),
    )
}
