use crate::Shape;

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

    /// A file or a stream could not be read or written.
    #[error("{name}: {cause}")]
    #[non_exhaustive]
    #[allow(missing_docs)]
    File {
        name: String,
        cause: String,
        kind: std::io::ErrorKind,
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
    #[error(
        "{what} works in 2-D, but the input is a {shape} volume; thin each slice with the slices option (--slices), or in 3-D with lee alone"
    )]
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
