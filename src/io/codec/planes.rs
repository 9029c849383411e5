//! Pictures that follow each other in one stream, one for each channel or time point.

use std::borrow::Borrow;
use std::io;

use super::raw::{Packing, Raw, stored_bytes};
use super::text::{Notation, Text};
use crate::io::picture::{Decode, Layout};
use crate::io::source::Source;

#[derive(Clone, Copy)]
pub(in crate::io) struct Planes {
    pub count: usize,
    /// The one to read, counted from 0.
    pub picked: usize,
}

impl Planes {
    pub const ONE: Self = Self {
        count: 1,
        picked: 0,
    };

    /// The stored length of them all.
    pub fn bytes(self, layout: &Layout) -> u64 {
        stored_bytes(layout).saturating_mul(self.count as u64)
    }

    fn bytes_before_picked(self, layout: &Layout) -> u64 {
        stored_bytes(layout).saturating_mul(self.picked as u64)
    }

    /// The stream is at `start` in the source, and the first plane at `offset` once that is unpacked.
    /// A source that is too short for all planes is refused, whichever is picked.
    pub fn binary<'a>(
        self,
        source: impl Borrow<Source<'a>> + Sync + 'a,
        layout: &Layout,
        packing: Packing,
        start: u64,
        offset: u64,
    ) -> io::Result<Box<dyn Decode + 'a>> {
        let stored = source.borrow().len().saturating_sub(start);
        packing.require(stored, offset.saturating_add(self.bytes(layout)))?;
        let skip = offset.saturating_add(self.bytes_before_picked(layout));
        Ok(Box::new(Raw::new(source, layout, packing, start, skip)?))
    }

    /// The numbers are written out, from `start` in the source.
    pub fn text<'a>(
        self,
        source: impl Borrow<Source<'a>> + Sync + 'a,
        layout: &Layout,
        start: u64,
    ) -> io::Result<Box<dyn Decode + 'a>> {
        let skip = self.bytes_before_picked(layout);
        let text = Text::new(source, layout, Notation::Numbers, start, skip)?;
        Ok(Box::new(text))
    }
}
