//! One pass over a picture's pixels, shared by the threads.

use std::io;
use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering::Relaxed};

use rayon::prelude::*;

use super::layout::Layout;
use super::span::{Decode, Emit, Span};
use crate::io::watch::Watch;

/// Fewer pixels than this are decoded on the calling thread.
const PARALLEL_PIXELS: u64 = 1 << 20;
/// Spans are cut to this length, so that their values stay in the nearest cache.
pub(in crate::io) const SPAN_PIXELS: usize = 4096;
/// A thread reports progress, and looks for cancellation, after so many pixels.
const REPORT_PIXELS: u64 = 1 << 22;

/// Threads draw the decoder's parts from one counter, so each part is decoded exactly once.
pub(in crate::io) struct Pass<'a> {
    layout: &'a Layout,
    decoder: &'a dyn Decode,
    watch: Watch<'a>,
    next_part: AtomicUsize,
    pixels_done: AtomicU64,
}

impl<'a> Pass<'a> {
    pub(super) fn new(layout: &'a Layout, decoder: &'a dyn Decode, watch: Watch<'a>) -> Self {
        Self {
            layout,
            decoder,
            watch,
            next_part: 0.into(),
            pixels_done: 0.into(),
        }
    }

    pub(super) fn run(&self, work: &(dyn Fn(&Pass) -> io::Result<()> + Sync)) -> io::Result<()> {
        let parts = self.decoder.parts();
        self.watch.report(0, 1)?;
        if self.layout.shape.pixels() < PARALLEL_PIXELS || parts == 1 {
            work(self)?;
        } else {
            (0..parts.min(rayon::current_num_threads()))
                .into_par_iter()
                .try_for_each(|_| work(self))?;
        }
        self.watch.report(1, 1)
    }

    /// Decodes parts until none is left, in spans of at most [`SPAN_PIXELS`].
    pub fn feed(&self, emit: &mut Emit) -> io::Result<()> {
        let layout = self.layout;
        if layout.shape.pixels() == 0 {
            return Ok(());
        }
        let mut unreported = 0;
        let mut cut = |span: Span| {
            for first in (0..span.pixels).step_by(SPAN_PIXELS) {
                let pixels = SPAN_PIXELS.min(span.pixels - first);
                let bytes = &span.bytes[layout.bytes(first)..][..layout.bytes(pixels)];
                emit(Span {
                    x: span.x + first * span.step,
                    pixels,
                    bytes,
                    ..span
                })?;
            }
            unreported += span.pixels as u64 * span.copies();
            if unreported >= REPORT_PIXELS {
                let done = self.pixels_done.fetch_add(unreported, Relaxed) + unreported;
                unreported = 0;
                self.watch.report(done, layout.shape.pixels())?;
            }
            Ok(())
        };
        let parts = self.decoder.parts();
        std::iter::repeat_with(|| self.next_part.fetch_add(1, Relaxed))
            .take_while(|&part| part < parts)
            .try_for_each(|part| self.decoder.decode(part, &mut cut))
            // After a failure the other threads take no more.
            .inspect_err(|_| self.next_part.store(parts, Relaxed))
    }
}
