//! scikit-image's `skeletonize` on images: its look-up table, as a circuit.
//!
//! The table follows no short rule. It is Zhang and Suen's with 25 of the 256 entries changed, so the
//! circuit is derived from the entries themselves. An entry is named by its weight, the sum of
//!
//! ```text
//! 128  1  2
//!  64  .  4
//!  32 16  8
//! ```
//!
//! over the foreground neighbours.
//!
//! 1. The second pass is the first one turned by half, except that it spares 97 and 129 and deletes
//!    192. So one circuit serves both, with an input that says which pass it is.
//! 2. Sort the first pass's weights by which of the four sides are foreground. Six of the sixteen
//!    patterns have none. Each of the others leaves a function of the four corners, which `deletes`
//!    writes out under the same name.
//!
//! | Sides | Weights that the first pass deletes |
//! | --- | --- |
//! | `n` | 3 129 131 |
//! | `e` | 6 14 |
//! | `ne` | 5 7 15 133 135 143 |
//! | `s` | 56 |
//! | `es` | 20 30 60 62 |
//! | `w` | 224 |
//! | `nw` | 65 67 97 99 193 195 225 227 |
//! | `new` | 199 207 231 |
//! | `sw` | 80 120 208 240 248 |
//! | `nsw` | 241 243 249 |
//!
//! `the_skimage_circuit_follows_its_derivation` in `src/tests/rules.rs` reads these rows, and checks
//! each step against scikit-image's table.

use super::{Ring, Rule, Window};
use crate::algo::word::Word;

pub(crate) struct SkimageZhang;

impl Rule for SkimageZhang {
    const WGSL: &'static str = include_str!("../../../shaders/rules/skimage_zhang.wgsl");

    fn passes(&self) -> &[u32] {
        &[0, 1]
    }

    #[inline(always)]
    fn deletable<V: Window>(variant: u32, window: &V) -> V::Word {
        let ring = Ring::of(window);
        if variant == 0 {
            deletes(ring, false)
        } else {
            deletes(ring.half_turned(), true)
        }
    }
}

#[inline(always)]
fn deletes<W: Word>(ring: Ring<W>, is_second_pass: bool) -> W {
    let [p2, p3, p4, p5, p6, p7, p8, p9] = ring.clockwise();
    let second = p2.all(is_second_pass);

    // What the corners must be, for each pattern of the sides.
    let n = (p3 | (p9 & !second)) & !(p5 | p7);
    let e = p3 & !(p7 | p9);
    let ne = !p7 & (p3 | !p5);
    let s = p5 & p7 & !(p3 | p9);
    let es = !(p9 | (p5 ^ (p3 | p7)));
    let w = p9 & (p7 | second) & !(p3 | p5);
    let nw = !p5 & !(second & p7 & !(p3 | p9));
    let new = p3 & p9 & !(p5 & p7);
    let sw = !p3 & ((p7 & (p5 | p9)) | !(p5 | p7));
    let nsw = p7 & p9 & !(p3 & p5);

    // The sides choose among them: east and west first, then south, then north.
    let only_north = p4.choose(p8.choose(new, ne), p8.choose(nw, n));
    let only_south = p4.choose(!p8 & es, p8.choose(sw, s));
    let north_and_south = !p4 & p8 & nsw;
    let neither = p4.choose(!p8 & e, p8 & w);
    p2.choose(
        p6.choose(north_and_south, only_north),
        p6.choose(only_south, neither),
    )
}
