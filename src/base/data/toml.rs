//! Reads TOML, on a thread whose stack is deep enough for any input.

use std::panic::resume_unwind;
use std::sync::Arc;
use std::thread;

use toml::de::{DeTable, DeValue};

use super::{Data, Field, MAX_DEPTH, Node, invalid, too_deep};
use crate::base::diagnostic::{Diagnostic, Rule};
use crate::base::text::{SourceFile, Span};

/// The parser bounds nested brackets and dotted keys apart, so together they reach thousands of
/// levels, which it drops by recursion. Only the part of this that is used takes memory.
const STACK_SIZE: usize = 64 << 20;

pub fn toml(file: &Arc<SourceFile>) -> Result<Node, Diagnostic> {
    thread::scope(|scope| {
        let reader =
            thread::Builder::new().stack_size(STACK_SIZE).spawn_scoped(scope, || read(file));
        let reader = reader.map_err(|error| Diagnostic::io("read", file.name.as_ref(), &error))?;
        reader.join().unwrap_or_else(|panic| resume_unwind(panic))
    })
}

fn read(file: &Arc<SourceFile>) -> Result<Node, Diagnostic> {
    let table = DeTable::parse(&file.text).map_err(|error| explain(file, &error))?;
    node(file, DeValue::Table(table.into_inner()), 0..file.text.len(), 0)
}

fn explain(file: &Arc<SourceFile>, error: &toml::de::Error) -> Diagnostic {
    let Span { start, end } = error.span().unwrap_or_default();
    let span = file.text.floor_char_boundary(start)..file.text.ceil_char_boundary(end);

    let report = error.message().trim();
    let (rule, hint) = if report.contains("recurs") {
        (Rule::Limit, "this data nests too deeply; flatten it")
    } else if report.contains("duplicate") {
        (Rule::InvalidData, "remove or rename one of them")
    } else {
        (Rule::InvalidData, "a line is `key = value` or `[table]`, and text needs quotes")
    };

    Diagnostic::new(rule, format!("invalid TOML: {report}"))
        .at(file, span)
        .hint(hint)
        .noting_odd_space()
}

fn node(
    file: &Arc<SourceFile>,
    value: DeValue<'_>,
    span: Span,
    depth: usize,
) -> Result<Node, Diagnostic> {
    let value = match value {
        DeValue::String(text) => Data::Text(text.into_owned()),
        DeValue::Boolean(value) => Data::Bool(value),
        DeValue::Datetime(_) => Data::Text(file.text[span.clone()].to_owned()),
        DeValue::Integer(number) => Data::Int(
            i64::from_str_radix(number.as_str(), number.radix())
                .map_err(|_| out_of_range(file, &span))?,
        ),
        DeValue::Float(number) => {
            Data::Float(number.as_str().parse().map_err(|_| out_of_range(file, &span))?)
        }
        _ if depth == MAX_DEPTH => return Err(too_deep(file, span.start)),
        DeValue::Array(items) => {
            let items = items.into_iter().map(|item| child(file, item, depth));
            Data::List(items.collect::<Result<_, _>>()?)
        }
        DeValue::Table(table) => {
            let mut fields = Vec::with_capacity(table.len());
            for (key, value) in table {
                let key_span = key.span();
                fields.push(Field {
                    key: key.into_inner().into(),
                    key_span,
                    node: child(file, value, depth)?,
                });
            }
            // The parser sorts by name.
            fields.sort_by_key(|field| field.key_span.start);
            Data::Map(fields)
        }
    };
    Ok(Node::new(value, span))
}

/// An item or a field of a value that lies at `depth`.
fn child(
    file: &Arc<SourceFile>,
    value: toml::Spanned<DeValue<'_>>,
    depth: usize,
) -> Result<Node, Diagnostic> {
    let span = value.span();
    node(file, value.into_inner(), span, depth + 1)
}

fn out_of_range(file: &Arc<SourceFile>, span: &Span) -> Diagnostic {
    invalid(file, span.clone(), "this number is out of range").hint("put it in quotes")
}
