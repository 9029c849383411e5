//! From stored bytes to native numbers, one for each sample.

use bytemuck::cast_slice_mut;

use super::number::Value;
use crate::io::picture::Layout;

/// Turns stored bytes into native numbers.
pub(super) fn widen<T: Value>(layout: &Layout, bytes: &[u8], samples: &mut [T]) {
    let bits = layout.bits;
    if layout.boolean {
        let samples: &mut [u8] = cast_slice_mut(samples);
        samples
            .iter_mut()
            .zip(bytes)
            .for_each(|(sample, &byte)| *sample = byte.min(1));
    } else if bits == 8 * size_of::<T>() {
        cast_slice_mut(samples).copy_from_slice(bytes);
        if layout.big_endian != cfg!(target_endian = "big") {
            samples
                .iter_mut()
                .for_each(|sample| *sample = sample.swap_bytes());
        }
        if layout.offset_binary {
            let samples: &mut [u16] = cast_slice_mut(samples);
            samples
                .iter_mut()
                .for_each(|sample| *sample ^= i16::MIN as u16);
        }
    } else if layout.sample.is_float() {
        let read = if layout.big_endian {
            u16::from_be_bytes
        } else {
            u16::from_le_bytes
        };
        for (sample, &half) in samples.iter_mut().zip(bytes.as_chunks().0) {
            *sample = T::from_f64(half_to_f32(read(half)).into());
        }
    } else {
        // Samples narrower than their type are packed from the high bit, across bytes.
        let mut bytes = bytes.iter();
        let mut held = 0u32;
        let mut held_bits = 0;
        for sample in samples {
            while held_bits < bits {
                held = held << 8 | u32::from(*bytes.next().unwrap_or(&0));
                held_bits += 8;
            }
            held_bits -= bits;
            *sample =
                T::from_label((held >> held_bits & ((1 << bits) - 1)).into()).unwrap_or(T::ZERO);
        }
    }
}

/// Turns stored bytes into `stored * slope + intercept`.
pub(super) fn rescale<Stored: Value>(
    layout: &Layout,
    [slope, intercept]: [f64; 2],
    bytes: &[u8],
    values: &mut [f64],
) {
    let swap = layout.big_endian != cfg!(target_endian = "big");
    for (value, bytes) in values
        .iter_mut()
        .zip(bytes.chunks_exact(size_of::<Stored>()))
    {
        let stored: Stored = bytemuck::pod_read_unaligned(bytes);
        *value = if swap { stored.swap_bytes() } else { stored }.to_f64() * slope + intercept;
    }
}

/// Widens an IEEE 754 binary16.
fn half_to_f32(half: u16) -> f32 {
    const SIGN: u16 = 0x8000;
    const EXPONENT: u16 = 0x7c00;
    /// A single has 23 bits of fraction, and a half 10.
    const MORE_FRACTION_BITS: u32 = 23 - 10;
    let sign = u32::from(half & SIGN) << 16;
    let magnitude = u32::from(half & !SIGN) << MORE_FRACTION_BITS;
    if half & EXPONENT == EXPONENT {
        return f32::from_bits(sign | magnitude | f32::INFINITY.to_bits());
    }
    // The product moves the exponent's bias from 15 to 127, for subnormal numbers too.
    f32::from_bits(sign | magnitude) * (1u128 << (127 - 15)) as f32
}
