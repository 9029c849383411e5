//! tifffile's description: the array's shape as JSON.

use crate::io::formats::tiff::description::{Axis, Description, Evidence};

/// tifffile's `{"shape": [...], "axes": "..."}`.
pub(super) fn describe(text: &str, evidence: &Evidence) -> Option<Description> {
    let json: serde_json::Value = serde_json::from_str(text).ok()?;
    let lengths = json["shape"]
        .as_array()?
        .iter()
        .map(|length| length.as_u64().filter(|it| *it > 0));
    let mut lengths = lengths.collect::<Option<Vec<u64>>>()?;
    // The last axes lie inside a page: as many as it takes to make up its samples.
    let mut in_page = Vec::new();
    while in_page.len() < 2
        || in_page
            .iter()
            .try_fold(1u64, |all, it| all.checked_mul(*it))?
            != evidence.samples
    {
        in_page.push(lengths.pop()?);
    }
    let letters = json["axes"]
        .as_str()
        .unwrap_or_default()
        .to_uppercase()
        .into_bytes();
    let name = |(index, &length): (usize, &u64)| match letters.get(index) {
        Some(b'Z' | b'Q' | b'I' | b'X' | b'Y') | None => (Axis::Depth, length as usize),
        Some(b'T') => (Axis::Time, length as usize),
        Some(_) => (Axis::Channel, length as usize),
    };
    let mut axes: Vec<_> = lengths.iter().enumerate().rev().map(name).collect();
    let volume = axes.iter().any(|(axis, _)| *axis == Axis::Depth);
    // Of several axes with no name, the longest is taken for depth and the others for channels.
    let mut unnamed: Vec<_> = axes
        .iter_mut()
        .filter(|(axis, _)| *axis == Axis::Depth)
        .collect();
    unnamed.sort_by_key(|(_, length)| std::cmp::Reverse(*length));
    unnamed
        .into_iter()
        .skip(1)
        .for_each(|(axis, _)| *axis = Axis::Channel);
    let description = Description {
        axes,
        volume,
        ..Description::default()
    };
    // Arrays appended to one file are one stack, unless that would take channels or time for depth.
    let mixed = description.planes() != description.length(Axis::Depth);
    (description.planes() == evidence.pages || mixed || json["truncated"] == true)
        .then_some(description)
}
