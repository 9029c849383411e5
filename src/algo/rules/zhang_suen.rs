use super::{Ring, Rule, Window};

/// A pixel goes if its neighbours form one arc of two to six. Variant 0 takes the south and east
/// borders and the north-west corners, and variant 1 the opposite ones.
pub(crate) struct ZhangSuen;

impl Rule for ZhangSuen {
    const WGSL: &'static str = include_str!("../../../shaders/rules/zhang_suen.wgsl");

    fn passes(&self) -> &[u32] {
        &[0, 1]
    }

    #[inline(always)]
    fn deletable<V: Window>(variant: u32, window: &V) -> V::Word {
        let ring @ Ring { p2, p4, p6, p8, .. } = Ring::of(window);
        let spared = if variant == 0 {
            p4 & p6 & (p2 | p8)
        } else {
            p2 & p8 & (p4 | p6)
        };
        ring.is_middling_arc() & !spared
    }
}
