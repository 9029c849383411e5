// scikit-image's look-up table as a circuit, with one term for each pattern of the four sides.
// Its second pass is the first one turned by half, except for three neighbourhoods.
fn deletable(variant: u32, window: Window) -> Word {
    let r = ring_of(window);
    let second = Word(variant * ALL);
    let p2 = select(r.p2, r.p6, variant == 1u);
    let p3 = select(r.p3, r.p7, variant == 1u);
    let p4 = select(r.p4, r.p8, variant == 1u);
    let p5 = select(r.p5, r.p9, variant == 1u);
    let p6 = select(r.p6, r.p2, variant == 1u);
    let p7 = select(r.p7, r.p3, variant == 1u);
    let p8 = select(r.p8, r.p4, variant == 1u);
    let p9 = select(r.p9, r.p5, variant == 1u);

    let neither = ~(p4 | p8);
    let east_side = p4 & ~p8;
    let west_side = ~p4 & p8;
    let with_north = (neither & (p3 | (p9 & ~second)) & ~(p5 | p7))
        | (east_side & ~p7 & (p3 | ~p5))
        | (west_side & ~p5 & ~(second & p7 & ~(p3 | p9)))
        | (p4 & p8 & p3 & p9 & ~(p5 & p7));
    let with_south = (neither & p5 & p7 & ~(p3 | p9))
        | (east_side & ~(p9 | (p5 ^ (p3 | p7))))
        | (west_side & ~p3 & ((p7 & (p5 | p9)) | ~(p5 | p7)));
    let with_none = (east_side & p3 & ~(p7 | p9)) | (west_side & p9 & (p7 | second) & ~(p3 | p5));
    let with_both = west_side & p7 & p9 & ~(p3 & p5);
    return (p2 & ((p6 & with_both) | (~p6 & with_north))) | (~p2 & ((p6 & with_south) | (~p6 & with_none)));
}
