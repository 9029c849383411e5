//! The distance transform, for when so many deep pixels are asked for that one search each costs more.
//!
//! It sweeps through the *planes* of the mask: the slices of a volume, or the rows of a slice. Each
//! pixel of the plane keeps the nearest background before and after it along the sweep. Within the
//! plane, an [`Envelope`] along each remaining axis then gives the exact distance. Time is linear in the
//! mask, and memory is that of a plane for each thread.

use rayon::prelude::*;

use super::envelope::Envelope;
use super::neighbours::{Point, has, raster_order};
use crate::bitmap::zeroed;
use crate::job::Monitor;
use crate::{Error, Mask};

/// The distance from each of `points` to the background. With `planar`, only its own slice counts.
pub(super) fn at_each(
    object: &Mask,
    spacing: [f64; 3],
    planar: bool,
    points: &[Point],
    monitor: Monitor,
) -> Result<Vec<f32>, Error> {
    let mut order = Vec::from_iter(0..points.len());
    order.sort_by_key(|&index| raster_order(points[index]));
    let sorted = Vec::from_iter(order.iter().map(|&index| points[index]));
    let measure = |points: &[Point]| {
        let mut sweep = Sweep::new(object, spacing, planar)?;
        let mut distances = Vec::with_capacity(points.len());
        let same_plane = |a: &Point, b: &Point| a[2] == b[2] && (!planar || a[1] == b[1]);
        for in_plane in points.chunk_by(same_plane) {
            monitor.check()?;
            sweep.measure(in_plane, &mut distances);
        }
        Ok(distances)
    };
    let share = sorted.len().div_ceil(rayon::current_num_threads()).max(1);
    let shares: Result<Vec<_>, Error> = sorted.par_chunks(share).map(measure).collect();

    let mut distances = vec![0.0; points.len()];
    for (index, distance) in order.into_iter().zip(shares?.into_iter().flatten()) {
        distances[index] = distance;
    }
    Ok(distances)
}

struct Sweep<'a> {
    object: &'a Mask,
    spacing: [f64; 3],
    planar: bool,
    /// For each pixel of the plane, the planes `start..end` in which it is foreground, around the last
    /// one in which it was. They stay true for as long as the sweep is among them.
    runs: Vec<[u32; 2]>,
    /// The slice that the runs belong to, if the sweep is within slices.
    slice: u32,
    /// For each pixel of the plane, the squared distance along the axes that have been done.
    squares: Vec<f64>,
}

impl<'a> Sweep<'a> {
    fn new(object: &'a Mask, spacing: [f64; 3], planar: bool) -> Result<Self, Error> {
        let shape = object.shape();
        let pixels = shape.width() * if planar { 1 } else { shape.height() };
        Ok(Self {
            object,
            spacing,
            planar,
            runs: zeroed(pixels, shape)?,
            slice: 0,
            squares: zeroed(pixels, shape)?,
        })
    }

    /// Appends the distances of some points of one plane, which are in raster order.
    fn measure(&mut self, points: &[Point], distances: &mut Vec<f32>) {
        let width = self.object.shape().width();
        self.along_sweep(points[0]);
        if !self.planar {
            self.along_y();
        }
        let mut envelope = Envelope::new(self.spacing[0]);
        for in_row in points.chunk_by(|a, b| a[1] == b[1]) {
            let row = if self.planar {
                0
            } else {
                in_row[0][1] as usize
            };
            load(&mut envelope, self.squares[row * width..][..width].iter());
            let mut square_at = envelope.reader();
            distances.extend(
                in_row
                    .iter()
                    .map(|it| square_at(it[0].into()).sqrt() as f32),
            );
        }
    }

    /// Moves to the plane of a point.
    fn along_sweep(&mut self, [_, y, z]: Point) {
        let (axis, plane) = if self.planar { (1, y) } else { (2, z) };
        if self.planar && std::mem::replace(&mut self.slice, z) != z {
            self.runs.fill([0; 2]);
        }
        let width = self.object.shape().width();
        let squared_step = self.spacing[axis].powi(2);
        let rows = self
            .runs
            .chunks_mut(width)
            .zip(self.squares.chunks_mut(width));
        for (row, (runs, squares)) in (0..).zip(rows) {
            for (x, ([start, end], square)) in (0..).zip(runs.iter_mut().zip(squares)) {
                let is_foreground = |plane: &u32| {
                    let point = if self.planar {
                        [x, *plane, z]
                    } else {
                        [x, row, *plane]
                    };
                    has(self.object, point)
                };
                if plane >= *end {
                    if !is_foreground(&plane) {
                        *square = 0.0;
                        continue;
                    }
                    *start = plane - (0..plane).rev().take_while(is_foreground).count() as u32;
                    *end = plane + (plane..).take_while(is_foreground).count() as u32;
                }
                let steps = (plane - *start + 1).min(*end - plane);
                *square = f64::from(steps).powi(2) * squared_step;
            }
        }
    }

    fn along_y(&mut self) {
        let width = self.object.shape().width();
        let mut envelope = Envelope::new(self.spacing[1]);
        for x in 0..width {
            load(&mut envelope, self.squares[x..].iter().step_by(width));
            let mut square_at = envelope.reader();
            for (y, square) in (0_u32..).zip(self.squares[x..].iter_mut().step_by(width)) {
                *square = square_at(y.into());
            }
        }
    }
}

/// Makes a site of each pixel of a line, and of the background just past both of its ends.
fn load<'a>(envelope: &mut Envelope, squares: impl Iterator<Item = &'a f64>) {
    envelope.clear();
    let mut position = -1.0;
    envelope.add(position, 0.0);
    for &square in squares.chain(&[0.0]) {
        position += 1.0;
        envelope.add(position, square);
    }
}
