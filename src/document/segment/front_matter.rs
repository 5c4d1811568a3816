//! The values in front matter that are prose.

use super::{Inline, Part, Piece, Place, Segment};
use crate::base::data::{Data, Node};
use crate::document::{Dialect, Document, FrontMatter};

const PROSE_KEYS: [&str; 3] = ["title", "description", "linkTitle"];

pub fn segments(document: &Document, dialect: Dialect<'_>) -> Vec<Segment> {
    let mut segments = Vec::new();
    // Metadata lines are plain: a layout passes them to `translate`.
    if dialect.front_matter != FrontMatter::Yaml {
        return segments;
    }

    let text = &document.file.text;
    if !dialect.auto.is_on {
        let title = document.get("title");
        return Vec::from_iter(title.and_then(|node| segment("title", node, text, dialect)));
    }

    let mut pending: Vec<_> = document.front_matter.iter().map(|it| (&it.key, &it.node)).collect();
    while let Some((key, node)) = pending.pop() {
        match &node.value {
            Data::Map(fields) => pending.extend(fields.iter().map(|it| (&it.key, &it.node))),
            Data::List(items) => pending.extend(items.iter().map(|item| (key, item))),
            _ if is_prose_key(key, dialect) => segments.extend(segment(key, node, text, dialect)),
            _ => {}
        }
    }

    // A YAML alias has the span of its anchor.
    segments.sort_by_key(|segment| segment.span.start);
    segments.dedup_by_key(|segment| segment.span.start);
    segments
}

/// Hugo reads its keys in any case.
fn is_prose_key(key: &str, dialect: Dialect<'_>) -> bool {
    let mut keys = PROSE_KEYS.into_iter().chain(dialect.auto.keys.iter().map(String::as_str));
    keys.any(|known| known.eq_ignore_ascii_case(key))
}

fn segment(key: &str, node: &Node, text: &str, dialect: Dialect<'_>) -> Option<Segment> {
    let value = node.as_str().filter(|value| value.contains(char::is_alphabetic))?;
    if value.contains(&dialect.syntax.open) || value.contains(")>") {
        return None;
    }

    let typed = &text[node.span.clone()];
    let is_quoted =
        typed.len() > 1 && typed.starts_with(['"', '\'']) && typed.ends_with(['"', '\'']);
    let inside = &typed[usize::from(is_quoted)..typed.len() - usize::from(is_quoted)];
    let start = node.span.start + usize::from(is_quoted) + inside.len() - inside.trim_start().len();
    let span = start..start + inside.trim().len();

    let part = if key == "title" { Part::Title } else { Part::Field(key.into()) };
    let place = Place::FrontMatter { is_quoted, value: value.into() };
    Some(Segment::prose(span.clone(), part, place, vec![Piece::new(span, Inline::Text)]))
}
