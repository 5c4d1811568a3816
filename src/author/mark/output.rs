//! Compiles a source in the default locale, so that its output can be compared before and after
//! it is marked.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::base::diagnostic::Diagnostic;
use crate::base::marks;
use crate::base::text::{Edits, SourceFile};
use crate::document::Document;
use crate::document::segment::{Part, Segment};
use crate::engine::compile::{LocalizedValue, Nested, Piece, Role, StringDef, compile_document};
use crate::site::Config;
use crate::strings::html::{self, Escaping, MarkedHtml, Spelling, Token};

/// How many characters of a changed output are shown.
const EXCERPT: usize = 40;

pub struct Output {
    /// With the other values of the front matter, if those can be strings too.
    title: String,
    body: String,
    pub faults: Vec<Diagnostic>,
}

impl Output {
    /// Compiles `text` in the place of `document`'s own.
    pub fn of(config: &Config, document: &Document, text: String) -> Result<Self, Diagnostic> {
        let file = SourceFile::new(document.file.name.clone(), text);
        let document = Document::parse(file, document.format, config.dialect())?;
        let fragment = compile_document(config, &document, Role::Document, None);

        let mut title = String::new();
        if config.auto.is_on {
            write_value(config, &fragment.data, &mut title);
        } else if let Some(value) = fragment.data.get("title") {
            write_value(config, value, &mut title);
        }

        Ok(Self { title, body: write(config, fragment.pieces()), faults: fragment.diagnostics })
    }

    /// Says where `after` first departs from this output.
    pub fn difference(&self, after: &Self) -> Option<String> {
        let (old, new) = self.first_changed_part(after)?;
        let old = with_plain_quotes(old);
        let new = with_plain_quotes(new);

        let same = old.bytes().zip(new.bytes()).take_while(|(old, new)| old == new).count();
        let start = old.floor_char_boundary(same.saturating_sub(EXCERPT / 4));
        let old: String = old[start..].chars().take(EXCERPT).collect();
        let new: String = new[start..].chars().take(EXCERPT).collect();
        Some(format!("the output would change from {old:?} to {new:?}"))
    }

    /// Both titles if they differ in meaning, or else both bodies if those do.
    fn first_changed_part<'a>(&'a self, after: &'a Self) -> Option<(&'a String, &'a String)> {
        let pairs = [(&self.title, &after.title), (&self.body, &after.body)];
        pairs.into_iter().find(|(old, new)| old != new && meaning(old) != meaning(new))
    }
}

/// Quotation marks are respelt in harmless ways, which would hide the real change.
fn with_plain_quotes(html: &str) -> String {
    html.replace("&quot;", "\"").replace("&#x27;", "'").replace("&#39;", "'")
}

fn write(config: &Config, pieces: &[Piece]) -> String {
    let mut out = String::new();
    for piece in pieces {
        match piece {
            Piece::Html(html) => out.push_str(html),
            Piece::String { string, in_text } => write_string(config, string, *in_text, &mut out),
            Piece::Include { name, .. } => out.extend(["<? include ", name, " ?>"]),
        }
    }
    MarkedHtml::new(out).escape_in_context(config.escaping, &html::Lenient)
}

fn write_string(config: &Config, string: &Arc<StringDef>, in_text: bool, out: &mut String) {
    // A reference is never edited, so its id can stand for its text.
    let Some(content) = string.content() else {
        out.extend(string.id.as_deref());
        return;
    };

    let is_as_typed = in_text && config.escaping == Escaping::ByPlace;
    let spelling = if is_as_typed { Spelling::AsTyped } else { Spelling::Canonical };
    let mut html = String::new();
    content.source.write(&mut html, spelling);

    let nested: FxHashMap<_, _> = content.nested.iter().map(|(at, inner)| (*at, inner)).collect();
    if !in_text {
        out.push(marks::SOURCE);
    }
    marks::expand(out, &html, |out, token| {
        if let Some(Nested::String(inner)) = nested.get(&token) {
            write_string(config, inner, false, out);
        }
    });
    if !in_text {
        out.push(marks::END);
    }
}

/// HTML as its tokens, so that `"` and `&quot;` are equal and `<b>` and `&lt;b&gt;` are not.
/// Each comes with whether it is text.
fn meaning(html: &str) -> Vec<(bool, String)> {
    let mut parts: Vec<(bool, String)> = Vec::new();
    for (span, token) in html::tokens(html) {
        let is_text = matches!(token, Token::Text(_) | Token::Raw(_));
        let part = match token {
            Token::Start(tag) => {
                let attributes = tag.attributes().map(|it| (it.name, it.value.map(decoded)));
                format!("{}{:?}", tag.name, attributes.collect::<Vec<_>>())
            }
            _ => decoded(&html[span]),
        };

        match parts.last_mut() {
            Some((true, text)) if is_text => text.push_str(&part),
            _ => parts.push((is_text, part)),
        }
    }
    parts
}

fn decoded(text: &str) -> String {
    html::decode_entities(text).into_owned()
}

/// The present anchors of the headings among `segments`, by their index.
pub fn anchors(
    config: &Config,
    document: &Document,
    segments: &[&Segment],
) -> Result<FxHashMap<usize, String>, Diagnostic> {
    // A probe character at the start of each heading shows which one it is in the output.
    let mut edits = Edits::default();
    let headings: Vec<_> =
        segments.iter().enumerate().filter(|(_, segment)| segment.part == Part::Heading).collect();
    for (probe, (_, segment)) in (marks::FIRST_PROBE..).map_while(char::from_u32).zip(&headings) {
        edits.insert(segment.span.start, format!("{probe} "));
    }
    let body = Output::of(config, document, edits.apply(&document.file.text))?.body;

    let mut anchors = FxHashMap::default();
    let mut open_anchor = None;
    for (_, token) in html::tokens(&body) {
        match token {
            Token::Start(tag) if tag.heading_level().is_some() => open_anchor = tag.get("id"),
            Token::Text(text) => {
                let probe = text.chars().find_map(|c| u32::from(c).checked_sub(marks::FIRST_PROBE));
                if let Some((index, _)) = probe.and_then(|probe| headings.get(probe as usize)) {
                    anchors.extend(open_anchor.take().map(|anchor| (*index, anchor.to_owned())));
                }
            }
            _ => {}
        }
    }
    Ok(anchors)
}

fn write_value(config: &Config, value: &LocalizedValue, out: &mut String) {
    match value {
        LocalizedValue::Text(pieces) => out.push_str(&write(config, pieces)),
        LocalizedValue::Fixed(value) => html::escape_text(out, &value.to_string()),
        LocalizedValue::List(items) => items.iter().for_each(|it| write_value(config, it, out)),
        LocalizedValue::Map(fields) => fields.values().for_each(|it| write_value(config, it, out)),
        LocalizedValue::ByLocale(_) => {}
    }
}
