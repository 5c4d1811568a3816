//! Gives each translated heading the anchor that the generator makes for its source, so that a
//! link to `#care` works in every language.
//!
//! ```text
//! ## Care      ## Pflege {#care}
//! ## Care      ## Pflege {#care-1}
//! ```

use std::sync::LazyLock;

use regex::Regex;
use rustc_hash::FxHashSet;

use super::slug::{Anchors, slug};
use crate::base::text::{Edits, Span};
use crate::document::segment::{Inline, Piece};
use crate::site::config::Generator;
use crate::strings::html;

/// `{#id}`, `{: .class }` or `{key=value}` at the end of a heading, and Docusaurus's `{/* #id */}`.
static ATTRIBUTES: LazyLock<Regex> = LazyLock::new(|| {
    Regex::new(r"\\?\{(?::|/\*)?\s*((?:[#.]|[\w-]+=)[^{}]*)\}$").expect("the pattern is valid")
});
static ID: LazyLock<Regex> = LazyLock::new(|| {
    Regex::new(r#"(?:^|\s)(?:#|id=["']?)([^\s"']+)"#).expect("the pattern is valid")
});

/// A text, and the content of its headings.
#[derive(Clone, Copy)]
pub struct Headings<'a> {
    pub text: &'a str,
    pub pieces: &'a [Vec<Piece>],
    pub makes_dashes: bool,
}

struct Heading<'a> {
    /// Its content, without its attributes.
    typed: &'a str,
    /// `None` if its text is known only to the generator, as with a shortcode.
    slug: Option<String>,
    id: Option<&'a str>,
    /// Where its first attribute starts.
    attributes: Option<usize>,
    /// The rest of its line, which is space or closing `#`s.
    tail: Span,
}

/// The headings are paired by their order, so nothing is done if their numbers differ.
pub fn keep(generator: Generator, source: Headings, translated: Headings, edits: &mut Edits) {
    let sources = source.read(generator);
    let translations = translated.read(generator);
    if sources.len() != translations.len() {
        return;
    }

    let mut anchors = Anchors::new(generator, sources.iter().filter_map(|heading| heading.id));
    // The generator no longer counts a translated heading, which renumbers later ones like it.
    let mut disturbed = FxHashSet::default();

    for (source, heading) in sources.iter().zip(&translations) {
        if let Some(id) = source.id {
            anchors.pass(id);
            continue;
        }
        let Some(slug) = &source.slug else { continue };
        let anchor = anchors.next(slug);

        if source.typed != heading.typed {
            disturbed.insert(slug);
        }
        if disturbed.contains(slug) && !slug.is_empty() && heading.id.is_none() {
            write(generator, translated.text, heading, &anchor, edits);
        }
    }
}

fn write(generator: Generator, text: &str, heading: &Heading, anchor: &str, edits: &mut Edits) {
    let Span { start, end } = heading.tail;
    let is_kramdown_name = anchor.is_ascii() && anchor.starts_with(char::is_alphabetic);

    match (generator, heading.attributes) {
        // Astro has no way to name a heading, but its own anchor may be the right one.
        (Generator::Starlight, _) if heading.slug.as_deref() == Some(anchor) => {}
        (Generator::Starlight, _) => edits.insert(start, format!("<span id=\"{anchor}\"></span>")),
        (Generator::Jekyll, _) if !is_kramdown_name => {
            if let Some(end) = end_of_heading(text, start - heading.typed.len(), end) {
                edits.insert(end, format!("\n{{: id=\"{anchor}\"}}"));
            }
        }
        (_, Some(at)) => edits.insert(at, format!("#{anchor} ")),
        // MDX would take the braces for an expression.
        (Generator::Docusaurus, _) => edits.replace(start..end, format!(" \\{{#{anchor}}}")),
        // With a space, the macros plugin does not take it for a comment.
        (Generator::Mkdocs, _) => edits.replace(start..end, format!(" {{ #{anchor} }}")),
        _ => edits.replace(start..end, format!(" {{#{anchor}}}")),
    }
}

/// Where a line can follow a heading. `None` if it stands in a list or a quotation.
fn end_of_heading(text: &str, content: usize, line_end: usize) -> Option<usize> {
    let line_start = text.get(..content)?.rfind('\n').map_or(0, |at| at + 1);
    match &text[line_start..content] {
        "" => Some(end_of_line(text, line_end + text[line_end..].find('\n')? + 1)),
        before => before.starts_with('#').then_some(line_end),
    }
}

fn end_of_line(text: &str, at: usize) -> usize {
    text[at..].find(['\r', '\n']).map_or(text.len(), |length| at + length)
}

impl<'a> Headings<'a> {
    fn read(self, generator: Generator) -> Vec<Heading<'a>> {
        self.pieces.iter().filter_map(|pieces| read(generator, self, pieces)).collect()
    }
}

fn read<'a>(generator: Generator, page: Headings<'a>, pieces: &[Piece]) -> Option<Heading<'a>> {
    let text = page.text;
    let start = pieces.first()?.span.start;
    let content_end = pieces.last()?.span.end;
    let line_end = end_of_line(text, content_end);
    let end = content_end + text[content_end..line_end].trim_end_matches([' ', '\t', '#']).len();

    let attributes = ATTRIBUTES.captures(&text[start..end]);
    let words_end = attributes.as_ref().map_or(end, |found| start + found.get_match().start());
    let attributes = attributes.and_then(|found| found.get(1));

    // The parser takes any braces at the end for attributes, also those of an expression.
    let is_whole = text[content_end.min(words_end)..words_end].trim().is_empty();
    let words =
        words(generator, page.makes_dashes, &text[..words_end], pieces).filter(|_| is_whole);
    Some(Heading {
        typed: &text[start..words_end],
        slug: words.map(|words| slug(generator, &words)),
        id: attributes.and_then(|found| Some(ID.captures(found.as_str())?.get(1)?.as_str())),
        attributes: attributes.map(|found| start + found.start()),
        tail: end..line_end,
    })
}

/// A heading as a reader sees it.
fn words(generator: Generator, makes_dashes: bool, text: &str, pieces: &[Piece]) -> Option<String> {
    let mut words = String::new();
    for Piece { span, kind, .. } in pieces.iter().filter(|piece| piece.span.start < text.len()) {
        let typed = &text[span.start..span.end.min(text.len())];
        match kind {
            Inline::Code if typed.starts_with('`') => words += typed.trim_matches('`').trim(),
            Inline::Code if typed.starts_with('<') => words += typed.trim_matches(['<', '>']),
            Inline::Atom if typed.starts_with("![") => {}
            Inline::Atom | Inline::Code | Inline::Fixed | Inline::Cut => return None,
            Inline::Text if is_computed(generator, typed) => return None,
            Inline::Text if makes_dashes => {
                words += &prose(typed).replace("---", "—").replace("--", "–");
            }
            Inline::Text => words += &prose(typed),
            _ => {}
        }
    }
    Some(words)
}

fn prose(typed: &str) -> String {
    html::text_of(&typed.replace("\\<", "&lt;"))
}

fn is_computed(generator: Generator, typed: &str) -> bool {
    let has_mdx = matches!(generator, Generator::Docusaurus | Generator::Starlight);
    ["{{", "{%"].iter().any(|opener| typed.contains(opener)) || has_mdx && typed.contains('{')
}
