// Boolean logic on many pixels at once: each bit of a `Word` is one pixel. The shader that includes
// this file says how wide a `Word` is. The twin of src/algo/word.rs.

const ALL = 0xffffffffu;

// All ones or all zeros. WGSL keeps the twin's name, `all`, for itself.
fn everywhere(truth: bool) -> Word {
    return Word(select(0u, ALL, truth));
}

// Bit by bit: `if_set` where `condition` is 1, and `if_clear` where it is 0.
fn choose(condition: Word, if_set: Word, if_clear: Word) -> Word {
    return (condition & if_set) | (~condition & if_clear);
}

// Counts to two in every bit position.
struct Tally {
    any: Word,
    several: Word,
}

fn tally_of(a: Word, b: Word) -> Tally {
    return Tally(a | b, a & b);
}

fn plus(tally: Tally, term: Word) -> Tally {
    return Tally(tally.any | term, tally.several | (tally.any & term));
}

fn tally_of_four(a: Word, b: Word, c: Word, d: Word) -> Tally {
    return plus(plus(tally_of(a, b), c), d);
}

fn exactly_one(tally: Tally) -> Word {
    return tally.any & ~tally.several;
}
