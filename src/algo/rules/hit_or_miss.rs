use super::{Ring, Rule, Window};
use crate::algo::word::Word;
use crate::{Kernel, Kernels};

/// Deletes where a kernel matches, one kernel a pass.
///
/// A variant's bits 0 to 7 are the neighbours P2 to P9 that must be foreground, and its bits 8 to
/// 15 those that must be background.
pub(crate) struct HitOrMiss(Vec<u32>);

impl HitOrMiss {
    pub fn new(kernels: &Kernels) -> Self {
        Self(kernels.iter().map(Self::variant).collect())
    }

    pub fn variant(kernel: Kernel) -> u32 {
        const RING: [(usize, usize); 8] = [
            (1, 0),
            (2, 0),
            (2, 1),
            (2, 2),
            (1, 2),
            (0, 2),
            (0, 1),
            (0, 0),
        ];
        let demand = |(k, &(x, y)): (usize, &(usize, usize))| match kernel.cell(x, y) {
            Some(true) => 1 << k,
            Some(false) => 256 << k,
            None => 0,
        };
        RING.iter().enumerate().map(demand).sum()
    }
}

impl Rule for HitOrMiss {
    const WGSL: &'static str = include_str!("../../../shaders/rules/hit_or_miss.wgsl");

    fn passes(&self) -> &[u32] {
        &self.0
    }

    #[inline(always)]
    fn deletable<V: Window>(variant: u32, window: &V) -> V::Word {
        let Ring {
            p2,
            p3,
            p4,
            p5,
            p6,
            p7,
            p8,
            p9,
        } = Ring::of(window);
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

#[inline(always)]
fn misses<W: Word>(neighbour: W, demand: u32) -> W {
    let foreground = neighbour.filled(u64::from(demand & 1).wrapping_neg());
    let background = neighbour.filled(u64::from(demand >> 8 & 1).wrapping_neg());
    (!neighbour & foreground) | (neighbour & background)
}
