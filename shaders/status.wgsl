// How far a run has come. Both engines keep this, and it is all that the host reads between steps.

struct Status {
    // Steps begun. The host compares it with the number that it recorded.
    steps: u32,
    // Passes that the pixels have been through.
    passes: u32,
    // The changed flag: how many passes there were up to and including the last that deleted.
    last_change: atomic<u32>,
    // The last step that is known to have work. The run is over once that has been taken.
    busy_until: atomic<u32>,
    // Lee's cells that had foreground at the start, counted in the second step. No step lists more.
    occupied: u32,
    // Words of 32 pixels evaluated so far. It wraps around.
    words_evaluated: atomic<u32>,
}
