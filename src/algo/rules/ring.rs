use super::Window;
use crate::algo::word::{Tally, Word};

/// The eight neighbours, named as Zhang and Suen name them:
///
/// ```text
/// P9 P2 P3
/// P8 P1 P4
/// P7 P6 P5
/// ```
#[derive(Clone, Copy)]
pub(crate) struct Ring<W> {
    pub p2: W,
    pub p3: W,
    pub p4: W,
    pub p5: W,
    pub p6: W,
    pub p7: W,
    pub p8: W,
    pub p9: W,
}

impl<W: Word> Ring<W> {
    #[inline(always)]
    pub fn of(window: &impl Window<Word = W>) -> Self {
        Self::around(window, 0, 0)
    }

    /// The ring of the pixel `dx` to the east and `dy` to the south.
    #[inline(always)]
    pub fn around(window: &impl Window<Word = W>, dx: isize, dy: isize) -> Self {
        Self {
            p2: window.at(dx, dy - 1),
            p3: window.at(dx + 1, dy - 1),
            p4: window.at(dx + 1, dy),
            p5: window.at(dx + 1, dy + 1),
            p6: window.at(dx, dy + 1),
            p7: window.at(dx - 1, dy + 1),
            p8: window.at(dx - 1, dy),
            p9: window.at(dx - 1, dy - 1),
        }
    }

    /// P2 to P9.
    #[inline(always)]
    pub fn clockwise(self) -> [W; 8] {
        [
            self.p2, self.p3, self.p4, self.p5, self.p6, self.p7, self.p8, self.p9,
        ]
    }

    /// The same neighbourhood, turned by 180 degrees.
    #[inline(always)]
    pub fn half_turned(self) -> Self {
        Self {
            p2: self.p6,
            p3: self.p7,
            p4: self.p8,
            p5: self.p9,
            p6: self.p2,
            p7: self.p3,
            p8: self.p4,
            p9: self.p5,
        }
    }

    /// A(P1) = 1: one step from 0 to 1 around the ring.
    #[inline(always)]
    pub fn one_transition(self) -> W {
        // Two steps in a row cannot both rise, so they share a term.
        #[inline(always)]
        fn rises<W: Word>(a: W, b: W, c: W) -> W {
            (!a & b) | (!b & c)
        }
        let [p2, p3, p4, p5, p6, p7, p8, p9] = self.clockwise();
        Tally::of_four(
            rises(p2, p3, p4),
            rises(p4, p5, p6),
            rises(p6, p7, p8),
            rises(p8, p9, p2),
        )
        .exactly_one()
    }

    /// A(P1) = 1 and 2 <= B(P1) <= 6: the neighbours form one arc of two to six pixels.
    #[inline(always)]
    pub fn is_middling_arc(self) -> W {
        let [p2, p3, p4, p5, p6, p7, p8, p9] = self.clockwise();
        // An arc of two or more holds a side and a corner, and so does the gap that it leaves.
        let long_arc = (p2 | p4 | p6 | p8) & (p3 | p5 | p7 | p9);
        let short_gap = (p2 & p4 & p6 & p8) | (p3 & p5 & p7 & p9);
        self.one_transition() & long_arc & !short_gap
    }

    /// B(P1) >= 2, for a simple pixel.
    /// Its neighbours touch, and two that touch are never in one of these groups.
    #[inline(always)]
    pub fn has_several_if_simple(self) -> W {
        let [p2, p3, p4, p5, p6, p7, p8, p9] = self.clockwise();
        Tally::of(p2 | p6, p4 | p8).plus(p3 | p5 | p7 | p9).several
    }

    /// C(P1) = 1: deleting the pixel keeps the 8-connected topology. Each term finds an open side
    /// that a component of neighbours follows, clockwise.
    #[inline(always)]
    pub fn is_simple(self) -> W {
        let [p2, p3, p4, p5, p6, p7, p8, p9] = self.clockwise();
        Tally::of_four(
            !p2 & (p3 | p4),
            !p4 & (p5 | p6),
            !p6 & (p7 | p8),
            !p8 & (p9 | p2),
        )
        .exactly_one()
    }
}
