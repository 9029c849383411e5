//! How far apart two skeletons run.

use crate::Mask;

/// The distances from each pixel of either skeleton to the nearest pixel of the other, in pixels.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Separation {
    /// Their mean.
    pub mean: f64,
    /// The largest.
    pub max: f64,
}

/// Sums up a [`Separation`] over several pairs of skeletons.
#[derive(Default)]
pub(crate) struct Tally {
    sum: f64,
    count: u64,
    max: f64,
}

impl Tally {
    /// Measures within each slice. A pixel whose slice is empty in the other skeleton is left out.
    pub(crate) fn add(&mut self, one: &Mask, other: &Mask) {
        for (from, to) in [(one, other), (other, one)] {
            let targets: Vec<[usize; 3]> = to.points().map(|[x, y, z]| [z, y, x]).collect();
            for point @ [x, y, z] in from.points() {
                let distance = if to.get(x, y, z) {
                    0.0
                } else {
                    nearest(&targets, point)
                };
                if distance.is_finite() {
                    self.sum += distance;
                    self.count += 1;
                    self.max = self.max.max(distance);
                }
            }
        }
    }

    /// Takes in the sums of other skeletons.
    pub(crate) fn absorb(&mut self, other: &Self) {
        self.sum += other.sum;
        self.count += other.count;
        self.max = self.max.max(other.max);
    }

    pub(crate) fn separation(&self) -> Separation {
        Separation {
            mean: self.sum / self.count.max(1) as f64,
            max: self.max,
        }
    }
}

/// `targets` are `[z, y, x]`, sorted. Only rows that hold one are visited, nearest first on each side.
fn nearest(targets: &[[usize; 3]], [x, y, z]: [usize; 3]) -> f64 {
    let square = |a: usize, b: usize| (a.abs_diff(b) as f64).powi(2);
    let (mut above, mut below) =
        targets.split_at(targets.partition_point(|target| *target < [z, y, 0]));
    let mut best = f64::INFINITY;
    loop {
        let rows = [above.last(), below.first()]
            .into_iter()
            .flatten()
            .filter(|target| target[0] == z);
        let Some(row) = rows
            .map(|target| target[1])
            .min_by_key(|row| row.abs_diff(y))
        else {
            break;
        };
        if square(row, y) >= best {
            break;
        }
        let in_row;
        if row < y {
            (above, in_row) = above.split_at(above.partition_point(|target| *target < [z, row, 0]));
        } else {
            (in_row, below) =
                below.split_at(below.partition_point(|target| *target < [z, row + 1, 0]));
        }
        let after = in_row.partition_point(|target| target[2] < x);
        for target in in_row[after.saturating_sub(1)..].iter().take(2) {
            best = best.min(square(row, y) + square(target[2], x));
        }
    }
    best.sqrt()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Shape;

    #[test]
    fn the_nearest_pixel_is_that_of_brute_force() {
        let mut rng = fastrand::Rng::with_seed(1);
        let dots = Mask::from_fn(Shape::volume(40, 30, 6), |_, _, z| rng.usize(..200) < z);
        let targets: Vec<_> = dots.points().map(|[x, y, z]| [z, y, x]).collect();
        for point @ [x, y, z] in Mask::from_fn(dots.shape(), |_, _, _| true).points() {
            let in_slice = dots.points().filter(|dot| dot[2] == z);
            let least = in_slice
                .map(|dot| dot[0].abs_diff(x).pow(2) + dot[1].abs_diff(y).pow(2))
                .min();
            assert_eq!(
                nearest(&targets, point),
                least.map_or(f64::INFINITY, |least| (least as f64).sqrt())
            );
        }
    }
}
