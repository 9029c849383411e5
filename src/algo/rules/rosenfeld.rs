use super::{Ring, Rule, Window};
use crate::algo::word::Tally;

/// A pass deletes the simple pixels of one border that are no end of a line.
///
/// Variants 0 to 3 peel the north, south, east and west border; 4 to 7 do so 4-connected.
pub(crate) struct Rosenfeld([u32; 4]);

impl Rosenfeld {
    pub const EIGHT: Self = Self([0, 1, 2, 3]);
    pub const FOUR: Self = Self([4, 5, 6, 7]);
}

impl Rule for Rosenfeld {
    const WGSL: &'static str = include_str!("../../../shaders/rules/rosenfeld.wgsl");

    fn passes(&self) -> &[u32] {
        &self.0
    }

    #[inline(always)]
    fn deletable<V: Window>(variant: u32, window: &V) -> V::Word {
        let ring = Ring::of(window);
        let [p2, p3, p4, p5, p6, p7, p8, p9] = ring.clockwise();
        let covered = match variant % 4 {
            0 => p2,
            1 => p6,
            2 => p4,
            _ => p8,
        };
        if variant < 4 {
            !covered & ring.is_simple() & ring.has_several_if_simple()
        } else {
            // Each term finds the last side, clockwise, of a 4-connected run of neighbours. Where
            // there is one run, two sides in it are at a right angle.
            let runs = Tally::of_four(
                p2 & !(p3 & p4),
                p4 & !(p5 & p6),
                p6 & !(p7 & p8),
                p8 & !(p9 & p2),
            );
            !covered & runs.exactly_one() & (p2 | p6) & (p4 | p8)
        }
    }
}
