// Thresholds the caller's pixels and packs them, one invocation for each word of 32.
//
// The host defines `Value`, the type in which samples are compared, and adds a file that reads them.

@group(0) @binding(1) var<storage, read_write> bits: array<u32>;

@compute @workgroup_size(LANES)
fn pack(@builtin(global_invocation_id) id: vec3<u32>, @builtin(num_workgroups) workgroups: vec3<u32>) {
    image = stored_layout;
    let index = invocation_index(id, workgroups);
    let row = index / image.columns;
    if row >= image.rows {
        return;
    }
    let first_x = index % image.columns * 32u;
    let threshold = bitcast<Value>(image.value);
    var word = 0u;
    for (var bit = 0u; bit < min(32u, image.width - first_x); bit++) {
        word |= u32(sample_at(first_x + bit, row) > threshold) << bit;
    }
    bits[index] = word;
}
