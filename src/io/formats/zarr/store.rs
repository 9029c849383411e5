//! An array's chunks, through `zarrs`.

use std::borrow::Cow;
use std::error::Error;
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use zarrs::array::{
    Array, ArrayBytes, ArrayMetadata, ArrayShardedExt, ArrayShardedReadableExt,
    ArrayShardedReadableExtCache, ArrayToBytesCodecTraits, CodecOptions,
};
use zarrs::filesystem::FilesystemStore;

use super::node::{Node, lengths};
use super::shard::Index;
use crate::io::fault::{check_room, damaged, explained, refuse, undecodable, within};
use crate::io::source::Source;

/// A chunk is decoded whole. Blosc can hold no more than this either.
const LARGEST_CHUNK_BYTES: u64 = 1 << 31;
/// A shard's index is read whole, at 16 bytes a chunk.
const MOST_CHUNKS_IN_A_SHARD: u64 = 1 << 24;

/// A chunk is what can be decoded by itself: a file, or a part of a shard's file.
pub(super) struct Store {
    array: Array<FilesystemStore>,
    files: Arc<FilesystemStore>,
    /// The indices of the shards read so far.
    shards: ArrayShardedReadableExtCache,
    index: Option<Index>,
    chunk_shape: Vec<usize>,
    /// How many chunks a file holds along each axis.
    chunks_per_file: Vec<u64>,
    chunk_bytes: usize,
    options: CodecOptions,
}

impl Store {
    /// The array at `node`, whose values take `value_bytes` each.
    pub fn open(node: &Node, value_bytes: usize) -> io::Result<Self> {
        let grid = &node.metadata["chunk_grid"];
        let stated = match grid["name"].as_str() {
            _ if !node.version_3 => &node.metadata["chunks"],
            Some("regular") => &grid["configuration"]["chunk_shape"],
            _ => refuse!("a Zarr array whose chunks differ in size is not supported; rechunk it"),
        };
        let axes = node.shape()?.len();
        let file_shape = lengths(stated).filter(|shape| shape.len() == axes && !shape.contains(&0));
        let file_shape = file_shape.ok_or_else(|| damaged("its chunks do not suit its shape"))?;
        let file_values = product(file_shape.iter().map(|&side| side as u64));
        if file_values == u64::MAX {
            return Err(damaged("its chunks are larger than any array"));
        }

        let files = Arc::new(FilesystemStore::new(&node.folder).map_err(unsupported)?);
        let metadata: ArrayMetadata = if node.version_3 {
            let mut metadata = node.metadata.clone();
            metadata["attributes"] = serde_json::json!({});
            ArrayMetadata::V3(serde_json::from_str(&metadata.to_string()).map_err(unsupported)?)
        } else {
            ArrayMetadata::V2(
                serde_json::from_str(&node.metadata.to_string()).map_err(unsupported)?,
            )
        };
        let array = Array::new_with_metadata(files.clone(), "/", metadata).map_err(unsupported)?;
        // Where another codec wraps the shards, each must be decoded whole.
        let chunk_shape = match array
            .subchunk_shape()
            .filter(|_| array.is_exclusively_sharded())
        {
            Some(shape) => shape.iter().map(|side| side.get() as usize).collect(),
            None => file_shape.clone(),
        };
        let sides = || file_shape.iter().zip(&chunk_shape);
        let chunks_per_file: Vec<u64> =
            sides().map(|(file, chunk)| (file / chunk) as u64).collect();
        if chunk_shape.len() != axes || !sides().all(|(file, chunk)| file.is_multiple_of(*chunk)) {
            return Err(damaged("its chunks do not divide its shards"));
        }
        let chunk_bytes = product(
            chunk_shape
                .iter()
                .chain([&value_bytes])
                .map(|&side| side as u64),
        );
        if chunk_bytes > LARGEST_CHUNK_BYTES
            || product(chunks_per_file.iter().copied()) > MOST_CHUNKS_IN_A_SHARD
        {
            refuse!(
                "Zarr chunks of {chunk_shape:?} in files of {file_shape:?} are too large; rechunk the array"
            );
        }
        if array.fill_value().size() != value_bytes {
            return Err(damaged("its fill value does not suit its type"));
        }
        let chunks = product(chunks_per_file.iter().copied());
        let index = Index::new(&node.metadata["codecs"][0]["configuration"], chunks);
        Ok(Self {
            index: index.filter(|_| array.is_exclusively_sharded()),
            shards: ArrayShardedReadableExtCache::new(&array),
            array,
            files,
            chunk_shape,
            chunks_per_file,
            chunk_bytes: chunk_bytes as usize,
            // The callers already work on a chunk for each thread.
            options: CodecOptions::default().with_concurrent_target(1),
        })
    }

    pub fn chunk_shape(&self) -> &[usize] {
        &self.chunk_shape
    }

    /// The value of every element of a chunk that is not stored.
    pub fn fill(&self) -> &[u8] {
        self.array.fill_value().as_ne_bytes()
    }

    /// The file that holds the chunk with these `indices`.
    pub fn path(&self, indices: &[u64]) -> PathBuf {
        let file: Vec<u64> = indices
            .iter()
            .zip(&self.chunks_per_file)
            .map(|(index, count)| index / count)
            .collect();
        self.files.key_to_fspath(&self.array.chunk_key(&file))
    }

    /// A whole chunk's values in C order; `None` if it is not stored.
    pub fn read(&self, indices: &[u64]) -> io::Result<Option<Vec<u8>>> {
        let path = self.path(indices);
        let read = match path.metadata() {
            Ok(file) if file.is_file() => self.decode(indices, &path),
            Ok(_) => Err(damaged("it is no file")),
            Err(error) if error.kind() == ErrorKind::NotFound => Ok(None),
            Err(error) => Err(error),
        };
        read.map_err(|error| within(format_args!("its chunk {}", path.display()), error))
    }

    fn decode(&self, indices: &[u64], path: &Path) -> io::Result<Option<Vec<u8>>> {
        if let Some(index) = &self.index {
            let places = indices.iter().zip(&self.chunks_per_file);
            let number = places.fold(0, |number, (index, count)| number * count + index % count);
            if !index.has(&Source::open(path)?, number)? {
                return Ok(None);
            }
        }
        check_room(self.chunk_bytes.saturating_mul(2))?;
        let values: Result<ArrayBytes, _> = if self.shards.array_is_exclusively_sharded() {
            self.array
                .retrieve_subchunk_opt(&self.shards, indices, &self.options)
        } else {
            self.array.retrieve_chunk_opt(indices, &self.options)
        };
        let bytes = values
            .map_err(undecodable)?
            .into_fixed()
            .map_err(undecodable)?;
        if bytes.len() != self.chunk_bytes {
            return Err(damaged("it has another size than the array's chunks"));
        }
        Ok(Some(bytes.into_owned()))
    }

    /// The file for a whole chunk's values, in an array with no shards.
    pub fn encode(&self, indices: &[u64], values: Vec<u8>) -> io::Result<Vec<u8>> {
        let array = &self.array;
        let shape = array.chunk_shape(indices).map_err(io::Error::other)?;
        let encoded = array.codecs().encode(
            ArrayBytes::new_flen(values),
            &shape,
            array.data_type(),
            array.fill_value(),
            &self.options,
        );
        encoded.map(Cow::into_owned).map_err(io::Error::other)
    }
}

fn product(factors: impl Iterator<Item = u64>) -> u64 {
    factors.fold(1, u64::saturating_mul)
}

fn unsupported(error: impl Error + Send + Sync + 'static) -> io::Error {
    let message = format!(
        "this Zarr array is not supported ({error}); save it with blosc, zstd or gzip, and no filters"
    );
    explained(ErrorKind::InvalidData, message, error)
}
