//! Reads YAML 1.2, with anchors and merge keys, from the parser's events.

mod explain;
mod scalar;

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use saphyr_parser::{Event, Marker, Parser, ScalarStyle, StrInput, Tag};

use super::{Allowance, Data, Field, MAX_DEPTH, Node, character_at, invalid, too_deep};
use crate::base::diagnostic::{Diagnostic, Rule};
use crate::base::text::{SourceFile, Span};

/// Reads the one YAML document in a span of a file. No document at all is null.
pub fn yaml(file: &Arc<SourceFile>, span: Span) -> Result<Node, Diagnostic> {
    let input = &file.text[span.clone()];
    if let Some(at) = input.find('\0') {
        // The parser would take it for the end, and drop the rest.
        let at = character_at(&file.text, span.start + at);
        return Err(invalid(file, at, "YAML cannot hold a NUL character").hint("remove it"));
    }

    let reader = Reader {
        file,
        parser: Parser::new_from_str(input),
        starts: (!input.is_ascii()).then(|| input.char_indices().map(|(at, _)| at).collect()),
        anchors: FxHashMap::default(),
        allowance: Allowance::for_input(input.len()),
        read_to: span.start,
        span: span.clone(),
    };
    let read = reader.document();

    if matches!(read, Err(_) | Ok(Node { value: Data::Text(_), .. })) {
        explain::check_spaces(file, span)?;
    }
    read
}

struct Reader<'a> {
    file: &'a Arc<SourceFile>,
    span: Span,
    parser: Parser<'a, StrInput<'a>>,
    /// Each character's first byte, as the parser counts characters. ASCII needs no table.
    starts: Option<Vec<usize>>,
    anchors: FxHashMap<usize, (Node, Size)>,
    allowance: Allowance,
    /// The end of the last key, value or opening bracket.
    read_to: usize,
}

impl<'a> Reader<'a> {
    fn offset(&self, marker: &Marker) -> usize {
        let length = self.span.len();
        let offset = match &self.starts {
            Some(starts) => starts.get(marker.index()).copied().unwrap_or(length),
            None => marker.index().min(length),
        };
        self.span.start + offset
    }

    fn next(&mut self) -> Result<(Event<'a>, Span), Diagnostic> {
        match self.parser.next_event() {
            Some(Ok((event, span))) => {
                let mut start = self.offset(&span.start);
                if has_properties(&event) {
                    let rest = skip_properties(&self.file.text[start..self.span.end]);
                    start = self.span.end - rest.len();
                }
                Ok((event, start..self.offset(&span.end).max(start)))
            }
            Some(Err(error)) => {
                Err(explain::explain(self.file, self.offset(error.marker()), error.info()))
            }
            None => Ok((Event::StreamEnd, self.span.end..self.span.end)),
        }
    }

    fn document(mut self) -> Result<Node, Diagnostic> {
        let mut root = Node::new(Data::Null, self.span.start..self.span.start);
        loop {
            match self.next()? {
                (Event::StreamEnd, _) => return Ok(root),
                (Event::StreamStart | Event::DocumentStart(_) | Event::DocumentEnd, _) => {}
                (event, span) => {
                    let node = self.node(event, span, 0)?;
                    if matches!(root.value, Data::Null) {
                        root = node;
                    } else if !matches!(node.value, Data::Null) {
                        return Err(invalid(self.file, node.span, "a second YAML document")
                            .hint("a file holds one; make the documents items of a list"));
                    }
                }
            }
        }
    }

    fn node(&mut self, event: Event<'a>, span: Span, depth: usize) -> Result<Node, Diagnostic> {
        let (mut node, anchor, tag) = match event {
            Event::Alias(anchor) => return self.alias(anchor, span, depth),
            Event::Scalar(text, style, anchor, tag) => {
                (self.scalar(&text, style, tag.as_deref(), span)?, anchor, tag)
            }
            _ if depth == MAX_DEPTH => return Err(too_deep(self.file, span.start)),
            Event::SequenceStart(anchor, tag) => (self.list(span, depth + 1)?, anchor, tag),
            Event::MappingStart(anchor, tag) => (self.map(span, depth + 1)?, anchor, tag),
            _ => return Err(explain::explain(self.file, span.start, "expected a value")),
        };

        node.tag = tag.as_deref().and_then(scalar::custom_tag);
        if anchor != 0 {
            let size = Size::of(&node);
            self.spend(size, &node.span)?;
            self.anchors.insert(anchor, (node.clone(), size));
        }
        Ok(node)
    }

    fn scalar(
        &mut self,
        text: &str,
        style: ScalarStyle,
        tag: Option<&Tag>,
        span: Span,
    ) -> Result<Node, Diagnostic> {
        let span = self.scalar_span(text, style, span);
        match scalar::resolve(text, style, tag) {
            Some(value) => Ok(Node::new(value, span)),
            None => Err(invalid(self.file, span, "this value does not fit its tag")
                .hint("correct the value, or remove the tag")),
        }
    }

    fn scalar_span(&mut self, text: &str, style: ScalarStyle, span: Span) -> Span {
        // The parser places a value that is left out at whichever token is next.
        if text.is_empty() && style == ScalarStyle::Plain {
            return self.read_to..self.read_to;
        }
        self.read_to = span.start + scalar::length(&self.file.text[span.clone()], style);
        span.start..self.read_to
    }

    fn alias(&mut self, anchor: usize, span: Span, depth: usize) -> Result<Node, Diagnostic> {
        let Some(&(_, size)) = self.anchors.get(&anchor) else {
            return Err(invalid(self.file, span, "this alias stands inside its own anchor")
                .hint("data cannot contain itself"));
        };
        if depth + size.depth > MAX_DEPTH {
            return Err(too_deep(self.file, span.start));
        }

        self.spend(size, &span)?;
        self.read_to = span.end;
        Ok(self.anchors[&anchor].0.clone())
    }

    fn spend(&mut self, size: Size, span: &Span) -> Result<(), Diagnostic> {
        if self.allowance.spend(size.bytes) {
            return Ok(());
        }
        Err(Diagnostic::new(Rule::Limit, "the aliases in this YAML expand to too much data")
            .at(self.file, span.clone())
            .hint("refer to large values by name, and look them up in the template"))
    }

    fn list(&mut self, open: Span, depth: usize) -> Result<Node, Diagnostic> {
        self.read_to = open.start;
        let mut items = Vec::new();
        loop {
            match self.next()? {
                (Event::SequenceEnd, close) => {
                    return Ok(Node::new(Data::List(items), self.close(&open, &close, "[", "]")));
                }
                (event, span) => items.push(self.node(event, span, depth)?),
            }
        }
    }

    fn map(&mut self, open: Span, depth: usize) -> Result<Node, Diagnostic> {
        self.read_to = open.start;
        let mut fields = Vec::new();
        let mut seen = FxHashMap::<String, usize>::default();
        let mut merge = None;

        let close = loop {
            let (event, span) = self.next()?;
            if event == Event::MappingEnd {
                break span;
            }

            let is_merge =
                matches!(&event, Event::Scalar(key, ScalarStyle::Plain, _, None) if key == "<<");
            let (key, key_span) = self.key(event, span, depth)?;
            if let Some(first) = seen.insert(key.clone(), key_span.start) {
                let line = self.file.position(first).line;
                return Err(invalid(self.file, key_span, format!("duplicate key `{key}`"))
                    .hint(format!("it is also on line {line}; remove or rename one of them")));
            }

            let (event, span) = self.next()?;
            let node = self.node(event, span, depth)?;
            if is_merge {
                merge = Some((fields.len(), Field { key, key_span, node }));
            } else {
                fields.push(Field { key, key_span, node });
            }
        };

        if let Some((index, merge)) = merge {
            fields.splice(index..index, self.inherited(merge, seen.into_keys().collect())?);
        }
        Ok(Node::new(Data::Map(fields), self.close(&open, &close, "{", "}")))
    }

    /// A key is text as it is written, so `010` and `null` name what they seem to.
    fn key(
        &mut self,
        event: Event<'a>,
        span: Span,
        depth: usize,
    ) -> Result<(String, Span), Diagnostic> {
        if let Event::Scalar(key, style, ..) = &event {
            let key = key.to_string();
            if *style == ScalarStyle::Plain {
                explain::check_split_string(self.file, &key, &span)?;
            }
            return Ok((key, self.node(event, span, depth)?.span));
        }

        match self.node(event, span.clone(), depth)? {
            Node { value: Data::Text(key), .. } => Ok((key, span)),
            Node { value: Data::List(_) | Data::Map(_), .. } => {
                let at = character_at(&self.file.text, span.start);
                Err(invalid(self.file, at, "a list or a map cannot be a key")
                    .hint("if this is text, such as `{{ name }}`, put the whole value in quotes"))
            }
            node => Ok((self.file.text[node.span].to_owned(), span)),
        }
    }

    /// The fields that a `<<` key brings. The map's own keys win, and then earlier sources.
    fn inherited(
        &self,
        merge: Field,
        mut taken: FxHashSet<String>,
    ) -> Result<Vec<Field>, Diagnostic> {
        let sources = match merge.node.value {
            Data::List(sources) => sources,
            _ => vec![merge.node],
        };

        let mut inherited = Vec::new();
        for source in sources {
            let Data::Map(fields) = source.value else {
                return Err(invalid(self.file, merge.key_span, "`<<` can only merge maps")
                    .hint("give it the alias of a map, or a list of such aliases"));
            };
            inherited.extend(fields.into_iter().filter(|field| taken.insert(field.key.clone())));
        }
        Ok(inherited)
    }

    /// A collection's span: to its closing bracket if it has one, or else to its last value.
    fn close(&mut self, open: &Span, close: &Span, opening: &str, closing: &str) -> Span {
        let text = &self.file.text;
        if text[open.start..].starts_with(opening) && text[close.start..].starts_with(closing) {
            self.read_to = close.start + closing.len();
        }
        open.start..self.read_to.max(open.start)
    }
}

fn has_properties(event: &Event<'_>) -> bool {
    match event {
        // Nothing follows the properties of a value that is left out.
        Event::Scalar(text, ScalarStyle::Plain, ..) if text.is_empty() => false,
        Event::Scalar(_, _, anchor, tag)
        | Event::SequenceStart(anchor, tag)
        | Event::MappingStart(anchor, tag) => *anchor != 0 || tag.is_some(),
        _ => false,
    }
}

/// The parser's spans start at a value's tag or anchor. Ours start at the value.
fn skip_properties(mut source: &str) -> &str {
    loop {
        let end = match source.as_bytes().first() {
            Some(b'!' | b'&') => source.find([' ', '\t', '\n']),
            Some(b'#') => source.find('\n'),
            _ => return source,
        };
        source = source[end.unwrap_or(source.len())..].trim_ascii_start();
    }
}

/// What a copy of a node costs.
#[derive(Clone, Copy)]
struct Size {
    bytes: usize,
    depth: usize,
}

impl Size {
    fn of(node: &Node) -> Self {
        let own = size_of::<Field>() + node.tag.as_ref().map_or(0, String::len);
        let empty = Self { bytes: own, depth: 1 };
        match &node.value {
            Data::List(items) => items.iter().fold(empty, |size, item| size.with("", item)),
            Data::Map(fields) => {
                fields.iter().fold(empty, |size, field| size.with(&field.key, &field.node))
            }
            _ => Self { bytes: own + node.as_str().map_or(0, str::len), depth: 0 },
        }
    }

    fn with(self, key: &str, child: &Node) -> Self {
        let child = Self::of(child);
        Self { bytes: self.bytes + key.len() + child.bytes, depth: self.depth.max(child.depth + 1) }
    }
}
