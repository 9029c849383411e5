// A variant's bits 0 to 7 are the neighbours P2 to P9 that must be foreground, and its bits 8 to
// 15 those that must be background.
fn deletable(variant: u32, window: Window) -> Word {
    let r = ring_of(window);
    return ~(misses(r.p2, variant)
        | misses(r.p3, variant >> 1u)
        | misses(r.p4, variant >> 2u)
        | misses(r.p5, variant >> 3u)
        | misses(r.p6, variant >> 4u)
        | misses(r.p7, variant >> 5u)
        | misses(r.p8, variant >> 6u)
        | misses(r.p9, variant >> 7u));
}

fn misses(neighbour: Word, demand: u32) -> Word {
    let foreground = Word((demand & 1u) * ALL);
    let background = Word(((demand >> 8u) & 1u) * ALL);
    return (~neighbour & foreground) | (neighbour & background);
}
