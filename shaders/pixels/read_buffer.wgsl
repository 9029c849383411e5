// Samples from a buffer. The host defines SAMPLE_BITS.

const SAMPLES_IN_WORD = 32u / SAMPLE_BITS;

@group(0) @binding(2) var<storage, read> samples: array<u32>;

// Each word is loaded once. The first and the last may also hold samples of other pixels.
fn foreground_bits(first_x: u32, count: u32, row: u32) -> u32 {
    let first = row * image.row_stride + first_x;
    var bits = 0u;
    for (var index = first / SAMPLES_IN_WORD; index * SAMPLES_IN_WORD < first + count; index++) {
        let word = samples[index];
        for (var k = 0u; k < SAMPLES_IN_WORD; k++) {
            let value = bitcast<Value>(extractBits(word, k * SAMPLE_BITS, SAMPLE_BITS));
            // Before the first sample this wraps around, and so is out of range too.
            let bit = index * SAMPLES_IN_WORD + k - first;
            bits |= select(0u, 1u << bit, bit < count && is_foreground(value));
        }
    }
    return bits;
}
