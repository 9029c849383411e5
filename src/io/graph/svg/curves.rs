//! A polyline as few smooth cubic Béziers, with its corners kept.
//!
//! Between corners, each point has the tangent of the circle through it and its neighbours. One curve
//! is tried from the first point to the last, along their tangents. If it strays, the stretch is halved.

use glam::DVec2;

/// A turn of over 30 degrees at one point is a corner. Fitted lines turn less, even in a tight bend.
const CORNER_COSINE: f64 = 0.866;

/// Two estimates of a tangent agree if they are within 8 degrees. Beside a corner they do not.
const AGREEING_COSINE: f64 = 0.99;

/// One piece of a path, from where the piece before it ended.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Curve {
    Line(DVec2),
    /// Two handles, and the end.
    Cubic([DVec2; 3]),
}

/// Curves that pass within `tolerance` of all `points`. There are two or more, and no two in a row are equal.
pub(super) fn through(points: &[DVec2], tolerance: f64) -> Vec<Curve> {
    let last = points.len() - 1;
    let is_closed = points[0] == points[last];
    // A closed line goes on around its seam.
    let point_at = |index: usize, steps: isize| match index as isize + steps {
        at if is_closed => Some(points[at.rem_euclid(last as isize) as usize]),
        at => points.get(at as usize).copied(),
    };
    let tangent_over = |index: usize, steps: isize| {
        smooth_tangent([
            point_at(index, -steps)?,
            points[index],
            point_at(index, steps)?,
        ])
    };
    // There is none at a corner, and at an open end. A wider view evens out the line's own error.
    let tangent_at = |index: usize| {
        let near = tangent_over(index, 1)?;
        let wide = tangent_over(index, 2).filter(|wide| wide.dot(near) > AGREEING_COSINE);
        Some(wide.unwrap_or(near))
    };
    let tangents: Vec<Option<DVec2>> = (0..=last).map(tangent_at).collect();

    let mut curves = Vec::new();
    let mut start = 0;
    for stop in (1..=last).filter(|&index| index == last || tangents[index].is_none()) {
        let stretch = &points[start..=stop];
        if is_straight(stretch, tolerance) {
            curves.push(Curve::Line(points[stop]));
        } else {
            add_curves(stretch, &tangents[start..=stop], tolerance, &mut curves);
        }
        start = stop;
    }
    curves
}

fn smooth_tangent([before, here, after]: [DVec2; 3]) -> Option<DVec2> {
    let (way_in, length_in) = (here - before).normalize_and_length();
    let (way_out, length_out) = (after - here).normalize_and_length();
    let tangent = (way_in * length_out + way_out * length_in).try_normalize();
    tangent.filter(|_| way_in.dot(way_out) > CORNER_COSINE)
}

fn add_curves(
    points: &[DVec2],
    tangents: &[Option<DVec2>],
    tolerance: f64,
    curves: &mut Vec<Curve>,
) {
    let last = points.len() - 1;
    let [start, stop] = [points[0], points[last]];
    let way_out = tangents[0].unwrap_or((points[1] - start).normalize());
    let way_in = tangents[last].unwrap_or((stop - points[last - 1]).normalize());
    // Handles of this length follow a circular arc: a third of the chord, and more as the arc turns.
    let half_turn_cosine = ((1.0 + way_out.dot(way_in)).max(0.0) / 2.0).sqrt();
    let handle = start.distance(stop) * 2.0 / (3.0 * (1.0 + half_turn_cosine));
    let controls = [
        start,
        start + way_out * handle,
        stop - way_in * handle,
        stop,
    ];

    if last > 1 && !follows(controls, points, tolerance) {
        let middle = last / 2;
        add_curves(&points[..=middle], &tangents[..=middle], tolerance, curves);
        return add_curves(&points[middle..], &tangents[middle..], tolerance, curves);
    }
    curves.push(Curve::Cubic([controls[1], controls[2], stop]));
}

fn is_straight(points: &[DVec2], tolerance: f64) -> bool {
    let chord = points[points.len() - 1] - points[0];
    let is_near = |across: DVec2| {
        points
            .iter()
            .all(|it| (*it - points[0]).dot(across).abs() <= tolerance)
    };
    chord.perp().try_normalize().is_some_and(is_near)
}

/// Whether the curve passes within `tolerance` of every point.
fn follows([a, b, c, d]: [DVec2; 4], points: &[DVec2], tolerance: f64) -> bool {
    // The position and the velocity, by de Casteljau's construction.
    let at = |t: f64| {
        let [ab, bc, cd] = [a.lerp(b, t), b.lerp(c, t), c.lerp(d, t)];
        let [early, late] = [ab.lerp(bc, t), bc.lerp(cd, t)];
        (early.lerp(late, t), (late - early) * 3.0)
    };
    let total: f64 = points
        .windows(2)
        .map(|pair| pair[0].distance(pair[1]))
        .sum();
    let mut passed = 0.0;
    points.windows(2).all(|pair| {
        passed += pair[0].distance(pair[1]);
        // The share of the length is near the parameter, and one Newton step does the rest.
        let (guess, velocity) = at(passed / total);
        let shift = (pair[1] - guess).dot(velocity) / velocity.length_squared();
        at((passed / total + shift).clamp(0.0, 1.0))
            .0
            .distance(pair[1])
            <= tolerance
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_circle_takes_a_few_curves_and_a_square_four_lines() {
        let on_circle = |step: u32| {
            DVec2::from_angle(f64::from(step % 96) / 96.0 * std::f64::consts::TAU) * 40.0
        };
        let circle = through(&(0..=96).map(on_circle).collect::<Vec<_>>(), 0.05);
        assert_eq!(circle.len(), 4);
        assert!(circle.iter().all(|curve| matches!(curve, Curve::Cubic(_))));

        let corners = [[0.0, 0.0], [9.0, 0.0], [9.0, 9.0], [0.0, 9.0], [0.0, 0.0]].map(DVec2::from);
        let side =
            |pair: &[DVec2]| [0.0, 0.25, 0.5, 0.75].map(|share| pair[0].lerp(pair[1], share));
        let square: Vec<_> = corners
            .windows(2)
            .flat_map(side)
            .chain([corners[0]])
            .collect();
        assert_eq!(through(&square, 0.05), corners.map(Curve::Line)[1..]);
    }
}
