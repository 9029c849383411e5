//! `wirethin::centerlines`, against shapes whose truth is known.

mod accuracy;
#[cfg(feature = "io")]
mod files;
mod hard_inputs;
mod options;
mod phantom;
mod shapes;
mod trees;
