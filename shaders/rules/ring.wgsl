// What the rules share. The twin of src/algo/rules/ring.rs.

// The rows around a row of pixels.
struct Window {
    two_above: Word,
    above: Word,
    row: Word,
    below: Word,
}

// P9 P2 P3
// P8 P1 P4
// P7 P6 P5
struct Ring {
    p2: Word,
    p3: Word,
    p4: Word,
    p5: Word,
    p6: Word,
    p7: Word,
    p8: Word,
    p9: Word,
}

// A word is a row of 128 pixels whose ends are joined.
fn east(row: Word) -> Word {
    return (row >> Word(1u)) | (row.yzwx << Word(31u));
}

fn west(row: Word) -> Word {
    return (row << Word(1u)) | (row.wxyz >> Word(31u));
}

fn ring_between(above: Word, row: Word, below: Word) -> Ring {
    return Ring(above, east(above), east(row), east(below), below, west(below), west(row), west(above));
}

fn ring_of(window: Window) -> Ring {
    return ring_between(window.above, window.row, window.below);
}

fn rises(a: Word, b: Word, c: Word) -> Word {
    return (~a & b) | (~b & c);
}

// A(P1) = 1.
fn one_transition(r: Ring) -> Word {
    return exactly_one(tally_of_four(
        rises(r.p2, r.p3, r.p4),
        rises(r.p4, r.p5, r.p6),
        rises(r.p6, r.p7, r.p8),
        rises(r.p8, r.p9, r.p2),
    ));
}

// A(P1) = 1 and 2 <= B(P1) <= 6.
fn is_middling_arc(r: Ring) -> Word {
    let long_arc = (r.p2 | r.p4 | r.p6 | r.p8) & (r.p3 | r.p5 | r.p7 | r.p9);
    let short_gap = (r.p2 & r.p4 & r.p6 & r.p8) | (r.p3 & r.p5 & r.p7 & r.p9);
    return one_transition(r) & long_arc & ~short_gap;
}

// B(P1) >= 2, for a simple pixel.
fn has_several_if_simple(r: Ring) -> Word {
    return plus(tally_of(r.p2 | r.p6, r.p4 | r.p8), r.p3 | r.p5 | r.p7 | r.p9).several;
}

// C(P1) = 1.
fn is_simple(r: Ring) -> Word {
    return exactly_one(tally_of_four(
        ~r.p2 & (r.p3 | r.p4),
        ~r.p4 & (r.p5 | r.p6),
        ~r.p6 & (r.p7 | r.p8),
        ~r.p8 & (r.p9 | r.p2),
    ));
}
