// Unpacks rows of bits into a buffer, one invocation for each of its words. The samples of a word can
// belong to different rows. Those that are no pixel become zero. The host defines SAMPLE_BITS.

const SAMPLES_IN_WORD = 32u / SAMPLE_BITS;

@group(0) @binding(1) var<storage, read> bits: array<u32>;
@group(0) @binding(2) var<storage, read_write> samples: array<u32>;

@compute @workgroup_size(LANES)
fn unpack_to_buffer(@builtin(global_invocation_id) id: vec3<u32>, @builtin(num_workgroups) workgroups: vec3<u32>) {
    image = stored_layout;
    let index = invocation_index(id, workgroups);
    let last_sample = (image.rows - 1u) * image.row_stride + image.width - 1u;
    if index > last_sample / SAMPLES_IN_WORD {
        return;
    }
    var row = index * SAMPLES_IN_WORD / image.row_stride;
    var x = index * SAMPLES_IN_WORD % image.row_stride;
    var word = 0u;
    for (var k = 0u; k < SAMPLES_IN_WORD; k++) {
        if x < image.width && row < image.rows {
            let bit = extractBits(bits[row * image.columns + x / 32u], x % 32u, 1u);
            word |= (bit * image.value) << (k * SAMPLE_BITS);
        }
        x++;
        if x == image.row_stride {
            x = 0u;
            row++;
        }
    }
    samples[index] = word;
}
