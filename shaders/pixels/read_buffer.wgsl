// Samples from a buffer. The host defines SAMPLE_BITS.

const SAMPLES_IN_WORD = 32u / SAMPLE_BITS;

@group(0) @binding(2) var<storage, read> samples: array<u32>;

fn sample_at(x: u32, row: u32) -> Value {
    let index = row * image.row_stride + x;
    let word = samples[index / SAMPLES_IN_WORD];
    return bitcast<Value>(extractBits(word, index % SAMPLES_IN_WORD * SAMPLE_BITS, SAMPLE_BITS));
}
