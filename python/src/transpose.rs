//! Exchanging two axes of a packed mask, for arrays in Fortran order.

use wirethin::{Error, Mask, Shape};

/// Exchanges x with z, or else with y.
pub fn swap_with_x(mask: &Mask, z: bool) -> Result<Mask, Error> {
    let from = mask.shape();
    let (width, height, depth) = (from.width(), from.height(), from.depth());
    let to = match (z, from.is_volume()) {
        (true, _) => Shape::volume(depth, height, width),
        (false, true) => Shape::volume(height, width, depth),
        (false, false) => Shape::image(height, width),
    };
    // The row at `along` the exchanged axis, in `plane` of the axis that stays.
    let row = |shape: Shape, along: usize, plane: usize| {
        let index = if z {
            along * shape.height() + plane
        } else {
            plane * shape.height() + along
        };
        index * shape.width().div_ceil(64)
    };
    let mut words = vec![0; to.width().div_ceil(64) * to.height() * to.depth()];
    for plane in 0..if z { height } else { depth } {
        for first in (0..to.width()).step_by(64) {
            for x in (0..width).step_by(64) {
                let mut block = [0; 64];
                for (along, word) in (first..to.width()).zip(&mut block) {
                    *word = mask.words()[row(from, along, plane) + x / 64];
                }
                if block != [0; 64] {
                    transpose(&mut block);
                    (x..width)
                        .zip(block)
                        .for_each(|(x, word)| words[row(to, x, plane) + first / 64] = word);
                }
            }
        }
    }
    Mask::from_words(to, words)
}

/// Swaps the off-diagonal quarters of ever smaller squares.
fn transpose(block: &mut [u64; 64]) {
    for side in [32, 16, 8, 4, 2, 1] {
        let low = u64::MAX / ((1 << side) + 1);
        for square in block.chunks_exact_mut(2 * side) {
            let (upper, lower) = square.split_at_mut(side);
            for (upper, lower) in upper.iter_mut().zip(lower) {
                let differing = (*upper >> side ^ *lower) & low;
                *upper ^= differing << side;
                *lower ^= differing;
            }
        }
    }
}
