//! Fast text output: numbers without `fmt`, and branches formatted in parallel.

use std::io::{self, Write};
use std::ops::Range;

use rayon::prelude::*;

use crate::analysis::PARALLEL_POINTS;

/// A growing piece of a file.
#[derive(Default)]
pub(super) struct Text {
    bytes: Vec<u8>,
    /// The bits, the number of digits and the digits of recent floats, by a hash of the bits.
    seen: Vec<(u32, usize, [u8; 24])>,
}

impl Text {
    #[inline(always)]
    pub(super) fn put(&mut self, piece: impl Piece) -> &mut Self {
        piece.append_to(&mut self.bytes);
        self
    }

    /// Each item, with `separator` between them.
    #[inline(always)]
    pub(super) fn join<T>(
        &mut self,
        separator: &str,
        items: impl IntoIterator<Item = T>,
        mut put: impl FnMut(&mut Self, T) -> &mut Self,
    ) -> &mut Self {
        for (index, item) in items.into_iter().enumerate() {
            if index > 0 {
                self.put(separator);
            }
            put(self, item);
        }
        self
    }

    /// `[a,b,c]`.
    #[inline(always)]
    pub(super) fn array(&mut self, items: &[impl Piece + Copy]) -> &mut Self {
        self.put("[")
            .join(",", items, |text, &item| text.put(item))
            .put("]")
    }

    /// As [`Text::array`], for values that mostly repeat, as radii do.
    pub(super) fn repetitive_array(&mut self, values: &[f32]) -> &mut Self {
        /// 2^32 over the golden ratio. The top byte of a product with it is a good hash.
        const GOLDEN: u32 = 0x9e37_79b9;
        self.seen.resize(1 << u8::BITS, Default::default());
        self.put("[").join(",", values, |text, value| {
            let (bits, length, digits) =
                &mut text.seen[(value.to_bits().wrapping_mul(GOLDEN) >> 24) as usize];
            if *bits != value.to_bits() || *length == 0 {
                let mut buffer = zmij::Buffer::new();
                let fresh = buffer.format_finite(*value).as_bytes();
                digits[..fresh.len()].copy_from_slice(fresh);
                (*bits, *length) = (value.to_bits(), fresh.len());
            }
            append_prefix(&mut text.bytes, digits, *length);
            text
        });
        self.put("]")
    }

    pub(super) fn write_to(&self, out: &mut dyn Write) -> io::Result<()> {
        out.write_all(&self.bytes)
    }
}

/// A copy of fixed size is a move or two, where one of variable size is a call.
#[inline(always)]
fn append_prefix<const N: usize>(bytes: &mut Vec<u8>, padded: &[u8; N], length: usize) {
    bytes.extend_from_slice(padded);
    bytes.truncate(bytes.len() - (N - length));
}

/// What can be appended to a [`Text`].
pub(super) trait Piece {
    fn append_to(self, bytes: &mut Vec<u8>);
}

impl Piece for &str {
    #[inline(always)]
    fn append_to(self, bytes: &mut Vec<u8>) {
        bytes.extend_from_slice(self.as_bytes());
    }
}

/// Coordinates are most of every file, so these skip the call that a copy from `itoa` costs.
impl Piece for u32 {
    #[inline(always)]
    fn append_to(self, bytes: &mut Vec<u8>) {
        if self >= 100_000 {
            return i64::from(self).append_to(bytes);
        }
        let digits = [
            self / 10_000,
            self / 1000 % 10,
            self / 100 % 10,
            self / 10 % 10,
            self % 10,
        ];
        // A byte for each digit, the first lowest.
        let packed = digits
            .iter()
            .rev()
            .fold(0, |packed, &digit| packed << 8 | u64::from(digit));
        // The bit in the last digit keeps that from counting, so 0 is written too.
        let leading_zeros = ((packed | 1 << 32).trailing_zeros() / 8) as usize;
        let ascii = (packed | u64::from_le_bytes([b'0'; 8])) >> (8 * leading_zeros);
        append_prefix(bytes, &ascii.to_le_bytes(), digits.len() - leading_zeros);
    }
}

macro_rules! pieces {
    ($formatter:ident: $($number:ty),*) => {$(
        impl Piece for $number {
            #[inline]
            fn append_to(self, bytes: &mut Vec<u8>) {
                $formatter::Buffer::new().format(self).append_to(bytes);
            }
        }
    )*};
}
pieces!(itoa: usize, i64);
pieces!(zmij: f32, f64);

/// Writes `count` items in order, a range at a time, holding only a few ranges in memory.
/// `points` tells how much work an item is.
pub(super) fn write_items(
    out: &mut dyn Write,
    count: usize,
    points: impl Fn(usize) -> usize,
    format: impl Fn(&mut Text, usize) + Sync,
) -> io::Result<()> {
    /// An item's own fields are about as much work as so many points.
    const POINTS_PER_ITEM: usize = 4;
    let mut ranges = Vec::new();
    let mut start = 0;
    let mut load = 0;
    for item in 0..count {
        load += points(item) + POINTS_PER_ITEM;
        if load >= PARALLEL_POINTS || item + 1 == count {
            ranges.push(start..item + 1);
            start = item + 1;
            load = 0;
        }
    }
    let fill = |(text, range): (&mut Text, &Range<usize>)| {
        text.bytes.clear();
        range.clone().for_each(|item| format(text, item));
    };
    if let [] | [_] = ranges[..] {
        let mut text = Text::default();
        fill((&mut text, &(0..count)));
        return text.write_to(out);
    }
    // One set of buffers is written while the other is filled.
    let batch = 2 * rayon::current_num_threads();
    let mut filling: Vec<Text> = Vec::new();
    let mut full: Vec<Text> = Vec::new();
    for ranges in ranges.chunks(batch).chain([&[][..]]) {
        filling.resize_with(ranges.len(), Text::default);
        rayon::in_place_scope(|scope| {
            scope.spawn(|_| filling.par_iter_mut().zip(ranges).for_each(fill));
            full.iter().try_for_each(|text| text.write_to(out))
        })?;
        std::mem::swap(&mut filling, &mut full);
    }
    Ok(())
}
