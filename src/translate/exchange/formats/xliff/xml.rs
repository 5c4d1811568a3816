//! Parses XML into a tree whose elements know their places in the file, and escapes text for XML.
//! A document type is passed over, so no entity is ever expanded.

use std::fmt::Display;
use std::sync::Arc;

use quick_xml::events::{BytesRef, BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

use crate::base::diagnostic::{Diagnostic, Rule};
use crate::base::text::{SourceFile, Span};

/// The tree is walked and dropped by recursion.
const MAX_DEPTH: usize = 128;

#[derive(Default)]
pub struct Element {
    /// With its prefix, unless that is the root's, so that a tool's own elements match nothing.
    pub name: String,
    attributes: Vec<(String, String)>,
    pub children: Vec<Node>,
    /// The start tag.
    pub span: Span,
}

pub enum Node {
    Element(Element),
    Text(String),
}

impl Element {
    pub fn get(&self, name: &str) -> Option<&str> {
        self.attributes.iter().find(|(key, _)| key == name).map(|(_, value)| value.as_str())
    }

    pub fn elements(&self) -> impl Iterator<Item = &Self> {
        self.children.iter().filter_map(|node| match node {
            Node::Element(element) => Some(element),
            Node::Text(_) => None,
        })
    }

    pub fn all(&self, name: &'static str) -> impl Iterator<Item = &Self> {
        self.elements().filter(move |element| element.name == name)
    }

    pub fn child(&self, name: &'static str) -> Option<&Self> {
        self.all(name).next()
    }

    /// The segments of XLIFF 1.2 in a source or a target, which may stand inside its codes.
    pub fn segments(&self) -> Vec<&Self> {
        if self.is_segment() {
            return vec![self];
        }
        self.elements().flat_map(Self::segments).collect()
    }

    pub fn is_segment(&self) -> bool {
        self.name == "mrk" && self.get("mtype") == Some("seg")
    }

    /// Whether it has nothing to show: only space, and codes that stand around nothing.
    pub fn is_blank(&self) -> bool {
        self.children.iter().all(|node| match node {
            Node::Text(text) => text.trim().is_empty(),
            Node::Element(element) => match element.name.as_str() {
                "bpt" | "ept" | "it" => true,
                "ph" | "x" | "cp" => false,
                _ => element.get("mtype") == Some("x-sdl-deleted") || element.is_blank(),
            },
        })
    }

    pub fn text(&self) -> String {
        let mut all = String::new();
        for node in &self.children {
            match node {
                Node::Element(element) => all += &element.text(),
                Node::Text(text) => all += text,
            }
        }
        all
    }
}

pub fn is_allowed(c: char) -> bool {
    matches!(c, '\t' | '\n' | '\r' | ' '..='\u{fffd}' | '\u{10000}'..)
}

pub fn escape(text: &str) -> String {
    let text = text.replace(|c| !is_allowed(c), "\u{fffd}");
    quick_xml::escape::partial_escape(text).replace('\r', "&#13;")
}

/// ` name="value"`, or nothing.
pub fn attribute<'a>(name: &str, value: impl Into<Option<&'a str>>) -> String {
    let Some(value) = value.into() else { return String::new() };
    let value = escape(value).replace('"', "&quot;");
    format!(" {name}=\"{}\"", value.replace('\n', "&#10;").replace('\t', "&#9;"))
}

pub fn parse(file: &Arc<SourceFile>) -> Result<Element, Diagnostic> {
    let mut reader = Reader::from_str(&file.text);
    reader.config_mut().expand_empty_elements = true;

    let mut open: Vec<Element> = Vec::new();
    let mut root = None;
    let mut prefix = String::new();
    loop {
        let start = reader.buffer_position() as usize;
        let event = reader.read_event();
        let span = start..reader.buffer_position() as usize;

        let text = match event.map_err(|error| unreadable(file, &span, &error))? {
            Event::Start(_) if root.is_some() => {
                return Err(unreadable(file, &span, &"it has a second root"));
            }
            Event::Start(_) if open.len() == MAX_DEPTH => {
                return Err(unreadable(file, &span, &"its elements nest too deeply"));
            }
            Event::Start(tag) => {
                let name = tag.name().0;
                if open.is_empty() {
                    prefix = name[..name.find(':').map_or(0, |at| at + 1)].into();
                }
                let name = name.strip_prefix(&prefix).unwrap_or(name).into();
                let attributes =
                    attributes(&tag).map_err(|error| unreadable(file, &span, &error))?;
                open.push(Element { name, attributes, children: Vec::new(), span });
                continue;
            }
            Event::End(_) => {
                let closed = open.pop();
                match open.last_mut() {
                    Some(parent) => parent.children.extend(closed.map(Node::Element)),
                    None => root = closed,
                }
                continue;
            }
            Event::Text(text) => text.xml10_content().into_owned(),
            Event::CData(text) => text.xml10_content().into_owned(),
            Event::GeneralRef(name) => resolve(&name).ok_or_else(|| {
                let message = "this is not a character reference or one of XML's five entities";
                unreadable(file, &span, &message)
                    .hint("type the character itself: other entities are never expanded")
            })?,
            Event::Eof => {
                return match open.last() {
                    Some(last) => {
                        Err(unreadable(file, &last.span, &"this element is never closed"))
                    }
                    None => root.ok_or_else(|| unreadable(file, &span, &"it has no element")),
                };
            }
            _ => continue,
        };
        if let Some(parent) = open.last_mut() {
            parent.children.push(Node::Text(text));
        }
    }
}

fn unreadable(file: &Arc<SourceFile>, span: &Span, message: &dyn Display) -> Diagnostic {
    let start = file.text.floor_char_boundary(span.start);
    let end = file.text.floor_char_boundary(span.end);
    Diagnostic::new(Rule::InvalidData, format!("this XML cannot be read: {message}"))
        .at(file, start..end)
        .hint("mend it here, or save the file again from the translation tool")
}

fn attributes(tag: &BytesStart<'_>) -> quick_xml::Result<Vec<(String, String)>> {
    let mut all = Vec::new();
    for attribute in tag.attributes() {
        let attribute = attribute?;
        let value = attribute.normalized_value(XmlVersion::Implicit1_0)?;
        all.push((attribute.key.0.into(), value.into_owned()));
    }
    Ok(all)
}

fn resolve(reference: &BytesRef<'_>) -> Option<String> {
    match reference.resolve_char_ref().ok()? {
        Some(character) => Some(character.into()),
        None => quick_xml::escape::resolve_xml_entity(&reference.xml10_content()).map(String::from),
    }
}
