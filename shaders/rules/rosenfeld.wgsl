// Variants 0 to 3 peel the north, south, east and west border; 4 to 7 do so 4-connected.
fn deletable(variant: u32, window: Window) -> Word {
    let r = ring_of(window);
    let second = (variant & 1u) == 1u;
    let covered = select(select(r.p2, r.p6, second), select(r.p4, r.p8, second), (variant & 2u) == 2u);
    if variant < 4u {
        return ~covered & is_simple(r) & has_several_if_simple(r);
    }
    let runs = tally_of_four(
        r.p2 & ~(r.p3 & r.p4),
        r.p4 & ~(r.p5 & r.p6),
        r.p6 & ~(r.p7 & r.p8),
        r.p8 & ~(r.p9 & r.p2),
    );
    return ~covered & exactly_one(runs) & (r.p2 | r.p6) & (r.p4 | r.p8);
}
