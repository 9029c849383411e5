//! Douglas and Peucker's polyline simplification.

use super::lines::Coordinate;

/// The indices of the points to keep, so that no other lies further than `tolerance` from the line
/// through them. The ends stay, and a closed line stays at least a triangle.
pub(super) fn simplify(line: &[[impl Coordinate; 3]], tolerance: f64) -> Vec<usize> {
    let last = line.len() - 1;
    let is_closed = line[0] == line[last];
    let mut kept = vec![0];
    let mut pending = Vec::from_iter((last > 0).then_some(last));
    while let Some(&end) = pending.last() {
        let start = kept[kept.len() - 1];
        let distances =
            (start + 1..end).map(|at| (squared_distance(line[at], line[start], line[end]), at));
        let is_flat_ring = is_closed && kept.len() + pending.len() < 4;
        let limit = if is_flat_ring {
            0.0
        } else {
            tolerance * tolerance
        };
        // Among equals the middle one is taken, or a regular zigzag would take quadratic time.
        let off_centre = |at: usize| (2 * at).abs_diff(start + end);
        match distances.max_by(|a, b| {
            a.0.total_cmp(&b.0)
                .then(off_centre(b.1).cmp(&off_centre(a.1)))
        }) {
            Some((distance, farthest)) if distance > limit => pending.push(farthest),
            _ => kept.extend(pending.pop()),
        }
    }
    kept
}

fn squared_distance<C: Coordinate>(point: [C; 3], start: [C; 3], end: [C; 3]) -> f64 {
    let minus = |a: [C; 3], b: [C; 3]| [0, 1, 2].map(|k| a[k].into() - b[k].into());
    let dot = |a: [f64; 3], b: [f64; 3]| a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
    let along = minus(end, start);
    let offset = minus(point, start);
    let past_end = minus(point, end);
    if dot(offset, along) <= 0.0 {
        return dot(offset, offset);
    }
    if dot(past_end, along) >= 0.0 {
        return dot(past_end, past_end);
    }
    let cross = [(1, 2), (2, 0), (0, 1)].map(|(i, j)| offset[i] * along[j] - offset[j] * along[i]);
    dot(cross, cross) / dot(along, along)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_point_ends_up_further_away_than_the_tolerance() {
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..200 {
            let mut at = [500_u32; 3];
            let mut wander = || {
                at = at.map(|coordinate| coordinate + rng.u32(..3) - 1);
                at
            };
            let line: Vec<_> = (0..100).map(|_| wander()).collect();
            let tolerance = rng.f64() * 4.0 + 2.0;
            let kept = simplify(&line, tolerance);
            assert!(kept.len() < 60 && (kept[0], kept[kept.len() - 1]) == (0, 99));
            for pair in kept.windows(2) {
                let distance =
                    |at: usize| squared_distance(line[at], line[pair[0]], line[pair[1]]).sqrt();
                assert!((pair[0]..pair[1]).all(|at| distance(at) <= tolerance));
            }
        }
    }

    #[test]
    fn distance_is_to_the_segment() {
        let distance = |point| squared_distance(point, [2_u32, 0, 0], [6, 0, 0]);
        assert_eq!(
            [[0, 1, 0], [4, 3, 4], [9, 0, 0]].map(distance),
            [5.0, 25.0, 9.0]
        );
    }

    #[test]
    fn a_small_ring_stays_open() {
        assert_eq!(
            simplify(
                &[[1_u32, 0, 0], [2, 1, 0], [1, 2, 0], [0, 1, 0], [1, 0, 0]],
                50.0
            ),
            [0, 1, 2, 4]
        );
    }
}
