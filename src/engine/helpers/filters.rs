//! Filters for text, URLs and lists.

use minijinja::value::ValueKind;
use minijinja::{Error, Value};
use pulldown_cmark::{Event, Options, Parser, Tag};
use xxhash_rust::xxh3::{xxh3_64, xxh3_64_with_seed};

use super::{Context, bind, fail};
use crate::base::marks;
use crate::base::text::Edits;
use crate::document::markdown::commonmark;
use crate::engine::links;
use crate::site::encode_path;
use crate::strings::html::{self, url};

/// Lists are flattened no deeper.
const MAX_DEPTH: usize = 100;

/// The text may be a translation, so it can set no attribute and no link runs code.
pub fn markdown(_: &Context, args: &[Value]) -> Result<Value, Error> {
    let [text] = bind(args, ["text"])?;
    let text = text.given().map(Value::to_string).unwrap_or_default();
    let text = with_tags_unbroken(&marks::strip(&text));

    let options = commonmark::OPTIONS - Options::ENABLE_HEADING_ATTRIBUTES;
    let events = Parser::new_ext(&text, options).map(without_code_url);
    let mut html = String::new();
    pulldown_cmark::html::push_html(&mut html, events);
    Ok(Value::from_safe_string(html))
}

fn without_code_url(mut event: Event<'_>) -> Event<'_> {
    if let Event::Start(Tag::Link { dest_url, .. } | Tag::Image { dest_url, .. }) = &mut event
        && url::scheme(dest_url).is_some_and(|scheme| url::runs_code(&scheme))
    {
        *dest_url = "#".into();
    }
    event
}

/// A blank line in an attribute would end an HTML block there, and the rest would become markup.
fn with_tags_unbroken(text: &str) -> String {
    let mut edits = Edits::default();
    for (span, token) in html::tokens(text) {
        if let html::Token::Start(tag) = token
            && tag
                .attributes()
                .any(|one| one.value.is_some_and(|value| value.contains(['\n', '\r'])))
        {
            edits.replace(span.clone(), text[span].replace(['\n', '\r'], " "));
        }
    }
    edits.apply(text)
}

pub fn slug(_: &Context, args: &[Value]) -> Result<Value, Error> {
    let [text] = bind(args, ["text"])?;
    Ok(crate::base::text::slug(&html::text_of(&text.html())).into())
}

/// For EJS. Jinja has its own, which this agrees with.
pub fn tojson(_: &Context, args: &[Value]) -> Result<Value, Error> {
    let [value] = bind(args, ["value"])?;
    let mut json = serde_json::to_value(&value.value).map_err(|error| fail(error.to_string()))?;
    json.sort_all_objects();

    let mut text = json.to_string();
    for c in ['<', '>', '&', '\''] {
        text = text.replace(c, &format!("\\u{:04x}", u32::from(c)));
    }
    Ok(Value::from_safe_string(text))
}

/// The way from this page to a page, a file or a URL of the site.
pub fn relative(context: &Context, args: &[Value]) -> Result<Value, Error> {
    let [target] = bind(args, ["url"])?;
    let typed = target.text()?;
    let root = &context.site().config.root;

    let link = links::resolve(context.linker(), typed, context.locale);
    let absolute = match link.filter(|_| !context.provenance().is_finished_url(typed)) {
        Some(link) => link.url,
        None if !typed.starts_with('/') || typed.starts_with("//") => return Ok(target.value),
        None if typed.strip_prefix(root).is_some_and(|rest| rest.starts_with('/')) => typed.into(),
        None => [root, typed].concat(),
    };

    let (path, rest) = url::split_path(&absolute);
    let way = url::relative(&format!("{root}/{}", encode_path(&context.output_path())), path);
    // With its dot it cannot be taken for a page's name.
    let dot = if way.starts_with('.') { "" } else { "./" };
    Ok([dot, &way, rest].concat().into())
}

pub fn flatten(_: &Context, args: &[Value]) -> Result<Value, Error> {
    let [list, depth] = bind(args, ["list", "depth"])?;
    let depth = depth.count()?.unwrap_or(MAX_DEPTH).min(MAX_DEPTH);

    let mut flat = Vec::new();
    flatten_into(&mut flat, &list.value, depth)?;
    Ok(flat.into())
}

fn flatten_into(flat: &mut Vec<Value>, list: &Value, depth: usize) -> Result<(), Error> {
    for item in list.try_iter()? {
        match item.kind() {
            ValueKind::Seq | ValueKind::Iterable if depth > 0 => {
                flatten_into(flat, &item, depth - 1)?
            }
            _ => flat.push(item),
        }
    }
    Ok(())
}

/// The seed is the page's name unless one is given, so every build and locale has one order.
pub fn shuffle(context: &Context, args: &[Value]) -> Result<Value, Error> {
    let [list, seed] = bind(args, ["list", "seed"])?;
    let seed = match seed.given() {
        Some(seed) => seed.to_string(),
        None => context.site()[context.page].name.clone(),
    };

    let mut items: Vec<(u64, Value)> = (0_u64..).zip(list.value.try_iter()?).collect();
    items.sort_by_cached_key(|(position, _)| {
        xxh3_64_with_seed(&position.to_le_bytes(), xxh3_64(seed.as_bytes()))
    });
    Ok(items.into_iter().map(|(_, item)| item).collect())
}
