use super::{Ring, Rule, Window};
use crate::algo::word::Word;
use crate::{Kernel, Kernels};

/// Deletes where a kernel matches, one kernel a pass.
///
/// A variant's bits 0 to 7 are the neighbours P2 to P9 that must be foreground, and its bits 8 to
/// 15 those that must be background.
pub(crate) struct HitOrMiss(Vec<u32>);

/// The bits of a variant that are about P2. Each later neighbour's are one place higher.
const MUST_BE_FOREGROUND: u32 = 1;
const MUST_BE_BACKGROUND: u32 = 1 << 8;

/// The cells P2 to P9 of a kernel, as `[x, y]`.
const RING_CELLS: [[usize; 2]; 8] = [
    [1, 0],
    [2, 0],
    [2, 1],
    [2, 2],
    [1, 2],
    [0, 2],
    [0, 1],
    [0, 0],
];

impl HitOrMiss {
    pub fn new(kernels: &Kernels) -> Self {
        Self(kernels.iter().map(Self::variant).collect())
    }

    pub fn variant(kernel: Kernel) -> u32 {
        let demand = |(neighbour, [x, y]): (usize, [usize; 2])| match kernel.cell(x, y) {
            Some(true) => MUST_BE_FOREGROUND << neighbour,
            Some(false) => MUST_BE_BACKGROUND << neighbour,
            None => 0,
        };
        RING_CELLS.into_iter().enumerate().map(demand).sum()
    }
}

impl Rule for HitOrMiss {
    const WGSL: &'static str = include_str!("../../../shaders/rules/hit_or_miss.wgsl");

    fn passes(&self) -> &[u32] {
        &self.0
    }

    #[inline(always)]
    fn deletable<V: Window>(variant: u32, window: &V) -> V::Word {
        let [p2, p3, p4, p5, p6, p7, p8, p9] = Ring::of(window).clockwise();
        !(misses(p2, variant)
            | misses(p3, variant >> 1)
            | misses(p4, variant >> 2)
            | misses(p5, variant >> 3)
            | misses(p6, variant >> 4)
            | misses(p7, variant >> 5)
            | misses(p8, variant >> 6)
            | misses(p9, variant >> 7))
    }
}

/// Where a neighbour is not what the kernel demands.
#[inline(always)]
fn misses<W: Word>(neighbour: W, demand: u32) -> W {
    let wants_foreground = neighbour.all(demand & MUST_BE_FOREGROUND != 0);
    let wants_background = neighbour.all(demand & MUST_BE_BACKGROUND != 0);
    neighbour.choose(wants_background, wants_foreground)
}
