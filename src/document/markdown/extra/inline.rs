//! Rewrites a block's text as one line of CommonMark in which only code, emphasis and links are
//! markup. All other punctuation is written as character references.

use std::collections::HashMap;
use std::fmt::Write;
use std::sync::LazyLock;

use regex::Regex;

use super::footnotes::Footnotes;
use super::links::{self, References, Target};
use super::stash::{Piece, Stash};
use super::tags::stands_alone;
use super::{MAX_DEPTH, pattern};
use crate::base::marks::{GLUE, STASH_END, STASH_START};

/// A backslash before any other character is a backslash.
const ESCAPABLE: &str = "\\`*_{}[]()>#+-.!|";
/// [`GLUE`] in a form that CommonMark takes for punctuation.
const SEPARATOR: &str = "&#1;";
/// How many times the text's length may be spent searching for the ends of links.
const SEARCH_ALLOWANCE: usize = 32;

pub fn rewrite(
    text: &str,
    references: &References,
    footnotes: &Footnotes,
    stash: &mut Stash,
    out: &mut String,
) {
    out.push_str(SEPARATOR);
    let mut rewriter = Rewriter {
        text,
        references,
        footnotes,
        stash,
        out,
        code_spans: CodeSpans::new(text),
        brackets: Vec::new(),
        open_stars: 0,
        allowance: SEARCH_ALLOWANCE * text.len(),
    };

    let mut at = 0;
    while let Some(c) = text[at..].chars().next() {
        if let Some(end) = rewriter.markup(at, c) {
            at = end;
        } else {
            rewriter.literal(c);
            at += c.len_utf8();
        }
    }
    out.push_str(SEPARATOR);
}

/// Resolves backslash escapes.
pub fn unescape(text: &str) -> String {
    let mut out = String::with_capacity(text.len());
    let mut chars = text.chars().peekable();
    while let Some(c) = chars.next() {
        out.push(chars.next_if(|&next| c == '\\' && ESCAPABLE.contains(next)).unwrap_or(c));
    }
    out
}

/// The runs of backticks in a text, by length.
pub struct CodeSpans<'a> {
    text: &'a str,
    runs: HashMap<usize, Vec<usize>>,
}

impl<'a> CodeSpans<'a> {
    pub fn new(text: &'a str) -> Self {
        let mut runs: HashMap<usize, Vec<usize>> = HashMap::new();
        let mut at = 0;
        while let Some(start) = text[at..].find('`').map(|offset| at + offset) {
            at = start + run_length(&text[start..], '`');
            runs.entry(at - start).or_default().push(start);
        }
        Self { text, runs }
    }

    /// The code that the backticks at `start` open, if any, and where it or else the backticks end.
    pub fn at(&self, start: usize) -> (Option<&'a str>, usize) {
        let length = run_length(&self.text[start..], '`');
        let runs = self.runs.get(&length);
        match runs.and_then(|runs| runs.get(runs.partition_point(|&run| run <= start))) {
            Some(&end) => (Some(self.text[start + length..end].trim()), end + length),
            None => (None, start + length),
        }
    }
}

fn run_length(text: &str, mark: char) -> usize {
    text.len() - text.trim_start_matches(mark).len()
}

fn is_word(c: char) -> bool {
    !c.is_whitespace() && !c.is_ascii_punctuation()
}

/// A `[` or `![` that may turn out to open a link or an image.
struct Bracket {
    /// Where the link's text starts in the source.
    text_start: usize,
    /// Where its `[` or `![` is in the output.
    out_start: usize,
    is_image: bool,
    open_stars: usize,
}

struct Rewriter<'a> {
    text: &'a str,
    references: &'a References,
    footnotes: &'a Footnotes,
    stash: &'a mut Stash,
    out: &'a mut String,
    code_spans: CodeSpans<'a>,
    brackets: Vec<Bracket>,
    /// How many asterisks wait to be closed.
    open_stars: usize,
    /// How many more bytes may be searched for the ends of links.
    allowance: usize,
}

impl Rewriter<'_> {
    /// Rewrites the markup that starts with `c`, if there is any, and gives its end.
    fn markup(&mut self, at: usize, c: char) -> Option<usize> {
        static ENTITY: LazyLock<Regex> =
            LazyLock::new(|| pattern("^&(?:#[0-9]+|#x[0-9a-fA-F]+|[a-zA-Z0-9]+);"));
        let rest = &self.text[at..];
        match c {
            '\\' => {
                let escaped = rest.get(1..2).filter(|next| ESCAPABLE.contains(next))?;
                self.piece(Piece::Inline(htmlize::escape_text(escaped).into_owned()));
                Some(at + 2)
            }
            '`' => Some(self.code(at)),
            '*' | '_' => Some(self.emphasis(at, c)),
            '[' => self.footnote(at).or_else(|| self.open_bracket(at, "[")),
            '!' if rest.starts_with("![") && !rest.starts_with("![^") => {
                self.open_bracket(at, "![")
            }
            ']' => self.close_bracket(at),
            '<' => self.angled(rest).map(|length| at + length),
            '&' => {
                let entity = ENTITY.find(rest)?.as_str();
                self.piece(Piece::Inline(entity.to_owned()));
                Some(at + entity.len())
            }
            ' ' if rest.starts_with("  \n") => {
                self.piece(Piece::Inline("<br />".to_owned()));
                Some(at + 2)
            }
            _ => None,
        }
    }

    fn literal(&mut self, c: char) {
        if c.is_ascii_punctuation() || matches!(c, '\n' | STASH_START | STASH_END) {
            _ = write!(self.out, "&#{};", u32::from(c));
        } else {
            self.out.push(c);
        }
    }

    fn piece(&mut self, piece: Piece) {
        self.stash.placeholder(piece).chars().for_each(|c| self.literal(c));
    }

    fn code(&mut self, at: usize) -> usize {
        let (code, end) = self.code_spans.at(at);
        if let Some(code) = code {
            let html = self.stash.expand(&htmlize::escape_text(code));
            self.out.extend(["`", &self.stash.placeholder(Piece::Inline(html)), "`", SEPARATOR]);
        } else {
            (at..end).for_each(|_| self.literal('`'));
        }
        end
    }

    fn emphasis(&mut self, at: usize, mark: char) -> usize {
        let mut length = run_length(&self.text[at..], mark);
        let end = at + length;
        let is_lone_mark = length == 1
            && self.text[..at].chars().next_back().is_none_or(char::is_whitespace)
            && self.text[end..].chars().next().is_none_or(char::is_whitespace);

        if is_lone_mark {
            self.literal(mark);
        } else if length == 3 && self.opens_strong_first(at, mark) {
            if mark == '_' {
                self.out.extend(["__", SEPARATOR, "_"]);
            } else {
                self.stars(2);
                self.stars(1);
                self.open_stars = 3;
            }
        } else if mark == '_' {
            self.out.push_str(&self.text[at..end]);
        } else {
            // Emphasis ends at the first asterisks that can end it, even if more follow.
            if matches!((self.open_stars, length), (1, 2..) | (2, 3..)) {
                self.stars(self.open_stars);
                length -= std::mem::take(&mut self.open_stars);
            }
            self.stars(length);
            self.open_stars = match (self.open_stars, length) {
                (0, _) => length,
                (2, 1) => 3,
                (open, _) => open.saturating_sub(length),
            };
        }
        end
    }

    /// Whether the three marks at `at` open `<strong><em>`, which CommonMark nests the other way round.
    fn opens_strong_first(&self, at: usize, mark: char) -> bool {
        let before = &self.text[..at];
        let after = &self.text[at + 3..];
        let opens = if mark == '*' {
            self.open_stars == 0
        } else {
            !before.ends_with(is_word) && after.starts_with(is_word)
        };
        opens && after.find(mark).is_some_and(|next| run_length(&after[next..], mark) != 2)
    }

    /// Asterisks open and close whatever surrounds them. In CommonMark they do so within a word.
    fn stars(&mut self, count: usize) {
        _ = write!(self.out, "{SEPARATOR}{GLUE}{}{GLUE}{SEPARATOR}", "*".repeat(count));
    }

    fn footnote(&mut self, at: usize) -> Option<usize> {
        let label = label(self.text[at..].strip_prefix("[^")?)?;
        self.piece(Piece::FootnoteReference(self.footnotes.index_of(label)?));
        Some(at + label.len() + 3)
    }

    fn open_bracket(&mut self, at: usize, opener: &str) -> Option<usize> {
        if self.brackets.len() == MAX_DEPTH {
            self.brackets.remove(0);
        }
        let text_start = at + opener.len();
        self.brackets.push(Bracket {
            text_start,
            out_start: self.out.len(),
            is_image: opener != "[",
            open_stars: self.open_stars,
        });
        // It stays text unless a target turns up.
        opener.chars().for_each(|c| self.literal(c));
        Some(text_start)
    }

    fn close_bracket(&mut self, at: usize) -> Option<usize> {
        let bracket = self.brackets.pop()?;
        let text = &self.text[bracket.text_start..at];
        let (mut target, length) = self.target(text, &self.text[at + 1..])?;

        if bracket.is_image {
            target.alt = Some(unescape(text));
            self.out.truncate(bracket.out_start);
            self.out.push_str("![");
        } else {
            self.out.replace_range(bracket.out_start..bracket.out_start + "&#91;".len(), "[");
            // CommonMark has no links within links.
            self.brackets.retain(|outer| outer.is_image);
        }

        self.open_stars = bracket.open_stars;
        self.end_link(target);
        Some(at + 1 + length)
    }

    /// The target of the link with this text, and how much of `rest` it takes.
    fn target(&mut self, text: &str, rest: &str) -> Option<(Target, usize)> {
        if rest.starts_with('(') && self.allowance >= rest.len() {
            let found = links::parenthesized(rest);
            // Only an open quote or parenthesis makes the search run on past the link.
            let is_plain = found.as_ref().is_some_and(|(target, _)| {
                target.title.is_some() || !target.url.contains(['"', '\''])
            });
            if !is_plain {
                self.allowance -= rest.len();
            }
            if found.is_some() {
                return found;
            }
        }

        let gap = usize::from(rest.starts_with([' ', '\n']));
        if let Some(label) = rest[gap..].strip_prefix('[').and_then(label)
            && let Some(target) = self.references.get(if label.is_empty() { text } else { label })
        {
            return Some((target, gap + label.len() + 2));
        }
        Some((self.references.get(text)?, 0))
    }

    fn end_link(&mut self, target: Target) {
        _ = write!(self.out, "]({})", self.stash.add(Piece::Target(target)));
    }

    /// Rewrites an automatic link, a tag, a comment or an include, and gives its length.
    fn angled(&mut self, rest: &str) -> Option<usize> {
        static URL: LazyLock<Regex> =
            LazyLock::new(|| pattern("^<(?i-u:f|ht)(?i-u:tps?)://[^<>]*>"));
        static MAIL: LazyLock<Regex> = LazyLock::new(|| pattern("^<[^<> !]+@[^@<> ]+>"));
        static TAG: LazyLock<Regex> =
            LazyLock::new(|| pattern("^</?[a-zA-Z][^<>@ ]*(?: [^<>]*)?>"));
        static INCLUDE: LazyLock<Regex> =
            LazyLock::new(|| pattern(r#"^<\?\s*include\s+[^\s<>"]+\s*\?>"#));

        if let Some(found) = URL.find(rest) {
            let url = unescape(&rest[1..found.end() - 1]);
            self.automatic_link(&url, &url);
            Some(found.end())
        } else if let Some(found) = MAIL.find(rest) {
            let address = unescape(&rest[1..found.end() - 1]);
            let address = address.strip_prefix("mailto:").unwrap_or(&address);
            self.automatic_link(&format!("mailto:{address}"), address);
            Some(found.end())
        } else if let Some(found) = INCLUDE.find(rest) {
            self.piece(Piece::Inline(self.stash.expand(found.as_str())));
            Some(found.end())
        } else {
            let length =
                TAG.find(rest).map(|found| found.end()).or_else(|| comment_length(rest))?;
            let html = self.stash.expand(&rest[..length]);
            self.piece(if stands_alone(&html) { Piece::Block(html) } else { Piece::Inline(html) });
            Some(length)
        }
    }

    fn automatic_link(&mut self, url: &str, text: &str) {
        self.brackets.retain(|outer| outer.is_image);
        self.out.push('[');
        self.piece(Piece::Inline(
            self.stash.expand(&htmlize::escape_text(htmlize::unescape_attribute(text))),
        ));
        self.end_link(Target::new(url, None));
    }
}

/// The text up to the next `]`, if no `[` comes first.
fn label(text: &str) -> Option<&str> {
    let end = text.find(['[', ']'])?;
    text[end..].starts_with(']').then(|| &text[..end])
}

fn comment_length(text: &str) -> Option<usize> {
    static DELIMITER: LazyLock<Regex> = LazyLock::new(|| pattern("<!--|-->"));
    let found = DELIMITER.find(text.strip_prefix("<!--")?)?;
    (found.as_str() == "-->").then(|| "<!--".len() + found.end())
}
