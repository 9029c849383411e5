//! What a coordinate system's well-known text says of its kind, its code and its unit.
//!
//! The text is a tree of `KEYWORD[item, ...]`, in OGC's versions 1 and 2 or in ESRI's dialect. A
//! projection holds the geographic system that it is based on, with that system's own unit and
//! code, so only the items directly inside the outer node count.

const PROJECTED: [&str; 3] = ["PROJCS[", "PROJCRS[", "PROJECTEDCRS["];
const GEOGRAPHIC: [&str; 4] = ["GEOGCS[", "GEOGCRS[", "GEODCRS[", "GEOGRAPHICCRS["];

pub(in crate::io) const WGS_84: u16 = 4326;
pub(super) const WEB_MERCATOR: u16 = 3857;
/// The zone's number is added to these.
pub(super) const UTM_NORTH: u16 = 32600;
pub(super) const UTM_SOUTH: u16 = 32700;
pub(super) const UTM_ZONES: u16 = 60;

pub(super) struct System {
    pub projected: bool,
    pub epsg: Option<u16>,
    /// The length of a projection's unit.
    pub metres: Option<f64>,
}

impl System {
    /// The first system in `text`.
    pub fn find(text: &str) -> Option<Self> {
        let node = |keywords: &[&str]| {
            keywords
                .iter()
                .find_map(|keyword| Some(text.split_once(keyword)?.1))
        };
        let projection = node(&PROJECTED);
        let outer = items(projection.or(node(&GEOGRAPHIC))?);
        let authority = child(&outer, &["AUTHORITY", "ID"]);
        let epsg = match authority.as_deref() {
            Some(["EPSG", code, ..]) => code.parse().ok(),
            _ => outer.first().and_then(|name| code_of_esri_name(name)),
        };
        let unit = |items: &[&str]| child(items, &["UNIT", "LENGTHUNIT"])?.get(1)?.parse().ok();
        let metres = unit(&outer).or_else(|| unit(&child(&outer, &["AXIS"])?));
        Some(Self {
            projected: projection.is_some(),
            epsg,
            metres: metres.filter(|_| projection.is_some()),
        })
    }
}

/// ESRI's texts carry no code, but its names for the commonest systems are fixed.
fn code_of_esri_name(name: &str) -> Option<u16> {
    match name {
        "GCS_WGS_1984" => return Some(WGS_84),
        "WGS_1984_Web_Mercator_Auxiliary_Sphere" => return Some(WEB_MERCATOR),
        _ => {}
    }
    let zone = name.strip_prefix("WGS_1984_UTM_Zone_")?;
    let (first, number) = match zone.strip_suffix('N') {
        Some(number) => (UTM_NORTH, number),
        None => (UTM_SOUTH, zone.strip_suffix('S')?),
    };
    let number = number
        .parse()
        .ok()
        .filter(|number| (1..=UTM_ZONES).contains(number))?;
    Some(first + number)
}

/// The items of the node whose opening bracket comes just before `text`, without their quotes.
fn items(text: &str) -> Vec<&str> {
    let mut items = Vec::new();
    let mut start = 0;
    let mut depth = 0;
    let mut quoted = false;
    for (at, letter) in text.char_indices() {
        match letter {
            '"' => quoted = !quoted,
            _ if quoted => {}
            '[' => depth += 1,
            ']' if depth > 0 => depth -= 1,
            ',' | ']' if depth == 0 => {
                items.push(text[start..at].trim().trim_matches('"'));
                start = at + 1;
                if letter == ']' {
                    break;
                }
            }
            _ => {}
        }
    }
    items
}

/// The items of the first node among `nodes` with one of these keywords.
fn child<'a>(nodes: &[&'a str], keywords: &[&str]) -> Option<Vec<&'a str>> {
    let mut nodes = nodes.iter().filter_map(|node| node.split_once('['));
    Some(items(
        nodes.find(|(keyword, _)| keywords.contains(keyword))?.1,
    ))
}
