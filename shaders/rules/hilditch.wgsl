// Hilditch's conditions in one parallel pass. The twin of src/algo/rules/hilditch.rs.

// Of a stroke two pixels wide, the south or west side is spared where the pixel across from it may go.
fn deletable(variant: u32, window: Window) -> Word {
    let r = ring_of(window);
    let north_ring = ring_between(window.two_above, window.above, window.row);
    let spared_for_north = r.p2 & r.p4 & r.p8 & one_transition(north_ring);
    // The eastern neighbour is in the same row, so its answer is this row's, shifted.
    let spared_for_east = r.p2 & r.p4 & r.p6 & east(one_transition(r));
    return is_middling_arc(r) & ~spared_for_north & ~spared_for_east;
}
