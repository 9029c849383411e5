use super::{Ring, Rule, Window};
use crate::algo::word::Tally;

/// Guo and Hall's algorithm A1. A pixel goes if C(P1) = 1 and 2 <= N(P1) <= 3, unless the pass's own
/// condition holds it: variant 0 spares the west side of an object, and variant 1 the east side.
pub(crate) struct GuoHall([u32; 2]);

impl GuoHall {
    pub const PAPER: Self = Self([0, 1]);
    /// OpenCV's order.
    pub const SWAPPED: Self = Self([1, 0]);
}

impl Rule for GuoHall {
    const WGSL: &'static str = include_str!("../../../shaders/rules/guo_hall.wgsl");

    fn passes(&self) -> &[u32] {
        &self.0
    }

    #[inline(always)]
    fn deletable<V: Window>(variant: u32, window: &V) -> V::Word {
        let ring = Ring::of(window);
        let [p2, p3, p4, p5, p6, p7, p8, p9] = ring.clockwise();
        // The ring falls into four pairs in two ways. N(P1) is the lesser count of occupied pairs.
        let [a, b, c, d] = [p9 | p2, p3 | p4, p5 | p6, p7 | p8];
        let [e, f, g, h] = [p2 | p3, p4 | p5, p6 | p7, p8 | p9];
        let at_least_two = Tally::of_four(a, b, c, d).several & Tally::of_four(e, f, g, h).several;
        let four = a & b & c & d & e & f & g & h;
        let spared = if variant == 0 {
            (p2 | p3 | !p5) & p4
        } else {
            (p6 | p7 | !p9) & p8
        };
        ring.is_simple() & at_least_two & !four & !spared
    }
}
