//! Inside this module every failure is a `std::io::Error`; the file's name joins it on the way out.

use std::fmt::Display;
use std::io::{self, ErrorKind};

use crate::error::SharedIoError;
use crate::spelling::Message;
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

/// A message of ours that keeps the error behind it as its source.
#[derive(Debug, thiserror::Error)]
#[error("{message}")]
struct Explained {
    message: String,
    source: Box<dyn std::error::Error + Send + Sync>,
}

/// An error that shows `message`, and keeps what a codec or the system said as its source.
pub(super) fn explained(
    kind: ErrorKind,
    message: String,
    source: impl std::error::Error + Send + Sync + 'static,
) -> io::Error {
    let source = Box::new(source);
    io::Error::new(kind, Explained { message, source })
}

/// Damage that we found.
pub(super) fn damaged(detail: impl Display) -> io::Error {
    invalid(damage_report(detail))
}

/// Damage that a codec found.
pub(super) fn undecodable(error: impl std::error::Error + Send + Sync + 'static) -> io::Error {
    explained(ErrorKind::InvalidData, damage_report(&error), error)
}

fn damage_report(detail: impl Display) -> String {
    format!("the file is damaged ({detail}); copy or export it again")
}

/// Says that `error` is about `part`, such as a file that goes with the one named.
pub(super) fn within(part: impl Display, error: io::Error) -> io::Error {
    if is_cancellation(&error) {
        return error;
    }
    let write = |spelling| format!("{part}: {}", describe(&error, spelling));
    if message_in(&error).is_some() {
        return io::Error::new(error.kind(), Message::new(write));
    }
    explained(error.kind(), write(Spelling::Plain), error)
}

pub(super) fn truncated() -> io::Error {
    ErrorKind::UnexpectedEof.into()
}

/// A zeroed buffer whose length a file has claimed.
pub(super) fn try_zeroed<T: bytemuck::Zeroable>(length: usize) -> io::Result<Vec<T>> {
    bytemuck::try_zeroed_vec(length).map_err(|()| ErrorKind::OutOfMemory.into())
}

/// Fails unless so many bytes could be had, for the sake of a codec that would abort without them.
pub(super) fn check_room(bytes: usize) -> io::Result<()> {
    Ok(std::hint::black_box(Vec::<u8>::new()).try_reserve_exact(bytes)?)
}

/// The first few of `names`, for a refusal.
pub(super) fn first_few(names: &[String]) -> String {
    const MOST: usize = 5;
    let more = if names.len() > MOST { ", ..." } else { "" };
    names[..names.len().min(MOST)].join(", ") + more
}

/// Puts the format that was recognised into a report of damage or truncation.
pub(super) fn read_as(format: &str, error: io::Error) -> io::Error {
    match describe(&error, Spelling::Plain).strip_prefix("the file is ") {
        Some(fault) => explained(error.kind(), format!("the {format} file is {fault}"), error),
        None => error,
    }
}

/// The public error for a failure in the file called `name`.
pub(super) fn named(name: impl Display, error: io::Error) -> Error {
    if is_cancellation(&error) {
        return Error::Cancelled;
    }
    Error::File {
        name: name.to_string(),
        cause: describe(&error, Spelling::Flags),
        kind: error.kind(),
        source: SharedIoError::from(error),
    }
}

fn is_cancellation(error: &io::Error) -> bool {
    error.get_ref().and_then(|inner| inner.downcast_ref()) == Some(&Error::Cancelled)
}

fn message_in(error: &io::Error) -> Option<&Message> {
    error.get_ref()?.downcast_ref()
}

fn describe(error: &io::Error, spelling: Spelling) -> String {
    if let Some(message) = message_in(error) {
        return message.spelled(spelling).to_owned();
    }
    match (error.kind(), error.get_ref()) {
        (_, Some(inner)) if inner.is::<Explained>() => error.to_string(),
        (ErrorKind::UnexpectedEof, _) => {
            "the file is truncated: it holds less than its header claims; copy or export it again"
                .into()
        }
        (ErrorKind::OutOfMemory, None) => {
            "not enough memory; free some, or work on a part of it".into()
        }
        _ => error.to_string(),
    }
}
