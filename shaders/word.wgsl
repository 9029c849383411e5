// Boolean logic on 128 pixels at once. The twin of src/algo/word.rs.

alias Word = vec4<u32>;

const ALL = 0xffffffffu;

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

fn folded(word: Word) -> u32 {
    return word.x | word.y | word.z | word.w;
}
