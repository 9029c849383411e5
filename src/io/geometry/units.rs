//! Units of length, however a file spells them.

pub(in crate::io) const METRES_PER_INCH: f64 = 0.0254;
pub(in crate::io) const CENTIMETRES_PER_INCH: f64 = 2.54;
pub(super) const METRES_PER_FOOT: f64 = 0.3048;

/// Units by their usual symbol, with their length in metres and their other spellings.
#[rustfmt::skip]
const UNITS: [(&str, f64, &[&str]); 11] = [
    ("Å", 1e-10, &["angstrom", "\\u00c5", "\\u212b"]),
    ("ft", METRES_PER_FOOT, &["foot", "feet"]),
    ("pm", 1e-12, &["picometer", "picometre"]),
    ("nm", 1e-9, &["nanometer", "nanometre"]),
    ("µm", 1e-6, &["um", "μm", "micron", "micrometer", "micrometre", "\\u00b5m", "&#181;m", "&#xb5;m"]),
    ("mm", 1e-3, &["millimeter", "millimetre"]),
    ("cm", 1e-2, &["centimeter", "centimetre"]),
    ("dm", 1e-1, &["decimeter", "decimetre"]),
    ("inch", METRES_PER_INCH, &["in", "inches"]),
    ("m", 1.0, &["meter", "metre"]),
    ("km", 1e3, &["kilometer", "kilometre"]),
];

pub(super) fn in_metres(symbol: &str) -> Option<f64> {
    UNITS
        .iter()
        .find(|unit| unit.0 == symbol)
        .map(|unit| unit.1)
}

/// A length in another unit, or as it is unless both units are known.
pub(in crate::io) fn convert(length: f64, from: Option<&str>, to: Option<&str>) -> f64 {
    let metres = |name: Option<&str>| in_metres(&unit_symbol(name?)?);
    match metres(from).zip(metres(to)) {
        Some((from, to)) if from != to => {
            // Fifteen digits drop the error of the arithmetic: 2 mm is 2000 µm, and no more.
            let converted = length * (from / to);
            format!("{converted:.14e}").parse().unwrap_or(converted)
        }
        _ => length,
    }
}

/// The usual symbol of a unit; `None` for pixels.
pub(super) fn unit_symbol(name: &str) -> Option<String> {
    // The name goes into text headers, where these would end it.
    let name = name
        .trim()
        .replace(|c: char| c.is_control() || c == '"', "");
    let lower = name.to_lowercase();
    let spells = |spelling: &&str| lower == *spelling || lower.strip_suffix('s') == Some(spelling);
    match UNITS
        .iter()
        .find(|(symbol, _, others)| *symbol == name || others.iter().any(spells))
    {
        Some((symbol, ..)) => Some((*symbol).into()),
        None => (!["", "pixel", "pixels", "px"].contains(&lower.as_str())).then_some(name),
    }
}

/// A symbol, for a header that must be ASCII.
pub(super) fn in_ascii(symbol: &str) -> String {
    match UNITS.iter().find(|unit| unit.0 == symbol) {
        Some((_, _, spellings)) if !symbol.is_ascii() => spellings[0].into(),
        _ => symbol.replace(|c: char| !c.is_ascii(), "?"),
    }
}

/// The unit's name in UDUNITS, which is its first American spelling.
pub(super) fn name_of(symbol: &str) -> Option<&'static str> {
    let (symbol, _, spellings) = UNITS.iter().find(|unit| unit.0 == symbol)?;
    let is_name = |it: &&str| it.ends_with("meter") || ["angstrom", "foot"].contains(it);
    Some(spellings.iter().copied().find(is_name).unwrap_or(symbol))
}
