// scikit-image's look-up table as a circuit. The twin of src/algo/rules/skimage_zhang.rs, which
// derives each term from the table's entries.

// The second pass is the first one turned by half, except for three neighbourhoods.
fn deletable(variant: u32, window: Window) -> Word {
    let is_second_pass = variant == 1u;
    let r = half_turned_if(is_second_pass, ring_of(window));
    let second = everywhere(is_second_pass);

    // What the corners must be, for each pattern of the sides.
    let n = (r.p3 | (r.p9 & ~second)) & ~(r.p5 | r.p7);
    let e = r.p3 & ~(r.p7 | r.p9);
    let ne = ~r.p7 & (r.p3 | ~r.p5);
    let s = r.p5 & r.p7 & ~(r.p3 | r.p9);
    let es = ~(r.p9 | (r.p5 ^ (r.p3 | r.p7)));
    let w = r.p9 & (r.p7 | second) & ~(r.p3 | r.p5);
    let nw = ~r.p5 & ~(second & r.p7 & ~(r.p3 | r.p9));
    // `new` is a reserved word.
    let new_ = r.p3 & r.p9 & ~(r.p5 & r.p7);
    let sw = ~r.p3 & ((r.p7 & (r.p5 | r.p9)) | ~(r.p5 | r.p7));
    let nsw = r.p7 & r.p9 & ~(r.p3 & r.p5);

    // The sides choose among them: east and west first, then south, then north.
    let only_north = choose(r.p4, choose(r.p8, new_, ne), choose(r.p8, nw, n));
    let only_south = choose(r.p4, ~r.p8 & es, choose(r.p8, sw, s));
    let north_and_south = ~r.p4 & r.p8 & nsw;
    let neither = choose(r.p4, ~r.p8 & e, r.p8 & w);
    return choose(r.p2, choose(r.p6, north_and_south, only_north), choose(r.p6, only_south, neither));
}

fn half_turned_if(turns: bool, r: Ring) -> Ring {
    return Ring(
        select(r.p2, r.p6, turns),
        select(r.p3, r.p7, turns),
        select(r.p4, r.p8, turns),
        select(r.p5, r.p9, turns),
        select(r.p6, r.p2, turns),
        select(r.p7, r.p3, turns),
        select(r.p8, r.p4, turns),
        select(r.p9, r.p5, turns),
    );
}
