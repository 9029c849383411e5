//! The numeric types of pixels.

use std::ops::RangeInclusive;

/// The numeric type of a file's pixels. Types narrower than a byte count as `U8`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
#[allow(missing_docs)]
pub enum Sample {
    U8,
    I8,
    U16,
    I16,
    U32,
    I32,
    U64,
    I64,
    F32,
    F64,
}

impl Sample {
    const ALL: [Self; 10] = {
        use Sample::*;
        [U8, I8, U16, I16, U32, I32, U64, I64, F32, F64]
    };

    /// The type with NumPy's letter `u`, `i` or `f`, and this size.
    pub(super) fn from_letter(letter: char, bytes: usize) -> Option<Self> {
        Self::ALL
            .into_iter()
            .find(|sample| sample.letter() == letter && sample.bytes() == bytes)
    }

    pub(super) fn letter(self) -> char {
        match self {
            Self::U8 | Self::U16 | Self::U32 | Self::U64 => 'u',
            Self::I8 | Self::I16 | Self::I32 | Self::I64 => 'i',
            Self::F32 | Self::F64 => 'f',
        }
    }

    pub(super) fn bytes(self) -> usize {
        match self {
            Self::U8 | Self::I8 => 1,
            Self::U16 | Self::I16 => 2,
            Self::U32 | Self::I32 | Self::F32 => 4,
            Self::U64 | Self::I64 | Self::F64 => 8,
        }
    }

    pub(super) fn is_float(self) -> bool {
        self.letter() == 'f'
    }

    /// Whether every integer in `range` has an exact value in this type.
    pub(super) fn holds(self, range: &RangeInclusive<i64>) -> bool {
        let bits = 8 * self.bytes();
        let exact: RangeInclusive<i128> = match self {
            Self::F32 => -(1 << f32::MANTISSA_DIGITS)..=1 << f32::MANTISSA_DIGITS,
            Self::F64 => -(1 << f64::MANTISSA_DIGITS)..=1 << f64::MANTISSA_DIGITS,
            _ if self.letter() == 'u' => 0..=(1 << bits) - 1,
            _ => -(1 << (bits - 1))..=(1 << (bits - 1)) - 1,
        };
        exact.contains(&i128::from(*range.start())) && exact.contains(&i128::from(*range.end()))
    }

    /// The narrowest integer type that holds `range`.
    pub(super) fn holding(range: &RangeInclusive<i64>) -> Self {
        Self::ALL
            .into_iter()
            .find(|sample| sample.holds(range))
            .unwrap_or(Self::I64)
    }
}
