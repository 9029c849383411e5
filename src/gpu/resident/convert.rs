//! The caller's textures and buffers: checking them, and moving their pixels to and from rows of bits.

use bytemuck::{Pod, Zeroable};
use wgpu::{
    BindingResource, Buffer, BufferUsages, CommandEncoder, Texture, TextureDimension,
    TextureFormat, TextureSampleType, TextureUsages,
};

use super::pixels::{Pixels, Place, Sample};
use crate::gpu::Context;
use crate::gpu::region::{WORD_BYTES, WORD_PIXELS};
use crate::gpu::session::{STORAGE, Session, Stage};
use crate::gpu::shaders::{self, Shader, Value};
use crate::{Error, Shape};

/// Invocations in a workgroup.
pub(in crate::gpu) const LANES: usize = 64;

/// The formats that a shader writes, each with its name in WGSL.
pub(in crate::gpu) const STORAGE_FORMATS: [(TextureFormat, &str, Value); 7] = [
    (TextureFormat::Rgba8Unorm, "rgba8unorm", Value::Float),
    (TextureFormat::Rgba8Uint, "rgba8uint", Value::Unsigned),
    (TextureFormat::Rgba16Float, "rgba16float", Value::Float),
    (TextureFormat::Rgba32Float, "rgba32float", Value::Float),
    (TextureFormat::R32Float, "r32float", Value::Float),
    (TextureFormat::R32Uint, "r32uint", Value::Unsigned),
    (TextureFormat::R32Sint, "r32sint", Value::Signed),
];
/// The usual formats of a mask, which WebGPU lets no shader write. They are copied from a buffer.
const COPIED_FORMATS: [TextureFormat; 2] = [TextureFormat::R8Unorm, TextureFormat::R8Uint];

/// `shaders/pixels/layout.wgsl` explains the fields.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(in crate::gpu) struct Layout {
    pub width: u32,
    pub height: u32,
    pub rows: u32,
    pub columns: u32,
    pub row_stride: u32,
    pub value: u32,
}

/// What a shader binds of the caller's.
enum Resource<'a> {
    Texture(&'a Texture),
    /// The first bytes of a buffer.
    Buffer(&'a Buffer, u64),
}

/// An input that has been checked.
pub(super) struct Reader<'a> {
    shader: Shader,
    layout: Layout,
    resource: Resource<'a>,
}

/// An output that has been checked.
pub(super) struct Writer<'a> {
    shader: Shader,
    layout: Layout,
    target: Target<'a>,
    invocations: usize,
}

enum Target<'a> {
    Bound(Resource<'a>),
    /// By way of a buffer of this size.
    Copied(&'a Texture, u64),
}

/// Moves pixels of one shape.
pub(super) struct Converter {
    shape: Shape,
    input_layout: Buffer,
    output_layout: Buffer,
    /// For the [`COPIED_FORMATS`], once one has been asked for.
    bytes: Option<Buffer>,
}

impl Converter {
    pub fn new(session: &mut Session, shape: Shape) -> Result<Self, Error> {
        Ok(Self {
            shape,
            input_layout: session.buffer(size_of::<Layout>(), STORAGE)?,
            output_layout: session.buffer(size_of::<Layout>(), STORAGE)?,
            bytes: None,
        })
    }

    pub fn reader<'a>(
        &self,
        context: &Context,
        input: Pixels<'a>,
        threshold: f32,
    ) -> Result<Reader<'a>, Error> {
        match input.0 {
            Place::Texture(texture) => {
                let is_3d = self.check_texture(texture, "the input texture")?;
                let value = readable_value(texture)?;
                Ok(Reader {
                    shader: shaders::pack_texture(value, is_3d),
                    layout: self.layout(0, threshold_bits(threshold, value)?),
                    resource: Resource::Texture(texture),
                })
            }
            Place::Buffer {
                buffer,
                sample,
                bytes_per_row,
            } => {
                let (row_stride, bytes) = self.extent(context, "input", sample, bytes_per_row)?;
                check_buffer(buffer, "input", bytes)?;
                Ok(Reader {
                    shader: shaders::pack_buffer(sample.value(), 8 * sample.bytes()),
                    layout: self.layout(row_stride, threshold_bits(threshold, sample.value())?),
                    resource: Resource::Buffer(buffer, bytes),
                })
            }
        }
    }

    pub fn writer<'a>(&self, context: &Context, output: Pixels<'a>) -> Result<Writer<'a>, Error> {
        let to_buffer = |sample: Sample, row_stride, bytes, target| Writer {
            shader: shaders::unpack_to_buffer(8 * sample.bytes()),
            layout: self.layout(row_stride, foreground_bits(sample.value())),
            target,
            invocations: bytes as usize / WORD_BYTES,
        };
        let texture = match output.0 {
            Place::Texture(texture) => texture,
            Place::Buffer {
                buffer,
                sample,
                bytes_per_row,
            } => {
                let (row_stride, bytes) = self.extent(context, "output", sample, bytes_per_row)?;
                check_buffer(buffer, "output", bytes)?;
                let target = Target::Bound(Resource::Buffer(buffer, bytes));
                return Ok(to_buffer(sample, row_stride, bytes, target));
            }
        };

        let is_3d = self.check_texture(texture, "the output texture")?;
        let format = texture.format();
        if COPIED_FORMATS.contains(&format) {
            check_usage(texture, "output", TextureUsages::COPY_DST, "COPY_DST")?;
            let aligned = (texture.width()).next_multiple_of(wgpu::COPY_BYTES_PER_ROW_ALIGNMENT);
            let (row_stride, bytes) = self.extent(context, "output", Sample::U8, Some(aligned))?;
            let target = Target::Copied(texture, bytes);
            return Ok(to_buffer(Sample::U8, row_stride, bytes, target));
        }
        let Some(&(_, name, value)) = STORAGE_FORMATS.iter().find(|known| known.0 == format) else {
            return Err(Error::InvalidOption(format!(
                "a skeleton cannot be written to a {format:?} texture; make it R8Unorm, Rgba8Unorm \
                 or R32Float"
            )));
        };
        let usage = TextureUsages::STORAGE_BINDING;
        check_usage(texture, "output", usage, "STORAGE_BINDING")?;
        Ok(Writer {
            shader: shaders::unpack_to_texture(value, name, is_3d),
            layout: self.layout(0, foreground_bits(value)),
            target: Target::Bound(Resource::Texture(texture)),
            invocations: self.shape.pixels() as usize,
        })
    }

    /// Records the thresholding and packing of the input into `bits`.
    pub fn pack(
        &self,
        session: &mut Session,
        encoder: &mut CommandEncoder,
        reader: &Reader,
        bits: &Buffer,
    ) -> Result<(), Error> {
        let layout = &self.input_layout;
        let stage = bind(session, &reader.shader, layout, bits, &reader.resource)?;
        session.write(encoder, layout, &[reader.layout])?;
        let words = reader.layout.columns as usize * reader.layout.rows as usize;
        session.compute(encoder, |pass| pass.dispatch(&stage, words.div_ceil(LANES)))
    }

    /// Records the unpacking of `bits` into the output.
    pub fn unpack(
        &mut self,
        session: &mut Session,
        encoder: &mut CommandEncoder,
        writer: &Writer,
        bits: &Buffer,
    ) -> Result<(), Error> {
        let mut record = |resource: &Resource, session: &mut Session| {
            let stage = bind(session, &writer.shader, &self.output_layout, bits, resource)?;
            session.write(encoder, &self.output_layout, &[writer.layout])?;
            let workgroups = writer.invocations.div_ceil(LANES);
            session.compute(encoder, |pass| pass.dispatch(&stage, workgroups))
        };
        let (texture, size) = match writer.target {
            Target::Bound(ref resource) => return record(resource, session),
            Target::Copied(texture, size) => (texture, size),
        };
        let buffer = match &mut self.bytes {
            Some(buffer) => &*buffer,
            empty => empty.insert(session.create_buffer(size, STORAGE)?),
        };
        record(&Resource::Buffer(buffer, size), session)?;
        let layout = wgpu::TexelCopyBufferLayout {
            offset: 0,
            bytes_per_row: Some(writer.layout.row_stride),
            rows_per_image: Some(writer.layout.height),
        };
        let source = wgpu::TexelCopyBufferInfo { buffer, layout };
        encoder.copy_buffer_to_texture(source, texture.as_image_copy(), texture.size());
        Ok(())
    }

    fn layout(&self, row_stride: u32, value: u32) -> Layout {
        Layout {
            width: self.shape.width() as u32,
            height: self.shape.height() as u32,
            rows: self.shape.rows() as u32,
            columns: self.shape.width().div_ceil(WORD_PIXELS) as u32,
            row_stride,
            value,
        }
    }

    /// Returns whether the texture is a volume.
    fn check_texture(&self, texture: &Texture, what: &'static str) -> Result<bool, Error> {
        let width = texture.width() as usize;
        let height = texture.height() as usize;
        let shape = match (texture.dimension(), texture.depth_or_array_layers()) {
            (TextureDimension::D3, depth) => Shape::volume(width, height, depth as usize),
            (TextureDimension::D2, 1) if texture.sample_count() == 1 => Shape::image(width, height),
            _ => {
                return Err(Error::InvalidOption(format!(
                    "{what} is 1-D, an array or multisampled; give a plain 2-D or 3-D texture"
                )));
            }
        };
        crate::bitmap::check_shape(what, self.shape, shape)?;
        Ok(shape.is_volume())
    }

    /// The samples from one row of a buffer to the next, and the bytes up to the end of its last word.
    fn extent(
        &self,
        context: &Context,
        role: &str,
        sample: Sample,
        bytes_per_row: Option<u32>,
    ) -> Result<(u32, u64), Error> {
        let sample_bytes = u64::from(sample.bytes());
        let row_bytes = self.shape.width() as u64 * sample_bytes;
        let stride = bytes_per_row.map_or(row_bytes, u64::from);
        if stride < row_bytes || !stride.is_multiple_of(sample_bytes) {
            return Err(Error::InvalidOption(format!(
                "the {role}'s rows cannot start {stride} bytes apart; give a multiple of \
                 {sample_bytes} that is at least {row_bytes}"
            )));
        }
        let before_last_row = stride.saturating_mul(self.shape.rows() as u64 - 1);
        let bytes = before_last_row.saturating_add(row_bytes);
        let limit = (context.0.limits.max_storage_buffer_binding_size).min(u32::MAX.into());
        match bytes.checked_next_multiple_of(WORD_BYTES as u64) {
            Some(bytes) if bytes <= limit => Ok(((stride / sample_bytes) as u32, bytes)),
            _ => Err(Error::InvalidOption(format!(
                "the {role} takes a buffer of {bytes} bytes, and the device binds at most {limit}; \
                 raise its max_storage_buffer_binding_size, or use a texture"
            ))),
        }
    }
}

/// Every shader here binds its layout, the rows of bits and the caller's pixels, in this order.
fn bind(
    session: &mut Session,
    shader: &Shader,
    layout: &Buffer,
    bits: &Buffer,
    resource: &Resource,
) -> Result<Stage, Error> {
    let view;
    let pixels = match *resource {
        Resource::Texture(texture) => {
            let first_level = wgpu::TextureViewDescriptor {
                mip_level_count: Some(1),
                ..Default::default()
            };
            view = session.checked(|_| texture.create_view(&first_level))?;
            BindingResource::TextureView(&view)
        }
        Resource::Buffer(buffer, bytes) => BindingResource::Buffer(wgpu::BufferBinding {
            buffer,
            offset: 0,
            size: wgpu::BufferSize::new(bytes),
        }),
    };
    let resources = [layout.as_entire_binding(), bits.as_entire_binding(), pixels];
    session.stage_with(shader, (0..).zip(resources))
}

fn check_buffer(buffer: &Buffer, role: &str, bytes: u64) -> Result<(), Error> {
    let fault = if !buffer.usage().contains(BufferUsages::STORAGE) {
        "lacks the usage STORAGE; add it".to_owned()
    } else if buffer.size() < bytes {
        format!("has {} bytes; give it at least {bytes}", buffer.size())
    } else {
        return Ok(());
    };
    Err(Error::InvalidOption(format!("the {role} buffer {fault}")))
}

fn check_usage(
    texture: &Texture,
    role: &str,
    usage: TextureUsages,
    name: &str,
) -> Result<(), Error> {
    if texture.usage().contains(usage) {
        return Ok(());
    }
    Err(Error::InvalidOption(format!(
        "the {role} texture lacks the usage {name}; add it"
    )))
}

fn readable_value(texture: &Texture) -> Result<Value, Error> {
    let usage = TextureUsages::TEXTURE_BINDING;
    check_usage(texture, "input", usage, "TEXTURE_BINDING")?;
    let format = texture.format();
    match format.sample_type(None, None) {
        Some(TextureSampleType::Float { .. }) => Ok(Value::Float),
        Some(TextureSampleType::Uint) if format.has_color_aspect() => Ok(Value::Unsigned),
        Some(TextureSampleType::Sint) => Ok(Value::Signed),
        _ => Err(Error::InvalidOption(format!(
            "a {format:?} texture cannot be thinned; give one in a colour format"
        ))),
    }
}

/// An integer is above a threshold just when it is above the threshold's floor.
fn threshold_bits(threshold: f32, value: Value) -> Result<u32, Error> {
    let lowest = match value {
        Value::Float => f32::NEG_INFINITY,
        Value::Signed => i32::MIN as f32,
        Value::Unsigned => 0.0,
    };
    if threshold.is_nan() || threshold < lowest {
        return Err(Error::InvalidOption(format!(
            "a threshold of {threshold} does not divide the input's values; give {lowest} or more"
        )));
    }
    Ok(match value {
        Value::Float => threshold.to_bits(),
        Value::Signed => (threshold.floor() as i32).cast_unsigned(),
        Value::Unsigned => threshold.floor() as u32,
    })
}

fn foreground_bits(value: Value) -> u32 {
    match value {
        Value::Float => 1.0_f32.to_bits(),
        Value::Signed | Value::Unsigned => u8::MAX.into(),
    }
}
