//! `wirethin::analysis`, and the builder's options that rest on it, against plain references.

mod cleaning;
mod edges;
#[cfg(feature = "io")]
mod files;
mod graph;
mod labels;
mod measures;
mod objects;
mod plain;
mod pruning;
mod validation;
