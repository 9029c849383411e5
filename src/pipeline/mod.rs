//! The whole job, from a mask to its measurements.

pub(crate) mod validation;
