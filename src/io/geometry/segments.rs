//! The names, colours and terms of the segments in 3D Slicer's `.seg.nrrd`.

/// A `key:=value` line of a NRRD header.
type Note = (String, String);

const LABEL: &str = "LabelValue";
const LAYER: &str = "Layer";

#[derive(Clone, Debug, Default, PartialEq, serde::Serialize, serde::Deserialize)]
pub(in crate::io) struct Segments {
    /// The keys that start with `Segmentation_`.
    general: Vec<Note>,
    /// Each segment's label, and its other keys without their `SegmentN_`.
    each: Vec<(i64, Vec<Note>)>,
}

impl Segments {
    /// The segments of one `layer`, which is a channel of the file.
    pub fn from_notes(notes: &[Note], layer: usize) -> Self {
        let mut segments = Self::default();
        let mut numbered = std::collections::BTreeMap::<usize, Vec<Note>>::new();
        for (key, value) in notes {
            match key
                .strip_prefix("Segment")
                .and_then(|rest| rest.split_once('_'))
            {
                Some(("ation", _)) => segments.general.push((key.clone(), value.clone())),
                Some((number, name)) if let Ok(number) = number.parse() => {
                    numbered
                        .entry(number)
                        .or_default()
                        .push((name.into(), value.clone()));
                }
                _ => {}
            }
        }
        for (number, mut notes) in numbered {
            let mut take = |name: &str| {
                let at = notes.iter().position(|(key, _)| key == name)?;
                notes.remove(at).1.parse::<i64>().ok()
            };
            // In older files each segment has a layer to itself, with the label 1.
            let label = take(LABEL).unwrap_or(1);
            if take(LAYER).unwrap_or(number as i64) == layer as i64 {
                segments.each.push((label, notes));
            }
        }
        segments
    }

    pub fn keep_only(&mut self, label: i64) {
        self.each.retain(|(own, _)| *own == label);
    }

    /// The notes for an output that keeps the labels or, given `foreground`, has only that value.
    /// A mask that merges several segments is none of them, and gets no notes.
    pub fn to_notes(&self, foreground: Option<u8>) -> Vec<Note> {
        if self.each.is_empty() || (foreground.is_some() && self.each.len() > 1) {
            return Vec::new();
        }
        let mut all = self.general.clone();
        for (number, (label, notes)) in self.each.iter().enumerate() {
            let label = foreground.map_or(*label, i64::from);
            let placed = [
                (LABEL.into(), label.to_string()),
                (LAYER.into(), "0".into()),
            ];
            let notes = notes.iter().cloned().chain(placed);
            all.extend(notes.map(|(key, value)| (format!("Segment{number}_{key}"), value)));
        }
        all
    }
}
