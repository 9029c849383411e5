// What the shaders share that move pixels between the caller's buffers or textures and rows of bits.

const LANES = 64u;

struct Layout {
    width: u32,
    height: u32,
    // Rows in all slices together, and the words of 32 pixels in each.
    rows: u32,
    columns: u32,
    // Samples from the start of one row of the caller's buffer to the next.
    row_stride: u32,
    // The bits of a sample: the threshold when packing, and the foreground's value when unpacking.
    value: u32,
}

@group(0) @binding(0) var<storage, read> stored_layout: Layout;
// Each entry point starts by loading it, so that it is read once.
var<private> image: Layout;

// A dispatch too long for one dimension is folded into two.
fn invocation_index(id: vec3<u32>, workgroups: vec3<u32>) -> u32 {
    return id.y * workgroups.x * LANES + id.x;
}
