// A pass deletes the simple pixels of one border that are no end of a line. The twin of
// src/algo/rules/rosenfeld.rs.

// Variants 0 to 3 peel the north, south, east and west border; 4 to 7 do so 4-connected.
fn deletable(variant: u32, window: Window) -> Word {
    let r = ring_of(window);
    let border = variant % 4u;
    let covered = select(select(r.p8, r.p4, border == 2u), select(r.p6, r.p2, border == 0u), border < 2u);
    if variant < 4u {
        return ~covered & is_simple(r) & has_several_if_simple(r);
    }
    // Each term finds the last side, clockwise, of a 4-connected run of neighbours. Where there is
    // one run, two sides in it are at a right angle.
    let runs = tally_of_four(
        r.p2 & ~(r.p3 & r.p4),
        r.p4 & ~(r.p5 & r.p6),
        r.p6 & ~(r.p7 & r.p8),
        r.p8 & ~(r.p9 & r.p2),
    );
    return ~covered & exactly_one(runs) & (r.p2 | r.p6) & (r.p4 | r.p8);
}
