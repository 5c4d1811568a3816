//! A translation as a list of units: its text, and each placeholder as the source spelt it.

use pulldown_cmark::Event;

use crate::base::text::{Span, unwrapped};
use crate::document::markdown::commonmark;
use crate::document::segment::{Inline, Piece, Segment, closers};
use crate::strings::html::{self, Spelling};
use crate::strings::message::{Part, Source};

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Unit {
    /// What the reader sees, with no escapes, on one line.
    Text(String),
    /// A fix, or an element with no content.
    Typed(String),
    /// A line break in Markdown, with the margin of the next line.
    Break(String),
    Start(Element),
    End(Element),
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Element {
    pub name: String,
    /// Its start or end in HTML.
    pub html: String,
    /// The same as the source spelt it. `None` if the source did not, or has it in another file.
    pub typed: Option<String>,
}

/// How a segment spelt its placeholders, by their indexes in its [`Source`].
#[derive(Default)]
pub struct Spellings {
    /// The start and the end.
    elements: Vec<Option<(String, String)>>,
    fixes: Vec<String>,
}

impl Spellings {
    /// `copy` gives a stretch of `text` with the strings in it translated. `None` if the segment's
    /// pieces are not the source's placeholders.
    pub fn of(
        segment: &Segment,
        source: &Source,
        text: &str,
        copy: &mut dyn FnMut(Span) -> String,
    ) -> Option<Self> {
        let pieces = &segment.pieces;
        let mut spellings = Self::default();

        for (at, (piece, closer)) in pieces.iter().zip(closers(pieces)).enumerate() {
            let span = piece.span.clone();
            match &piece.kind {
                Inline::Text | Inline::Close(_) | Inline::Cut => {}
                Inline::Open(_) => {
                    let closer = pieces[closer?].span.clone();
                    let end = with_label(copy(closer.clone()), &text[span.end..closer.start]);
                    spellings.elements.push(Some((copy(span), end)));
                }
                Inline::Atom if piece.events == [Event::HardBreak] => {
                    let end = pieces.get(at + 1).map_or(span.end, |next| next.span.start);
                    spellings.elements.push(Some((text[span.start..end].into(), String::new())));
                }
                Inline::Atom => spellings.elements.push(Some((copy(span), String::new()))),
                Inline::Fix => spellings.fixes.push(without_fix_tags(&copy(span))),
                Inline::String => spellings.fixes.push(copy(span)),
                _ if !segment.is_marked => spellings.fixes.push(copy(span)),
                // In a marked string, code is an element whose text is translated.
                _ => spellings.elements.extend(vec![None; element_count(piece, text)]),
            }
        }

        let fits = spellings.elements.len() == source.elements().len()
            && spellings.fixes.len() == source.fix_count();
        (fits && !pieces.is_empty()).then_some(spellings)
    }

    /// Whether every one of `parts` has its own spelling.
    pub fn cover(&self, parts: &[Part<'_>]) -> bool {
        parts.iter().all(|part| match part {
            Part::Start(index, attributes) => {
                attributes.is_empty() && self.elements[*index].is_some()
            }
            _ => true,
        })
    }
}

/// A link whose text is its label needs that label once its text is translated.
fn with_label(end: String, text: &str) -> String {
    match end.strip_prefix("][]").or(end.strip_prefix(']')) {
        Some(rest) if !rest.starts_with(['(', '[']) => {
            let label = text.split('\n').map(|line| line.trim_start_matches([' ', '\t', '>']));
            format!("][{}]{rest}", unwrapped(&label.collect::<Vec<_>>().join(" ")))
        }
        _ => end,
    }
}

fn element_count(piece: &Piece, text: &str) -> usize {
    let html = if piece.events.is_empty() {
        text[piece.span.clone()].to_owned()
    } else {
        commonmark::html_of(piece.events.iter().cloned())
    };
    Source::parse(html).0.elements().len()
}

pub fn without_fix_tags(typed: &str) -> String {
    typed.replace("<fix>", "").replace("</fix>", "")
}

pub fn units(parts: &[Part<'_>], source: &Source, spellings: &Spellings) -> Vec<Unit> {
    let mut units = Vec::with_capacity(parts.len());
    // For each element that is open, its end as it is typed.
    let mut ends = Vec::new();

    for part in parts {
        let mut html = String::new();
        source.write_part(&mut html, part, Spelling::Canonical);

        match part {
            Part::Text(text) => push_text(&mut units, &html::decode_entities(text)),
            Part::Fix(index) => {
                units.push(Unit::Typed(spellings.fixes.get(*index).cloned().unwrap_or(html)));
            }
            Part::Start(index, attributes) => {
                let element = &source.elements()[*index];
                let is_changed = attributes.iter().any(|(name, value)| {
                    source.tag(*index).get(name).map(html::decode_entities)
                        != Some(html::decode_entities(value))
                });
                let spelt =
                    spellings.elements.get(*index).cloned().flatten().filter(|_| !is_changed);
                let (typed, end) = spelt.unzip();

                let start = Element { name: element.name.clone(), html, typed };
                if element.is_empty {
                    units.push(empty_element(start));
                } else {
                    units.push(Unit::Start(start));
                    ends.push(end);
                }
            }
            Part::End(index) => {
                let name = source.elements()[*index].name.clone();
                units.push(Unit::End(Element { name, html, typed: ends.pop().flatten() }));
            }
            // It has no address, and might stand inside another link.
            Part::OwnStart("a", _) | Part::OwnEnd("a") => {}
            Part::OwnStart("br", _) => units.push(Unit::Typed("<br />".into())),
            Part::OwnStart(name, _) => {
                units.push(Unit::Start(Element { name: (*name).into(), html, typed: None }));
            }
            Part::OwnEnd(name) => {
                units.push(Unit::End(Element { name: (*name).into(), html, typed: None }));
            }
        }
    }
    units
}

/// One that the source did not spell stays a start with no end, for Markdown to find a spelling.
fn empty_element(element: Element) -> Unit {
    match element.typed {
        Some(typed) if element.name == "br" && !typed.starts_with('<') => Unit::Break(typed),
        Some(typed) => Unit::Typed(typed),
        None if element.name == "img" => Unit::Start(element),
        None => Unit::Typed(element.html),
    }
}

fn push_text(units: &mut Vec<Unit>, text: &str) {
    let is_line_end = |c: char| c.is_control() && c != '\t' || matches!(c, '\u{2028}' | '\u{2029}');
    let text = crate::base::marks::strip(text).replace(is_line_end, " ");
    match units.last_mut() {
        Some(Unit::Text(last)) => last.push_str(&text),
        _ if text.is_empty() => {}
        _ => units.push(Unit::Text(text)),
    }
}
