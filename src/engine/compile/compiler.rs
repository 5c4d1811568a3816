//! Turns the strings that were found in a file into tokens, and the tokens into definitions.
//!
//! These are two steps because a string's HTML may be known only once the Markdown around it is
//! converted. [`Compiler::add`] numbers the string, and [`Compiler::build`] makes its [`StringDef`].

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{Content, Form, Nested, StringDef, conflicting_id};
use crate::base::diagnostic::{Diagnostic, Location, Rule, Severity};
use crate::base::disk::is_inside;
use crate::base::marks;
use crate::base::text::{Edits, SourceFile, Span};
use crate::document::segment::id::is_plain_id;
use crate::document::segment::{CommentLayout, MarkedStrings, marked_strings};
use crate::document::{Document, split_includes};
use crate::site::Config;
use crate::strings::html;
use crate::strings::message::{MAX_PLACEHOLDERS, Source, SourceFault};
use crate::strings::syntax::{Body, Host, Item, Scan, Str};

/// A file with more malformed strings than this is hardly a page, and more reports would not help.
const MAX_FAULTS: usize = 1000;

/// What a token stands for, until its HTML is known.
pub enum Pending {
    /// `content` is `None` while the document's Markdown is still to convert it.
    String {
        head: Head,
        content: Option<String>,
    },
    Expression(usize),
    Built(Arc<StringDef>),
    /// Markdown that is converted only for its effect on the rest of the page.
    Discarded,
}

/// All that a string says beside its content.
#[derive(Clone)]
pub struct Head {
    pub id: Option<Arc<str>>,
    context: Option<String>,
    path: Option<Arc<str>>,
    is_reference: bool,
    literal: Option<String>,
    is_plain: bool,
    pub comment: Option<Arc<CommentLayout>>,
    pub span: Span,
}

impl Head {
    /// That of a string with no marker.
    pub fn plain(id: &str, context: &str, span: Span) -> Self {
        Self {
            id: Some(id.into()),
            context: Some(context.into()),
            path: None,
            is_reference: false,
            literal: None,
            is_plain: true,
            comment: None,
            span,
        }
    }
}

/// Collects the strings and faults of one file.
pub struct Compiler<'a> {
    pub config: &'a Config,
    pub file: &'a Arc<SourceFile>,
    /// Set while the scanned text is a data value and not the file's own text.
    pub value: Option<ValueText<'a>>,
    /// By the number of the token.
    pub pending: Vec<Pending>,
    /// The template expressions in the string that is being compiled.
    pub expressions: Vec<Span>,
    pub strings: Vec<Arc<StringDef>>,
    pub diagnostics: Vec<Diagnostic>,
    pub catalog: Option<Arc<str>>,
    /// The tokens of the values in front matter that are strings, by where their texts start.
    pub plain_values: BTreeMap<usize, usize>,
    /// The latest definition of each id.
    defined: FxHashMap<Arc<str>, Arc<StringDef>>,
}

/// A value's text, and where it stands in the file with its quotes and escapes.
pub struct ValueText<'a> {
    pub text: &'a str,
    pub span: Span,
    /// Where the text starts in the file, if it is typed there just as it is.
    verbatim: Option<usize>,
}

impl<'a> ValueText<'a> {
    /// In a longer value with escapes, a string's place is that of the whole value.
    const MAX_SEARCHED: usize = 16 << 10;

    pub fn new(file: &SourceFile, text: &'a str, span: Span) -> Self {
        let verbatim = file.text[span.clone()].find(text).map(|at| span.start + at);
        Self { text, span, verbatim }
    }
}

impl<'a> Compiler<'a> {
    pub fn new(config: &'a Config, file: &'a Arc<SourceFile>, catalog: Option<Arc<str>>) -> Self {
        Self {
            config,
            file,
            catalog,
            value: None,
            pending: Vec::new(),
            expressions: Vec::new(),
            strings: Vec::new(),
            diagnostics: Vec::new(),
            plain_values: BTreeMap::new(),
            defined: FxHashMap::default(),
        }
    }

    /// Where a span of the scanned text is in the file.
    fn in_file(&self, span: Span) -> Span {
        let Some(value) = &self.value else { return span };
        match value.verbatim {
            Some(start) => return start + span.start..start + span.end,
            None if value.text.len() > ValueText::MAX_SEARCHED => return value.span.clone(),
            None => {}
        }

        // The value has escapes, so look for the same occurrence of the text as it is typed.
        let typed = &self.file.text[value.span.clone()];
        let wanted = &value.text[span.clone()];
        let earlier = value.text[..span.start].matches(wanted).count();
        match typed.match_indices(wanted).nth(earlier) {
            Some((at, _)) => value.span.start + at..value.span.start + at + wanted.len(),
            None => value.span.clone(),
        }
    }

    pub fn report(&mut self, diagnostic: Diagnostic, span: Span) {
        self.diagnostics.push(diagnostic.at(self.file, span));
    }

    /// Reports a scan's faults, and gives its items.
    pub fn accept(&mut self, scan: Scan) -> Vec<Item> {
        let syntax = &self.config.syntax;
        // In a page that has no marked string, an opener is most likely the author's own text.
        let is_unmarked = self.config.auto.is_on && scan.items.is_empty();
        let is_lenient = syntax.everywhere || is_unmarked;
        let severity = if is_lenient { Severity::Warning } else { Severity::Error };

        for fault in scan.faults {
            if self.diagnostics.len() >= MAX_FAULTS {
                let message =
                    format!("this file has more than {MAX_FAULTS} faults; the rest are not shown");
                let limit = Diagnostic::new(Rule::Limit, message).with_severity(severity);

                self.report(limit.hint("mend the ones above first"), self.in_file(fault.span));
                break;
            }
            self.report(
                fault.diagnostic(self.file, syntax).with_severity(severity),
                self.in_file(fault.span),
            );
        }
        scan.items
    }

    /// The marked strings in a document's body. A site that finds them in its output has none here.
    pub fn scan_body<'d>(&self, document: &'d Document) -> MarkedStrings<'d> {
        if !self.config.stage.scans_sources() {
            return MarkedStrings {
                text: Cow::Borrowed(&document.file.text),
                scan: Scan::default(),
            };
        }
        marked_strings(document, self.config.dialect())
    }

    /// The same for a value in front matter or a data file.
    pub fn scan_value(&mut self, text: &str) -> Vec<Item> {
        if !self.config.stage.scans_sources() {
            return Vec::new();
        }
        self.accept(Scan::of(text, 0..text.len(), &self.config.syntax, Host::Html))
    }

    /// Gives the number of a new token for `string`.
    pub fn add(&mut self, text: &str, string: &Str, content: Option<String>) -> usize {
        let id = &text[string.id.clone()];
        let path = match &string.body {
            Body::Path(path) => Some(&text[path.clone()]),
            _ => None,
        };
        let span = self.in_file(string.span.clone());
        if self.config.stage.scans_sources() && path.is_some_and(|path| !is_inside(path)) {
            let fault = Diagnostic::new(Rule::UnsafePath, "this path leaves `locales/`");
            self.report(
                fault.hint("name a catalog from the top of a locale's folder, as in `menu/header`"),
                span.clone(),
            );
        }

        let keeps_unknown = self.config.stage.keeps_unknown_references();
        let head = Head {
            id: (id != "*").then(|| crate::base::disk::composed(id).into()),
            context: string
                .context
                .clone()
                .map(|context| text[context].split_whitespace().collect::<Vec<_>>().join(" ")),
            path: path.map(Arc::from),
            literal: (keeps_unknown && !matches!(string.body, Body::Content(_)))
                .then(|| text[string.span.clone()].into()),
            is_reference: string.body == Body::Reference,
            // `cms mark` has kept the id that the string had without its markers.
            is_plain: self.config.auto.is_on && is_plain_id(id),
            comment: None,
            span,
        };
        self.pending.push(Pending::String { head, content });
        self.pending.len() - 1
    }

    /// The text of `part` with a token for each of `items`. `convert` makes HTML of a content.
    pub fn tokenize(
        &mut self,
        text: &str,
        part: Span,
        items: &[Item],
        convert: fn(String) -> String,
    ) -> String {
        let mut edits = Edits::default();
        for item in items {
            let span = item.span();
            edits.replace(
                span.start - part.start..span.end - part.start,
                self.stand_in(text, item, convert),
            );
        }
        edits.apply(&text[part])
    }

    /// What replaces an item while the text around it is converted.
    pub fn stand_in(&mut self, text: &str, item: &Item, convert: fn(String) -> String) -> String {
        match item {
            // A site whose strings are everywhere may well show `{{ f(x) }}` in a sample of code.
            Item::String(string) if self.is_stray_call(string) => text[string.span.clone()].into(),
            Item::String(string) => {
                let content = match &string.body {
                    Body::Content(content) => {
                        convert(self.tokenize(text, content.clone(), &string.nested, |html| html))
                    }
                    Body::Reference | Body::Path(_) => String::new(),
                };
                marks::token(self.add(text, string, Some(content)))
            }
            Item::Escape { in_script: true, .. } => self.config.syntax.open.clone(),
            Item::Escape { .. } => {
                let mut literal = String::new();
                html::escape_text(&mut literal, &self.config.syntax.open);
                literal.replace('{', "&#123;")
            }
            Item::Code(span) => self.code_stand_in(text, span),
        }
    }

    /// The token for a template's expression inside a string.
    pub(super) fn expression(&mut self, span: &Span) -> String {
        self.expressions.push(span.clone());
        self.pending.push(Pending::Expression(self.expressions.len() - 1));
        marks::token(self.pending.len() - 1)
    }

    fn is_stray_call(&self, string: &Str) -> bool {
        self.config.stage.scans_sources()
            && self.config.syntax.everywhere
            && matches!(string.body, Body::Path(_))
    }

    /// The string that a token stands for. Each is built once.
    pub fn build(&mut self, token: usize) -> Option<Arc<StringDef>> {
        let (head, html) = match self.pending.get_mut(token)? {
            Pending::Built(string) => return Some(Arc::clone(string)),
            Pending::Expression(_) | Pending::Discarded => return None,
            Pending::String { head, content } => (head.clone(), content.take()?),
        };
        if !self.config.syntax.everywhere && split_includes(&html).any(|(_, name)| name.is_some()) {
            let fault = Diagnostic::new(Rule::MalformedString, "a string cannot hold an include");
            self.report(fault.hint("end the string before the include"), head.span.clone());
        }

        let form = match head.path {
            Some(path) => Form::Path(path),
            None if head.is_reference => {
                Form::Reference(head.id.as_ref().and_then(|id| self.defined.get(id)).cloned())
            }
            None => Form::Inline(Arc::new(self.content(html, head.span.clone()))),
        };
        let location = (!self.file.name.is_empty()).then(|| Location::new(self.file, head.span));
        let string = Arc::new(StringDef {
            id: head.id,
            context: head.context,
            literal: head.literal,
            is_plain: head.is_plain,
            comment: head.comment,
            form,
            catalog: self.catalog.clone(),
            location,
        });

        if let (Some(id), Form::Inline(_)) = (&string.id, &string.form)
            && let Some(earlier) = self.defined.insert(Arc::clone(id), Arc::clone(&string))
            && self.diagnostics.len() < MAX_FAULTS
        {
            self.diagnostics.extend(conflict(id, &earlier, &string));
        }
        self.strings.push(Arc::clone(&string));
        self.pending[token] = Pending::Built(Arc::clone(&string));
        Some(string)
    }

    fn content(&mut self, html: String, span: Span) -> Content {
        let nested = self.nested(&html);
        let (source, fault) = Source::parse(html);
        if source.elements().len() + source.fix_count().max(nested.len()) > MAX_PLACEHOLDERS {
            let message = format!("this string has more than {MAX_PLACEHOLDERS} placeholders");
            self.report(Diagnostic::new(Rule::Limit, message).hint("split it into several"), span);
            return Content { source: Source::default(), nested: Vec::new() };
        }

        if let Some(fault) = fault {
            self.report(source_diagnostic(fault), span);
        }
        Content { source, nested }
    }

    /// What each token in a string's HTML stands for.
    fn nested(&mut self, html: &str) -> Vec<(usize, Nested)> {
        let mut nested = Vec::new();
        let mut rest = html;
        while let Some((_, token, after)) = marks::split_token(rest) {
            if let Some(Pending::Expression(position)) = self.pending.get(token) {
                nested.push((token, Nested::Expression(*position)));
            } else if let Some(string) = self.build(token) {
                nested.push((token, Nested::String(string)));
            }
            rest = after;
        }
        nested
    }
}

fn source_diagnostic(fault: SourceFault) -> Diagnostic {
    let message = match fault {
        SourceFault::UnclosedFix => {
            return Diagnostic::new(Rule::UnclosedFix, "a `<fix>` in this string is never closed")
                .hint("add `</fix>`");
        }
        SourceFault::Unclosed(name) => format!("a `<{name}>` in this string is never closed"),
        SourceFault::Unopened(name) => {
            format!("this string closes a `<{name}>` that it did not open")
        }
    };
    Diagnostic::new(Rule::UnbalancedTags, message)
        .hint("open and close each tag inside the string, or both outside it")
}

/// A merge of two branches can give two texts one id. The page is built, but not in silence.
fn conflict(id: &str, earlier: &StringDef, later: &StringDef) -> Option<Diagnostic> {
    let first = (&**earlier.content()?, earlier.location.as_ref()?);
    let again = (&**later.content()?, later.location.as_ref()?);
    let differs = first.0.text_to_translate(id) != again.0.text_to_translate(id);
    differs.then(|| conflicting_id(id, first, again).with_severity(Severity::Warning))
}

/// Compiles a source text that is in no page: a filter's argument, or a catalog's message.
/// The diagnostics have no place.
pub fn compile_content(config: &Config, text: &str) -> (Content, Vec<Diagnostic>) {
    let file = SourceFile::new("", marks::strip(text));
    let mut compiler = Compiler::new(config, &file, None);

    let all = 0..file.text.len();
    let items = Scan::of(&file.text, all.clone(), &config.syntax, Host::Html).items;
    let html = compiler.tokenize(&file.text, all.clone(), &items, |html| html);
    let content = compiler.content(html, all);

    for diagnostic in &mut compiler.diagnostics {
        diagnostic.location = None;
    }
    (content, compiler.diagnostics)
}
