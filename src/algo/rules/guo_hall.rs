use super::{Ring, Rule, Window};

/// Guo and Hall's algorithm A1. A pixel goes if C(P1) = 1 and 2 <= N(P1) <= 3, unless the pass's own
/// condition holds it: variant 0 spares the west side of an object, and variant 1 the east side.
///
/// The ring falls into four pairs in two ways, and N(P1) is the lesser count of occupied pairs. The
/// circuit need not count them, as a simple pixel's neighbours all touch.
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
        let ring = if variant == 0 {
            ring
        } else {
            ring.half_turned()
        };
        let [p2, p3, p4, p5, p6, p7, p8, p9] = ring.clockwise();
        // Neighbours that fit into no one pair hold two sides or two corners that follow each other.
        let at_least_two = ((p2 | p6) & (p4 | p8)) | ((p3 | p7) & (p5 | p9));
        let spared = (p2 | p3 | !p5) & p4;
        // Four pairs leave one side open between two corners. Unless that is P4, the pixel is spared.
        let four = p2 & p3 & p5 & p6 & p8;
        ring.is_simple() & at_least_two & !four & !spared
    }
}
