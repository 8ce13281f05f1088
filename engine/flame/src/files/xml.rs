//! Finds the flames in XML. It forgives what flame programs get wrong: many roots, a bare `&`, a repeated attribute.

use quick_xml::Reader;
use quick_xml::escape::unescape;
use quick_xml::events::{BytesStart, Event};

use super::element::Element;

/// Whatever is deeper within a flame, such as the record of its edits, is passed over.
const KEPT_DEPTH: usize = 3;

pub(super) fn flames(text: &str) -> Result<Vec<Element>, String> {
    let mut reader = Reader::from_str(text);
    let config = reader.config_mut();
    config.expand_empty_elements = true;
    config.allow_dangling_amp = true;
    let fault = |position: u64, reason: &dyn std::fmt::Display| {
        let line = text.bytes().take(position as usize).filter(|&byte| byte == b'\n').count() + 1;
        format!("line {line}: {:.200}", reason.to_string())
    };
    let mut flames = Vec::new();
    // The elements that are open and kept, and how deep within a flame the reader is.
    let mut open: Vec<Element> = Vec::new();
    let mut depth = 0;
    loop {
        let start = reader.buffer_position();
        let words = match reader.read_event().map_err(|error| fault(reader.error_position(), &error))? {
            Event::Start(tag) if depth > 0 || tag.name().as_ref().eq_ignore_ascii_case(b"flame") => {
                depth += 1;
                if depth <= KEPT_DEPTH {
                    open.push(element(&tag).map_err(|reason| fault(start, &reason))?);
                }
                continue;
            }
            Event::End(_) if depth > 0 => {
                if depth <= KEPT_DEPTH
                    && let Some(closed) = open.pop()
                {
                    match open.last_mut() {
                        Some(parent) => parent.children.push(closed),
                        None => flames.push(closed),
                    }
                }
                depth -= 1;
                continue;
            }
            Event::Text(words) => lossy(&words),
            Event::CData(words) => lossy(&words),
            Event::GeneralRef(name) => unescaped(&format!("&{};", lossy(&name))),
            Event::Eof if depth > 0 => return Err("it ends in the middle of a flame".into()),
            Event::Eof => return Ok(flames),
            _ => continue,
        };
        if let Some(element) = open.last_mut() {
            element.text += &words;
        }
    }
}

fn element(tag: &BytesStart) -> Result<Element, String> {
    let mut element = Element { name: lossy(tag.name().as_ref()).to_lowercase(), ..Element::default() };
    for attribute in tag.attributes().with_checks(false) {
        let attribute =
            attribute.map_err(|_| format!("the attributes of <{}> are not all like name=\"value\"", element.name))?;
        element.attributes.push((lossy(attribute.key.as_ref()), unescaped(&lossy(&attribute.value))));
    }
    Ok(element)
}

fn lossy(bytes: &[u8]) -> String {
    String::from_utf8_lossy(bytes).into()
}

/// The text with its entities replaced, or as it is if they are malformed.
fn unescaped(escaped: &str) -> String {
    unescape(escaped).map_or_else(|_| escaped.into(), Into::into)
}
