//! Describes what a piece of HTML or code does, apart from the words that it shows.
//!
//! `<a href="/de" onclick="f('Hallo')">Hallo</a>` has the same shape in every language: a link with
//! a handler that calls `f` with a string. A translation that ends the string, or adds an
//! attribute or an element, gives it another.

use std::collections::{BTreeMap, BTreeSet};

use super::place::{Place, Tracker, holds_data, is_inert_type, language_of, loads_code};
use super::script::{Language, without_strings};
use super::tag::{Attribute, Tag, Token, is_one_of, is_void, tokens};
use super::url;

/// Elements that only style or part words, which any translation may add.
const HARMLESS_ELEMENTS: &[&str] =
    &["abbr", "b", "bdi", "br", "code", "em", "i", "p", "small", "span", "strong", "sub", "sup"];
const HARMLESS_ATTRIBUTES: &[&str] = &["dir", "lang", "title"];

/// A set of facts, so that order and repetition, which differ between languages, do not count.
#[derive(Debug, Clone, Default, PartialEq, Eq, Hash)]
pub struct Shape(BTreeSet<String>);

impl Shape {
    pub(super) fn of_html(html: &str) -> Self {
        let mut facts = BTreeSet::new();
        let mut depths: BTreeMap<String, isize> = BTreeMap::new();
        let mut last_tag = None;
        for (span, token) in tokens(html) {
            match token {
                Token::Start(tag) => {
                    facts.extend(start_tag(tag));
                    if !is_void(tag.name) && !tag.is_self_closing() {
                        *depths.entry(tag.name.to_ascii_lowercase()).or_default() += 1;
                    }
                    last_tag = Some(tag);
                }
                Token::End(name) => {
                    let depth = depths.entry(name.to_ascii_lowercase()).or_default();
                    *depth -= 1;
                    if *depth < 0 {
                        facts.insert(format!("closes {name}"));
                    }
                }
                Token::Raw(text) => facts.extend(last_tag.and_then(|tag| raw_text(tag, text))),
                Token::Other => facts.extend(html[span].get(..2).map(String::from)),
                Token::Text(_) => {}
            }
        }

        let open = depths.into_iter().filter(|(_, depth)| *depth > 0);
        facts.extend(open.map(|(name, _)| format!("leaves {name} open")));

        let end = Tracker::default().place(html);
        if end != Place::Text {
            facts.insert(format!("ends in {}", end.example()));
        }
        Self(facts)
    }

    /// Counts the harmless elements of `html` too.
    pub(super) fn with_every_tag(mut self, html: &str) -> Self {
        for (_, token) in tokens(html) {
            if let Token::Start(tag) = token {
                self.0.insert(tag.name.to_ascii_lowercase());
            }
        }
        self
    }

    pub(super) fn of_script(code: &str, language: Language) -> Self {
        Self::of_code(&without_strings(code, language))
    }

    /// For code of which nothing is understood, so that only its numbers may differ.
    pub(super) fn of_code(code: &str) -> Self {
        Self(BTreeSet::from([without_numbers(code)]))
    }

    /// Whether it is nothing but words.
    pub(super) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Whether it does nothing that `other` does not do.
    pub fn is_within(&self, other: &Self) -> bool {
        self.0.is_subset(&other.0)
    }
}

fn start_tag(tag: Tag<'_>) -> Option<String> {
    let attributes: Vec<String> = tag
        .attributes()
        .filter(|attribute| !is_one_of(attribute.name, HARMLESS_ATTRIBUTES))
        .map(|attribute| attribute_fact(tag, &attribute))
        .collect();
    let is_harmless = attributes.is_empty() && is_one_of(tag.name, HARMLESS_ELEMENTS);
    (!is_harmless).then(|| format!("<{} {}>", tag.name.to_ascii_lowercase(), attributes.join(" ")))
}

fn attribute_fact(tag: Tag<'_>, attribute: &Attribute<'_>) -> String {
    let name = attribute.name.to_ascii_lowercase();
    // A browser also decodes entities that lack their semicolon.
    let value = htmlize::unescape_attribute(attribute.value.unwrap_or_default());

    let code = if let Some(language) = language_of(&name) {
        script_fact(&value, language)
    } else if name == "srcdoc" {
        value.into_owned()
    } else if url::is_url_attribute(&name) {
        match url::scheme(&value) {
            Some(scheme) if url::runs_code(&scheme) => value.into_owned(),
            _ if loads_code(tag.name) => url::split_path(&value).0.into(),
            Some(scheme) if !url::may_use(&scheme, "") => scheme,
            _ => String::new(),
        }
    } else if name.starts_with("data-") && holds_data(&value) {
        script_fact(&value, Language::JavaScript)
    } else {
        String::new()
    };
    format!("{name}={code}")
}

fn raw_text(tag: Tag<'_>, text: &str) -> Option<String> {
    if tag.is("style") {
        return Some(format!("style {}", script_fact(text, Language::Css)));
    }
    if !tag.is("script") {
        return None;
    }

    // After `<!--`, the script's end tag may not end it.
    let comment = if text.contains("<!--") { "<!--" } else { "" };
    if tag.get("type").is_some_and(is_inert_type) {
        return Some(format!("template {comment}"));
    }
    Some(format!("script {comment}{}", script_fact(text, Language::JavaScript)))
}

fn script_fact(code: &str, language: Language) -> String {
    if language == Language::JavaScript && is_json(code) {
        return "data".into();
    }
    without_numbers(&without_strings(code, language))
}

pub(super) fn is_json(code: &str) -> bool {
    serde_json::from_str::<serde::de::IgnoredAny>(code).is_ok()
}

/// Writes `0` for each number, since lengths and counts differ between languages.
fn without_numbers(code: &str) -> String {
    let mut out = String::with_capacity(code.len());
    for c in code.chars() {
        if !c.is_ascii_digit() {
            out.push(c);
        } else if !out.ends_with('0') {
            out.push('0');
        }
    }
    out
}
