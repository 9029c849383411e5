// How far a run has come. Both engines keep this, and it is all that the host reads between steps.

struct Status {
    // Steps begun. The host compares it with the number that it recorded.
    steps: u32,
    // Passes that the pixels have been through.
    passes: u32,
    // The changed flag: how many passes there were up to and including the last that deleted.
    last_change: atomic<u32>,
    // Tiles or cells that may still need work. Zero ends the run.
    pending: atomic<u32>,
    // Words of 32 pixels evaluated so far. It wraps around.
    words_evaluated: atomic<u32>,
}
