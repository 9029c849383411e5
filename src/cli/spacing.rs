//! The value of `--spacing`.

use std::str::FromStr;

/// Two or three sizes, and perhaps their unit.
#[derive(Clone, Debug, PartialEq)]
pub struct Spacing {
    pub sizes: Vec<f64>,
    pub unit: Option<String>,
}

impl FromStr for Spacing {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let numbers = text.trim_end().trim_end_matches(char::is_alphabetic);
        let unit = text[numbers.len()..].trim_end();
        let size = |text: &str| {
            let size: f64 = text.trim().parse().ok()?;
            (size > 0.0 && size.is_finite()).then_some(size)
        };
        let sizes: Option<Vec<f64>> = numbers.split(',').map(size).collect();
        let sizes = sizes.filter(|sizes| matches!(sizes.len(), 2 | 3)).ok_or(
            "give two or three positive sizes, x first, and at most one unit, as in 0.5,0.5,2um",
        )?;
        Ok(Self {
            sizes,
            unit: (!unit.is_empty()).then(|| unit.to_owned()),
        })
    }
}
