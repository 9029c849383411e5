//! Solving one line's equations, in time linear in its length.
//!
//! Each ball has four unknowns: the steps of its centre and of its radius. The faces tie those to each
//! other, and the penalties tie each to its like in the next two balls. So the matrix is symmetric, positive definite and
//! has five diagonals of 4x4 blocks. It is factored as L D L^T, with L unit lower triangular.

use std::ops::{Add, Mul, Sub};

use glam::{Mat4, Vec4};

/// One ball's row of the matrix, from the diagonal on, and of the right-hand side.
#[derive(Clone, Copy)]
#[repr(C, align(64))]
pub(super) struct Row {
    /// Its own block is this, plus a diagonal. An infinite diagonal holds the ball still.
    pub own: Mat4,
    pub own_diagonal: Vec4,
    /// The diagonal blocks toward the next ball and the one after that.
    pub next: Vec4,
    pub after_next: Vec4,
    pub force: Vec4,
}

impl Row {
    pub const ZERO: Self = Self {
        own: Mat4::ZERO,
        own_diagonal: Vec4::ZERO,
        next: Vec4::ZERO,
        after_next: Vec4::ZERO,
        force: Vec4::ZERO,
    };
}

/// One ball's part of the factors.
#[derive(Clone, Copy)]
struct Pivot {
    /// The inverse of its block of D.
    inverse: Mat4,
    /// Its block of L^T toward the next ball.
    next: Mat4,
    /// That toward the ball after is `inverse` times this diagonal.
    after_next: Vec4,
}

impl Pivot {
    const STILL: Self = Self {
        inverse: Mat4::ZERO,
        next: Mat4::ZERO,
        after_next: Vec4::ZERO,
    };
}

/// A factored matrix. Its memory serves one line after another.
#[derive(Default)]
pub(super) struct Chain {
    pivots: Vec<Pivot>,
}

impl Chain {
    pub fn factor(&mut self, rows: &[Row]) {
        self.pivots.clear();
        // What eliminating the balls so far has taken from this ball's blocks, and from the next one's own.
        let [mut from_own, mut from_next, mut from_next_own] = [Mat4::ZERO; 3];
        self.pivots.extend(rows.iter().map(|row| {
            if row.own_diagonal.x == f32::INFINITY {
                from_own = std::mem::replace(&mut from_next_own, Mat4::ZERO);
                from_next = Mat4::ZERO;
                return Pivot::STILL;
            }
            let inverse = inverse(row.own + Mat4::from_diagonal(row.own_diagonal) - from_own);
            let next = Mat4::from_diagonal(row.next) - from_next;
            let pivot = Pivot {
                inverse,
                next: inverse * next,
                after_next: row.after_next,
            };
            // `inverse` is symmetric, so this is next^T * inverse.
            let across = pivot.next.transpose();
            from_own = from_next_own + across * next;
            from_next = scale_columns(across, row.after_next);
            from_next_own = scale_columns(inverse, row.after_next).scaled_by(row.after_next);
            pivot
        }));
    }

    /// Replaces the forces on the balls from `first` on by the steps that they cause.
    ///
    /// There must be no force before `first`. The balls past the last of `values` are held still.
    pub fn solve<T: Load>(&self, first: usize, values: &mut [T])
    where
        Mat4: Mul<T, Output = T>,
    {
        let pivots = &self.pivots[first..first + values.len()];
        // Forward through L and D. What is carried is owed to the next two balls.
        let mut carried = [T::NONE; 2];
        for (value, pivot) in values.iter_mut().zip(pivots) {
            let force = *value - carried[0];
            *value = pivot.inverse * force;
            carried = [
                carried[1] + pivot.next.transpose() * force,
                value.scaled_by(pivot.after_next),
            ];
        }
        // Back through L^T, with the steps of the next two balls.
        let mut later = [T::NONE; 2];
        for (value, pivot) in values.iter_mut().zip(pivots).rev() {
            *value = *value
                - pivot.next * later[0]
                - pivot.inverse * later[1].scaled_by(pivot.after_next);
            later = [*value, later[0]];
        }
    }
}

/// One force or step, or four side by side.
pub(super) trait Load: Copy + Add<Output = Self> + Sub<Output = Self> {
    const NONE: Self;

    /// The diagonal matrix of `scales` times this.
    fn scaled_by(self, scales: Vec4) -> Self;
}

impl Load for Vec4 {
    const NONE: Self = Self::ZERO;

    fn scaled_by(self, scales: Vec4) -> Self {
        self * scales
    }
}

impl Load for Mat4 {
    const NONE: Self = Self::ZERO;

    fn scaled_by(self, scales: Vec4) -> Self {
        Self::from_cols(
            self.x_axis * scales,
            self.y_axis * scales,
            self.z_axis * scales,
            self.w_axis * scales,
        )
    }
}

/// Gauss-Jordan elimination in place, which needs no pivoting in a positive definite matrix.
///
/// `Mat4::inverse` adds across lanes in an order that depends on the processor, and so would the lines.
#[inline(always)]
fn inverse(matrix: Mat4) -> Mat4 {
    let mut columns = [matrix.x_axis, matrix.y_axis, matrix.z_axis, matrix.w_axis];
    for k in 0..4 {
        let is_diagonal = Vec4::AXES[k].cmpne(Vec4::ZERO);
        let pivot = Vec4::select(is_diagonal, Vec4::ONE, columns[k]) / columns[k][k];
        for column in &mut columns {
            *column = Vec4::select(is_diagonal, Vec4::ZERO, *column) - pivot * column[k];
        }
        columns[k] = pivot;
    }
    let [x, y, z, w] = columns;
    Mat4::from_cols(x, y, z, w)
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
        check_steps(None);
    }

    #[test]
    fn a_ball_with_an_infinite_diagonal_stays() {
        check_steps(Some(4));
    }

    fn check_steps(still: Option<usize>) {
        let mut rng = fastrand::Rng::with_seed(1);
        let mut vector = || Vec4::from_array([(); 4].map(|()| rng.f32() - 0.5));

        let mut row = || {
            let block = Mat4::from_cols(vector(), vector(), vector(), vector());
            let block = block * block.transpose();
            Row {
                own: block,
                own_diagonal: Vec4::splat(3.0),
                next: vector(),
                after_next: vector(),
                force: vector(),
            }
        };
        let mut rows: Vec<Row> = (0..9).map(|_| row()).collect();
        if let Some(index) = still {
            rows[index].own_diagonal = Vec4::INFINITY;
        }

        let mut chain = Chain::default();
        chain.factor(&rows);
        let mut steps: Vec<Vec4> = rows.iter().map(|row| row.force).collect();
        chain.solve(0, &mut steps);

        let step = |index: usize| steps.get(index).copied().unwrap_or_default();
        for (index, row) in rows.iter().enumerate() {
            if still == Some(index) {
                assert_eq!(step(index), Vec4::ZERO);
                continue;
            }
            let earlier = |back: usize| index.checked_sub(back).map(|at| (rows[at], step(at)));
            let force = row.own * step(index)
                + row.own_diagonal * step(index)
                + row.next * step(index + 1)
                + row.after_next * step(index + 2)
                + earlier(1).map_or(Vec4::ZERO, |(row, step)| row.next * step)
                + earlier(2).map_or(Vec4::ZERO, |(row, step)| row.after_next * step);
            assert!(force.abs_diff_eq(row.force, 1e-5), "ball {index}");
        }
    }
}
