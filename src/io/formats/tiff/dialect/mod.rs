//! The ways in which programs say what the pages of their files are.

mod imagej;
mod lsm;
mod metamorph;
mod ome;
mod shaped;

use std::io;

use super::description::{Description, Evidence};
use super::directory::Directory;
use super::tag;

/// What the `first` directory says of all pages. It has no axes if it says nothing.
pub(super) fn describe(first: &Directory, evidence: &Evidence) -> io::Result<Description> {
    let text = first.text(tag::IMAGE_DESCRIPTION)?;
    let described = match text.trim_start_matches('\u{feff}').trim() {
        text if text.starts_with("ImageJ=") => Some(imagej::describe(text, evidence)),
        text if text.starts_with('{') => shaped::describe(text, evidence),
        text if text.starts_with('<') => ome::describe(text, evidence)?,
        _ => None,
    };
    if let Some(description) = described {
        return Ok(description);
    }
    let described = metamorph::describe(first, evidence)?.or(lsm::describe(first, evidence)?);
    Ok(described.unwrap_or_default())
}
