use super::{Point, components8, count, has, put, step, transitions, weight};
use crate::{Algo, Mask};

const MODIFIED_LAST: [u8; 21] = [
    5, 13, 20, 21, 22, 48, 52, 54, 65, 67, 69, 80, 81, 84, 88, 97, 99, 133, 141, 208, 216,
];

fn neighbours(weight: u8) -> [bool; 8] {
    std::array::from_fn(|k| weight >> k & 1 == 1)
}

fn is_arc(weight: u8, lengths: std::ops::RangeInclusive<usize>) -> bool {
    transitions(neighbours(weight)) == 1 && lengths.contains(&count(neighbours(weight)))
}

fn is_simple(weight: u8) -> bool {
    components8(neighbours(weight)) == 1
}

fn sweep(image: &mut Mask, queue: &[Point], anchors: &Mask, deletes: impl Fn(u8) -> bool) {
    for &point in queue {
        if has(image, point) && !has(anchors, point) && deletes(weight(image, point)) {
            put(image, point, false);
        }
    }
}

fn weighing(image: &Mask, wanted: impl Fn(u8) -> bool) -> Vec<Point> {
    image
        .points()
        .filter(|&point| wanted(weight(image, point)))
        .collect()
}

fn by_columns(image: &Mask) -> Vec<Point> {
    let mut points: Vec<_> = image.points().collect();
    points.sort_unstable();
    points
}

pub fn iteration(image: &mut Mask, algo: Algo, anchors: &Mask) {
    match algo {
        Algo::Kmm => kmm(image, anchors),
        Algo::K3m => k3m(image, anchors),
        _ => modified_k3m(image, anchors),
    }
}

pub fn closing_sweep(image: &mut Mask, algo: Algo, anchors: &Mask) {
    if algo == Algo::K3m {
        sweep(image, &weighing(image, |_| true), anchors, |weight| {
            is_arc(weight, 2..=7) && is_simple(weight)
        });
    } else if algo == Algo::ModifiedK3m {
        sweep(image, &by_columns(image), anchors, |weight| {
            MODIFIED_LAST.contains(&weight)
        });
    }
}

fn kmm(image: &mut Mask, anchors: &Mask) {
    let is_four = |weight| is_arc(weight, 2..=4);
    let fours = weighing(image, is_four);
    let twos = weighing(image, |weight| weight & 85 != 85);
    let threes = weighing(image, |weight| weight & 85 == 85 && weight != 255);
    let deletes = |weight: u8| {
        is_simple(weight) && weight.count_ones() > 1 && ![6, 24, 96, 129, 48].contains(&weight)
    };
    sweep(image, &fours, anchors, is_four);
    sweep(image, &twos, anchors, deletes);
    sweep(image, &threes, anchors, deletes);
}

fn k3m(image: &mut Mask, anchors: &Mask) {
    let border = weighing(image, |weight| is_arc(weight, 2..=7));
    for longest in 3..=7 {
        sweep(image, &border, anchors, |weight| {
            is_arc(weight, 3..=longest) && is_simple(weight)
        });
    }
}

fn modified_border(image: &Mask) -> Mask {
    let mut border = Mask::new(image.shape());
    for point in image.points() {
        let is_open = |dx, dy| !has(image, step(point, dx, dy));
        let joins = match weight(image, point) {
            95 => is_open(-2, 0),
            125 => is_open(0, -2),
            215 => is_open(0, 2),
            245 => is_open(2, 0),
            weight => is_arc(weight, 2..=7),
        };
        if joins {
            put(&mut border, point, true);
        }
        if weight(image, point) == 193 {
            put(&mut border, step(point, -1, -1), true);
        }
    }
    for point in by_columns(image) {
        if [31, 124].contains(&weight(&border, point)) {
            put(&mut border, point, true);
        }
    }
    border
}

fn modified_k3m(image: &mut Mask, anchors: &Mask) {
    let border = modified_border(image);
    let mut forced = Mask::new(image.shape());
    for longest in 3..=7 {
        let listed = |w| {
            is_arc(w, 3..=longest) && is_simple(w) || longest == 4 && [24, 48, 192].contains(&w)
        };
        for point in by_columns(&border) {
            let w = weight(image, point);
            if !has(image, point)
                || has(anchors, point)
                || !(listed(w) || has(&forced, point) && is_simple(w))
            {
                continue;
            }
            let south = step(point, 0, 1);
            let north_east = step(point, 1, -1);
            if w == 241
                && has(&border, south)
                && !has(image, step(point, 0, 2))
                && !has(image, step(point, 1, 2))
            {
                sweep(image, &[south], anchors, listed);
            } else if [195, 227].contains(&w)
                && has(&border, north_east)
                && listed(weight(image, north_east))
            {
                put(&mut forced, north_east, true);
            }
            put(image, point, false);
        }
    }
}
