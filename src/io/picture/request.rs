//! What is asked of a format.

use std::io;
use std::path::Path;

use crate::Shape;
use crate::io::fault::{refuse, within};
use crate::io::source::Source;

/// A square of 262,144, a cube of 4,096, or 8 GiB of bits.
pub(in crate::io) const DEFAULT_MAX_PIXELS: u64 = 1 << 36;

/// What a format needs to open a file.
#[derive(Clone, Copy)]
pub(in crate::io) struct Request<'a> {
    pub source: &'a Source<'a>,
    /// For finding the files that go with this one.
    pub path: Option<&'a Path>,
    pub channel: Option<usize>,
    /// Whether planes that a file calls channels or time points are slices, if it has no others.
    pub stack: bool,
    pub max_pixels: u64,
}

impl Request<'_> {
    /// Fails if a picture of this shape is too large to read.
    pub fn admit(&self, shape: Shape) -> io::Result<()> {
        let limit = self.max_pixels;
        // Rows are padded to whole words, which a narrow image must not turn into a huge allocation.
        let padded = (shape.words() as u64).saturating_mul(64);
        // An empty array still has rows to walk.
        let pixels = shape
            .resized(shape.extent().map(|side| side.max(1)))
            .pixels();
        if pixels > limit || padded > limit.max(DEFAULT_MAX_PIXELS) {
            refuse!(
                |spelling| "{shape} is past the limit of {limit} pixels; raise it with {}",
                spelling.option("max_pixels")
            );
        }
        Ok(())
    }

    /// Opens the file called `name` that holds a header's data.
    pub fn data_file(&self, name: impl AsRef<Path>) -> io::Result<Source<'static>> {
        let Some(header) = self.path else {
            refuse!("the data is in another file; give the header by its path")
        };
        let path = header.with_file_name(name.as_ref());
        if !path.is_file() {
            refuse!(
                "its data file {} is missing; keep it beside the header",
                path.display()
            );
        }
        Source::open(&path)
            .map_err(|error| within(format_args!("its data file {}", path.display()), error))
    }

    /// With `stack`, a picture that has no slices takes its time points for them, or else its
    /// channels. Returns its shape, and the numbers of channels and of time points that are left.
    pub fn stacked(&self, shape: Shape, [channels, times]: [usize; 2]) -> (Shape, [usize; 2]) {
        let volume = |depth| Shape::volume(shape.width(), shape.height(), depth);
        match self.stack && shape.depth() == 1 {
            true if times > 1 => (volume(times), [channels, 1]),
            true if channels > 1 => (volume(channels), [1, times]),
            _ => (shape, [channels, times]),
        }
    }

    /// The channel and the time point to read. The option picks along whichever has several.
    pub fn pick_channel_or_time(&self, channels: usize, times: usize) -> io::Result<[usize; 2]> {
        match (channels, times, self.channel) {
            (0, ..) | (_, 0, _) => {
                refuse!("the file has no channel or no time point, and so no picture")
            }
            (_, 1, _) => Ok([self.pick_channel(channels)?, 0]),
            (1, _, None) => {
                refuse!(
                    |spelling| "the file has {times} time points or channels; pick one with {} to {}",
                    spelling.number("channel", 0),
                    times - 1
                )
            }
            (1, ..) => Ok([0, self.pick_channel(times)?]),
            _ => refuse!(
                |spelling| "{channels} channels at {times} time points are not supported; save one time point by \
                 itself, then give {}",
                spelling.option("channel")
            ),
        }
    }

    /// The one to read of `count` channels that are not the colours of a picture.
    pub fn pick_channel(&self, count: usize) -> io::Result<usize> {
        let last = count.saturating_sub(1);
        match self.channel {
            None if count == 1 => Ok(0),
            None => refuse!(
                |spelling| "the file has {count} channels; pick one with {} to {last}",
                spelling.number("channel", 0)
            ),
            Some(channel) if channel < count => Ok(channel),
            Some(channel) if count == 1 => {
                refuse!(
                    |spelling| "there is only one channel; drop {}",
                    spelling.number("channel", channel)
                )
            }
            Some(channel) => {
                refuse!(
                    |spelling| "there is no channel {channel}; pick one with {} to {last}",
                    spelling.number("channel", 0)
                )
            }
        }
    }
}
