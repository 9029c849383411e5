//! What the fit assumes where the faces say little: lines run straight and keep their radius.
//!
//! Each penalty is an integral along the line, weighted like the faces of that stretch. So the
//! length over which it smooths is a number of radii, at any size and sampling.

use glam::{DVec4, Mat4};

use super::chain::Row;
use super::tube::Tube;
use crate::centerlines::ball::Ball;
use crate::centerlines::object::Object;

/// At full stiffness, centres are smoothed over about this many radii, and radii over this many.
const CENTRE_SPAN: f64 = 0.66;
const RADIUS_SPAN: f64 = 1.5;
/// Thin lines are smoothed as if their radius were about this, since the raster's steps do not shrink.
const THINNEST: f64 = 2.3;
/// At full stiffness, a radius that changes faster than this along the line is a waist and not noise.
const STEEP: f64 = 0.15;
/// In a junction the faces are one-sided and their owner is in doubt, so lines are this much stiffer still.
const IN_JUNCTION: f64 = 3.0;
/// The weights, beside that of the faces, that keep a step small and that hold a ball at home.
const DAMPING: f64 = 0.001;
const HOLDING: f64 = 8.0;

/// Adds the penalties to `rows`, of which each stands for the ball `ball_of(row)`.
pub(super) fn add(
    tube: &Tube,
    object: &Object,
    ball_of: impl Fn(usize) -> usize,
    rows: &mut [Row],
) {
    let per_volume = 1.0 / object.step.element_product();
    // The weight of a round tube's faces, for each unit of its length.
    let density = |radius: f64| {
        let faces = if object.is_planar {
            2.5
        } else {
            9.0 * radius.max(1.0)
        };
        faces * per_volume
    };

    // The segment before this row's ball: its length, its slopes, and how even its radius is.
    let mut before: Option<(f64, DVec4, f64)> = None;
    for row in 0..rows.len() {
        let index = ball_of(row);
        let ball = &tube.balls[index];
        let density = density(ball.radius);
        let own_weight = density * ball.gap();
        let hold = HOLDING * ball.hold * own_weight;
        rows[row].own += diagonal(DVec4::splat(hold + DAMPING * own_weight));
        rows[row].force += ((unknowns(&tube.homes[index]) - unknowns(ball)) * hold).as_vec4();
        if row + 1 == rows.len() {
            break;
        }

        let (stiffness, scale) = if tube.is_in_junction(index) && ball.hold == 0.0 {
            (1.0, IN_JUNCTION)
        } else {
            (ball.stiffness, 1.0)
        };
        let squared_span = ball.radius * ball.radius + THINNEST * THINNEST;
        let length = tube.gaps[index];
        let slopes = (unknowns(&tube.balls[ball_of(row + 1)]) - unknowns(ball)) / length;
        let evenness =
            (1.0 - ball.hold).max(0.01) / (1.0 + (slopes.w / (STEEP * stiffness)).powi(2));

        let taper = evenness * stiffness * stiffness * density * squared_span * length;
        add_square(
            &mut rows[row..],
            [-1.0 / length, 1.0 / length],
            DVec4::W * taper,
            slopes,
        );

        if let Some((length_before, slopes_before, evenness_before)) = before {
            // A clean outline frees the radius far more than the centre, whose error adds to the length.
            let of_centre = CENTRE_SPAN.powi(4) * stiffness * stiffness.sqrt();
            let of_radius = (RADIUS_SPAN * stiffness).powi(4) * evenness.min(evenness_before);
            let scale = scale * density * squared_span.powi(2) * 2.0 / (length_before + length);
            let [first, last] = [1.0 / length_before, 1.0 / length];
            add_square(
                &mut rows[row - 1..],
                [first, -first - last, last],
                DVec4::new(of_centre, of_centre, of_centre, of_radius) * scale,
                slopes - slopes_before,
            );
        }
        before = Some((length, slopes, evenness));
    }
}

/// Adds `weights * (sum of factors[k] * ball k)^2` for each of the four unknowns. That sum is now `value`.
#[inline(always)]
fn add_square<const N: usize>(rows: &mut [Row], factors: [f64; N], weights: DVec4, value: DVec4) {
    for (k, (row, factor)) in rows.iter_mut().zip(factors).enumerate() {
        let weighted = weights * factor;
        row.force -= (weighted * value).as_vec4();
        row.own += diagonal(weighted * factor);
        if let Some(&next) = factors.get(k + 1) {
            row.next += diagonal(weighted * next);
        }
        if let Some(&after_next) = factors.get(k + 2) {
            row.after_next += (weighted * after_next).as_vec4();
        }
    }
}

fn unknowns(ball: &Ball) -> DVec4 {
    ball.centre.extend(ball.radius)
}

#[inline(always)]
fn diagonal(values: DVec4) -> Mat4 {
    Mat4::from_diagonal(values.as_vec4())
}
