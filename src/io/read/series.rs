//! The order and the numbering of the files in a folder of slices.

use crate::io::warning::Warning;

/// A name cut into its texts and the numbers between them, which is how it sorts: `z9` before `z10`.
#[derive(Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Name {
    /// Each text in lower case, with the number after it. The last text has none.
    parts: Vec<(String, Option<u128>)>,
    whole: String,
}

impl Name {
    pub fn new(whole: &str) -> Self {
        let mut parts = Vec::new();
        let mut rest = whole;
        while let Some(start) = rest.find(|letter: char| letter.is_ascii_digit()) {
            let digits = rest[start..].bytes().take_while(u8::is_ascii_digit).count();
            let number = rest[start..start + digits].parse().unwrap_or(u128::MAX);
            parts.push((rest[..start].to_lowercase(), Some(number)));
            rest = &rest[start + digits..];
        }
        parts.push((rest.to_lowercase(), None));
        Self {
            parts,
            whole: whole.into(),
        }
    }

    fn texts(&self) -> impl Iterator<Item = &String> {
        self.parts.iter().map(|(text, _)| text)
    }
}

/// Looks for a break in sorted names.
///
/// One series has the same texts throughout, and the first number that varies counts its slices.
/// That number never repeats, and rises by its least step each time.
pub(super) fn check(names: &[Name]) -> Option<Warning> {
    let first = names.first()?;
    let mixed = |name: &Name| {
        Some(Warning::MixedSlices {
            name: name.whole.clone(),
        })
    };
    if let Some(other) = names.iter().find(|name| !name.texts().eq(first.texts())) {
        return mixed(other);
    }
    let varies = |&field: &usize| {
        names
            .iter()
            .any(|name| name.parts[field] != first.parts[field])
    };
    let counter = (0..first.parts.len()).find(varies).unwrap_or(0);
    let number = |name: &Name| name.parts[counter].1.unwrap_or(0);
    let steps: Vec<u128> = names
        .windows(2)
        .map(|pair| number(&pair[1]) - number(&pair[0]))
        .collect();
    if let Some(repeat) = steps.iter().position(|step| *step == 0) {
        return mixed(&names[repeat + 1]);
    }
    let least = *steps.iter().min()?;
    let skipped = steps.iter().map(|step| (step - 1) / least);
    let gap = skipped.clone().position(|count| count > 0)?;
    Some(Warning::MissingSlices {
        after: names[gap].whole.clone(),
        count: skipped.sum::<u128>().try_into().unwrap_or(u64::MAX),
    })
}
