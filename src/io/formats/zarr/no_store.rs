//! What stands in for `store.rs` in a build without the feature `zarr`.

use std::io;
use std::path::PathBuf;

use super::node::Node;
use crate::io::fault::refuse;

pub(super) enum Store {}

impl Store {
    pub fn open(_: &Node, _: usize) -> io::Result<Self> {
        refuse!("this build has no Zarr codecs; build it with the feature `zarr`")
    }

    pub fn chunk_shape(&self) -> &[usize] {
        match *self {}
    }

    pub fn fill(&self) -> &[u8] {
        match *self {}
    }

    pub fn path(&self, _: &[u64]) -> PathBuf {
        match *self {}
    }

    pub fn read(&self, _: &[u64]) -> io::Result<Option<Vec<u8>>> {
        match *self {}
    }

    pub fn encode(&self, _: &[u64], _: Vec<u8>) -> io::Result<Vec<u8>> {
        match *self {}
    }
}
