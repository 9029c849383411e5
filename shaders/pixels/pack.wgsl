// Thresholds the caller's pixels and packs them, one invocation for each word of 32.
//
// The host defines `Value`, the type in which samples are compared, and adds a file that reads them.
// That defines `foreground_bits`: one bit for each of `count` pixels of a row, the first lowest.

@group(0) @binding(1) var<storage, read_write> packed: array<u32>;

@compute @workgroup_size(LANES)
fn pack(@builtin(global_invocation_id) id: vec3<u32>, @builtin(num_workgroups) workgroups: vec3<u32>) {
    image = stored_layout;
    let index = invocation_index(id, workgroups);
    let row = index / image.columns;
    if row >= image.rows {
        return;
    }
    let first_x = index % image.columns * 32u;
    packed[index] = foreground_bits(first_x, min(32u, image.width - first_x), row);
}

fn is_foreground(value: Value) -> bool {
    return value > bitcast<Value>(image.value);
}
