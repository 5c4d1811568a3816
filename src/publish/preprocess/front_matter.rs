//! Front matter with its strings resolved, as YAML.

use serde_json::Value;

use crate::base::data::{self, Data, Field, Node};
use crate::base::text::{Edits, SourceFile};
use crate::document::Document;
use crate::engine::compile::{Fragment, LocalizedValue};
use crate::engine::localize::Localizer;
use crate::strings::html;

/// Only the values that change are written anew, unless that would change the meaning.
pub fn translated(localizer: &Localizer, document: &Document, fragment: &Fragment) -> String {
    let mut edits = Edits::default();
    let wanted = fields_in(localizer, &document.front_matter, &fragment.data, &mut edits);

    let written = &document.file.text[..document.body.start];
    let mut spans: Vec<_> = edits.iter().map(|(span, _)| span).collect();
    spans.sort_by_key(|span| span.start);
    // An alias has the span of its anchor.
    if spans.windows(2).all(|pair| pair[0].end <= pair[1].start) {
        let edited = edits.apply(written);
        let read = data::yaml_front_matter(&SourceFile::new("", edited.as_str()));
        let means_the_same = read.is_ok_and(|read| {
            read.body_start == edited.len()
                && read
                    .fields
                    .iter()
                    .map(|it| (it.key.clone(), it.node.to_json()))
                    .collect::<Value>()
                    == wanted
        });
        if means_the_same {
            return edited;
        }
    }

    let mut text = String::from("---\n");
    for (key, value) in wanted.as_object().into_iter().flatten() {
        text += &format!("{}: {}\n", yaml(&key.as_str().into()), yaml(value));
    }
    text + "---\n"
}

fn fields_in(
    localizer: &Localizer,
    fields: &[Field],
    map: &LocalizedValue,
    edits: &mut Edits,
) -> Value {
    fields
        .iter()
        .filter_map(|it| {
            Some((it.key.clone(), value_of(localizer, &it.node, map.get(&it.key)?, edits)))
        })
        .collect()
}

fn value_of(
    localizer: &Localizer,
    node: &Node,
    localized: &LocalizedValue,
    edits: &mut Edits,
) -> Value {
    let value = match (&node.value, localized) {
        (Data::Map(fields), LocalizedValue::Map(_)) => {
            return fields_in(localizer, fields, localized, edits);
        }
        (Data::List(nodes), LocalizedValue::List(items)) => {
            return nodes
                .iter()
                .zip(&**items)
                .map(|(node, it)| value_of(localizer, node, it, edits))
                .collect();
        }
        (_, LocalizedValue::Text(pieces)) => {
            html::text_of(&localizer.text(pieces, localizer.scope()).0).into()
        }
        (Data::Text(typed), LocalizedValue::Fixed(text)) if text.as_str() != Some(typed) => {
            text.to_string().into()
        }
        _ => return node.to_json(),
    };
    edits.replace(node.span.clone(), yaml(&value));
    value
}

/// JSON is YAML, but for the characters that YAML forbids or takes for line breaks.
fn yaml(value: &Value) -> String {
    let mut json = String::new();
    for c in value.to_string().chars() {
        if c.is_control() || "\u{2028}\u{2029}\u{FEFF}\u{FFFE}\u{FFFF}".contains(c) {
            json += &format!("\\u{:04x}", u32::from(c));
        } else {
            json.push(c);
        }
    }
    json.replace("{{", "\\u007b\\u007b").replace("{%", "\\u007b%").replace("{#", "\\u007b#")
}
