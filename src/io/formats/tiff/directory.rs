//! The chain of image file directories, classic and BigTIFF.

use std::cell::Cell;
use std::collections::HashSet;
use std::io;

use super::tag::kind;
use crate::io::fault::{damaged, truncated};
use crate::io::source::Source;

const CLASSIC_VERSION: u8 = 42;
const BIG_VERSION: u8 = 43;
/// Directories may share their values, but a file cannot make us read itself more often than this.
const MOST_READINGS: u64 = 16;

pub(super) struct File<'a> {
    pub source: &'a Source<'a>,
    pub big_endian: bool,
    /// The bytes of an offset: 4, or 8 in BigTIFF.
    offset_bytes: usize,
    bytes_left: Cell<u64>,
}

pub(super) struct Directory<'a> {
    pub file: &'a File<'a>,
    entries: Vec<u8>,
}

pub(in crate::io) fn recognise(head: &[u8]) -> bool {
    let ([b'I', b'I', version, 0, ..] | [b'M', b'M', 0, version, ..]) = *head else {
        return false;
    };
    matches!(version, CLASSIC_VERSION | BIG_VERSION)
}

impl<'a> File<'a> {
    pub fn open(source: &'a Source<'a>) -> io::Result<Self> {
        let magic = source.bytes(0, 4)?;
        let bytes_left = source.len().saturating_mul(MOST_READINGS).into();
        Ok(Self {
            source,
            big_endian: magic[0] == b'M',
            offset_bytes: if magic.contains(&BIG_VERSION) { 8 } else { 4 },
            bytes_left,
        })
    }

    pub fn directories(&self) -> io::Result<Vec<Directory<'_>>> {
        let size = self.offset_bytes as u64;
        let count_bytes = if size == 4 { 2 } else { 8 };
        let mut directories = Vec::new();
        let mut seen = HashSet::new();
        let mut offset = self.number(&self.read(size, size)?);
        while offset != 0 {
            if !seen.insert(offset) {
                return Err(damaged("its pages form a loop"));
            }
            let length = self
                .number(&self.read(offset, count_bytes)?)
                .saturating_mul(4 + 2 * size);
            let mut entries = self.read(offset + count_bytes, length.saturating_add(size))?;
            offset = self.number(&entries.split_off(length as usize));
            directories.push(Directory {
                file: self,
                entries,
            });
        }
        Ok(directories)
    }

    /// So many 32-bit numbers from `offset`.
    pub fn longs(&self, offset: u64, count: u64) -> io::Result<Vec<u64>> {
        let bytes = self.read(offset, count.saturating_mul(4))?;
        Ok(bytes
            .chunks_exact(4)
            .map(|long| self.number(long))
            .collect())
    }

    fn read(&self, offset: u64, length: u64) -> io::Result<Vec<u8>> {
        self.bytes_left.set(
            self.bytes_left
                .get()
                .checked_sub(length)
                .ok_or_else(truncated)?,
        );
        self.source.bytes(offset, length)
    }

    fn number(&self, bytes: &[u8]) -> u64 {
        let append = |number: u64, byte: &u8| number << 8 | u64::from(*byte);
        if self.big_endian {
            bytes.iter().fold(0, append)
        } else {
            bytes.iter().rev().fold(0, append)
        }
    }
}

/// A tag that is absent has no values.
impl Directory<'_> {
    /// An entry is a tag, a type, a count, and the values or, if they do not fit, their offset.
    fn entry(&self, tag: u16) -> Option<(u16, u64, &[u8])> {
        let file = self.file;
        let mut entries = self.entries.chunks_exact(4 + 2 * file.offset_bytes);
        let entry = entries.find(|entry| file.number(&entry[..2]) == u64::from(tag))?;
        let (count, value) = entry[4..].split_at(file.offset_bytes);
        Some((file.number(&entry[2..4]) as u16, file.number(count), value))
    }

    /// For a tag that counts records of so many 32-bit `fields`, whatever type it claims.
    pub fn records(&self, tag: u16, fields: usize) -> io::Result<Vec<u64>> {
        let Some((_, count, offset)) = self.entry(tag) else {
            return Ok(Vec::new());
        };
        self.file.longs(
            self.file.number(offset),
            count.saturating_mul(fields as u64),
        )
    }

    /// The type and the stored bytes.
    fn values(&self, tag: u16) -> io::Result<(u16, Vec<u8>)> {
        let file = self.file;
        let Some((kind, count, value)) = self.entry(tag) else {
            return Ok((kind::SHORT, Vec::new()));
        };
        if kind::size(kind) == 0 {
            return Err(damaged(format!("tag {tag} has the unknown type {kind}")));
        }
        let length = count.saturating_mul(kind::size(kind) as u64);
        let inline = length <= value.len() as u64;
        Ok((
            kind,
            if inline {
                value[..length as usize].into()
            } else {
                file.read(file.number(value), length)?
            },
        ))
    }

    pub fn bytes(&self, tag: u16) -> io::Result<Vec<u8>> {
        Ok(self.values(tag)?.1)
    }

    pub fn text(&self, tag: u16) -> io::Result<String> {
        Ok(latin_1_or_utf_8(&self.bytes(tag)?))
    }

    /// A rational gives two integers.
    pub fn integers(&self, tag: u16) -> io::Result<Vec<u64>> {
        let (kind, bytes) = self.values(tag)?;
        let size = if kind == kind::RATIONAL {
            4
        } else {
            kind::size(kind)
        };
        Ok(bytes
            .chunks_exact(size)
            .map(|value| self.file.number(value))
            .collect())
    }

    pub fn integer(&self, tag: u16, default: u64) -> io::Result<u64> {
        Ok(self.integers(tag)?.first().copied().unwrap_or(default))
    }

    pub fn floats(&self, tag: u16) -> io::Result<Vec<f64>> {
        let (kind, bytes) = self.values(tag)?;
        let number = |bytes: &[u8]| self.file.number(bytes);
        let float = |value: &[u8]| match kind {
            kind::DOUBLE => f64::from_bits(number(value)),
            kind::FLOAT => f32::from_bits(number(value) as u32).into(),
            kind::RATIONAL => number(&value[..4]) as f64 / number(&value[4..]) as f64,
            _ => number(value) as f64,
        };
        Ok(bytes.chunks_exact(kind::size(kind)).map(float).collect())
    }
}

/// The text before the first zero. ImageJ and MetaMorph write Latin-1.
pub(super) fn latin_1_or_utf_8(bytes: &[u8]) -> String {
    let text = bytes.split(|byte| *byte == 0).next().unwrap_or_default();
    str::from_utf8(text).map_or_else(
        |_| text.iter().copied().map(char::from).collect(),
        String::from,
    )
}
