// Guo and Hall's algorithm A1. The twin of src/algo/rules/guo_hall.rs.

// A pixel goes if C(P1) = 1 and 2 <= N(P1) <= 3, unless the pass's own condition holds it.
fn deletable(variant: u32, window: Window) -> Word {
    let r = ring_of(window);
    // The ring falls into four pairs in two ways. N(P1) is the lesser count of occupied pairs.
    let a = r.p9 | r.p2;
    let b = r.p3 | r.p4;
    let c = r.p5 | r.p6;
    let d = r.p7 | r.p8;
    let e = r.p2 | r.p3;
    let f = r.p4 | r.p5;
    let g = r.p6 | r.p7;
    let h = r.p8 | r.p9;
    let at_least_two = tally_of_four(a, b, c, d).several & tally_of_four(e, f, g, h).several;
    let four = a & b & c & d & e & f & g & h;
    let spared = select((r.p6 | r.p7 | ~r.p9) & r.p8, (r.p2 | r.p3 | ~r.p5) & r.p4, variant == 0u);
    return is_simple(r) & at_least_two & ~four & ~spared;
}
