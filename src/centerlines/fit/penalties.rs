//! What the fit assumes where the faces say little: lines run straight and keep their radius.
//!
//! Each penalty is an integral along the line, weighted like the faces of that stretch. So the
//! length over which it smooths is a number of radii, at any size and sampling.

use glam::{Mat4, Vec3, Vec4};

use super::chain::Row;
use super::tube::Tube;
use crate::centerlines::ball::Ball;
use crate::centerlines::object::Object;

/// At full stiffness, the bends of the centres are smoothed over about this many radii, those of the radius
/// over this many, and its slope over this many.
const CENTRE_SPAN: f32 = 0.66;
const RADIUS_SPAN: f32 = 1.25;
const TAPER_SPAN: f32 = 1.2;
/// Thin lines are smoothed as if their radius were about this, since the raster's steps do not shrink.
const THINNEST: f32 = 2.3;
/// At full stiffness, a radius that changes faster than this along the line is a waist and not noise.
const STEEP: f32 = 0.15;
/// In a junction the faces are one-sided and their owner is in doubt, so lines are this much stiffer still.
const IN_JUNCTION: f32 = 3.0;
/// The weights, beside that of the faces, that keep a step small and that hold a ball at home.
const DAMPING: f32 = 0.001;
const HOLDING: f32 = 8.0;
/// That which keeps it from sliding along the line. The faces do not mind that, but sliding balls change
/// their faces, and take more rounds to settle.
const SLIDING: f32 = 0.1;
/// The faces for each pixel along a tube: in an image, and in a volume for each pixel of its radius.
const PLANAR_FACES: f32 = 2.5;
const SOLID_FACES: f32 = 9.0;

/// What the bending at a ball needs of the segment on each side.
#[derive(Clone, Copy)]
struct Side {
    length: f32,
    per_length: f32,
    /// Of the centre and of the radius.
    slopes: Vec4,
    /// How far the radius is expected to be even: near 0 on the wall of a waist, or where it is held.
    evenness: f32,
}

/// Adds the penalties to `rows`. They stand for the live balls from `first` on, around a ring if need be.
pub(super) fn add(tube: &Tube, object: &Object, first: usize, rows: &mut [Row]) {
    let per_volume = object.step.element_product().recip() as f32;
    let mut before: Option<Side> = None;
    for (row, &index) in (0..rows.len()).zip(tube.distinct_live().iter().cycle().skip(first)) {
        let ball = &tube.balls[index];
        let radius = ball.radius as f32;
        let hold = ball.hold;
        let faces = if object.is_planar {
            PLANAR_FACES
        } else {
            SOLID_FACES * radius.max(1.0)
        };
        let density = faces * per_volume;

        let own_weight = density * ball.gap() as f32;
        rows[row].own_diagonal += (HOLDING * hold + DAMPING) * own_weight;
        if hold > 0.0 {
            rows[row].force += difference(ball, &tube.homes[index]) * (HOLDING * hold * own_weight);
        }
        if !tube.rest.is_moving(index) {
            rows[row].own_diagonal = Vec4::INFINITY;
        }
        if row + 1 == rows.len() {
            break;
        }

        let (stiffness, emphasis) = if tube.is_in_junction(index) && hold == 0.0 {
            (1.0, IN_JUNCTION)
        } else {
            (ball.stiffness, 1.0)
        };
        let length = tube.gaps[index];
        let per_length = length.recip();
        let slopes = difference(ball, &tube.balls[index + 1]) * per_length;
        let squared_steep = (STEEP * stiffness).powi(2);
        let evenness =
            (1.0 - hold).max(0.01) * squared_steep / (squared_steep + slopes.w * slopes.w);

        let squared_span = radius * radius + THINNEST * THINNEST;
        let taper = evenness * (TAPER_SPAN * stiffness).powi(2) * density * squared_span * length;
        add_square(
            &mut rows[row..],
            [-per_length, per_length],
            Vec4::W * taper,
            slopes,
        );

        if let Some(before) = before {
            // A clean outline frees the radius far more than the centre, whose error adds to the length.
            let of_centre = CENTRE_SPAN.powi(4) * stiffness * stiffness;
            let of_radius = (RADIUS_SPAN * stiffness).powi(4) * evenness.min(before.evenness);
            let scale = emphasis * density * squared_span.powi(2) * 2.0 / (before.length + length);
            if !tube.may_slide[index] {
                let along = (slopes + before.slopes).with_w(0.0) / 2.0;
                let pull = along * (SLIDING * own_weight);
                rows[row].own +=
                    Mat4::from_cols(pull * along.x, pull * along.y, pull * along.z, Vec4::ZERO);
            }
            add_square(
                &mut rows[row - 1..],
                [
                    before.per_length,
                    -before.per_length - per_length,
                    per_length,
                ],
                Vec3::splat(of_centre).extend(of_radius) * scale,
                slopes - before.slopes,
            );
        }
        before = Some(Side {
            length,
            per_length,
            slopes,
            evenness,
        });
    }
}

/// Adds `weights * (sum of factors[k] * ball k)^2` for each of the four unknowns. That sum is now `value`.
#[inline(always)]
fn add_square<const N: usize>(rows: &mut [Row], factors: [f32; N], weights: Vec4, value: Vec4) {
    for (k, row) in rows[..N].iter_mut().enumerate() {
        let weighted = weights * factors[k];
        row.force -= weighted * value;
        row.own_diagonal += weighted * factors[k];
        if let Some(&next) = factors.get(k + 1) {
            row.next += weighted * next;
        }
        if let Some(&after_next) = factors.get(k + 2) {
            row.after_next += weighted * after_next;
        }
    }
}

/// The step that takes one ball to another.
#[inline(always)]
fn difference(from: &Ball, to: &Ball) -> Vec4 {
    (to.centre.extend(to.radius) - from.centre.extend(from.radius)).as_vec4()
}
