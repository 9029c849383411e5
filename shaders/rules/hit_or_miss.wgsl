// Deletes where a kernel matches, one kernel a pass. The twin of src/algo/rules/hit_or_miss.rs.

// The bits of a variant that are about P2. Each later neighbour's are one place higher.
const MUST_BE_FOREGROUND = 1u;
const MUST_BE_BACKGROUND = 1u << 8u;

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

// Where a neighbour is not what the kernel demands.
fn misses(neighbour: Word, demand: u32) -> Word {
    let wants_foreground = everywhere((demand & MUST_BE_FOREGROUND) != 0u);
    let wants_background = everywhere((demand & MUST_BE_BACKGROUND) != 0u);
    return choose(neighbour, wants_background, wants_foreground);
}
