// Samples from a texture's first channel. The host defines `Texture`, and `texel`, which drops z in 2-D.

@group(0) @binding(2) var samples: Texture;

fn sample_at(x: u32, row: u32) -> Value {
    return textureLoad(samples, texel(vec3(x, row % image.height, row / image.height)), 0).x;
}
