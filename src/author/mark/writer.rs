//! Names segments, and writes the delimiters around them.

use rustc_hash::FxHashMap;

use crate::author::naming::Namer;
use crate::base::text::{Edits, Span};
use crate::document::segment::{Inline, Message, Part, Place, Segment};
use crate::strings::syntax::Syntax;

/// The id, context and `<fix>` tags that make a string of one segment.
pub struct Marking<'a> {
    pub segment: &'a Segment,
    id: String,
    context: String,
    /// What goes in a `<fix>`.
    fixes: Vec<Span>,
    /// A heading's anchor, when that could not be its id.
    pub lost_anchor: Option<String>,
}

/// Whether a segment can have its heading's anchor as its id.
enum Claim {
    Won(String),
    Lost(String),
    NoAnchor,
}

impl<'a> Marking<'a> {
    /// `anchors` are by index in `segments`. They are claimed before any id is made up.
    pub fn all(
        text: &str,
        segments: &[&'a Segment],
        mut anchors: FxHashMap<usize, String>,
        namer: &mut Namer,
    ) -> Vec<Self> {
        let mut claims = Vec::with_capacity(segments.len());
        for index in 0..segments.len() {
            claims.push(match anchors.remove(&index) {
                Some(anchor) if namer.claim(&anchor) => Claim::Won(anchor),
                Some(anchor) => Claim::Lost(anchor),
                None => Claim::NoAnchor,
            });
        }

        let mut markings = Vec::new();
        let mut heading = None;
        for (&segment, claim) in segments.iter().zip(claims) {
            let fixes = fixes(segment);
            // A string keeps the id that it has without markers, and so its translations.
            if let Some(Message { id, context, .. }) = segment.message.clone() {
                markings.push(Self { segment, id, context, fixes, lost_anchor: None });
                continue;
            }

            let words = segment.words(text);
            let (id, lost_anchor) = match claim {
                Claim::Won(anchor) => (anchor, None),
                Claim::Lost(anchor) => (namer.name(&words), Some(anchor)),
                Claim::NoAnchor => (namer.name(&words), None),
            };
            if segment.part == Part::Heading {
                heading = Some(words);
            }

            let context = segment.part.context(heading.as_deref());
            markings.push(Self { segment, id, context, fixes, lost_anchor });
        }
        markings
    }

    /// Only inserts, so a segment may lie inside another.
    pub fn write(&self, text: &str, syntax: &Syntax, edits: &mut Edits) {
        let Self { segment, id, context, .. } = self;
        let Syntax { open, close, .. } = syntax;
        let content = &text[segment.span.clone()];

        let quote = match needs_quotes(&segment.place, syntax) {
            true if content.contains(['"', '\\']) => "'",
            true => "\"",
            false => "",
        };
        let padding = if open == "{{" { " " } else { "" };

        // The last character must not join the closer. The parser knows where a tag ends.
        let ends_tag = content.ends_with('>')
            && content.rsplit_once('<').is_some_and(|(_, tag)| tag.matches('>').count() == 1);
        let joins = content.ends_with(|c| c == '\\' || close.starts_with(c)) && !ends_tag;
        let gap = if joins { " " } else { padding };

        edits.insert(segment.span.start, format!("{quote}{open}{padding}{id}[{context}] "));
        for fix in &self.fixes {
            edits.insert(fix.start, "<fix>");
            edits.insert(fix.end, "</fix>");
        }
        edits.insert(segment.span.end, format!("{gap}{close}{quote}"));
    }
}

/// Whether a string needs quotation marks to stay one value.
fn needs_quotes(place: &Place, syntax: &Syntax) -> bool {
    match place {
        // YAML gives most other punctuation a meaning at the start of a value.
        Place::FrontMatter { is_quoted, .. } => !is_quoted && !syntax.open.starts_with('<'),
        Place::Html { before } => before.trim_end().ends_with('='),
        Place::Markdown { .. } | Place::Plain | Place::Argument { .. } | Place::Comment(_) => false,
    }
}

/// Code is fixed only where it was so without markers.
fn fixes(segment: &Segment) -> Vec<Span> {
    let pieces = segment.pieces.iter().filter(|piece| {
        piece.kind.is_fix() && (piece.kind != Inline::Code || segment.message.is_some())
    });
    pieces.map(|piece| piece.span.clone()).collect()
}
