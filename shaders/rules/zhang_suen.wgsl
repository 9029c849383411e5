fn deletable(variant: u32, window: Window) -> Word {
    let r = ring_of(window);
    let inner = select(r.p2 & r.p8 & (r.p4 | r.p6), r.p4 & r.p6 & (r.p2 | r.p8), variant == 0u);
    return is_middling_arc(r) & ~inner;
}
