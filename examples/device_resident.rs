//! Thins pixels that never leave the GPU, with no window: `cargo run --example device_resident`.
//!
//! A shader draws each frame of a "video" into a texture, and its thinning is recorded into the same
//! encoder. Then a volume in a buffer is thinned to the end. Results are read back only to print them.

use std::error::Error;

use wirethin::gpu::wgpu::util::{BufferInitDescriptor, DeviceExt};
use wirethin::gpu::wgpu::{self, BufferUsages, TextureFormat, TextureUsages};
use wirethin::gpu::{Context, DeviceThinner, Pixels, Sample};
use wirethin::{Algo, Mask, Shape};

const WIDTH: u32 = 64;
const HEIGHT: u32 = 24;
/// Enough for strokes up to about 12 pixels thick.
const ITERATIONS_PER_FRAME: u32 = 8;

/// Stands for the application's own segmentation: a soft, wavy band.
const CAMERA: &str = "
@group(0) @binding(0) var frame: texture_storage_2d<r32float, write>;
@group(0) @binding(1) var<uniform> half_width: f32;

@compute @workgroup_size(8, 8)
fn main(@builtin(global_invocation_id) id: vec3<u32>) {
    let off_centre = abs(f32(id.y) - 12.0 - 5.0 * sin(f32(id.x) / 8.0));
    textureStore(frame, id.xy, vec4(1.0 - 0.5 * off_centre / half_width));
}";

fn main() -> Result<(), Box<dyn Error>> {
    // An application with a device of its own calls `Context::from_device`.
    let context = Context::new()?;
    println!("on {}", context.adapter().name);
    thin_video(&context)?;
    thin_volume(&context)
}

/// The fixed-budget form, from a texture to a texture.
fn thin_video(context: &Context) -> Result<(), Box<dyn Error>> {
    let device = context.device();
    let usage = TextureUsages::STORAGE_BINDING | TextureUsages::TEXTURE_BINDING;
    let frame = texture(device, TextureFormat::R32Float, usage);
    let usage = TextureUsages::COPY_DST | TextureUsages::COPY_SRC;
    let skeleton = texture(device, TextureFormat::R8Unorm, usage);
    let camera = camera_pipeline(device);

    let shape = Shape::image(WIDTH as usize, HEIGHT as usize);
    let mut thinner = DeviceThinner::new(context, shape, Algo::GuoHall)?.threshold(0.5);
    for half_width in [14.0, 4.0] {
        let mut encoder = device.create_command_encoder(&Default::default());
        draw(device, &mut encoder, &camera, &frame, half_width);
        let input = Pixels::texture(&frame);
        let output = Pixels::texture(&skeleton);
        thinner.record(&mut encoder, input, output, ITERATIONS_PER_FRAME)?;
        // The application's next shader would bind `skeleton` and `thinner.finished()` here.
        context.queue().submit([encoder.finish()]);

        let is_finished = read_buffer(context, thinner.finished())?[0] == 1;
        println!("a band {} thick; finished: {is_finished}", 2.0 * half_width);
    }
    print!("{}", read_texture(context, &skeleton)?);
    Ok(())
}

/// The form that runs to the end, in place in a buffer.
fn thin_volume(context: &Context) -> Result<(), Box<dyn Error>> {
    let shape = Shape::volume(12, 12, 60);
    let buffer = context.device().create_buffer_init(&BufferInitDescriptor {
        label: Some("a solid bar"),
        contents: &vec![1; shape.pixels() as usize],
        usage: BufferUsages::STORAGE | BufferUsages::COPY_SRC,
    });
    let voxels = Pixels::buffer(&buffer, Sample::U8);
    let work = DeviceThinner::new(context, shape, Algo::Lee)?.run(voxels, voxels)?;

    let line = Mask::from_bytes(shape, &read_buffer(context, &buffer)?)?;
    println!(
        "a {shape} bar thins to {} voxels, and {} bytes came back meanwhile",
        line.count(),
        work.bytes_read_back
    );
    Ok(())
}

fn texture(device: &wgpu::Device, format: TextureFormat, usage: TextureUsages) -> wgpu::Texture {
    device.create_texture(&wgpu::TextureDescriptor {
        label: None,
        size: wgpu::Extent3d {
            width: WIDTH,
            height: HEIGHT,
            depth_or_array_layers: 1,
        },
        mip_level_count: 1,
        sample_count: 1,
        dimension: wgpu::TextureDimension::D2,
        format,
        usage,
        view_formats: &[],
        texture_binding_view_dimension: None,
    })
}

fn camera_pipeline(device: &wgpu::Device) -> wgpu::ComputePipeline {
    let module = device.create_shader_module(wgpu::ShaderModuleDescriptor {
        label: Some("camera"),
        source: wgpu::ShaderSource::Wgsl(CAMERA.into()),
    });
    device.create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
        label: Some("camera"),
        layout: None,
        module: &module,
        entry_point: None,
        compilation_options: Default::default(),
        cache: None,
    })
}

fn draw(
    device: &wgpu::Device,
    encoder: &mut wgpu::CommandEncoder,
    camera: &wgpu::ComputePipeline,
    frame: &wgpu::Texture,
    half_width: f32,
) {
    let uniform = device.create_buffer_init(&BufferInitDescriptor {
        label: None,
        contents: &half_width.to_le_bytes(),
        usage: BufferUsages::UNIFORM,
    });
    let group = device.create_bind_group(&wgpu::BindGroupDescriptor {
        label: None,
        layout: &camera.get_bind_group_layout(0),
        entries: &[
            wgpu::BindGroupEntry {
                binding: 0,
                resource: wgpu::BindingResource::TextureView(
                    &frame.create_view(&Default::default()),
                ),
            },
            wgpu::BindGroupEntry {
                binding: 1,
                resource: uniform.as_entire_binding(),
            },
        ],
    });
    let mut pass = encoder.begin_compute_pass(&Default::default());
    pass.set_pipeline(camera);
    pass.set_bind_group(0, &group, &[]);
    pass.dispatch_workgroups(WIDTH / 8, HEIGHT / 8, 1);
}

fn read_buffer(context: &Context, source: &wgpu::Buffer) -> Result<Vec<u8>, Box<dyn Error>> {
    read(context, source.size(), |encoder, readback| {
        encoder.copy_buffer_to_buffer(source, 0, readback, 0, source.size());
    })
}

fn read_texture(context: &Context, source: &wgpu::Texture) -> Result<Mask, Box<dyn Error>> {
    let stride = WIDTH.next_multiple_of(wgpu::COPY_BYTES_PER_ROW_ALIGNMENT);
    let bytes = read(context, (stride * HEIGHT).into(), |encoder, buffer| {
        let layout = wgpu::TexelCopyBufferLayout {
            bytes_per_row: Some(stride),
            ..Default::default()
        };
        let target = wgpu::TexelCopyBufferInfo { buffer, layout };
        encoder.copy_texture_to_buffer(source.as_image_copy(), target, source.size());
    })?;
    let shape = Shape::image(WIDTH as usize, HEIGHT as usize);
    let is_foreground = |x, y, _| bytes[y * stride as usize + x] != 0;
    Ok(Mask::from_fn(shape, is_foreground))
}

/// The bytes that `copy` puts in a buffer of this size.
fn read(
    context: &Context,
    size: u64,
    copy: impl FnOnce(&mut wgpu::CommandEncoder, &wgpu::Buffer),
) -> Result<Vec<u8>, Box<dyn Error>> {
    let device = context.device();
    let readback = device.create_buffer(&wgpu::BufferDescriptor {
        label: None,
        size,
        usage: BufferUsages::MAP_READ | BufferUsages::COPY_DST,
        mapped_at_creation: false,
    });
    let mut encoder = device.create_command_encoder(&Default::default());
    copy(&mut encoder, &readback);
    context.queue().submit([encoder.finish()]);
    readback.map_async(wgpu::MapMode::Read, .., drop);
    device.poll(wgpu::PollType::wait_indefinitely())?;
    Ok(readback.get_mapped_range(..)?.to_vec())
}
