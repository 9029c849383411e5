// scikit-image's look-up table as a circuit, with one term for each pattern of the four sides.
fn deletable(variant: u32, window: Window) -> Word {
    let r = ring_of(window);
    if variant == 0u {
        return (r.p2 & ~r.p4 & ~r.p6 & ~r.p8 & (r.p3 | r.p9) & ~r.p5 & ~r.p7)
            | (~r.p2 & r.p4 & ~r.p6 & ~r.p8 & r.p3 & ~r.p7 & ~r.p9)
            | (~r.p2 & ~r.p4 & r.p6 & ~r.p8 & r.p5 & r.p7 & ~r.p3 & ~r.p9)
            | (~r.p2 & ~r.p4 & ~r.p6 & r.p8 & r.p7 & r.p9 & ~r.p3 & ~r.p5)
            | (r.p2 & r.p4 & ~r.p6 & ~r.p8 & ~r.p7 & (r.p3 | ~r.p5))
            | (~r.p2 & r.p4 & r.p6 & ~r.p8 & ~r.p9 & ~(r.p5 ^ (r.p3 | r.p7)))
            | (~r.p2 & ~r.p4 & r.p6 & r.p8 & ~r.p3 & ((r.p7 & (r.p5 | r.p9)) | ~(r.p5 | r.p7)))
            | (r.p2 & ~r.p4 & ~r.p6 & r.p8 & ~r.p5)
            | (r.p2 & r.p4 & ~r.p6 & r.p8 & r.p3 & r.p9 & ~(r.p5 & r.p7))
            | (r.p2 & ~r.p4 & r.p6 & r.p8 & r.p7 & r.p9 & ~(r.p3 & r.p5));
    }
    return (r.p2 & ~r.p4 & ~r.p6 & ~r.p8 & r.p3 & r.p9 & ~r.p5 & ~r.p7)
        | (~r.p2 & r.p4 & ~r.p6 & ~r.p8 & r.p5 & ~r.p7 & ~r.p9)
        | (~r.p2 & ~r.p4 & r.p6 & ~r.p8 & r.p7 & ~r.p3 & ~r.p9)
        | (~r.p2 & ~r.p4 & ~r.p6 & r.p8 & r.p7 & ~r.p3 & ~r.p5)
        | (r.p2 & r.p4 & ~r.p6 & ~r.p8 & ~r.p7 & ((r.p3 & (r.p5 | r.p9)) | ~(r.p3 | r.p9)))
        | (~r.p2 & r.p4 & r.p6 & ~r.p8 & ~r.p9 & (~r.p3 | r.p5 | r.p7))
        | (~r.p2 & ~r.p4 & r.p6 & r.p8 & ~r.p3 & (r.p7 | ~r.p9))
        | (r.p2 & ~r.p4 & ~r.p6 & r.p8 & ~r.p5 & ~(r.p9 ^ (r.p3 | r.p7)))
        | (r.p2 & r.p4 & r.p6 & ~r.p8 & r.p3 & r.p5 & ~(r.p7 & r.p9))
        | (~r.p2 & r.p4 & r.p6 & r.p8 & r.p5 & r.p7 & ~(r.p3 & r.p9));
}
