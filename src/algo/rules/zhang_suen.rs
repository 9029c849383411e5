use super::{Ring, Rule, Window};

pub(crate) struct ZhangSuen;

impl Rule for ZhangSuen {
    const WGSL: &'static str = include_str!("../../../shaders/rules/zhang_suen.wgsl");

    fn passes(&self) -> &[u32] {
        &[0, 1]
    }

    #[inline(always)]
    fn deletable<V: Window>(variant: u32, window: &V) -> V::Word {
        let ring @ Ring { p2, p4, p6, p8, .. } = Ring::of(window);
        let inner = if variant == 0 {
            p4 & p6 & (p2 | p8)
        } else {
            p2 & p8 & (p4 | p6)
        };
        ring.is_middling_arc() & !inner
    }
}
