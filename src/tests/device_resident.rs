//! Textures and buffers give the CPU's pixels, and none of them crosses the bus.

use fastrand::Rng;
use wgpu::util::{BufferInitDescriptor, DeviceExt, TextureDataOrder};
use wgpu::{Buffer, BufferUsages, CommandEncoder, Texture, TextureFormat, TextureUsages};

use super::{SHAPES, assert_same, fresh_context, parallel_algorithms, samples, thin_on};
use crate::gpu::{Context, DeviceThinner, Pixels, Sample};
use crate::{Algo, Backend, Error, Mask, Shape, Thinner};

/// Odd sizes, so that the samples of a word belong to different rows.
const IMAGE: Shape = Shape::image(203, 131);
const VOLUME: Shape = Shape::volume(37, 15, 11);

fn sample(shape: Shape) -> Mask {
    samples::blobs(&mut Rng::with_seed(1), shape, 9)
}

/// The bytes of each pixel, with rows that start `stride` apart.
fn encode(mask: &Mask, background: &[u8], foreground: &[u8], stride: usize) -> Vec<u8> {
    let shape = mask.shape();
    let mut bytes = Vec::new();
    for row in 0..shape.rows() {
        bytes.resize(row * stride, 0);
        for x in 0..shape.width() {
            let is_set = mask.get(x, row % shape.height(), row / shape.height());
            bytes.extend(if is_set { foreground } else { background });
        }
    }
    bytes
}

fn buffer(context: &Context, contents: &[u8]) -> Buffer {
    context.device().create_buffer_init(&BufferInitDescriptor {
        label: None,
        contents,
        usage: BufferUsages::STORAGE | BufferUsages::COPY_SRC,
    })
}

fn texture(
    context: &Context,
    shape: Shape,
    format: TextureFormat,
    usage: TextureUsages,
    contents: &[u8],
) -> Texture {
    let descriptor = wgpu::TextureDescriptor {
        label: None,
        size: wgpu::Extent3d {
            width: shape.width() as u32,
            height: shape.height() as u32,
            depth_or_array_layers: shape.depth() as u32,
        },
        mip_level_count: 1,
        sample_count: 1,
        dimension: match shape.is_volume() {
            true => wgpu::TextureDimension::D3,
            false => wgpu::TextureDimension::D2,
        },
        format,
        usage: usage | TextureUsages::COPY_SRC,
        view_formats: &[],
        texture_binding_view_dimension: None,
    };
    let order = TextureDataOrder::default();
    (context.device()).create_texture_with_data(context.queue(), &descriptor, order, contents)
}

fn read(context: &Context, size: u64, copy: impl FnOnce(&mut CommandEncoder, &Buffer)) -> Vec<u8> {
    let readback = context.device().create_buffer(&wgpu::BufferDescriptor {
        label: None,
        size,
        usage: BufferUsages::MAP_READ | BufferUsages::COPY_DST,
        mapped_at_creation: false,
    });
    submit(context, |encoder| copy(encoder, &readback));
    let (sender, receiver) = std::sync::mpsc::channel();
    let send = move |result| sender.send(result).unwrap();
    readback.map_async(wgpu::MapMode::Read, .., send);
    let wait = wgpu::PollType::wait_indefinitely();
    context.device().poll(wait).unwrap();
    receiver.recv().unwrap().unwrap();
    readback.get_mapped_range(..).unwrap().to_vec()
}

fn submit(context: &Context, record: impl FnOnce(&mut CommandEncoder)) {
    let mut encoder = context.device().create_command_encoder(&Default::default());
    record(&mut encoder);
    context.queue().submit([encoder.finish()]);
}

fn read_buffer(context: &Context, source: &Buffer) -> Vec<u8> {
    read(context, source.size(), |encoder, readback| {
        encoder.copy_buffer_to_buffer(source, 0, readback, 0, source.size());
    })
}

fn read_mask(context: &Context, source: &Buffer, shape: Shape) -> Mask {
    let bytes = read_buffer(context, source);
    Mask::from_bytes(shape, &bytes[..shape.pixels() as usize]).unwrap()
}

/// The texels, with nothing between rows.
fn read_texture(context: &Context, source: &Texture) -> Vec<u8> {
    let row_bytes = source.width() * source.format().block_copy_size(None).unwrap();
    let stride = row_bytes.next_multiple_of(wgpu::COPY_BYTES_PER_ROW_ALIGNMENT);
    let size = stride * source.height() * source.depth_or_array_layers();
    let padded = read(context, size.into(), |encoder, buffer| {
        let layout = wgpu::TexelCopyBufferLayout {
            offset: 0,
            bytes_per_row: Some(stride),
            rows_per_image: Some(source.height()),
        };
        let target = wgpu::TexelCopyBufferInfo { buffer, layout };
        encoder.copy_texture_to_buffer(source.as_image_copy(), target, source.size());
    });
    let rows = padded.chunks(stride as usize);
    rows.flat_map(|row| row[..row_bytes as usize].to_vec())
        .collect()
}

fn bytes(buffer: &Buffer) -> Pixels<'_> {
    Pixels::buffer(buffer, Sample::U8)
}

fn is_finished(context: &Context, thinner: &DeviceThinner) -> bool {
    match read_buffer(context, thinner.finished())[..] {
        [flag @ (0 | 1), 0, 0, 0] => flag == 1,
        ref other => panic!("the flag is {other:?}"),
    }
}

/// Every algorithm on an image, and those that can on a volume.
fn cases() -> impl Iterator<Item = (Algo, Shape)> {
    let in_3d = parallel_algorithms().filter(|algo| algo.thins_volumes());
    (parallel_algorithms().map(|algo| (algo, IMAGE))).chain(in_3d.map(|algo| (algo, VOLUME)))
}

#[test]
fn every_algorithm_gives_the_pixels_of_the_cpu_on_one_input_after_another() {
    let context = &SHAPES[0];
    for (algo, shape) in cases() {
        let mut thinner = DeviceThinner::new(context, shape, algo).unwrap();
        let solid = samples::solid(shape);
        for mask in [solid, Mask::new(shape), sample(shape)] {
            let on_cpu = Thinner::new(algo).backend(Backend::Cpu);
            let (expected, stats) = on_cpu.run(&mask).unwrap();
            let pixels = buffer(context, &mask.to_bytes(1));
            let work = thinner.run(bytes(&pixels), bytes(&pixels)).unwrap();
            assert_same(&read_mask(context, &pixels, shape), &expected, algo);
            assert_eq!(work.passes, stats.work.passes, "{algo}");
            assert!(is_finished(context, &thinner), "{algo}");
        }
    }
}

#[test]
fn a_recording_does_its_budget_and_says_whether_that_was_all() {
    let context = &SHAPES[1];
    for (algo, shape) in cases() {
        let mask = sample(shape);
        let on_cpu = Thinner::new(algo).backend(Backend::Cpu);
        let needed = on_cpu.run(&mask).unwrap().1.iterations as u32;
        let input = buffer(context, &mask.to_bytes(255));
        let output = buffer(context, &mask.to_bytes(7));
        let mut thinner = DeviceThinner::new(context, shape, algo).unwrap();
        for budget in [needed + 9, 0, 1, needed + 1, needed] {
            submit(context, |encoder| {
                let recorded = thinner.record(encoder, bytes(&input), bytes(&output), budget);
                recorded.unwrap();
            });
            let (expected, _) = on_cpu.max_iterations(budget.into()).run(&mask).unwrap();
            let case = (algo, shape, budget);
            assert_same(&read_mask(context, &output, shape), &expected, case);
            assert_eq!(is_finished(context, &thinner), budget > needed, "{case:?}");
        }
    }
}

#[test]
fn recordings_that_share_an_encoder_keep_their_own_budgets() {
    let context = &SHAPES[1];
    for (algo, shape) in [(Algo::GuoHall, IMAGE), (Algo::Lee, VOLUME)] {
        let mask = sample(shape);
        let frames = [1, 2].map(|budget| (budget, buffer(context, &mask.to_bytes(1))));
        let mut thinner = DeviceThinner::new(context, shape, algo).unwrap();
        submit(context, |encoder| {
            for (budget, frame) in &frames {
                let recorded = thinner.record(encoder, bytes(frame), bytes(frame), *budget);
                recorded.unwrap();
            }
        });
        for (budget, frame) in &frames {
            let on_cpu = Thinner::new(algo).backend(Backend::Cpu);
            let (expected, _) = on_cpu.max_iterations((*budget).into()).run(&mask).unwrap();
            assert_same(&read_mask(context, frame, shape), &expected, (algo, budget));
        }
    }
}

fn words<T: bytemuck::Pod>(values: &[T]) -> Vec<u8> {
    bytemuck::cast_slice(values).to_vec()
}

#[test]
fn every_sample_type_is_thresholded_and_written() {
    let context = &SHAPES[1];
    // The threshold, a value on each side of it, and the skeleton's value.
    let types = [
        (Sample::U8, 99.5, [99_u8, 100, 255].to_vec()),
        (Sample::U16, 300.0, words(&[300_u16, 301, 255])),
        (
            Sample::U32,
            2e9,
            words(&[2_000_000_000_u32, 2_000_000_001, 255]),
        ),
        (Sample::F32, -0.5, words(&[-0.5_f32, -0.25, 1.0])),
    ];
    for (algo, shape) in [(Algo::GuoHall, IMAGE), (Algo::Lee, VOLUME)] {
        let mask = sample(shape);
        let skeleton = thin_on(Backend::Cpu, &mask, algo);
        for (sample, threshold, values) in &types {
            let size = values.len() / 3;
            let [below, above, written] = [0, 1, 2].map(|k| &values[k * size..][..size]);
            let thinner = DeviceThinner::new(context, shape, algo).unwrap();
            let mut thinner = thinner.threshold(*threshold);
            for stride in [shape.width() * size, (shape.width() + 6) * size] {
                let buffer = buffer(context, &encode(&mask, below, above, stride));
                let pixels = match stride == shape.width() * size {
                    true => Pixels::buffer(&buffer, *sample),
                    false => Pixels::padded_buffer(&buffer, *sample, stride as u32),
                };
                pollster::block_on(thinner.run_async(pixels, pixels)).unwrap();
                let expected = encode(&skeleton, &vec![0; size], written, stride);
                let found = read_buffer(context, &buffer);
                assert!(found.starts_with(&expected), "{sample:?} {shape} {stride}");
            }
        }
    }
}

#[test]
fn every_texture_format_is_thresholded_and_written() {
    use TextureFormat::*;
    const HALF_ONE: u16 = 0x3c00;
    let context = &SHAPES[1];
    // A threshold, the background and the foreground.
    let formats = [
        (R8Unorm, 0.5, vec![0], vec![255]),
        (R8Uint, 254.0, vec![0], vec![255]),
        (Rgba8Unorm, 0.0, vec![0, 0, 0, 255], vec![255; 4]),
        (Rgba8Uint, 0.0, vec![0, 0, 0, 255], vec![255; 4]),
        (
            Rgba16Float,
            0.9,
            words(&[0, 0, 0, HALF_ONE]),
            words(&[HALF_ONE; 4]),
        ),
        (
            Rgba32Float,
            0.9,
            words(&[0.0, 0.0, 0.0, 1_f32]),
            words(&[1_f32; 4]),
        ),
        (R32Float, 0.0, words(&[0_f32]), words(&[1_f32])),
        (R32Uint, 0.0, words(&[0_u32]), words(&[255_u32])),
        (R32Sint, 0.5, words(&[0_i32]), words(&[255_i32])),
    ];
    for (algo, shape) in [(Algo::GuoHall, IMAGE), (Algo::Lee, VOLUME)] {
        let mask = sample(shape);
        let skeleton = thin_on(Backend::Cpu, &mask, algo);
        let mut thinner = DeviceThinner::new(context, shape, algo).unwrap();
        for (format, threshold, background, foreground) in &formats {
            let stride = shape.width() * background.len();
            let contents = encode(&mask, background, foreground, stride);
            let usage = match background.len() {
                1 => TextureUsages::COPY_DST,
                _ => TextureUsages::STORAGE_BINDING,
            };
            let [input, output] = [TextureUsages::TEXTURE_BINDING, usage]
                .map(|usage| texture(context, shape, *format, usage, &contents));
            thinner = thinner.threshold(*threshold);
            submit(context, |encoder| {
                let [input, output] = [&input, &output].map(Pixels::texture);
                thinner.record(encoder, input, output, 20).unwrap();
            });
            let expected = encode(&skeleton, background, foreground, stride);
            assert!(
                read_texture(context, &output) == expected,
                "{format:?} {shape}"
            );
        }
    }
}

#[test]
fn a_dispatch_past_one_dimension_is_folded() {
    let limits = wgpu::Limits {
        max_compute_workgroups_per_dimension: 32,
        ..Default::default()
    };
    let context = &Context::with_limits(limits).unwrap();
    let shape = Shape::image(470, 150);
    let mask = sample(shape);
    let pixels = buffer(context, &mask.to_bytes(1));
    let mut thinner = DeviceThinner::new(context, shape, Algo::GuoHall).unwrap();
    thinner.run(bytes(&pixels), bytes(&pixels)).unwrap();
    let expected = thin_on(Backend::Cpu, &mask, Algo::GuoHall);
    assert_same(&read_mask(context, &pixels, shape), &expected, shape);
}

#[test]
fn no_pixel_crosses_the_bus() {
    // The host reaches the device's memory only through buffers that it can map, and this context
    // starts with none. One bit for each of these pixels would be 128 KiB.
    let context = &fresh_context();
    let large = [
        (Algo::GuoHall, Shape::image(1024, 1024)),
        (Algo::Lee, Shape::volume(128, 128, 64)),
    ];
    for (algo, shape) in large {
        let mask = sample(shape);
        let expected = thin_on(Backend::Cpu, &mask, algo);
        let [ran, recorded] = [(); 2].map(|()| buffer(context, &mask.to_bytes(1)));
        let mut thinner = DeviceThinner::new(context, shape, algo).unwrap();

        let work = thinner.run(bytes(&ran), bytes(&ran)).unwrap();
        assert!(work.bytes_uploaded < 300, "{work:?}");
        assert!(work.bytes_read_back <= 32 * work.round_trips, "{work:?}");

        let submissions = context.probe().submissions;
        submit(context, |encoder| {
            let pixels = bytes(&recorded);
            thinner.record(encoder, pixels, pixels, 40).unwrap();
        });
        assert_eq!(context.probe().submissions, submissions);
        assert!((1..4096).contains(&context.probe().mappable_bytes_created));
        for output in [&ran, &recorded] {
            assert_same(&read_mask(context, output, shape), &expected, algo);
        }
    }
}

#[test]
fn a_dropped_submission_is_an_error() {
    let context = &fresh_context();
    let mask = sample(IMAGE);
    let input = buffer(context, &mask.to_bytes(1));
    let output = buffer(context, &mask.to_bytes(1));
    let mut thinner = DeviceThinner::new(context, IMAGE, Algo::GuoHall).unwrap();
    let work = thinner.run(bytes(&input), bytes(&output)).unwrap();
    for index in 0..work.round_trips {
        let dropped = context.probe().submissions + index;
        context.probe().dropped = dropped..dropped + 1;
        let result = thinner.run(bytes(&input), bytes(&output));
        assert!(matches!(result, Err(Error::Device(_))), "{result:?}");
    }
}

#[test]
fn what_cannot_be_thinned_is_refused_with_the_reason() {
    let context = &SHAPES[1];
    for (algo, shape, reason) in [
        (Algo::K3m, IMAGE, "sequential"),
        (Algo::GuoHall, VOLUME, "works in 2-D"),
        (Algo::GuoHall, Shape::image(0, 4), "no pixels"),
        (Algo::GuoHall, Shape::image(30_000, 30_000), "limits"),
        (Algo::Lee, Shape::volume(900, 900, 900), "limits"),
        (
            Algo::Lee,
            Shape::volume(usize::MAX, usize::MAX, 9),
            "limits",
        ),
    ] {
        let error = DeviceThinner::new(context, shape, algo).unwrap_err();
        assert!(error.to_string().contains(reason), "{error}");
    }

    let shape = Shape::image(8, 8);
    let good = buffer(context, &[0; 64]);
    let new_texture = |shape, format, usage| texture(context, shape, format, usage, &[0; 256]);
    let readable = TextureUsages::TEXTURE_BINDING;
    let small = new_texture(Shape::image(8, 7), TextureFormat::R8Unorm, readable);
    let unwritable = new_texture(shape, TextureFormat::R32Float, readable);
    let unreadable = new_texture(shape, TextureFormat::R8Unorm, TextureUsages::COPY_DST);
    let two_channels = new_texture(shape, TextureFormat::Rg8Unorm, readable);
    let wide = Pixels::buffer(&good, Sample::U16);
    let overlapping = Pixels::padded_buffer(&good, Sample::U8, 7);
    let good = bytes(&good);
    for (input, output, threshold, budget, reason) in [
        (Pixels::texture(&small), good, 0.0, 1, "texture is 8x7"),
        (
            Pixels::texture(&unreadable),
            good,
            0.0,
            1,
            "TEXTURE_BINDING",
        ),
        (
            good,
            Pixels::texture(&unwritable),
            0.0,
            1,
            "STORAGE_BINDING",
        ),
        (good, Pixels::texture(&two_channels), 0.0, 1, "Rg8Unorm"),
        (good, wide, 0.0, 1, "at least 128"),
        (overlapping, good, 0.0, 1, "7 bytes apart"),
        (good, good, f32::NAN, 1, "threshold"),
        (good, good, -1.0, 1, "threshold"),
        (good, good, 0.0, u32::MAX, "too many"),
    ] {
        let thinner = DeviceThinner::new(context, shape, Algo::GuoHall).unwrap();
        let mut thinner = thinner.threshold(threshold);
        // The encoder must still be good to submit.
        submit(context, |encoder| {
            let error = thinner.record(encoder, input, output, budget).unwrap_err();
            assert!(error.to_string().contains(reason), "{error}");
        });
    }
}
