//! Laying out the directories of a TIFF that is being written.

use super::tag::{self, kind};

/// A tag's number, its type, and its values in little-endian order.
#[derive(Clone)]
pub(super) struct Entry(u16, u16, Vec<u8>);

impl Entry {
    pub fn integers(tag: u16, kind: u16, values: impl IntoIterator<Item = u64>) -> Self {
        let size = if kind == kind::RATIONAL {
            4
        } else {
            kind::size(kind)
        };
        Self(
            tag,
            kind,
            values
                .into_iter()
                .flat_map(|value| value.to_le_bytes().into_iter().take(size))
                .collect(),
        )
    }

    pub fn doubles(tag: u16, values: &[f64]) -> Self {
        Self::integers(
            tag,
            kind::DOUBLE,
            values.iter().map(|value| value.to_bits()),
        )
    }

    pub fn text(tag: u16, text: &[u8]) -> Self {
        let end = text.last().filter(|last| **last != 0).map(|_| 0);
        Self(tag, kind::ASCII, text.iter().copied().chain(end).collect())
    }

    pub fn short(tag: u16, value: u64) -> Self {
        Self::integers(tag, kind::SHORT, [value])
    }

    pub fn long(tag: u16, value: usize) -> Self {
        Self::integers(tag, kind::LONG, [value as u64])
    }
}

/// The pages of a file whose strips come first.
pub(super) struct Pages<'a> {
    /// The length of each strip.
    pub strips: &'a [usize],
    pub strips_per_page: usize,
    /// The tags of every page, and those of the first alone. One with no values is left out.
    pub shared: Vec<Entry>,
    pub first: Vec<Entry>,
}

impl Pages<'_> {
    pub fn data_bytes(&self) -> usize {
        self.strips.iter().sum()
    }

    /// The bytes before the strips and after them, with offsets of `size` bytes.
    pub fn frame(&self, size: usize) -> (Vec<u8>, Vec<u8>) {
        let (magic, count_size, offset_kind) = if size == 4 {
            (&b"II*\0"[..], 2, kind::LONG)
        } else {
            (&b"II+\0\x08\0\0\0"[..], 8, kind::LONG8)
        };
        let number =
            |value: usize, size: usize| (value as u64).to_le_bytes().into_iter().take(size);
        let mut data = 2 * size as u64;
        let start = 2 * size + self.data_bytes();
        // Directories and values start on even offsets.
        let mut tail = vec![0; start % 2];
        let header = magic
            .iter()
            .copied()
            .chain(number(start + tail.len(), size))
            .collect();

        let pages = self.strips.chunks(self.strips_per_page);
        for (index, strips) in pages.clone().enumerate() {
            let lengths = strips.iter().map(|&length| length as u64);
            let offsets = lengths.clone().map(|length| {
                data += length;
                data - length
            });
            let own = [
                Entry::integers(tag::STRIP_OFFSETS, offset_kind, offsets),
                Entry::integers(tag::STRIP_BYTE_COUNTS, offset_kind, lengths),
            ];
            let all = self
                .shared
                .iter()
                .chain(&own)
                .chain(self.first.iter().filter(|_| index == 0));
            let mut entries: Vec<&Entry> = all.filter(|entry| !entry.2.is_empty()).collect();
            entries.sort_by_key(|entry| entry.0);

            let values_start =
                start + tail.len() + count_size + entries.len() * (4 + 2 * size) + size;
            let mut values = Vec::new();
            tail.extend(number(entries.len(), count_size));
            for Entry(tag, kind, bytes) in entries {
                tail.extend([tag.to_le_bytes(), kind.to_le_bytes()].as_flattened());
                tail.extend(number(bytes.len() / kind::size(*kind), size));
                if bytes.len() <= size {
                    tail.extend(bytes.iter().chain(&[0; 8]).take(size));
                } else {
                    tail.extend(number(values_start + values.len(), size));
                    values.extend(bytes);
                    values.resize(values.len().next_multiple_of(2), 0);
                }
            }
            tail.extend(number(
                if index + 1 < pages.len() {
                    values_start + values.len()
                } else {
                    0
                },
                size,
            ));
            tail.extend(values);
        }
        (header, tail)
    }
}
