use super::{Point, components8, count, has, put, ring, step, transitions, weight};
use crate::{Algo, Mask};

/// The weights that scikit-image's `skeletonize` deletes in its two passes.
const SKIMAGE: [&[u8]; 2] = [
    &[
        3, 5, 6, 7, 14, 15, 20, 30, 56, 60, 62, 65, 67, 80, 97, 99, 120, 129, 131, 133, 135, 143,
        193, 195, 199, 207, 208, 224, 225, 227, 231, 240, 241, 243, 248, 249,
    ],
    &[
        5, 12, 13, 14, 15, 20, 28, 30, 31, 48, 52, 54, 56, 60, 62, 63, 65, 80, 88, 96, 112, 120,
        124, 126, 131, 135, 143, 159, 195, 224, 225, 227, 240, 248, 252,
    ],
];

const THINNING_KERNELS: [&str; 8] = [
    ".00110.1.",
    "000.1.111",
    "00.011.1.",
    "0.10110.1",
    ".1.01100.",
    "111.1.000",
    ".1.110.00",
    "1.01101.0",
];
pub const SPUR_KERNELS: [&str; 8] = [
    "000010..0",
    "0000100..",
    "00001.00.",
    "00.01.000",
    "0..010000",
    "..0010000",
    ".00.10000",
    "000.10.00",
];

pub fn passes(algo: Algo) -> usize {
    match algo {
        Algo::Hilditch => 1,
        Algo::Rosenfeld | Algo::Rosenfeld4 => 4,
        Algo::HitOrMiss => 8,
        _ => 2,
    }
}

pub fn iteration(image: &mut Mask, algo: Algo, anchors: &Mask) {
    let width = image.shape().width();
    let height = image.shape().height();
    let on_frame = |[x, y, _]: Point| x == 0 || y == 0 || x == width - 1 || y == height - 1;
    let is_kept =
        |point| has(anchors, point) || (algo.name().starts_with("opencv") && on_frame(point));
    for index in 0..passes(algo) {
        pass(image, |image, point| {
            !is_kept(point) && deletable(algo, index, image, point)
        });
    }
}

pub fn pass(image: &mut Mask, goes: impl Fn(&Mask, Point) -> bool) {
    let going: Vec<_> = image.points().filter(|&point| goes(image, point)).collect();
    going.into_iter().for_each(|point| put(image, point, false));
}

/// `kernel` is nine cells, row after row.
pub fn matches(kernel: &str, image: &Mask, point: Point) -> bool {
    (0..).zip(kernel.chars()).all(|(k, cell)| {
        cell == '.' || has(image, step(point, k % 3 - 1, k / 3 - 1)) == (cell == '1')
    })
}

pub fn deletable(algo: Algo, pass: usize, image: &Mask, point: Point) -> bool {
    let p @ [p2, p3, p4, p5, p6, p7, p8, p9] = ring(image, point);
    let is_arc = || (2..=6).contains(&count(p)) && transitions(p) == 1;
    let faces_border = || !p[[0, 4, 2, 6][pass]];
    match algo {
        Algo::ZhangSuen | Algo::OpencvZhangSuen => {
            let products = [[[p2, p4, p6], [p4, p6, p8]], [[p2, p4, p8], [p2, p6, p8]]][pass];
            is_arc() && !products.contains(&[true; 3])
        }
        Algo::GuoHall => {
            let n = count([p9 || p2, p3 || p4, p5 || p6, p7 || p8]).min(count([
                p2 || p3,
                p4 || p5,
                p6 || p7,
                p8 || p9,
            ]));
            let inner = [(p2 || p3 || !p5) && p4, (p6 || p7 || !p9) && p8][pass];
            components8(p) == 1 && (2..=3).contains(&n) && !inner
        }
        Algo::OpencvGuoHall => deletable(Algo::GuoHall, 1 - pass, image, point),
        Algo::Rosenfeld => faces_border() && components8(p) == 1 && count(p) >= 2,
        Algo::Rosenfeld4 => {
            let components4 = count([0, 2, 4, 6].map(|k| p[k] && !(p[k + 1] && p[(k + 2) % 8])));
            faces_border() && components4 == 1 && count([p2, p4, p6, p8]) >= 2
        }
        Algo::Hilditch => {
            let has_one = |dx, dy| transitions(ring(image, step(point, dx, dy))) == 1;
            is_arc() && !(p2 && p4 && (p8 && has_one(0, -1) || p6 && has_one(1, 0)))
        }
        Algo::HitOrMiss => matches(THINNING_KERNELS[pass], image, point),
        Algo::SkimageZhang => SKIMAGE[pass].contains(&weight(image, point)),
        _ => panic!("{algo} is no parallel 2-D rule"),
    }
}
