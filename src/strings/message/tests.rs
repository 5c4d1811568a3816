//! Runs `grammar/translations.examples`.

use super::{Source, Translation};
use crate::strings::html::Spelling;

fn outcome(message: &str, source: &Source) -> Vec<String> {
    let translation = match Translation::parse(message, source) {
        Ok(translation) => translation,
        Err(broken) => return vec![format!("broken: {broken}")],
    };
    let mut html = String::new();
    translation.write(&mut html, source, Spelling::AsTyped);
    let ignored: Vec<_> =
        translation.ignored_attributes.iter().map(|span| &message[span.clone()]).collect();
    let mut lines = vec![format!("html: {html}")];
    lines.extend((!ignored.is_empty()).then(|| format!("ignored: {}", ignored.join(" "))));
    lines
}

#[test]
fn the_examples_hold() {
    let examples = include_str!("../../../grammar/translations.examples").lines();
    let lines: Vec<_> = examples.filter(|l| !l.is_empty() && !l.starts_with('#')).collect();
    let mut source = Source::default();
    for case in lines.chunk_by(|_, l| !l.starts_with("source:") && !l.starts_with("message:")) {
        match (case[0].split_once(": "), &case[1..]) {
            (Some(("source", html)), []) => source = Source::parse(html.into()).0,
            (Some(("message", message)), expected) => {
                assert_eq!(outcome(message, &source), expected, "{message}");
            }
            _ => panic!("not a case: {case:?}"),
        }
    }
}
