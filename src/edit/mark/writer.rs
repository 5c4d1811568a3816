//! Names passages, and writes the delimiters around them.

use rustc_hash::FxHashMap;

use super::finder::Passage;
use crate::edit::naming::{Namer, Part};
use crate::syntax::Syntax;
use crate::text::Edits;

pub struct Marking<'a> {
    pub passage: &'a Passage,
    id: String,
    context: String,
    /// A heading's anchor, when that could not be its id.
    pub lost_anchor: Option<String>,
}

/// `anchors` are by index in `passages`. They are claimed before any id is made up.
pub fn name<'a>(
    passages: &'a [Passage],
    mut anchors: FxHashMap<usize, String>,
    namer: &mut Namer,
) -> Vec<Marking<'a>> {
    let claim = |index| anchors.remove(&index).map(|anchor| (namer.claim(&anchor), anchor));
    let claims: Vec<_> = (0..passages.len()).map(claim).collect();
    let mut heading = None;
    let marking = |(passage, claim): (&'a Passage, _)| {
        let (id, lost_anchor) = match claim {
            Some((true, anchor)) => (anchor, None),
            Some((false, anchor)) => (namer.name(&passage.words), Some(anchor)),
            None => (namer.name(&passage.words), None),
        };
        if passage.part == Part::Heading {
            heading = Some(passage.words.as_str());
        }
        Marking { passage, id, context: passage.part.context(heading), lost_anchor }
    };
    passages.iter().zip(claims).map(marking).collect()
}

impl Marking<'_> {
    /// Only inserts, so a passage may lie inside another.
    pub fn write(&self, text: &str, Syntax { open, close, .. }: &Syntax, edits: &mut Edits) {
        let Self { passage, id, context, .. } = self;
        let content = &text[passage.span.clone()];
        let quote = match passage.needs_quotes {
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
        edits.insert(passage.span.start, format!("{quote}{open}{padding}{id}[{context}] "));
        for fix in &passage.fixes {
            edits.insert(fix.start, "<fix>");
            edits.insert(fix.end, "</fix>");
        }
        edits.insert(passage.span.end, format!("{gap}{close}{quote}"));
    }
}
