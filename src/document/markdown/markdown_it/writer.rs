//! Rewrites pulldown-cmark's events where markdown-it writes other HTML.

use pulldown_cmark::{Alignment, CodeBlockKind, Event, Options, Parser, Tag, TagEnd};

use super::Setup;
use super::anchors::Anchors;
use crate::base::diagnostic::Diagnostic;

pub fn convert(source: &str, setup: Setup<'_>) -> Result<String, Diagnostic> {
    let mut writer = Writer {
        setup,
        events: Vec::new(),
        text: String::new(),
        anchors: Anchors::new(setup),
        heading: None,
        language: None,
        images: Vec::new(),
        alignments: Vec::new(),
        column: 0,
        cell: "th",
    };

    let options = Options::ENABLE_TABLES | Options::ENABLE_STRIKETHROUGH;
    for (event, span) in Parser::new_ext(source, options).into_offset_iter() {
        writer.add(event, &source[span])?;
    }

    let mut html = String::with_capacity(source.len() + source.len() / 2);
    pulldown_cmark::html::push_html(&mut html, writer.events.into_iter());
    Ok(html)
}

struct Writer<'a> {
    setup: Setup<'a>,
    events: Vec<Event<'a>>,
    /// The text since the last event of another kind.
    text: String,
    anchors: Anchors,
    /// Which event opened the heading, and its text so far.
    heading: Option<(usize, String)>,
    /// Set inside a fenced block.
    language: Option<String>,
    /// Which events opened the images that are open. Their content is an attribute's plain text.
    images: Vec<usize>,
    alignments: Vec<Alignment>,
    column: usize,
    /// The name of the cells in the current row.
    cell: &'static str,
}

impl<'a> Writer<'a> {
    fn add(&mut self, event: Event<'a>, typed: &str) -> Result<(), Diagnostic> {
        match event {
            Event::Start(Tag::Image { .. }) => {
                self.flush();
                self.images.push(self.events.len());
                self.events.push(event);
            }
            Event::End(TagEnd::Image) => {
                self.events.push(event);
                self.end_image();
            }
            _ if !self.images.is_empty() => self.events.push(event),
            Event::Text(text) => {
                let is_entity = typed.starts_with('&') && typed.ends_with(';');
                self.text.push_str(if is_entity { typed } else { &text });
            }
            // One tilde strikes nothing out.
            Event::Start(Tag::Strikethrough) | Event::End(TagEnd::Strikethrough)
                if !typed.starts_with("~~") =>
            {
                self.text.push('~');
            }
            Event::End(TagEnd::CodeBlock) => {
                let html = self.code_block()?;
                self.events.push(Event::Html(html.into()));
            }
            _ => {
                self.flush();
                let event = self.markup(&event).map_or(event, |html| Event::Html(html.into()));
                self.events.push(event);
            }
        }
        Ok(())
    }

    fn end_image(&mut self) {
        let Some(start) = self.images.pop() else { return };
        if self.images.is_empty() && !self.setup.options.xhtml {
            let mut html = String::new();
            pulldown_cmark::html::push_html(&mut html, self.events.drain(start..));
            self.events.push(Event::Html(format!("{}>", html.trim_end_matches(" />")).into()));
        }
    }

    fn flush(&mut self) {
        let text = std::mem::take(&mut self.text);
        if !text.is_empty() {
            self.add_to_title(&text);
            self.events.push(Event::Html(escape_text(&text).into()));
        }
    }

    fn add_to_title(&mut self, text: &str) {
        if let Some((_, title)) = &mut self.heading {
            title.push_str(text);
        }
    }

    /// The HTML for an event, or `None` if pulldown-cmark's own is right.
    fn markup(&mut self, event: &Event<'a>) -> Option<String> {
        let options = self.setup.options;
        let end = if options.xhtml { " />" } else { ">" };
        Some(match event {
            Event::Code(code) => {
                let code = code.split([' ', '\n']).filter(|word| !word.is_empty());
                let code = code.collect::<Vec<_>>().join(" ");
                self.add_to_title(&code);
                format!("<code>{}</code>", escape(&code))
            }
            Event::HardBreak => format!("<br{end}\n"),
            Event::SoftBreak if options.breaks => format!("<br{end}\n"),
            Event::Rule => format!("<hr{end}\n"),
            Event::Start(Tag::Strikethrough) => "<s>".into(),
            Event::End(TagEnd::Strikethrough) => "</s>".into(),
            Event::Start(Tag::CodeBlock(kind)) => {
                self.language = match kind {
                    CodeBlockKind::Fenced(info) => {
                        Some(info.split_whitespace().next().unwrap_or("").into())
                    }
                    CodeBlockKind::Indented => None,
                };
                String::new()
            }
            Event::Start(Tag::Heading { .. }) => {
                self.heading = Some((self.events.len(), String::new()));
                return None;
            }
            Event::End(TagEnd::Heading(level)) => {
                let (start, title) = self.heading.take()?;
                let id = escape(&self.anchors.next(&title)?);
                self.events[start] = Event::Html(format!("<{level} id=\"{id}\">").into());
                return None;
            }
            _ => return self.table(event),
        })
    }

    fn table(&mut self, event: &Event<'a>) -> Option<String> {
        Some(match event {
            Event::Start(Tag::Table(alignments)) => {
                self.alignments.clone_from(alignments);
                "<table>\n".into()
            }
            Event::Start(Tag::TableHead) => {
                self.cell = "th";
                self.column = 0;
                "<thead>\n<tr>\n".into()
            }
            Event::Start(Tag::TableRow) => {
                self.cell = "td";
                self.column = 0;
                "<tr>\n".into()
            }
            Event::Start(Tag::TableCell) => match self.alignments.get(self.column) {
                Some(Alignment::Left) => format!("<{} style=\"text-align:left\">", self.cell),
                Some(Alignment::Center) => format!("<{} style=\"text-align:center\">", self.cell),
                Some(Alignment::Right) => format!("<{} style=\"text-align:right\">", self.cell),
                _ => format!("<{}>", self.cell),
            },
            Event::End(TagEnd::TableCell) => {
                self.column += 1;
                format!("</{}>\n", self.cell)
            }
            Event::End(TagEnd::TableRow) => "</tr>\n".into(),
            Event::End(TagEnd::TableHead) => "</tr>\n</thead>\n<tbody>\n".into(),
            Event::End(TagEnd::Table) => "</tbody>\n</table>\n".into(),
            _ => return None,
        })
    }

    fn code_block(&mut self) -> Result<String, Diagnostic> {
        let code = std::mem::take(&mut self.text);
        let language = self.language.take();
        let highlighted = match &language {
            Some(language) => super::highlight(&code, language, self.setup)?,
            None => None,
        };
        let html = highlighted.unwrap_or_else(|| escape(&code));

        let prefix = &self.setup.options.language_prefix;
        Ok(match language.filter(|language| !language.is_empty()) {
            _ if html.starts_with("<pre") => html + "\n",
            Some(language) => {
                let class = escape(&format!("{prefix}{language}"));
                format!("<pre><code class=\"{class}\">{html}</code></pre>\n")
            }
            None => format!("<pre><code>{html}</code></pre>\n"),
        })
    }
}

fn escape(text: &str) -> String {
    escape_text(&text.replace('&', "&amp;"))
}

/// Escapes all but an `&` that has a `;` later in its word, which may be an entity.
pub fn escape_text(text: &str) -> String {
    let mut html = String::with_capacity(text.len());
    for word in text.split_inclusive(char::is_whitespace) {
        let last_semicolon = word.rfind(';').unwrap_or(0);
        for (at, c) in word.char_indices() {
            match c {
                '&' if at + 1 >= last_semicolon => html.push_str("&amp;"),
                '<' => html.push_str("&lt;"),
                '>' => html.push_str("&gt;"),
                '"' => html.push_str("&quot;"),
                _ => html.push(c),
            }
        }
    }
    html
}
