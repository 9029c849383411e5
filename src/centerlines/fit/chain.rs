//! Solving one line's equations, in time linear in its length.
//!
//! Each ball has four unknowns: the steps of its centre and of its radius. A face ties a ball to the
//! next, and the bending penalty to the one after, so the matrix is symmetric, positive definite and
//! has five diagonals of 4x4 blocks. It is factored as L D L^T, with L unit lower triangular.

use std::ops::{Add, Mul, Sub};

use glam::{Mat4, Vec4};

/// One ball's row of the matrix, from the diagonal on, and of the right-hand side.
#[derive(Clone, Copy)]
pub(super) struct Row {
    pub own: Mat4,
    /// The block toward the next ball. It is symmetric.
    pub next: Mat4,
    /// The block toward the ball after that, which is diagonal.
    pub after_next: Vec4,
    pub force: Vec4,
}

impl Row {
    pub const ZERO: Self = Self {
        own: Mat4::ZERO,
        next: Mat4::ZERO,
        after_next: Vec4::ZERO,
        force: Vec4::ZERO,
    };
}

/// One ball's part of the factors.
#[derive(Clone, Copy)]
struct Pivot {
    /// The inverse of its block of D.
    inverse: Mat4,
    /// Its two blocks of L^T beside the diagonal.
    next: Mat4,
    after_next: Mat4,
}

/// A factored matrix. Its memory serves one line after another.
#[derive(Default)]
pub(super) struct Chain {
    pivots: Vec<Pivot>,
}

impl Chain {
    /// Factors the matrix, and uses up `rows` but for their forces.
    pub fn factor(&mut self, rows: &mut [Row]) {
        self.pivots.clear();
        for index in 0..rows.len() {
            let row = rows[index];
            let inverse = row.own.inverse();
            let pivot = Pivot {
                inverse,
                next: inverse * row.next,
                after_next: scale_columns(inverse, row.after_next),
            };
            // Eliminating this ball changes the two rows after it.
            let from_next = row.next.transpose();
            if let Some(second) = rows.get_mut(index + 1) {
                second.own -= from_next * pivot.next;
                second.next -= from_next * pivot.after_next;
            }
            if let Some(third) = rows.get_mut(index + 2) {
                third.own -= scale_columns(pivot.after_next.transpose(), row.after_next);
            }
            self.pivots.push(pivot);
        }
    }

    /// Replaces the forces on the balls from `first` on by the steps that they cause. `T` is one
    /// force, or four side by side.
    ///
    /// There must be no force before `first`. The balls past the last of `values` are held still.
    pub fn solve<T>(&self, first: usize, values: &mut [T])
    where
        T: Copy + Add<Output = T> + Sub<Output = T>,
        Mat4: Mul<T, Output = T>,
    {
        let pivots = &self.pivots[first..first + values.len()];
        for (index, pivot) in pivots.iter().enumerate() {
            let force = values[index];
            if let Some(second) = values.get_mut(index + 1) {
                *second = *second - pivot.next.transpose() * force;
            }
            if let Some(third) = values.get_mut(index + 2) {
                *third = *third - pivot.after_next.transpose() * force;
            }
        }
        for (index, pivot) in pivots.iter().enumerate().rev() {
            let mut step = pivot.inverse * values[index];
            if let Some(&second) = values.get(index + 1) {
                step = step - pivot.next * second;
            }
            if let Some(&third) = values.get(index + 2) {
                step = step - pivot.after_next * third;
            }
            values[index] = step;
        }
    }
}

/// `matrix` times the diagonal matrix of `scales`.
fn scale_columns(matrix: Mat4, scales: Vec4) -> Mat4 {
    Mat4::from_cols(
        matrix.x_axis * scales.x,
        matrix.y_axis * scales.y,
        matrix.z_axis * scales.z,
        matrix.w_axis * scales.w,
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_steps_give_back_the_forces() {
        let mut rng = fastrand::Rng::with_seed(1);
        let mut vector = || Vec4::from_array([(); 4].map(|()| rng.f32() - 0.5));
        let mut row = || {
            let block = Mat4::from_cols(vector(), vector(), vector(), vector());
            let block = block * block.transpose();
            Row {
                own: block + Mat4::IDENTITY * 4.0,
                next: block * 0.5,
                after_next: vector(),
                force: vector(),
            }
        };
        let rows: Vec<Row> = (0..9).map(|_| row()).collect();

        let mut chain = Chain::default();
        chain.factor(&mut rows.clone());
        let mut steps: Vec<Vec4> = rows.iter().map(|row| row.force).collect();
        chain.solve(0, &mut steps);

        let step = |index: usize| steps.get(index).copied().unwrap_or_default();
        for (index, row) in rows.iter().enumerate() {
            let earlier = |back: usize| index.checked_sub(back).map(|at| (rows[at], step(at)));
            let force = row.own * step(index)
                + row.next * step(index + 1)
                + row.after_next * step(index + 2)
                + earlier(1).map_or(Vec4::ZERO, |(row, step)| row.next * step)
                + earlier(2).map_or(Vec4::ZERO, |(row, step)| row.after_next * step);
            assert!(force.abs_diff_eq(row.force, 1e-5), "ball {index}");
        }
    }
}
