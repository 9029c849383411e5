// Guo and Hall's algorithm A1. The twin of src/algo/rules/guo_hall.rs, which explains its terms.

// A pixel goes if C(P1) = 1 and 2 <= N(P1) <= 3, unless the pass's own condition holds it.
fn deletable(variant: u32, window: Window) -> Word {
    let r = ring_of(window);
    let at_least_two = ((r.p2 | r.p6) & (r.p4 | r.p8)) | ((r.p3 | r.p7) & (r.p5 | r.p9));
    let spared = select((r.p6 | r.p7 | ~r.p9) & r.p8, (r.p2 | r.p3 | ~r.p5) & r.p4, variant == 0u);
    let four = r.p2 & r.p6 & select(r.p7 & r.p9 & r.p4, r.p3 & r.p5 & r.p8, variant == 0u);
    return is_simple(r) & at_least_two & ~four & ~spared;
}
