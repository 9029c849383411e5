//! A look into a shard's index, to tell whether a chunk is stored.
//!
//! `zarrs` would fill a buffer for an absent chunk, which is what makes a sparse array slow, and it
//! allocates whatever length an entry claims.

use std::io;

use serde_json::Value;

use crate::io::fault::truncated;
use crate::io::source::Source;

/// An offset and a length of 64 bits each, both all ones for a chunk that is not stored.
const ENTRY_BYTES: u64 = 16;
const CRC_BYTES: u64 = 4;

pub(super) struct Index {
    /// `None` if the index starts the file; else its length, which ends the file.
    from_end: Option<u64>,
    big_endian: bool,
}

impl Index {
    /// From the sharding codec's `configuration`, for a shard of so many chunks. `None` unless the
    /// index is plain numbers with perhaps a checksum, as every known writer has it.
    pub fn new(configuration: &Value, chunks: u64) -> Option<Self> {
        let (first, rest) = configuration["index_codecs"].as_array()?.split_first()?;
        let is_named = |codec: &Value, name: &str| codec == name || codec["name"] == name;
        let is_plain =
            is_named(first, "bytes") && rest.iter().all(|codec| is_named(codec, "crc32c"));
        let length = chunks * ENTRY_BYTES + rest.len() as u64 * CRC_BYTES;
        is_plain.then_some(Self {
            from_end: (configuration["index_location"] != "start").then_some(length),
            big_endian: first["configuration"]["endian"] == "big",
        })
    }

    /// Whether `shard` holds the chunk with this `number`, counted in C order.
    pub fn has(&self, shard: &Source, number: u64) -> io::Result<bool> {
        let start = match self.from_end {
            Some(length) => shard.len().checked_sub(length).ok_or_else(truncated)?,
            None => 0,
        };
        let entry = shard.bytes(start + number * ENTRY_BYTES, ENTRY_BYTES)?;
        let read = if self.big_endian {
            u64::from_be_bytes
        } else {
            u64::from_le_bytes
        };
        match [0, 1].map(|field| read(entry.as_chunks().0[field])) {
            [u64::MAX, u64::MAX] => Ok(false),
            [offset, length] => shard.require(offset, length).map(|()| true),
        }
    }
}
