//! Why a command did not succeed.

use std::fmt::Display;

use wirethin::{Error, Spelling};

#[derive(Debug, thiserror::Error)]
pub enum Failure {
    /// The command line is wrong, and no work was begun.
    #[error("{0}")]
    Usage(String),
    /// One input failed. The rest of a batch goes on.
    #[error("{0}")]
    Input(String),
    /// Nothing more can be done.
    #[error("{0}")]
    Fatal(String),
    /// The user has been told already.
    #[error("failed")]
    Reported,
}

impl Failure {
    /// A library error met while working on the file `name`.
    pub fn about(name: impl Display, error: Error) -> Self {
        let message = error.spelled(Spelling::Flags);
        match error {
            Error::Cancelled => Self::Reported,
            Error::NoAdapter => Self::Fatal(message),
            Error::File { .. } => Self::Input(message),
            _ => Self::Input(format!("{name}: {message}")),
        }
    }
}

/// Returns a [`Failure::Usage`].
macro_rules! usage {
    ($($message:tt)*) => {
        return Err($crate::cli::failure::Failure::Usage(format!($($message)*)))
    };
}
pub(crate) use usage;
