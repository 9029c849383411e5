//! What a format hands to the rules: a description of its pixels, and a way to decode them.

mod axes;
mod layout;
mod pass;
mod request;
mod span;
mod turn;

pub(super) use axes::{Axes, may_be_colour};
pub(super) use layout::{Layout, MOST_CHANNELS, Tone};
pub(super) use pass::{Pass, SPAN_PIXELS};
pub(super) use request::{DEFAULT_MAX_PIXELS, Request};
pub(super) use span::{Decode, Emit, InMemory, Span};
pub(super) use turn::Turn;

use std::io;

use super::geometry::Geometry;
use super::warning::Warning;
use super::watch::Watch;

/// A file that is open, with its header read.
pub(in crate::io) struct Picture<'a> {
    pub layout: Layout,
    pub geometry: Geometry,
    pub warnings: Vec<Warning>,
    pub decoder: Box<dyn Decode + 'a>,
    /// A picture of the same shape that is zero where this one is hidden.
    pub mask_band: Option<Box<Picture<'a>>>,
}

impl<'a> Picture<'a> {
    /// A picture with no geometry and nothing to warn of.
    pub fn new(layout: Layout, decoder: Box<dyn Decode + 'a>) -> Self {
        Self {
            layout,
            geometry: Geometry::default(),
            warnings: Vec::new(),
            decoder,
            mask_band: None,
        }
    }

    /// Gives every span on the calling thread, each with exactly its own bytes.
    pub fn decode(&self, emit: &mut Emit) -> io::Result<()> {
        Pass::new(&self.layout, &*self.decoder, Watch::default()).feed(emit)
    }

    /// Makes one pass over the pixels. `work` runs on each thread that takes part, and must call
    /// [`Pass::feed`].
    pub fn scan(
        &self,
        watch: Watch,
        work: &(dyn Fn(&Pass) -> io::Result<()> + Sync),
    ) -> io::Result<()> {
        Pass::new(&self.layout, &*self.decoder, watch).run(work)
    }
}
