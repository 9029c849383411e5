//! KMM, K3M and modified K3M: their tables, and who joins their queues.
//!
//! A pixel's weight sums its foreground neighbours:
//!
//! ```text
//! 128  1  2
//!  64  .  4
//!  32 16  8
//! ```
//!
//! As published, each of the three can change an image's topology. The lines marked `Repair` are
//! this project's departures; with them only simple pixels are deleted, one at a time.

use super::rules::{Ring, Window};
use super::word::Word;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Sequential {
    Kmm,
    K3m,
    ModifiedK3m,
}

/// Whether the ring has one of these weights. Unlike a loop, it folds into one circuit.
macro_rules! weighs_any {
    ($ring:expr, [$($weight:literal),+]) => { $(weighs($ring, $weight))|+ };
}

/// A set of weights, as a circuit.
pub(crate) trait Table {
    fn has<W: Word>(&self, ring: Ring<W>) -> W;
}

/// The pixel is simple, and its neighbours form one unbroken arc of `SHORTEST..=LONGEST` pixels.
/// The one is 2 or 3, and the other 3 to 7. K3M's tables A1 to A5 are the arcs from 3 to each of those.
///
/// Repair: K3M's last table, as published, also has the arcs of seven that leave a corner open
/// (127, 223, 247 and 253), which punch holes.
pub(crate) struct Arcs<const SHORTEST: u8, const LONGEST: u8>;

impl<const SHORTEST: u8, const LONGEST: u8> Table for Arcs<SHORTEST, LONGEST> {
    #[inline(always)]
    fn has<W: Word>(&self, ring: Ring<W>) -> W {
        let [p2, p3, p4, p5, p6, p7, p8, p9] = ring.clockwise();
        // Sides and corners alternate along an arc, so it is enough to count each kind: an arc of
        // 2k pixels or more has k of both, and one of 2k + 1 or more has k + 1 of either.
        let sides = AtLeast::of(p2, p4, p6, p8);
        let corners = AtLeast::of(p3, p5, p7, p9);
        let long_enough = match SHORTEST {
            2 => sides.one & corners.one,
            _ => sides.two | corners.two,
        };
        let too_long = match LONGEST {
            3 => sides.two & corners.two,
            4 => sides.three | corners.three,
            5 => sides.three & corners.three,
            6 => sides.four | corners.four,
            // No arc is longer than seven, but one that holds all four sides is not simple.
            _ => sides.four,
        };
        ring.one_transition() & long_enough & !too_long
    }
}

/// How many of four neighbours around a ring are set, given that those that are follow each other.
struct AtLeast<W> {
    one: W,
    two: W,
    three: W,
    four: W,
}

impl<W: Word> AtLeast<W> {
    #[inline(always)]
    fn of(a: W, b: W, c: W, d: W) -> Self {
        Self {
            one: a | b | c | d,
            two: (a | c) & (b | d),
            three: (a & c) | (b & d),
            four: a & b & c & d,
        }
    }
}

/// The pixels that KMM marks 4.
pub(crate) const KMM_FOUR: Arcs<2, 4> = Arcs;
/// The table of K3M's last sweep, which leaves lines one pixel wide.
pub(crate) const K3M_LAST: Arcs<2, 7> = Arcs;

/// Simple pixels with two neighbours or more, except a few ends of strokes.
///
/// Repair: the published array also has the 16 weights with all four sides set, which punch holes,
/// and 48, which lets one sweep eat a vertical stroke two pixels wide from top to bottom.
pub(crate) struct KmmDelete;

impl Table for KmmDelete {
    #[inline(always)]
    fn has<W: Word>(&self, ring: Ring<W>) -> W {
        let spared = weighs_any!(ring, [6, 24, 96, 129, 48]);
        ring.is_simple() & ring.has_several_if_simple() & !spared
    }
}

/// A phase of K3M. The second one takes three more weights.
pub(crate) struct ModifiedPhase<const LONGEST: u8>;

impl<const LONGEST: u8> Table for ModifiedPhase<LONGEST> {
    #[inline(always)]
    fn has<W: Word>(&self, ring: Ring<W>) -> W {
        let arcs = Arcs::<3, LONGEST>.has(ring);
        if LONGEST == 4 {
            arcs | weighs_any!(ring, [24, 48, 192])
        } else {
            arcs
        }
    }
}

/// The table of modified K3M's last sweep.
///
/// Repair: other programs also list 2, 32 and 128, which are end points, and so eat whole diagonals.
pub(crate) struct ModifiedLast;

impl Table for ModifiedLast {
    #[inline(always)]
    fn has<W: Word>(&self, ring: Ring<W>) -> W {
        weighs_any!(
            ring,
            [
                5, 13, 20, 21, 22, 48, 52, 54, 65, 67, 69, 80, 81, 84, 88, 97, 99, 133, 141, 208,
                216
            ]
        )
    }
}

/// The pixels that KMM marks 4, 2 and 3, in the order of its sweeps. A 2 touches the background by
/// a side, and a 3 only by a corner.
#[inline(always)]
pub(crate) fn kmm_queues<V: Window>(image: &V) -> [V::Word; 3] {
    let ring = Ring::of(image);
    let [p2, p3, p4, p5, p6, p7, p8, p9] = ring.clockwise();
    let centre = image.at(0, 0);
    let all_sides = p2 & p4 & p6 & p8;
    [
        centre & KMM_FOUR.has(ring),
        centre & !all_sides,
        centre & all_sides & !(p3 & p5 & p7 & p9),
    ]
}

/// K3M's phase 0: the neighbours form one arc of two to seven pixels.
#[inline(always)]
pub(crate) fn k3m_border<V: Window>(image: &V) -> V::Word {
    let ring = Ring::of(image);
    let [p2, p3, p4, p5, p6, p7, p8, p9] = ring.clockwise();
    image.at(0, 0) & ring.one_transition() & (p2 | p4 | p6 | p8) & (p3 | p5 | p7 | p9)
}

/// Modified K3M's phase 0, which looks two pixels away.
#[inline(always)]
pub(crate) fn modified_marks<V: Window>(image: &V) -> V::Word {
    let ring = Ring::of(image);
    // Only the two corners on one side are open, and so is the pixel beyond that side.
    let bump = (weighs(ring, 95) & !image.at(-2, 0))
        | (weighs(ring, 125) & !image.at(0, -2))
        | (weighs(ring, 215) & !image.at(0, 2))
        | (weighs(ring, 245) & !image.at(2, 0));
    // The pixel to the south-east is the tip of a corner.
    let behind_corner = image.at(1, 1) & weighs(Ring::around(image, 1, 1), 193);
    k3m_border(image) | (image.at(0, 0) & bump) | behind_corner
}

/// Modified K3M's phase 0a, which weighs marked pixels only and adds those of weight 31 or 124.
///
/// It is defined column by column, each addition seen by the next. Both weights need the east,
/// south-east and south marked already, so the one effect of the order is that an addition of weight
/// 124 spoils a 31 to its north-east.
#[inline(always)]
pub(crate) fn modified_border<V: Window>(image: &V, marks: &V) -> V::Word {
    let ring = Ring::of(marks);
    let spoilt = image.at(-1, 1) & weighs(Ring::around(marks, -1, 1), 124);
    marks.at(0, 0) | (image.at(0, 0) & (weighs(ring, 124) | (weighs(ring, 31) & !spoilt)))
}

/// Whether the neighbours have exactly this weight.
#[inline(always)]
pub(crate) fn weighs<W: Word>(ring: Ring<W>, weight: u8) -> W {
    #[inline(always)]
    fn is<W: Word>(neighbour: W, bit: u8) -> W {
        if bit == 0 { !neighbour } else { neighbour }
    }
    is(ring.p2, weight & 1)
        & is(ring.p3, weight & 2)
        & is(ring.p4, weight & 4)
        & is(ring.p5, weight & 8)
        & is(ring.p6, weight & 16)
        & is(ring.p7, weight & 32)
        & is(ring.p8, weight & 64)
        & is(ring.p9, weight & 128)
}
