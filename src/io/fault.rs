//! Inside this module every failure is a `std::io::Error`; the file's name joins it on the way out.

use std::fmt::Display;
use std::io::{self, ErrorKind};

use crate::error::SharedIoError;
use crate::{Error, Spelling};

/// Returns a refusal of the file's content. One that names an option is written as a closure, which
/// takes the [`Spelling`].
macro_rules! refuse {
    (|$spelling:ident| $($message:tt)*) => {
        return Err(std::io::Error::new(
            std::io::ErrorKind::InvalidData,
            $crate::spelling::Message::new(|$spelling| format!($($message)*)),
        ))
    };
    ($($message:tt)*) => {
        return Err($crate::io::fault::invalid(format!($($message)*)))
    };
}
pub(super) use refuse;

pub(super) fn invalid(message: impl Into<String>) -> io::Error {
    io::Error::new(ErrorKind::InvalidData, message.into())
}

pub(super) fn damaged(detail: impl Display) -> io::Error {
    invalid(format!(
        "the file is damaged ({detail}); copy or export it again"
    ))
}

pub(super) fn truncated() -> io::Error {
    ErrorKind::UnexpectedEof.into()
}

/// A zeroed buffer whose length a file has claimed.
pub(super) fn try_zeroed<T: bytemuck::Zeroable>(length: usize) -> io::Result<Vec<T>> {
    bytemuck::try_zeroed_vec(length).map_err(|()| ErrorKind::OutOfMemory.into())
}

pub(super) fn named(name: impl Display, error: io::Error) -> Error {
    let error = SharedIoError::from(error);
    let cause = match (
        error.get_ref().and_then(|inner| inner.downcast_ref()),
        error.kind(),
    ) {
        (Some(Error::Cancelled), _) => return Error::Cancelled,
        (_, ErrorKind::UnexpectedEof) => {
            "the file is truncated: it holds less than its header claims; copy or export it again"
                .into()
        }
        (None, ErrorKind::OutOfMemory) => {
            "not enough memory; free some, or work on a part of it".into()
        }
        _ => match error.message() {
            Some(message) => message.spelled(Spelling::Flags).to_owned(),
            None => error.to_string(),
        },
    };
    Error::File {
        name: name.to_string(),
        cause,
        kind: error.kind(),
        source: error,
    }
}
