// Samples from a texture's first channel. The host defines `Texture`, and `texel`, which drops z in 2-D.

@group(0) @binding(2) var samples: Texture;

fn foreground_bits(first_x: u32, count: u32, row: u32) -> u32 {
    let first = vec3(first_x, row % image.height, row / image.height);
    var bits = 0u;
    for (var bit = 0u; bit < count; bit++) {
        let value = textureLoad(samples, texel(first + vec3(bit, 0u, 0u)), 0).x;
        bits |= u32(is_foreground(value)) << bit;
    }
    return bits;
}
