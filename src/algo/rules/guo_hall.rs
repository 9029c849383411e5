use super::{Ring, Rule, Window};
use crate::algo::word::Tally;

pub(crate) struct GuoHall([u32; 2]);

impl GuoHall {
    pub const PAPER: Self = Self([0, 1]);
    pub const SWAPPED: Self = Self([1, 0]);
}

impl Rule for GuoHall {
    const WGSL: &'static str = include_str!("../../../shaders/rules/guo_hall.wgsl");

    fn passes(&self) -> &[u32] {
        &self.0
    }

    #[inline(always)]
    fn deletable<V: Window>(variant: u32, window: &V) -> V::Word {
        let ring @ Ring {
            p2,
            p3,
            p4,
            p5,
            p6,
            p7,
            p8,
            p9,
        } = Ring::of(window);
        let (a, b, c, d) = (p9 | p2, p3 | p4, p5 | p6, p7 | p8);
        let (e, f, g, h) = (p2 | p3, p4 | p5, p6 | p7, p8 | p9);
        // N(P1) is the smaller of a + b + c + d and e + f + g + h.
        let at_least_two = Tally::of_four(a, b, c, d).several & Tally::of_four(e, f, g, h).several;
        let four = a & b & c & d & e & f & g & h;
        let inner = if variant == 0 {
            (e | !p5) & p4
        } else {
            (g | !p9) & p8
        };
        ring.is_simple() & at_least_two & !four & !inner
    }
}
