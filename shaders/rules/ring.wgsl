// What the rules share. The twin of src/algo/rules/ring.rs.
//
// Each rule's file defines `deletable`: the pixels of `window.row` that a pass deletes. Its answer at
// background pixels is ignored.

// The rows around a row of pixels. `two_above` is only filled in for a rule whose REACH is 2.
struct Window {
    two_above: Word,
    above: Word,
    row: Word,
    below: Word,
}

// The eight neighbours, named as Zhang and Suen name them:
//
//     P9 P2 P3
//     P8 P1 P4
//     P7 P6 P5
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

// Each pixel's eastern neighbour. A word is a row of 128 pixels whose ends are joined, so this is a
// rotation: the bit that leaves one component enters the one before.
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

// Whether the ring steps from 0 to 1 here. Two steps in a row cannot both rise, so they share a term.
fn rises(a: Word, b: Word, c: Word) -> Word {
    return (~a & b) | (~b & c);
}

// A(P1) = 1: one step from 0 to 1 around the ring.
fn one_transition(r: Ring) -> Word {
    return exactly_one(tally_of_four(
        rises(r.p2, r.p3, r.p4),
        rises(r.p4, r.p5, r.p6),
        rises(r.p6, r.p7, r.p8),
        rises(r.p8, r.p9, r.p2),
    ));
}

// A(P1) = 1 and 2 <= B(P1) <= 6: the neighbours form one arc of two to six pixels.
fn is_middling_arc(r: Ring) -> Word {
    // An arc of two or more holds a side and a corner, and so does the gap that it leaves.
    let long_arc = (r.p2 | r.p4 | r.p6 | r.p8) & (r.p3 | r.p5 | r.p7 | r.p9);
    let short_gap = (r.p2 & r.p4 & r.p6 & r.p8) | (r.p3 & r.p5 & r.p7 & r.p9);
    return one_transition(r) & long_arc & ~short_gap;
}

// B(P1) >= 2, for a simple pixel.
// Its neighbours touch, and two that touch are never in one of these groups.
fn has_several_if_simple(r: Ring) -> Word {
    return plus(tally_of(r.p2 | r.p6, r.p4 | r.p8), r.p3 | r.p5 | r.p7 | r.p9).several;
}

// C(P1) = 1: deleting the pixel keeps the 8-connected topology. Each term finds an open side that a
// component of neighbours follows, clockwise.
fn is_simple(r: Ring) -> Word {
    return exactly_one(tally_of_four(
        ~r.p2 & (r.p3 | r.p4),
        ~r.p4 & (r.p5 | r.p6),
        ~r.p6 & (r.p7 | r.p8),
        ~r.p8 & (r.p9 | r.p2),
    ));
}
