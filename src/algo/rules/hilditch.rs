use super::{Ring, Rule, Window};

/// Hilditch's conditions in one parallel pass. Of a stroke two pixels wide, the south or west side
/// is spared where the pixel across from it may go.
pub(crate) struct Hilditch;

impl Rule for Hilditch {
    const REACH: usize = 2;
    const WGSL: &'static str = include_str!("../../../shaders/rules/hilditch.wgsl");

    fn passes(&self) -> &[u32] {
        &[0]
    }

    #[inline(always)]
    fn deletable<V: Window>(_: u32, window: &V) -> V::Word {
        let ring @ Ring { p2, p4, p6, p8, .. } = Ring::of(window);
        let spared_for_north = p2 & p4 & p8 & Ring::around(window, 0, -1).one_transition();
        let spared_for_east = p2 & p4 & p6 & Ring::around(window, 1, 0).one_transition();
        ring.is_middling_arc() & !spared_for_north & !spared_for_east
    }
}
