use super::{Ring, Rule, Window};

/// scikit-image's look-up table as a circuit, with one term for each pattern of the four sides.
/// The tests hold it against the table.
pub(crate) struct SkimageZhang;

impl Rule for SkimageZhang {
    const WGSL: &'static str = include_str!("../../../shaders/rules/skimage_zhang.wgsl");

    fn passes(&self) -> &[u32] {
        &[0, 1]
    }

    #[inline(always)]
    fn deletable<V: Window>(variant: u32, window: &V) -> V::Word {
        let Ring { p2, p3, p4, p5, p6, p7, p8, p9 } = Ring::of(window);
        if variant == 0 {
            (p2 & !p4 & !p6 & !p8 & (p3 | p9) & !p5 & !p7)
                | (!p2 & p4 & !p6 & !p8 & p3 & !p7 & !p9)
                | (!p2 & !p4 & p6 & !p8 & p5 & p7 & !p3 & !p9)
                | (!p2 & !p4 & !p6 & p8 & p7 & p9 & !p3 & !p5)
                | (p2 & p4 & !p6 & !p8 & !p7 & (p3 | !p5))
                | (!p2 & p4 & p6 & !p8 & !p9 & !(p5 ^ (p3 | p7)))
                | (!p2 & !p4 & p6 & p8 & !p3 & ((p7 & (p5 | p9)) | !(p5 | p7)))
                | (p2 & !p4 & !p6 & p8 & !p5)
                | (p2 & p4 & !p6 & p8 & p3 & p9 & !(p5 & p7))
                | (p2 & !p4 & p6 & p8 & p7 & p9 & !(p3 & p5))
        } else {
            (p2 & !p4 & !p6 & !p8 & p3 & p9 & !p5 & !p7)
                | (!p2 & p4 & !p6 & !p8 & p5 & !p7 & !p9)
                | (!p2 & !p4 & p6 & !p8 & p7 & !p3 & !p9)
                | (!p2 & !p4 & !p6 & p8 & p7 & !p3 & !p5)
                | (p2 & p4 & !p6 & !p8 & !p7 & ((p3 & (p5 | p9)) | !(p3 | p9)))
                | (!p2 & p4 & p6 & !p8 & !p9 & (!p3 | p5 | p7))
                | (!p2 & !p4 & p6 & p8 & !p3 & (p7 | !p9))
                | (p2 & !p4 & !p6 & p8 & !p5 & !(p9 ^ (p3 | p7)))
                | (p2 & p4 & p6 & !p8 & p3 & p5 & !(p7 & p9))
                | (!p2 & p4 & p6 & p8 & p5 & p7 & !(p3 & p9))
        }
    }
}
