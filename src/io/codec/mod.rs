//! The encodings that several formats share.

pub(super) mod deflate;
pub(super) mod jpeg;
pub(super) mod planes;
pub(super) mod raw;
pub(super) mod text;
pub(super) mod whole;
pub(super) mod xml;
