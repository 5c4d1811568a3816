//! Finds the variables, `{name}` and `%(name)s`, in the messages of `_()`.

use std::sync::LazyLock;

use regex::Regex;

use crate::base::text::Span;

static VARIABLE: LazyLock<Option<Regex>> = LazyLock::new(|| {
    Regex::new(r"\{([A-Za-z_][A-Za-z0-9_]*)\}|%\(([A-Za-z_][A-Za-z0-9_]*)\)[sdi]").ok()
});

/// Each variable's span and name.
pub fn variables(text: &str) -> impl Iterator<Item = (Span, &str)> {
    let pattern = if text.contains(['{', '%']) { VARIABLE.as_ref() } else { None };
    let found = pattern.into_iter().flat_map(move |pattern| pattern.captures_iter(text));
    found.filter_map(|found| {
        let name = found.get(1).or_else(|| found.get(2))?;
        Some((found.get(0)?.range(), name.as_str()))
    })
}
