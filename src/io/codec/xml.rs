//! An XML document as a flat list of its elements.
//!
//! The metadata in image files is often not quite well formed, so prefixes need no declaration and
//! end tags need not match. Nothing recurses, and no entity is fetched or defined.

use std::borrow::Cow;
use std::io;

use quick_xml::escape::unescape;
use quick_xml::events::{BytesStart, Event};

use crate::io::fault::undecodable;

pub(in crate::io) struct Element {
    /// Without its prefix.
    pub name: String,
    /// The number of elements around it.
    depth: usize,
    attributes: Vec<(String, String)>,
    /// The text directly inside it.
    pub text: String,
}

impl Element {
    fn new(tag: &BytesStart, depth: usize) -> Self {
        let mut attributes = tag.attributes();
        // Looking for repeated names takes quadratic time.
        let attributes = attributes.with_checks(false).map_while(Result::ok);
        Self {
            name: tag.local_name().as_ref().into(),
            depth,
            attributes: attributes
                .map(|it| {
                    (
                        it.key.local_name().as_ref().into(),
                        resolved(&it.value).into(),
                    )
                })
                .collect(),
            text: String::new(),
        }
    }

    pub fn attribute(&self, name: &str) -> Option<&str> {
        let (_, value) = self.attributes.iter().find(|(key, _)| key == name)?;
        Some(value.trim())
    }
}

/// The elements in the order of their start tags.
pub(in crate::io) fn parse(xml: &str) -> io::Result<Vec<Element>> {
    let mut reader = quick_xml::Reader::from_str(xml);
    let config = reader.config_mut();
    config.allow_dangling_amp = true;
    config.allow_unmatched_ends = true;
    config.check_end_names = false;
    config.expand_empty_elements = true;
    let mut elements: Vec<Element> = Vec::new();
    let mut open = Vec::new();
    loop {
        let text = match reader.read_event().map_err(undecodable)? {
            Event::Start(tag) => {
                elements.push(Element::new(&tag, open.len()));
                open.push(elements.len() - 1);
                continue;
            }
            Event::End(_) => {
                open.pop();
                continue;
            }
            Event::Text(text) => text.into_inner(),
            Event::CData(text) => text.into_inner(),
            Event::GeneralRef(name) => resolved(&format!("&{};", name.into_inner()))
                .into_owned()
                .into(),
            Event::Eof => return Ok(elements),
            _ => continue,
        };
        if let Some(&innermost) = open.last() {
            elements[innermost].text += &text;
        }
    }
}

/// The first of `elements` that is `wanted`, and all that lie inside it.
pub(in crate::io) fn find(
    elements: &[Element],
    wanted: impl Fn(&Element) -> bool,
) -> Option<(&Element, &[Element])> {
    let (found, after) = elements[elements.iter().position(wanted)?..].split_first()?;
    let inside = after.iter().take_while(|it| it.depth > found.depth).count();
    Some((found, &after[..inside]))
}

/// With its references resolved, or as it is if one is unknown.
fn resolved(text: &str) -> Cow<'_, str> {
    unescape(text).unwrap_or(text.into())
}
