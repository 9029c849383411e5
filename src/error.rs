//! The crate's one error type.

use std::io;
use std::ops::Deref;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::Arc;

use crate::Shape;
use crate::spelling::{Message, Spelling};

/// Why a call failed. Each message gives the cause and the way out.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A buffer is not as long as its shape requires.
    #[error("a {shape} mask needs a buffer of {expected} elements, not {found}")]
    #[non_exhaustive]
    #[allow(missing_docs)]
    BufferLength {
        shape: Shape,
        expected: usize,
        found: usize,
    },

    /// A volume was given where an image is needed, or the reverse.
    #[error("a {shape} mask is {}", if shape.is_volume() { "a volume, not an image" } else { "an image, not a volume" })]
    #[non_exhaustive]
    #[allow(missing_docs)]
    Axes { shape: Shape },

    /// Two masks that belong together differ in shape.
    #[error("the input is {expected} but {what} is {found}; they must have the same shape")]
    #[non_exhaustive]
    #[allow(missing_docs)]
    ShapeMismatch {
        what: &'static str,
        expected: Shape,
        found: Shape,
    },

    /// A file or a stream could not be read or written. Its
    /// [`source`](std::error::Error::source) is a [`std::io::Error`].
    ///
    /// `cause` and the display write options as [`Spelling::Flags`]; see [`Error::spelled`].
    #[error("{name}: {cause}")]
    #[non_exhaustive]
    #[allow(missing_docs)]
    File {
        name: String,
        cause: String,
        kind: io::ErrorKind,
        #[doc(hidden)]
        source: SharedIoError,
    },

    /// The caller set the cancellation flag.
    #[error("cancelled")]
    Cancelled,

    /// An option's value, or a combination of options, makes no sense.
    #[error("{0}")]
    InvalidOption(String),

    /// Main memory ran out.
    #[error("not enough memory for a {shape} mask; free some, or work on a part of it")]
    #[non_exhaustive]
    #[allow(missing_docs)]
    OutOfMemory { shape: Shape },

    /// A 2-D operation was asked of a volume.
    #[error("{}", needs_slices(what, *shape, Spelling::Plain))]
    #[non_exhaustive]
    #[allow(missing_docs)]
    NeedsSlices { what: &'static str, shape: Shape },

    /// The text of a kernel is malformed.
    #[error("line {line}: {cause}")]
    #[non_exhaustive]
    #[allow(missing_docs)]
    Kernel { line: usize, cause: String },

    /// There is no GPU driver.
    #[error(
        "no GPU adapter was found; install your GPU's Vulkan, Metal or DirectX 12 driver, or a software one \
         (Debian, Ubuntu, Fedora: mesa-vulkan-drivers), or choose the cpu back end"
    )]
    NoAdapter,

    /// The GPU could not be opened, was lost, or refused the work.
    #[error("the GPU failed ({0}); the cpu back end gives the same pixels")]
    Device(String),

    /// The GPU's memory ran out.
    #[error("the GPU has too little memory for this input; the cpu back end gives the same pixels")]
    DeviceMemory,
}

impl Error {
    /// The message, with the options that it names written in `spelling`.
    pub fn spelled(&self, spelling: Spelling) -> String {
        match self {
            Self::NeedsSlices { what, shape } => needs_slices(what, *shape, spelling),
            Self::File { name, source, .. } => match source.message() {
                Some(message) => format!("{name}: {}", message.spelled(spelling)),
                None => self.to_string(),
            },
            _ => self.to_string(),
        }
    }
}

fn needs_slices(what: &str, shape: Shape, spelling: Spelling) -> String {
    format!(
        "{what} works in 2-D, but the input is a {shape} volume; thin each slice with {}, or in \
         3-D with lee alone",
        spelling.switch("slices")
    )
}

/// An I/O error that can be cloned and compared, as [`Error`] can.
///
/// It dereferences to the error and is none itself, so `source` gives the [`io::Error`].
#[derive(Clone, Debug)]
pub struct SharedIoError(Arc<io::Error>);

impl SharedIoError {
    /// The cause, if it names an option.
    pub(crate) fn message(&self) -> Option<&Message> {
        self.0.get_ref()?.downcast_ref()
    }
}

impl From<io::Error> for SharedIoError {
    fn from(error: io::Error) -> Self {
        Self(Arc::new(error))
    }
}

impl Deref for SharedIoError {
    type Target = io::Error;

    fn deref(&self) -> &io::Error {
        &self.0
    }
}

impl PartialEq for SharedIoError {
    fn eq(&self, other: &Self) -> bool {
        self.kind() == other.kind() && self.to_string() == other.to_string()
    }
}

impl Eq for SharedIoError {}

// It is never changed, so a panic cannot leave it half changed.
impl UnwindSafe for SharedIoError {}
impl RefUnwindSafe for SharedIoError {}
