//! Where the caller's pixels lie.

use wgpu::{Buffer, Texture};

use crate::gpu::shaders::Value;

/// The type of a pixel in a buffer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Sample {
    /// One byte.
    U8,
    /// A 16-bit unsigned integer.
    U16,
    /// A 32-bit unsigned integer.
    U32,
    /// A 32-bit float.
    F32,
}

impl Sample {
    pub(super) fn bytes(self) -> u32 {
        match self {
            Self::U8 => 1,
            Self::U16 => 2,
            Self::U32 | Self::F32 => 4,
        }
    }

    pub(super) fn value(self) -> Value {
        match self {
            Self::U8 | Self::U16 | Self::U32 => Value::Unsigned,
            Self::F32 => Value::Float,
        }
    }
}

/// An image or a volume on the device: the input or the output of a
/// [`DeviceThinner`](super::DeviceThinner).
///
/// A skeleton is written as 255 on 0 in integers, and as 1 on 0 in floats and normalised formats.
/// In a colour format it is white on opaque black.
#[derive(Clone, Copy, Debug)]
pub struct Pixels<'a>(pub(super) Place<'a>);

#[derive(Clone, Copy, Debug)]
pub(super) enum Place<'a> {
    Texture(&'a Texture),
    Buffer {
        buffer: &'a Buffer,
        sample: Sample,
        bytes_per_row: Option<u32>,
    },
}

impl<'a> Pixels<'a> {
    /// The first mip level of a 2-D texture with one layer, or of a 3-D texture for a volume.
    ///
    /// | As the | Usage | Formats |
    /// | --- | --- | --- |
    /// | input | `TEXTURE_BINDING` | any colour format |
    /// | output | `STORAGE_BINDING` | `Rgba8Unorm`, `Rgba8Uint`, `Rgba16Float`, `Rgba32Float`, `R32Float`, `R32Uint`, `R32Sint` |
    /// | output | `COPY_DST` | `R8Unorm`, `R8Uint` |
    pub fn texture(texture: &'a Texture) -> Self {
        Self(Place::Texture(texture))
    }

    /// Samples in z, y, x order from the start of a buffer with `STORAGE` usage.
    ///
    /// Shaders see whole words of four bytes. So the buffer must reach to the end of the last sample's
    /// word, and an output's spare bytes in that word become zero.
    pub fn buffer(buffer: &'a Buffer, sample: Sample) -> Self {
        Self(Place::Buffer {
            buffer,
            sample,
            bytes_per_row: None,
        })
    }

    /// Like [`Pixels::buffer`], with rows that start this far apart, as a copy from a texture leaves
    /// them. In an output, the bytes between rows become zero.
    pub fn padded_buffer(buffer: &'a Buffer, sample: Sample, bytes_per_row: u32) -> Self {
        Self(Place::Buffer {
            buffer,
            sample,
            bytes_per_row: Some(bytes_per_row),
        })
    }
}
