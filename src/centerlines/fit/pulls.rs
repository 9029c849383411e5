//! What faces add to the equations of the balls beside them; see [`outline`](super::outline).
//!
//! From a face's place to its sums is a long chain of roots and divisions. So faces are collected, and that
//! part is done for a register of them at a time.

use fearless_simd::{f32x4, f32x16, prelude::*};
use glam::Vec4;

use super::chain::Row;
use super::lanes;

/// The variance of an offset that is spread evenly over one pixel.
const RASTER_VARIANCE: f32 = 1.0 / 12.0;
/// A face counts half if it lies a pixel and this share of the radius off the surface.
const OUTLIER: f32 = 0.25;
/// Faces that are collected at once: whole registers at any level.
pub(super) const BATCH: usize = 64;

/// A batch of faces that have found their places.
#[repr(C, align(64))]
pub(super) struct Pulls {
    /// `p - c` and `-r` of each. Weighing makes that `n` and `e`.
    offsets: [[f32; 4]; BATCH],
    /// What each adds to the fields of its segment's `Misfit`.
    misfits: [[f32; 4]; BATCH],
    shares: [f32; BATCH],
    weights: [f32; BATCH],
    axes: [u32; BATCH],
    segments: [u32; BATCH],
}

impl Default for Pulls {
    fn default() -> Self {
        Self {
            offsets: [[0.0; 4]; _],
            misfits: [[0.0; 4]; _],
            shares: [0.0; _],
            weights: [0.0; _],
            axes: [0; _],
            segments: [0; _],
        }
    }
}

impl Pulls {
    /// Notes a face whose normal lies along `axis`, and that lies a `share` of the way along `segment`.
    #[inline(always)]
    pub fn set(&mut self, index: usize, axis: usize, segment: u32, share: f32, offset: Vec4) {
        self.offsets[index] = offset.to_array();
        self.shares[index] = share;
        self.axes[index] = axis as u32;
        self.segments[index] = segment;
    }

    /// Adds the first `count` faces to the sums of their balls and segments. `step` is a pixel's size.
    ///
    /// A ball sums `(n, 1)` times the transpose of `(n, e)` in its own block. That is one register, and
    /// [`unpack`] makes the matrix and the force of it.
    #[inline(always)]
    pub fn add<S: Simd>(
        &mut self,
        simd: S,
        count: usize,
        step: [f32; 3],
        rows: &mut [Row],
        misfits: &mut [Vec4],
    ) {
        for first in (0..count).step_by(S::f32s::LEN) {
            self.weigh(simd, first, step);
        }
        for index in 0..count.min(BATCH) {
            let segment = self.segments[index] as usize;
            misfits[segment] += Vec4::from_array(self.misfits[index]);

            let factors @ [x, y, z, _] = self.offsets[index];
            let slopes = f32x16::block_splat(f32x4::load_array(simd, [x, y, z, 1.0]));
            let product =
                slopes * f32x16::from_fn(simd, |lane| factors[lane / 4]) * self.weights[index];
            let of_second = product * self.shares[index];
            add_product(&mut rows[segment], product - of_second);
            // A dot has one ball, and its share is 0.
            if let Some(second) = rows.get_mut(segment + 1) {
                add_product(second, of_second);
            }
        }
    }

    /// Works out the residuals and weights of a register of faces.
    #[inline(always)]
    fn weigh<S: Simd>(&mut self, simd: S, first: usize, step: [f32; 3]) {
        let register = first..first + S::f32s::LEN;
        let offsets = self.offsets[register.clone()].as_flattened_mut();
        let [x, y, z, minus_radius]: [S::f32s; 4] = lanes::load(simd, offsets);
        let distance = (x * x + y * y + z * z).sqrt().max(1e-6);
        let per_distance = distance.recip();
        let normal @ [x, y, z] = [x * per_distance, y * per_distance, z * per_distance];
        let residual = distance + minus_radius;
        lanes::store([x, y, z, residual], offsets);

        let axes = S::u32s::from_slice(simd, &self.axes[register.clone()]);
        let mut along_axis = normal[0];
        let mut own_step = S::f32s::splat(simd, step[0]);
        for axis in 1..3 {
            let is_own = axes.simd_eq(axis as u32);
            along_axis = is_own.select(normal[axis], along_axis);
            own_step = is_own.select(S::f32s::splat(simd, step[axis]), own_step);
        }
        let one = S::f32s::splat(simd, 1.0);
        let square = residual * residual;
        let squared_step = own_step * own_step;
        let raster_square = along_axis * along_axis * squared_step * RASTER_VARIANCE;
        let misfits = self.misfits[register.clone()].as_flattened_mut();
        lanes::store([one, square, raster_square, one], misfits);

        // Cauchy's weight: a bump or a neighbour's face pulls less the further off it lies.
        let width = one - minus_radius * OUTLIER;
        let weight = width * width / ((width * width + square) * squared_step);
        weight.store_slice(&mut self.weights[register]);
    }
}

#[inline(always)]
fn add_product<S: Simd>(row: &mut Row, product: f32x16<S>) {
    let sums: &mut [f32; 16] = row.own.as_mut();
    (f32x16::load_array_ref(product.simd, sums) + product).store_array(sums);
}

/// Turns a ball's sums into its block and its force. The sums lack the block's last column, but the block
/// is symmetric and `n` has a length of 1.
#[inline(always)]
pub(super) fn unpack(row: &mut Row) {
    let [x, y, z] = [row.own.x_axis, row.own.y_axis, row.own.z_axis];
    let last_column = Vec4::new(x.w, y.w, z.w, x.x + y.y + z.z);
    row.force = std::mem::replace(&mut row.own.w_axis, last_column);
}
