//! Wraps abbreviations in `<abbr>`. Terms can be translated strings, so this runs on translated HTML.

use std::collections::{BTreeMap, HashSet};
use std::ops::Range;

use memchr::memmem::{self, Finder};

use crate::base::marks::{PROSE_END, PROSE_START};
use crate::strings::html::escape_into;

/// Wraps whole-word matches between [`PROSE_START`] and [`PROSE_END`], and removes those marks.
/// Where two terms overlap, the one defined first wins.
pub fn apply_abbreviations(html: &str, abbreviations: &[(String, String)]) -> String {
    let terms = terms(abbreviations);
    let start_mark = PROSE_START.to_string();
    let end_mark = PROSE_END.to_string();
    let end_finder = Finder::new(&end_mark);

    let mut out = String::with_capacity(html.len());
    let mut copied = 0;
    for start in memmem::find_iter(html.as_bytes(), &start_mark) {
        if start < copied {
            continue;
        }
        out.push_str(&html[copied..start]);
        let rest = &html[start + start_mark.len()..];
        let length = end_finder.find(rest.as_bytes()).unwrap_or(rest.len());
        write_prose(&rest[..length], &terms, &mut out);
        copied = html.len().min(start + start_mark.len() + length + end_mark.len());
    }
    out.push_str(&html[copied..]);
    out
}

/// The last definition of each term, in order.
pub fn last_definitions(abbreviations: &[(String, String)]) -> Vec<&(String, String)> {
    let mut seen = HashSet::new();
    let mut last: Vec<_> = abbreviations
        .iter()
        .rev()
        .filter(|(term, _)| !term.is_empty() && seen.insert(term))
        .collect();
    last.reverse();
    last
}

struct Term<'a> {
    /// Finds the term as it is written in HTML.
    finder: Finder<'static>,
    text: &'a str,
    title: &'a str,
}

fn terms(abbreviations: &[(String, String)]) -> Vec<Term<'_>> {
    let mut terms = Vec::new();
    for (text, title) in last_definitions(abbreviations) {
        // Quotes are escaped in translations but not in Markdown text.
        let mut spellings = vec![htmlize::escape_text(text).into_owned(), String::new()];
        escape_into(&mut spellings[1], text);
        spellings.dedup();
        terms.extend(spellings.iter().map(|spelling| Term {
            finder: Finder::new(spelling).into_owned(),
            text,
            title,
        }));
    }
    terms
}

fn write_prose(mut html: &str, terms: &[Term], out: &mut String) {
    while let Some(start) = memchr::memchr(b'<', html.as_bytes()) {
        write_text(&html[..start], terms, out);
        let end = start + tag_length(&html[start..]);
        out.push_str(&html[start..end]);
        html = &html[end..];
    }
    write_text(html, terms, out);
}

fn tag_length(html: &str) -> usize {
    let mut quoted = false;
    let end = html.bytes().position(|byte| {
        quoted ^= byte == b'"';
        byte == b'>' && !quoted
    });
    end.map_or(html.len(), |end| end + 1)
}

fn write_text(text: &str, terms: &[Term], out: &mut String) {
    let mut matches: BTreeMap<usize, (usize, &str)> = BTreeMap::new();
    for term in terms {
        for start in term.finder.find_iter(text.as_bytes()) {
            let end = start + term.finder.needle().len();
            let overlaps = matches
                .range(..end)
                .next_back()
                .is_some_and(|(_, &(other_end, _))| other_end > start);
            if !overlaps
                && is_whole_word(text, start..end, term.text)
                && !in_entity(&text[..start], &text[start..])
            {
                matches.insert(start, (end, term.title));
            }
        }
    }

    let mut copied = 0;
    for (start, (end, title)) in matches {
        out.extend([&text[copied..start], "<abbr title=\""]);
        escape_into(out, title);
        out.extend(["\">", &text[start..end], "</abbr>"]);
        copied = end;
    }
    out.push_str(&text[copied..]);
}

/// Whether both ends of the match have a word character on exactly one side.
fn is_whole_word(text: &str, range: Range<usize>, term: &str) -> bool {
    text[..range.start].ends_with(is_word) != term.starts_with(is_word)
        && text[range.end..].starts_with(is_word) != term.ends_with(is_word)
}

fn is_word(c: char) -> bool {
    c.is_alphanumeric() || c == '_'
}

fn in_entity(before: &str, after: &str) -> bool {
    before.trim_end_matches(is_entity_name).ends_with('&')
        && after.trim_start_matches(is_entity_name).starts_with(';')
}

fn is_entity_name(c: char) -> bool {
    c.is_ascii_alphanumeric() || c == '#'
}
