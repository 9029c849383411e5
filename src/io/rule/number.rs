//! What the rules need of each numeric type.

use std::ops::RangeInclusive;

use bytemuck::Pod;

/// A type that [`Sample`](crate::io::Sample) names.
pub(super) trait Value: Pod + PartialOrd + Send + Sync {
    const ZERO: Self;

    fn to_f64(self) -> f64;
    fn from_f64(value: f64) -> Self;
    fn swap_bytes(self) -> Self;
    /// Rec. 601 luma. Only black gives zero.
    fn luma(red: Self, green: Self, blue: Self) -> Self;
    /// The values greater than `threshold`.
    fn above(threshold: f64) -> Option<RangeInclusive<Self>>;
    fn from_label(label: i64) -> Option<Self>;
    fn to_label(self) -> Option<i64>;
    /// The place of a one-byte value among the 256.
    fn rank(self) -> u8;
}

macro_rules! integers {
    ($($type:ty, $wide:ty;)*) => {$(
        #[allow(clippy::unnecessary_cast, clippy::useless_conversion)]
        #[allow(clippy::unnecessary_fallible_conversions)]
        impl Value for $type {
            const ZERO: Self = 0;

            fn to_f64(self) -> f64 {
                self as f64
            }

            fn from_f64(value: f64) -> Self {
                value as Self
            }

            fn swap_bytes(self) -> Self {
                self.swap_bytes()
            }

            #[inline(always)]
            fn luma(red: Self, green: Self, blue: Self) -> Self {
                // 0.299, 0.587 and 0.114, in units of 2^-16.
                let sum = 19595 * red as $wide + 38470 * green as $wide + 7471 * blue as $wide;
                let luma = ((sum + 32768) >> 16) as Self;
                luma | Self::from((luma == 0) & (red | green | blue != 0))
            }

            fn above(threshold: f64) -> Option<RangeInclusive<Self>> {
                let least = (threshold.floor() as i128).saturating_add(1).max(Self::MIN.into());
                Some(Self::try_from(least).ok()?..=Self::MAX)
            }

            fn from_label(label: i64) -> Option<Self> {
                label.try_into().ok()
            }

            fn to_label(self) -> Option<i64> {
                self.try_into().ok()
            }

            fn rank(self) -> u8 {
                self.wrapping_sub(Self::MIN) as u8
            }
        }
    )*};
}
integers!(u8, u32; i8, i32; u16, u32; i16, i64; u32, u64; i32, i64; u64, u128; i64, i128;);

macro_rules! floats {
    ($($type:ty)*) => {$(
        #[allow(clippy::unnecessary_cast)]
        impl Value for $type {
            const ZERO: Self = 0.0;

            fn to_f64(self) -> f64 {
                self as f64
            }

            fn from_f64(value: f64) -> Self {
                value as Self
            }

            fn swap_bytes(self) -> Self {
                Self::from_bits(self.to_bits().swap_bytes())
            }

            #[inline(always)]
            fn luma(red: Self, green: Self, blue: Self) -> Self {
                // In this form grey keeps its exact value.
                green + 0.299 * (red - green) + 0.114 * (blue - green)
            }

            fn above(threshold: f64) -> Option<RangeInclusive<Self>> {
                let nearest = threshold as Self;
                let least = if nearest as f64 > threshold { nearest } else { nearest.next_up() };
                (least as f64 > threshold).then_some(least..=Self::INFINITY)
            }

            fn from_label(label: i64) -> Option<Self> {
                Some(label as Self).filter(|value| *value as i64 == label)
            }

            fn to_label(self) -> Option<i64> {
                Some(self as i64).filter(|label| *label as Self == self)
            }

            fn rank(self) -> u8 {
                self as u8
            }
        }
    )*};
}
floats!(f32 f64);

/// Calls a generic function with the type that a [`Sample`](crate::io::Sample) names.
macro_rules! with_type {
    ($sample:expr, $function:ident($($argument:expr),*)) => {
        match $sample {
            Sample::U8 => $function::<u8>($($argument),*),
            Sample::I8 => $function::<i8>($($argument),*),
            Sample::U16 => $function::<u16>($($argument),*),
            Sample::I16 => $function::<i16>($($argument),*),
            Sample::U32 => $function::<u32>($($argument),*),
            Sample::I32 => $function::<i32>($($argument),*),
            Sample::U64 => $function::<u64>($($argument),*),
            Sample::I64 => $function::<i64>($($argument),*),
            Sample::F32 => $function::<f32>($($argument),*),
            Sample::F64 => $function::<f64>($($argument),*),
        }
    };
}
pub(super) use with_type;
