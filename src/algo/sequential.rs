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

/// A set of weights.
#[derive(Clone, Copy)]
pub(crate) struct Table([bool; 256]);

impl Table {
    const EMPTY: Self = Self([false; 256]);

    #[inline(always)]
    pub const fn has(&self, weight: u8) -> bool {
        self.0[weight as usize]
    }

    /// Neighbours that form one unbroken arc of `shortest..=longest` pixels.
    const fn arcs(shortest: u32, longest: u32) -> Self {
        let mut table = Self::EMPTY;
        let mut index = shortest * 8;
        while index < (longest + 1) * 8 {
            table.0[(u8::MAX >> (8 - index / 8)).rotate_left(index % 8) as usize] = true;
            index += 1;
        }
        table
    }

    /// Without the weights whose deletion would change the topology.
    const fn only_simple(mut self) -> Self {
        let mut index = 0;
        while index < 256 {
            let weight = index as u8;
            let runs = !weight & (weight.rotate_right(1) | weight.rotate_right(2)) & 0b0101_0101;
            self.0[index] &= runs.count_ones() == 1;
            index += 1;
        }
        self
    }

    const fn with(self, weights: &[u8]) -> Self {
        self.marking(weights, true)
    }

    const fn without(self, weights: &[u8]) -> Self {
        self.marking(weights, false)
    }

    const fn marking(mut self, mut weights: &[u8], member: bool) -> Self {
        while let [weight, rest @ ..] = weights {
            self.0[*weight as usize] = member;
            weights = rest;
        }
        self
    }
}

pub(crate) static SIMPLE: Table = Table([true; 256]).only_simple();

pub(crate) static KMM_FOUR: Table = Table::arcs(2, 4);
// Repair: the published array also has the 16 weights with all four sides set, which punch holes,
// and 48, which lets one sweep eat a vertical stroke two pixels wide from top to bottom.
pub(crate) static KMM_DELETE: Table =
    SIMPLE.without(&[1, 2, 4, 8, 16, 32, 64, 128]).without(&[6, 24, 96, 129]).without(&[48]);

const fn k3m_phase(longest: u32) -> Table {
    Table::arcs(3, longest).only_simple()
}

pub(crate) static K3M_PHASES: [Table; 5] =
    [k3m_phase(3), k3m_phase(4), k3m_phase(5), k3m_phase(6), k3m_phase(7)];
// Repair: the published table has all arcs of 2 to 7, of which 127, 223, 247 and 253 punch holes.
pub(crate) static K3M_LAST: Table = Table::arcs(2, 7).only_simple();

pub(crate) static MODIFIED_PHASES: [Table; 5] =
    [k3m_phase(3), k3m_phase(4).with(&[24, 48, 192]), k3m_phase(5), k3m_phase(6), k3m_phase(7)];
// Repair: other programs also list 2, 32 and 128, which are end points, and so eat whole diagonals.
pub(crate) static MODIFIED_LAST: Table = Table::EMPTY
    .with(&[5, 13, 20, 21, 22, 48, 52, 54, 65, 67, 69, 80, 81, 84, 88, 97, 99, 133, 141, 208, 216]);

/// The pixels that KMM marks 4, 2 and 3, in the order of its sweeps.
#[inline(always)]
pub(crate) fn kmm_queues<V: Window>(image: &V) -> [V::Word; 3] {
    let ring @ Ring { p2, p3, p4, p5, p6, p7, p8, p9 } = Ring::of(image);
    let (centre, all_sides) = (image.at(0, 0), p2 & p4 & p6 & p8);
    // An arc of five or more holds two opposite neighbours.
    let short_arc = ring.is_middling_arc() & !((p2 & p6) | (p3 & p7) | (p4 & p8) | (p5 & p9));
    [centre & short_arc, centre & !all_sides, centre & all_sides & !(p3 & p5 & p7 & p9)]
}

/// K3M's phase 0: the neighbours form one arc of two to seven pixels.
#[inline(always)]
pub(crate) fn k3m_border<V: Window>(image: &V) -> V::Word {
    let ring @ Ring { p2, p3, p4, p5, p6, p7, p8, p9 } = Ring::of(image);
    image.at(0, 0) & ring.one_transition() & (p2 | p4 | p6 | p8) & (p3 | p5 | p7 | p9)
}

/// Modified K3M's phase 0, which looks two pixels away.
#[inline(always)]
pub(crate) fn modified_marks<V: Window>(image: &V) -> V::Word {
    let ring = Ring::of(image);
    let bump = (weighs(ring, 95) & !image.at(-2, 0))
        | (weighs(ring, 125) & !image.at(0, -2))
        | (weighs(ring, 215) & !image.at(0, 2))
        | (weighs(ring, 245) & !image.at(2, 0));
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

#[inline(always)]
fn weighs<W: Word>(Ring { p2, p3, p4, p5, p6, p7, p8, p9 }: Ring<W>, weight: u8) -> W {
    #[inline(always)]
    fn is<W: Word>(neighbour: W, bit: u8) -> W {
        if bit == 0 { !neighbour } else { neighbour }
    }
    is(p2, weight & 1)
        & is(p3, weight & 2)
        & is(p4, weight & 4)
        & is(p5, weight & 8)
        & is(p6, weight & 16)
        & is(p7, weight & 32)
        & is(p8, weight & 64)
        & is(p9, weight & 128)
}
