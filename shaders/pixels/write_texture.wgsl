// Unpacks rows of bits into a storage texture, one invocation for each pixel: white on opaque black.
//
// The host defines `Texture`, its channels' type `Value`, and `texel`, which drops z in 2-D.

@group(0) @binding(1) var<storage, read> bits: array<u32>;
@group(0) @binding(2) var samples: Texture;

@compute @workgroup_size(LANES)
fn unpack_to_texture(@builtin(global_invocation_id) id: vec3<u32>, @builtin(num_workgroups) workgroups: vec3<u32>) {
    image = stored_layout;
    let index = invocation_index(id, workgroups);
    let x = index % image.width;
    let row = index / image.width;
    if row >= image.rows {
        return;
    }
    let is_foreground = extractBits(bits[row * image.columns + x / 32u], x % 32u, 1u) == 1u;
    let full = bitcast<Value>(image.value);
    let colour = vec4(vec3(select(Value(), full, is_foreground)), full);
    textureStore(samples, texel(vec3(x, row % image.height, row / image.height)), colour);
}
