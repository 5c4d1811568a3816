//! Replaces the bytes of each translated segment in a body, and leaves every other byte alone.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::escape::{self, Context};
use super::units::{Spellings, Unit, units, without_fix_tags};
use super::{includes, markdown};
use crate::base::text::Span;
use crate::document::markdown::Flavour;
use crate::document::segment::{Frame, Place, Segment, Segments};
use crate::document::{Document, Format};
use crate::engine::compile::{Content, Fragment, StringDef};
use crate::engine::localize::Localizer;
use crate::engine::render::PageRender;
use crate::site::Config;
use crate::strings::html::{self, MarkedHtml, Tracker};
use crate::strings::message::{Part, Source};

/// Whether a file in this format can stay as it is written.
pub fn is_kept(config: &Config, format: Format) -> bool {
    let is_readable = config.pages.markdown == Flavour::Commonmark || config.auto.is_on;
    config.stage.scans_sources()
        && (format == Format::Html || format == Format::Markdown && is_readable)
}

pub fn splice(render: &mut PageRender, document: &Document, fragment: &Fragment) -> String {
    let localizer = Arc::clone(render.localizer());
    let found = fragment.segments(document, localizer.site().config.dialect());
    let splicer = Splicer::new(&localizer, document, fragment, found);

    let mut out = String::with_capacity(document.body.len());
    let mut at = document.body.start;
    for include in &found.includes {
        splicer.copy(&mut out, at.min(include.span.start)..include.span.start, None);
        includes::pull_in(render, include, document.format, &mut out);
        at = include.span.end;
    }
    splicer.copy(&mut out, at..document.body.end, None);
    out
}

struct Splicer<'a> {
    localizer: &'a Localizer,
    document: &'a Document,
    found: &'a Segments,
    /// By their bytes, in order. A string comes before those that are nested in it.
    strings: Vec<(Span, &'a Arc<StringDef>)>,
    segments: FxHashMap<Span, &'a Segment>,
}

impl<'a> Splicer<'a> {
    fn new(
        localizer: &'a Localizer,
        document: &'a Document,
        fragment: &'a Fragment,
        found: &'a Segments,
    ) -> Self {
        let located =
            fragment.strings.iter().filter_map(|it| Some((it.location.clone()?.span, it)));
        let mut strings: Vec<_> = located.collect();
        strings.sort_by_key(|(span, _)| (span.start, std::cmp::Reverse(span.end)));

        let segments = found.segments.iter().map(|it| (it.span.clone(), it)).collect();
        Self { localizer, document, found, strings, segments }
    }

    fn text(&self) -> &'a str {
        &self.document.file.text
    }

    /// Copies `span` with the strings in it translated. `outer` is the string that it is a part of.
    fn copy(&self, out: &mut String, span: Span, outer: Option<&Span>) {
        let mut at = span.start;
        let first = self.strings.partition_point(|(string, _)| string.start < span.start);

        for (own, string) in self.strings[first..].iter().take_while(|(it, _)| it.start < span.end)
        {
            let is_around =
                outer.is_some_and(|outer| own.start <= outer.start && outer.end <= own.end);
            if own.start < at || own.end > span.end || is_around {
                continue;
            }
            self.copy_bytes(out, at..own.start);
            at = own.end + self.write(out, own, string, &self.text()[own.end..span.end]);
        }
        self.copy_bytes(out, at..span.end);
    }

    /// An escaped opener is the one thing outside a string that another generator cannot read.
    fn copy_bytes(&self, out: &mut String, span: Span) {
        let config = &self.localizer.site().config;
        let escapes = &self.found.escapes;
        let first = escapes.partition_point(|(escape, _)| escape.start < span.start);
        // In a plain Markdown page it is Markdown's own escape.
        let is_markdowns = config.auto.is_on && self.document.format == Format::Markdown;

        let mut at = span.start;
        for (escape, in_script) in escapes[first..].iter().take_while(|(it, _)| it.end <= span.end)
        {
            if !is_markdowns {
                out.push_str(&self.text()[at..escape.start]);
                out.push_str(&escape::entities(&config.syntax.open, |_| !in_script));
                at = escape.end;
            }
        }
        out.push_str(&self.text()[at..span.end]);
    }

    /// Gives how much of `after` it has written too.
    fn write(&self, out: &mut String, span: &Span, string: &Arc<StringDef>, after: &str) -> usize {
        let Some(&segment) = self.segments.get(span) else {
            out.push_str(&self.nested_in_marked(out, string));
            return 0;
        };

        let spelt =
            self.localizer.with_translation(string, |content, translation| match translation {
                Some(translation) => self.translated(out, segment, content, &translation.parts),
                None => self.untranslated(out, segment),
            });
        let text = spelt.flatten().unwrap_or_else(|| self.by_way_of_html(out, segment, string));

        if segment.is_marked && matches!(segment.place, Place::Markdown { .. }) {
            return markdown::append_marked(out, &text, after);
        }
        out.push_str(&text);
        0
    }

    /// The bytes between the markers, where those are right as they stand.
    fn untranslated(&self, before: &str, segment: &Segment) -> Option<String> {
        let mut text = String::new();
        let content = segment.content.clone().filter(|_| !needs_escaping(segment))?;
        self.copy(&mut text, content, Some(&segment.span));
        if !segment.is_marked {
            return Some(text);
        }

        let open = &self.localizer.site().config.syntax.open;
        let text = without_fix_tags(&text)
            .replace(&format!("\\{open}"), &escape::entities(open, |_| true));
        let starts_line =
            matches!(segment.place, Place::Markdown { .. }) && is_at_line_start(before);
        Some(escape::line_start(&text, false).filter(|_| starts_line).unwrap_or(text))
    }

    fn translated(
        &self,
        before: &str,
        segment: &Segment,
        content: &Content,
        parts: &[Part<'_>],
    ) -> Option<String> {
        let source = &content.source;
        let mut copy = |span: Span| {
            let mut typed = String::new();
            self.copy(&mut typed, span, Some(&segment.span));
            typed
        };

        let spellings = Spellings::of(segment, source, self.text(), &mut copy)?;
        let holds_other_strings = segment.is_marked && !content.nested.is_empty();
        if needs_escaping(segment)
            || holds_other_strings
            || !content.nested.is_empty() && !spellings.cover(parts)
        {
            return None;
        }
        Some(self.spell(before, segment, &units(parts, source, &spellings), source))
    }

    /// For a string whose placeholders have no spelling here, such as one from another file.
    fn by_way_of_html(&self, before: &str, segment: &Segment, string: &Arc<StringDef>) -> String {
        let leading = match &segment.place {
            Place::Markdown { before, .. } | Place::Html { before } => before.as_str(),
            _ => "",
        };
        let html = self.html_after(string, leading);

        match (&segment.place, Tracker::default().place(leading)) {
            (Place::Html { .. }, html::Place::Quoted(..)) => {
                html.replace('{', "\\u007b").replace('|', "\\u007c")
            }
            (Place::Html { .. }, html::Place::Attribute { .. }) => markdown::raw_tag(&html),
            (Place::Plain, _) if segment.is_marked && is_in_address(before) => {
                escape::address(&html::text_of(&html))
            }
            _ => {
                let (source, _) = Source::parse(html);
                let parts: Vec<Part<'_>> = source.parts().collect();
                let own = string.content().map_or(&Source::default(), |it| &it.source).clone();
                self.spell(before, segment, &units(&parts, &source, &Spellings::default()), &own)
            }
        }
    }

    /// A string inside an untranslated marked one. Its place is not known, so it suits them all.
    fn nested_in_marked(&self, before: &str, string: &Arc<StringDef>) -> String {
        let html = self.html_after(string, "");
        if is_in_address(before) {
            return escape::address(&html::text_of(&html));
        }

        let is_in_tag =
            before.rfind('<') > before.rfind('>') || before.rfind("![") > before.rfind(']');
        let html = if is_in_tag { escape::html(&html::text_of(&html), Some('"')) } else { html };
        let pieces = html::tokens(&html).map(|(span, token)| match token {
            html::Token::Text(text) => escape::entities(text, |c| "\\`*_[]{|~$\"'\n".contains(c)),
            _ => markdown::raw_tag(&html[span]),
        });
        pieces.collect()
    }

    /// A string as it is written after the HTML `before`.
    fn html_after(&self, string: &Arc<StringDef>, before: &str) -> String {
        let mut html = MarkedHtml::new(before.into());
        self.localizer.write_string(string, &mut html, false);
        self.localizer.escape_in_context(html).get(before.len()..).unwrap_or_default().into()
    }

    fn spell(&self, before: &str, segment: &Segment, units: &[Unit], source: &Source) -> String {
        let previous = self.text()[..segment.span.start].chars().next_back();
        let next = self.text()[segment.span.end..].chars().next();
        let mut context = Context {
            frame: Frame::Cell,
            is_mdx: self.document.is_mdx(),
            source: &source.text(),
            translation: &text_only(units, |text| text.into()),
        };

        match &segment.place {
            Place::Markdown { frame, open_marks, .. } => {
                context.frame = *frame;
                let starts_line =
                    is_at_line_start(before) || !segment.is_marked && *frame == Frame::Paragraph;
                let place = markdown::Place { context, open_marks, starts_line, previous, next };
                let text = markdown::write(units, &place);
                if previous == Some('"') && next == Some('"') {
                    text.replace('"', "&quot;")
                } else {
                    text
                }
            }
            Place::Plain => text_only(units, |text| {
                let mut out = String::new();
                escape::markdown(&mut out, text, None, &context);
                escape::entities(&out, |c| Some(c) == next && c != ']')
            }),
            Place::Html { before } if is_in_attribute(before) => {
                let quote = before.chars().rfind(|c| matches!(c, '"' | '\'' | '='));
                text_only(units, |text| escape::html(text, quote))
            }
            Place::Html { .. } => units.iter().map(html_of).collect(),
            Place::Argument { language } => {
                let quote = previous.filter(|c| matches!(c, '"' | '\'')).unwrap_or('"');
                text_only(units, |text| escape::argument(text, *language, quote))
            }
            Place::Comment(layout) => layout.in_source(&text_only(units, |text| text.into())),
            Place::FrontMatter { .. } => text_only(units, |text| text.into()),
        }
    }
}

/// A marked string in an attribute, a script or an address is escaped as `generate` escapes it.
fn needs_escaping(segment: &Segment) -> bool {
    let is_text = match &segment.place {
        Place::Html { before } => Tracker::default().place(before) == html::Place::Text,
        Place::Markdown { .. } => true,
        _ => false,
    };
    segment.is_marked && !is_text
}

fn is_in_attribute(before: &str) -> bool {
    matches!(Tracker::default().place(before), html::Place::Attribute { .. })
}

fn is_in_address(before: &str) -> bool {
    let word = before.rsplit(char::is_whitespace).next().unwrap_or("");
    word.contains("](") || before[..before.len() - word.len()].trim_end().ends_with("]:")
}

fn is_at_line_start(before: &str) -> bool {
    let content = before.trim_end_matches(|c: char| c.is_ascii_digit() || " \t>-+*.)".contains(c));
    content.is_empty() || content.ends_with('\n')
}

/// For a place where tags mean nothing.
fn text_only(units: &[Unit], escape: impl Fn(&str) -> String) -> String {
    let mut out = String::new();
    for unit in units {
        match unit {
            Unit::Text(text) => out.push_str(&escape(text)),
            Unit::Typed(typed) if !typed.starts_with('<') => out.push_str(typed),
            Unit::Typed(_) | Unit::Break(_) => out.push(' '),
            Unit::Start(_) | Unit::End(_) => {}
        }
    }
    out
}

fn html_of(unit: &Unit) -> String {
    match unit {
        Unit::Text(text) => escape::html(text, None),
        Unit::Typed(typed) | Unit::Break(typed) => typed.clone(),
        Unit::Start(element) | Unit::End(element) => {
            element.typed.clone().unwrap_or_else(|| markdown::raw_tag(&element.html))
        }
    }
}
