//! Compiles Markdown and HTML into pieces.

use nom::bytes::complete::{tag, take_till1};
use nom::character::complete::{multispace0, multispace1};
use nom::{IResult, Parser};

use super::compiler::{Compiler, Pending};
use super::{Body, Piece, anchors};
use crate::diagnostic::{Diagnostic, Rule};
use crate::html::{self, Place, Tracker, marks};
use crate::render::markdown::{commonmark, extra, markdown_it};
use crate::site::config::{Markdown, Stage};
use crate::site::{Config, Document, Format};
use crate::syntax::{self, Host, Item, Scan, Str};
use crate::text::{Edits, Span};

/// A string's content stays in the Markdown, between its token and these two. They are
/// punctuation, so emphasis next to them opens and closes as it does at the end of a line.
const CONTENT_START: char = '\u{2E00}';
const CONTENT_END: char = '\u{2E01}';

impl Compiler<'_> {
    pub fn markup(&mut self, document: &Document) -> Body {
        let (text, body) = (document.file.text.as_str(), document.body.clone());
        let mut abbreviations = Vec::new();
        let mut html = match (document.format, self.config.pages.markdown) {
            _ if document.is_plain_text => self.plain_text(text, body),
            (Format::Markdown, Markdown::Commonmark | Markdown::MarkdownIt) => {
                self.commonmark(text, body)
            }
            (Format::Markdown, Markdown::PythonExtra) => {
                let items = self.scan(text, body.clone(), Host::Markdown);
                let converted = extra::convert(
                    &self.tokenize(text, body, &items, |content| extra::convert_inline(&content)),
                );
                abbreviations = converted.abbreviations;
                converted.html
            }
            _ => {
                let items = self.scan(text, body.clone(), Host::Html);
                self.tokenize(text, body, &items, |html| html)
            }
        };
        // In the order of the source, so that a reference finds the definition before it.
        for token in 0..self.pending.len() {
            self.build(token);
        }
        if self.config.pages.heading_anchors {
            let slug = match self.config.pages.markdown {
                Markdown::MarkdownIt => markdown_it::slug,
                Markdown::Commonmark | Markdown::PythonExtra => crate::text::slug,
            };
            html = anchors::add(&html, slug, |token| self.build(token));
        }
        let abbreviations = abbreviations
            .into_iter()
            .map(|texts| <[String; 2]>::from(texts).map(|text| self.plain_pieces(&text)));
        Body::Markup { abbreviations: abbreviations.collect(), pieces: self.pieces(&html) }
    }

    /// Finds the strings in the compiler's file, which is a finished page.
    pub fn finished_html(&mut self) -> Vec<Piece> {
        let text = self.file.text.as_str();
        let items = Scan::of(text, 0..text.len(), &self.config.syntax, Host::Html).items;
        let html = self.tokenize(text, 0..text.len(), &items, |html| html);
        self.pieces(&html)
    }

    fn plain_text(&mut self, text: &str, body: Span) -> String {
        let mut html = String::from("<div style=\"white-space: pre-wrap\">");
        let mut copied = body.start;
        for item in self.scan(text, body.clone(), Host::Html) {
            html::escape_text(&mut html, &text[copied..item.span().start]);
            html.push_str(&self.stand_in(text, &item, |html| html));
            copied = item.span().end;
        }
        html::escape_text(&mut html, text[copied..body.end].trim_end());
        html + "</div>"
    }

    fn commonmark(&mut self, text: &str, body: Span) -> String {
        let syntax = &self.config.syntax;
        let (blanked, scan) = if self.config.stage != Stage::Source {
            (text.into(), Scan::default())
        } else if syntax.everywhere {
            (text.into(), Scan::of(text, body.clone(), syntax, Host::Markdown))
        } else {
            commonmark::scan(text, body.clone(), syntax)
        };
        let mut edits = Edits::default();
        edits.replace(0..body.start, "");
        let items = self.accept(scan);
        self.bracket(&blanked, &items, &mut edits);
        let source = edits.apply(text);
        let html = match self.config.pages.markdown {
            Markdown::MarkdownIt => {
                markdown_it::convert(&source, self.config).unwrap_or_else(|fault| {
                    self.diagnostics.push(match fault.location {
                        Some(_) => fault.note(format!("while converting {}", self.file.name)),
                        None => fault.in_file(&self.file.name),
                    });
                    String::new()
                })
            }
            _ => commonmark::convert(&source),
        };
        self.take_contents(&html)
    }

    /// Replaces the delimiters of strings, so that one conversion serves the page and its strings.
    fn bracket(&mut self, text: &str, items: &[Item], edits: &mut Edits) {
        for item in items {
            if let Item::String(string) = item
                && let syntax::Body::Content(content) = &string.body
                && is_markdown(text, string)
            {
                let token = marks::token(self.add(text, string, None));
                edits.replace(string.span.start..content.start, format!("{token}{CONTENT_START}"));
                self.bracket(text, &string.nested, edits);
                edits.replace(content.end..string.span.end, format!("{CONTENT_END}{token}"));
            } else {
                edits.replace(item.span(), self.stand_in(text, item, |html| html));
            }
        }
    }

    /// Moves each bracketed content out of the HTML, and leaves its token.
    fn take_contents(&mut self, html: &str) -> String {
        let (mut out, mut open) = (String::with_capacity(html.len()), Vec::new());
        let mut rest = html;
        while let Some((before, token, after)) = marks::split_token(rest) {
            out.push_str(before);
            rest = after;
            match (self.pending.get_mut(token), open.last()) {
                (Some(Pending::String { content, .. }), Some(&(last, start)))
                    if last == token && before.ends_with(CONTENT_END) =>
                {
                    out.pop();
                    *content = Some(out.split_off(start));
                    open.pop();
                }
                (Some(Pending::String { content: None, .. }), _)
                    if after.starts_with(CONTENT_START) =>
                {
                    rest = &after[CONTENT_START.len_utf8()..];
                    open.push((token, out.len()));
                    continue;
                }
                _ => {}
            }
            out.push_str(&marks::token(token));
        }
        for (token, _) in open {
            if let Pending::String { head, .. } = &self.pending[token] {
                let fault =
                    Diagnostic::new(Rule::MalformedString, "Markdown cuts this string in two");
                self.report(
                    fault.hint("keep each link and image wholly inside or outside the string"),
                    head.span.clone(),
                );
            }
        }
        out + rest
    }

    /// Cuts HTML at its tokens and includes.
    fn pieces(&mut self, html: &str) -> Vec<Piece> {
        let (mut pieces, mut tracker, mut seen) =
            (Vec::new(), Tracker::default(), String::with_capacity(html.len()));
        let mut run = String::new();
        for (markup, include) in split_includes(html) {
            let mut rest = markup;
            while let Some((before, token, after)) = marks::split_token(rest) {
                seen.push_str(before);
                pieces.push(Piece::Html(std::mem::take(&mut run) + before));
                let in_text = tracker.place(&seen) == Place::Text;
                pieces.extend(self.build(token).map(|string| Piece::String { string, in_text }));
                seen.push('x');
                rest = after;
            }
            seen.push_str(rest);
            run.push_str(rest);
            let place = tracker.place(&seen);
            if let Some(name) =
                include.filter(|_| place != Place::Comment || self.config.syntax.everywhere)
            {
                pieces.push(Piece::Html(std::mem::take(&mut run)));
                pieces.push(Piece::Include { name: name.into(), in_text: place == Place::Text });
            }
        }
        pieces.push(Piece::Html(run));
        pieces.retain(|piece| !matches!(piece, Piece::Html(html) if html.is_empty()));
        pieces
    }

    /// Cuts plain text at its tokens.
    pub fn plain_pieces(&mut self, mut text: &str) -> Vec<Piece> {
        let escaped = |text| {
            let mut html = String::new();
            html::escape_text(&mut html, text);
            Piece::Html(html)
        };
        let mut pieces = Vec::new();
        while let Some((before, token, after)) = marks::split_token(text) {
            pieces.push(escaped(before));
            pieces.extend(self.build(token).map(|string| Piece::String { string, in_text: true }));
            text = after;
        }
        pieces.push(escaped(text));
        pieces
    }
}

/// Whether a string's content is Markdown. In a tag, a script or a link's address it is not.
fn is_markdown(text: &str, string: &Str) -> bool {
    let before =
        &text[text.floor_char_boundary(string.span.start.saturating_sub(2000))..string.span.start];
    let word = before.rsplit(|c: char| c.is_whitespace() || c == ')').next().unwrap_or("");
    !string.in_markup && !word.contains("](") && !is_in_link_definition(before, text, string)
}

/// Whether a string is in the address or title of a `[label]: address "title"`.
fn is_in_link_definition(before: &str, text: &str, string: &Str) -> bool {
    let line = before.rsplit('\n').next().unwrap_or("").trim_start_matches([' ', '\t', '>']);
    let Some((label, rest)) = line.strip_prefix('[').and_then(|line| line.split_once("]:")) else {
        return false;
    };
    let is_one_word = matches!(&string.body, syntax::Body::Content(content) if !text[content.clone()].contains(char::is_whitespace));
    !label.starts_with('^')
        && !label.contains(']')
        && match rest.trim_start().split_once(char::is_whitespace) {
            Some((_, title)) => title.trim_start().starts_with(['"', '\'', '(']),
            None => is_one_word,
        }
}

/// Cuts HTML at each `<? include name ?>`: the HTML before it, and the name. The last has no name.
pub fn split_includes(html: &str) -> impl Iterator<Item = (&str, Option<&str>)> {
    fn include(input: &str) -> IResult<&str, &str, ()> {
        let name = take_till1(|c: char| c.is_whitespace() || "<>\"?".contains(c));
        (tag("<?"), multispace0, tag("include"), multispace1, name, multispace0, tag("?>"))
            .map(|parts| parts.4)
            .parse(input)
    }
    let mut rest = Some(html);
    std::iter::from_fn(move || {
        let html = rest.take()?;
        let mut starts =
            memchr::memchr_iter(b'?', html.as_bytes()).filter(|&at| html[..at].ends_with('<'));
        let Some((at, (after, name))) =
            starts.find_map(|at| Some((at - 1, include(&html[at - 1..]).ok()?)))
        else {
            return Some((html, None));
        };
        rest = Some(after);
        Some((&html[..at], Some(name)))
    })
}

/// The strings in a document's body, where they are typed.
pub fn scan_body(config: &Config, document: &Document) -> Scan {
    let (text, body, syntax) = (&document.file.text, document.body.clone(), &config.syntax);
    let host = match document.format {
        Format::Markdown if config.pages.markdown == Markdown::Commonmark && !syntax.everywhere => {
            return commonmark::scan(text, body, syntax).1;
        }
        Format::Markdown => Host::Markdown,
        Format::Html => Host::Html,
        Format::Ejs => Host::Ejs,
        Format::Jinja => Host::Jinja,
    };
    Scan::of(text, body, syntax, host)
}
