//! Reading files into masks, and writing masks, labels, radii and overlays.
//!
//! A [`Reader`] knows a file by its content and decides which pixels are foreground. A [`Writer`]
//! carries the input's [`Geometry`] to the output. Both stream, and hold one bit a pixel.
//!
//! ```
//! use wirethin::Bitmap;
//! use wirethin::io::{Content, Format, Reader, Writer};
//!
//! let ring = Bitmap::from_drawing("..... .###. .#.#. .###. .....");
//! let png = Writer::new(Format::Png).to_bytes(Content::Mask(&ring))?;
//! let loaded = Reader::new().read_bytes("ring.png", &png)?;
//! assert_eq!(loaded.mask, *ring);
//! # Ok::<(), wirethin::Error>(())
//! ```

mod fault;
mod formats;
mod geometry;
mod graph;
mod read;
mod sample;
mod watch;
mod write;

pub use formats::{Format, data_file_of, is_supported};
pub use geometry::Geometry;
pub use graph::{GraphFormat, GraphWarning, GraphWriter};
pub use read::{Loaded, Reader, Rule, Threshold, Warning};
pub use sample::Sample;
pub use write::{
    Content, ContentKind, Writer, check_writable, remove_unfinished_files, write_atomically,
};
