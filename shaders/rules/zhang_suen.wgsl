// Zhang and Suen's rule. The twin of src/algo/rules/zhang_suen.rs.

// A pixel goes if its neighbours form one arc of two to six. Variant 0 takes the south and east
// borders and the north-west corners, and variant 1 the opposite ones.
fn deletable(variant: u32, window: Window) -> Word {
    let r = ring_of(window);
    let spared = select(r.p2 & r.p8 & (r.p4 | r.p6), r.p4 & r.p6 & (r.p2 | r.p8), variant == 0u);
    return is_middling_arc(r) & ~spared;
}
