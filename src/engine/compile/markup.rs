//! Compiles Markdown and HTML into pieces: finished HTML, and holes for strings and includes.

use super::compiler::{Compiler, Pending};
use super::{Body, Piece, anchors};
use crate::base::diagnostic::{Diagnostic, Rule};
use crate::base::marks::{self, CONTENT_END, CONTENT_START};
use crate::base::text::{Edits, Span};
use crate::document::markdown::{Flavour, commonmark, extra, markdown_it};
use crate::document::segment::is_markdown_content;
use crate::document::{Document, Format, split_includes};
use crate::strings::html::{self, Place, Tracker};
use crate::strings::syntax::{self, Host, Item, Scan};

impl Compiler<'_> {
    /// `items` are the marked strings, with their spans in `blanked`. `edits` put tokens in place of
    /// the strings that have no markers.
    pub fn markup(
        &mut self,
        document: &Document,
        blanked: &str,
        items: &[Item],
        mut edits: Edits,
    ) -> Body {
        let text = document.file.text.as_str();
        edits.replace(0..document.body.start, "");

        let mut abbreviations = Vec::new();
        let mut html = match document.format {
            _ if document.is_plain_text => self.plain_text(text, document.body.clone(), items),
            Format::Markdown if self.config.pages.markdown.converts_strings_with_page() => {
                self.bracket(blanked, items, &mut edits);
                self.commonmark(&edits.apply(text))
            }
            Format::Markdown => {
                self.replace_items(text, items, |it| extra::convert_inline(&it), &mut edits);
                let converted = extra::convert(&edits.apply(text));
                abbreviations = converted.abbreviations;
                converted.html
            }
            _ => {
                self.replace_items(text, items, |html| html, &mut edits);
                edits.apply(text)
            }
        };

        // In the order of the source, so that a reference finds the definition before it.
        for token in 0..self.pending.len() {
            self.build(token);
        }

        if self.config.pages.heading_anchors {
            let slug = match self.config.pages.markdown {
                Flavour::MarkdownIt => markdown_it::slug,
                Flavour::Commonmark | Flavour::PythonExtra => crate::base::text::slug,
            };
            html = anchors::add(&html, slug, |token| self.build(token));
        }

        let abbreviations = abbreviations
            .into_iter()
            .map(|(term, title)| [self.plain_pieces(&term), self.plain_pieces(&title)]);
        Body::Markup { abbreviations: abbreviations.collect(), pieces: self.pieces(&html) }
    }

    fn replace_items(
        &mut self,
        text: &str,
        items: &[Item],
        convert: fn(String) -> String,
        edits: &mut Edits,
    ) {
        for item in items {
            edits.replace(item.span(), self.stand_in(text, item, convert));
        }
    }

    /// Finds the strings in the compiler's file, which is a finished page.
    pub fn finished_html(&mut self) -> Vec<Piece> {
        let text = self.file.text.as_str();
        let items = Scan::of(text, 0..text.len(), &self.config.syntax, Host::Html).items;
        let html = self.tokenize(text, 0..text.len(), &items, |html| html);
        self.pieces(&html)
    }

    fn plain_text(&mut self, text: &str, body: Span, items: &[Item]) -> String {
        let mut html = String::from("<div style=\"white-space: pre-wrap\">");
        let mut copied = body.start;
        for item in items {
            html::escape_text(&mut html, &text[copied..item.span().start]);
            html.push_str(&self.stand_in(text, item, |html| html));
            copied = item.span().end;
        }
        html::escape_text(&mut html, text[copied..body.end].trim_end());
        html + "</div>"
    }

    /// Converts Markdown whose strings are bracketed, and leaves a token for each.
    fn commonmark(&mut self, source: &str) -> String {
        let html = match self.config.pages.markdown {
            Flavour::MarkdownIt => self.markdown_it(source),
            Flavour::Commonmark | Flavour::PythonExtra => commonmark::convert(source),
        };
        self.take_contents(&html)
    }

    fn markdown_it(&mut self, source: &str) -> String {
        let config = self.config;
        let setup = markdown_it::Setup {
            options: &config.pages.markdown_options,
            scripts: &config.scripts,
            typed_strings: (!config.stage.scans_sources()).then_some(&config.syntax),
        };

        markdown_it::convert(source, setup).unwrap_or_else(|fault| {
            self.diagnostics.push(match fault.location {
                Some(_) => fault.note(format!("while converting {}", self.file.name)),
                None => fault.in_file(&self.file.name),
            });
            String::new()
        })
    }

    /// Replaces the delimiters of strings, so that one conversion serves the page and its strings.
    fn bracket(&mut self, text: &str, items: &[Item], edits: &mut Edits) {
        for item in items {
            if let Item::String(string) = item
                && let syntax::Body::Content(content) = &string.body
                && is_markdown_content(text, string)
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
        let mut out = String::with_capacity(html.len());
        // The token of each string that is open, and where its content starts in `out`.
        let mut open = Vec::new();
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
                (Some(Pending::Discarded), Some(&(last, start))) if last == token => {
                    out.truncate(start);
                    open.pop();
                    continue;
                }
                (Some(Pending::String { content: None, .. } | Pending::Discarded), _)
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
        let mut pieces = Vec::new();
        let mut tracker = Tracker::default();
        // All the HTML so far, with a letter for each string, which tells the place of a hole.
        let mut seen = String::with_capacity(html.len());
        // The HTML since the last hole.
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
            if let Some(name) = include
                && (place != Place::Comment || self.config.syntax.everywhere)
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
        let mut pieces = Vec::new();
        while let Some((before, token, after)) = marks::split_token(text) {
            pieces.push(escaped_piece(before));
            pieces.extend(self.build(token).map(|string| Piece::String { string, in_text: true }));
            text = after;
        }
        pieces.push(escaped_piece(text));
        pieces
    }
}

fn escaped_piece(text: &str) -> Piece {
    let mut html = String::new();
    html::escape_text(&mut html, text);
    Piece::Html(html)
}
