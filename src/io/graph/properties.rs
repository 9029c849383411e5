//! The keys that JSON and GeoJSON share.

use super::text::Text;
use crate::analysis::Branch;

/// What starts the object at this index of an array.
pub(super) fn opening(index: usize) -> &'static str {
    if index == 0 { "\n{" } else { ",\n{" }
}

pub(super) fn put_branch_fields(text: &mut Text, id: usize, branch: &Branch) {
    text.put("\"id\":")
        .put(id)
        .put(",\"source\":")
        .put(branch.source)
        .put(",\"target\":")
        .put(branch.target);
    text.put(",\"length\":")
        .put(branch.length)
        .put(",\"mean_radius\":")
        .put(branch.mean_radius);
    put_label(text, branch.label);
}

pub(super) fn put_label(text: &mut Text, label: Option<i64>) {
    if let Some(label) = label {
        text.put(",\"label\":").put(label);
    }
}
