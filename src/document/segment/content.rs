//! Finds the pieces of a marked string's content, which the page's own walk had under a mask.

use rustc_hash::FxHashSet;

use super::Piece;
use super::markdown::{self, Step};
use super::masks::{Masks, View, mask};
use super::prose::{Finder, Input};
use crate::base::text::{Span, unwrapped};
use crate::strings::syntax::Str;

/// There are none if the content holds whole blocks. `labels` are those that the page defines.
pub fn pieces(
    page: Input<'_>,
    labels: &FxHashSet<String>,
    string: &Str,
    content: &Span,
    is_markdown: bool,
) -> Vec<Piece> {
    // A word before the content keeps it from starting a block, and punctuation on either side
    // lets emphasis open and close there.
    let lead = mask(1) + ",";
    let Some(offset) = content.start.checked_sub(lead.len()) else { return Vec::new() };
    let typed = &page.typed[content.clone()];
    let definitions = if is_markdown { definitions(typed, labels) } else { String::new() };
    let alone = format!("{lead}{typed},{definitions}");

    let masks = Masks::of_items(&string.nested).shifted_back(offset);
    let masked = masks.apply(&alone);
    let mut finder = Finder::new(Input { typed: &alone, text: &masked, masks: &masks, ..page });
    if is_markdown {
        markdown::walk(&View::new(&alone, 0..alone.len(), &masks, &[]), |step| {
            if !matches!(step, Step::Block(_)) {
                finder.take(step);
            }
        });
    } else {
        finder.html(0..alone.len());
    }
    if finder.run.first().is_none_or(|first| first.span.start > 0) {
        return Vec::new();
    }

    let mut pieces = finder.run;
    for Piece { span, .. } in &mut pieces {
        *span = content.start.max(offset + span.start)..content.end.min(offset + span.end);
    }
    pieces.retain(|piece| !piece.span.is_empty());
    pieces
}

/// A definition for each label in `content` that the page defines.
fn definitions(content: &str, labels: &FxHashSet<String>) -> String {
    let mut definitions = String::new();
    for (label, _) in content.split('[').skip(1).filter_map(|rest| rest.split_once(']')) {
        let label = unwrapped(label);
        if labels.contains(&label.to_lowercase()) {
            definitions += &format!("\n\n[{label}]: x");
        }
    }
    definitions
}
