//! The keys that JSON and GeoJSON share.

use super::lines::Branch;
use super::text::{Piece, Text};

/// What starts the object at this index of an array.
pub(super) fn opening(index: usize) -> &'static str {
    if index == 0 { "\n{" } else { ",\n{" }
}

/// A key that is not its object's first, and its value.
pub(super) fn put_field(text: &mut Text, key: &str, value: impl Piece) {
    text.put(",\"").put(key).put("\":").put(value);
}

/// As [`put_field`], and nothing for `None`.
pub(super) fn put_optional(text: &mut Text, key: &str, value: Option<impl Piece>) {
    if let Some(value) = value {
        put_field(text, key, value);
    }
}

pub(super) fn put_branch_fields(text: &mut Text, id: usize, branch: &Branch) {
    text.put("\"id\":").put(id);
    put_field(text, "source", branch.ends[0]);
    put_field(text, "target", branch.ends[1]);
    put_field(text, "length", branch.length);
    put_field(text, "mean_radius", branch.mean_radius);
    if let Some(fitted) = branch.fitted {
        put_field(text, "min_radius", fitted.min_radius);
        put_field(text, "max_radius", fitted.max_radius);
        put_field(text, "chord", fitted.chord);
        match fitted.tortuosity {
            Some(tortuosity) => put_field(text, "tortuosity", tortuosity),
            None => put_field(text, "tortuosity", "null"),
        }
        put_field(text, "component", fitted.component);
        put_field(text, "order", fitted.order);
    }
    put_optional(text, "label", branch.label);
}
