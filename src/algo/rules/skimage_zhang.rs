use super::{Ring, Rule, Window};
use crate::algo::word::Word;

/// scikit-image's look-up table as a circuit. The tests hold it against the table.
///
/// Its second pass is the first one turned by half, except for three neighbourhoods.
pub(crate) struct SkimageZhang;

impl Rule for SkimageZhang {
    const WGSL: &'static str = include_str!("../../../shaders/rules/skimage_zhang.wgsl");

    fn passes(&self) -> &[u32] {
        &[0, 1]
    }

    #[inline(always)]
    fn deletable<V: Window>(variant: u32, window: &V) -> V::Word {
        let ring @ Ring {
            p2,
            p3,
            p4,
            p5,
            p6,
            p7,
            p8,
            p9,
        } = Ring::of(window);
        if variant == 0 {
            listed(ring, p2.filled(0))
        } else {
            listed(
                Ring {
                    p2: p6,
                    p3: p7,
                    p4: p8,
                    p5: p9,
                    p6: p2,
                    p7: p3,
                    p8: p4,
                    p9: p5,
                },
                p2.filled(!0),
            )
        }
    }
}

/// One term for each pattern of the four sides, which says what the corners must be.
#[inline(always)]
fn listed<W: Word>(
    Ring {
        p2,
        p3,
        p4,
        p5,
        p6,
        p7,
        p8,
        p9,
    }: Ring<W>,
    second: W,
) -> W {
    let (neither, east, west) = (!(p4 | p8), p4 & !p8, !p4 & p8);
    let with_north = (neither & (p3 | (p9 & !second)) & !(p5 | p7))
        | (east & !p7 & (p3 | !p5))
        | (west & !p5 & !(second & p7 & !(p3 | p9)))
        | (p4 & p8 & p3 & p9 & !(p5 & p7));
    let with_south = (neither & p5 & p7 & !(p3 | p9))
        | (east & !(p9 | (p5 ^ (p3 | p7))))
        | (west & !p3 & ((p7 & (p5 | p9)) | !(p5 | p7)));
    let with_none = (east & p3 & !(p7 | p9)) | (west & p9 & (p7 | second) & !(p3 | p5));
    let with_both = west & p7 & p9 & !(p3 & p5);
    (p2 & ((p6 & with_both) | (!p6 & with_north))) | (!p2 & ((p6 & with_south) | (!p6 & with_none)))
}
