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

// The modules by layer. Each imports only from the groups after its own.

// The public readers and writers.
mod graph;
mod read;
mod write;

// The choice between formats.
mod dispatch;

// From files to stored values and back, and from values to masks.
mod formats;
mod rule;

// What formats share.
mod codec;

// What passes between the layers above.
mod canvas;
mod picture;

// Types that know nothing of pixels in files.
mod atomic;
mod fault;
mod format;
mod geometry;
mod sample;
mod source;
mod warning;
mod watch;

pub use atomic::{check_writable, remove_unfinished_files, write_atomically};
#[cfg(feature = "cli")]
pub(crate) use dispatch::is_input;
pub use dispatch::{data_file_of, is_supported};
pub use format::{ContentKind, Format};
pub use geometry::Geometry;
pub use graph::{AnyGraph, GraphFile, GraphFormat, GraphWarning, GraphWriter};
#[doc(hidden)]
pub use graph::{Columns, FittedColumns};
pub use read::{Loaded, Reader};
pub use rule::{Rule, Threshold};
pub use sample::Sample;
pub use warning::Warning;
pub use write::{Content, Writer};
