//! `[strings] code_comments`: the comments in fenced code are strings.

use serde_json::{Map, Value, json};

use crate::support::{Site, assert_has_all};

const SETTINGS: &str = "min_translated = 0\n[strings]\nauto = true\ncode_comments = true\n";
const QUOTED: &str = "\
> - ```rust
>   fn main() {
>       // Read the `name` & then
>       // greet <them>.
>       ask(); // This waits.
>   }
>   ```
";

fn site(page: &str) -> Site {
    let layout = ("templates/default.tmpl", "{{ body }}");
    Site::new(&[("cms.toml", SETTINGS), layout, ("pages/a.md", page), ("locales/de/a.json", "{}")])
}

/// The id and the source of each string, in order.
fn strings(site: &Site) -> Vec<(String, String)> {
    site.cms(&["export", ".", "../po", "--locale", "de"]).exits(0);
    let files = crate::support::snapshot(&site.path("../po"));
    let po = String::from_utf8(files.into_values().flatten().collect()).unwrap();
    let po = po.replace("\"\n\"", "");

    let ids = values(&po, "msgctxt ");
    let sources = values(&po, "msgid ").filter(|source| !source.is_empty());
    ids.zip(sources).collect()
}

fn values<'a>(po: &'a str, key: &'a str) -> impl Iterator<Item = String> + 'a {
    po.lines().filter_map(move |line| serde_json::from_str(line.strip_prefix(key)?).ok())
}

fn sources(page: &str) -> Vec<String> {
    strings(&site(page)).into_iter().map(|(_, source)| source).collect()
}

fn translated(page: &str, messages: &[&str]) -> Site {
    let site = site(page);
    let strings = strings(&site);
    assert_eq!(strings.len(), messages.len(), "{strings:?}");

    let entries =
        strings.into_iter().zip(messages).map(|((id, _), it)| (id, json!({"message": it})));
    site.write("locales/de/a.json", Value::Object(Map::from_iter(entries)).to_string());
    site
}

fn preprocessed(site: &Site, locale: &str) -> String {
    site.cms(&["preprocess", ".", "../out"]).exits(0);
    site.out(&format!("{locale}/a.md"))
}

#[test]
fn comments_are_found_by_their_language() {
    let page = r#"
```rust,editable
/// Adds two
/// numbers.
///
/// - One item that
///   goes on
/// - See https://example.com/a
let url = "// no comment"; // After code
// Below it
```

```{.python}
"""
# In a docstring
"""
x = 1  # In Python
```

```js title="a.js"
/**
 * In a block
 * of lines.
 * @param {string} name - Who is greeted
 */
f(/* Inside */ 1);
```

```html
<!-- In HTML -->
```

```toml
# --- In TOML ---
```

```unknown
// Not known
```
"#;
    let expected = [
        "Adds two numbers.",
        "One item that goes on",
        "See <fix1>",
        "After code",
        "Below it",
        "In Python",
        "In a block of lines.",
        "Who is greeted",
        "Inside",
        "In HTML",
        "In TOML",
    ];
    assert_eq!(sources(page), expected);
}

#[test]
fn what_is_no_prose_is_left_out() {
    let page = r"
```rust
// Copyright 2020 Somebody
//
// Use it as you like.

// src/main.rs

// ANCHOR: all
# // Hidden from readers
// let x = 5;
// println!(x); // It fails
// use a::{b, c};
// {{#include other.rs}}
/// ```
/// some sample
/// ```
/* Outer /* inner */
// still inside
*/
```

```python
#!/usr/bin/env python
import a  # noqa: F401
b = a.c  # type: ignore
# The only one
```

```js
// eslint-disable-next-line no-console
f(); // [!code focus]
```

<!-- i18n:skip -->

```sh
# Left out on request
```
";
    assert_eq!(sources(page), ["The only one"]);
}

#[test]
fn comments_are_no_strings_unless_asked_for() {
    let site = site(&format!("Some prose.\n\n{QUOTED}"));
    site.write("cms.toml", SETTINGS.replace("code_comments = true\n", ""));
    assert_eq!(strings(&site).len(), 1);
}

#[test]
fn untranslated_comments_stay_as_they_are() {
    let site = site(QUOTED);
    assert_eq!(preprocessed(&site, "en"), QUOTED);
    assert_eq!(site.out("de/a.md"), QUOTED);

    let site = self::site(QUOTED);
    site.generate(&[]).exits(0);
    let with_strings = site.out("en/a/index.html");
    site.write("cms.toml", SETTINGS.replace("code_comments = true\n", ""));
    site.generate(&[]).exits(0);
    assert_eq!(with_strings, site.out("en/a/index.html"));
}

#[test]
fn a_translation_is_wrapped_with_the_marker_and_the_margin() {
    let long = "Lies <fix1> & grüße danach alle, die *hier* <em>gerade</em> warten.";
    let page = QUOTED.replace("<them>", "them");
    let site = translated(&page, &[long, "Das wartet: a < b_c."]);

    let expected = page
        .replace("Read the `name` & then", "Lies `name` & grüße danach alle,")
        .replace("greet them.", "die *hier* gerade warten.")
        .replace("This waits.", "Das wartet: a < b_c.");
    assert_eq!(preprocessed(&site, "de"), expected);

    let site = translated(&page, &[long, "Das wartet: a < b_c."]);
    site.generate(&[]).exits(0);
    assert_has_all(
        &site.out("de/a/index.html"),
        &["&amp; grüße danach alle,\n    // die *hier* gerade warten.\n", "a &lt; b_c.\n}"],
    );
}

#[test]
fn a_translation_stays_inside_its_comment() {
    let cases = [
        ("c", "/*Say it*/", "/ a */ b /* c *", "/* / a * / b / * c * */"),
        ("c", "// Say it", "a\nb \\", "// a b \\."),
        ("c", "/*\nSay it\n*/", "``` a", "/*\n`` ` a\n*/"),
        ("rust", "/*\nSay it\n*/", "# a", "/*\n· # a\n*/"),
        ("rust", "//Say it", "/ {{#include a}} {% b", "// / { { #include a}} { % b"),
        ("java", "// Say it", "a \\u000a b", "// a \\ u000a b"),
        ("html", "<!-- Say it -->", "a ---> b", "<!-- a - - -> b -->"),
        ("php", "<?php // Say it", "a ?> b", "<?php // a ? > b"),
        ("haskell", "{- Say it -}", "a -} b {- c", "{- a - } b { - c -}"),
    ];
    for (language, code, translation, expected) in cases {
        let site = translated(&format!("```{language}\n{code}\n```\n"), &[translation]);
        assert_eq!(preprocessed(&site, "de"), format!("```{language}\n{expected}\n```\n"));
    }
}

#[test]
fn mark_leaves_comments_alone() {
    let site = site(&format!("Some prose.\n\n{QUOTED}"));
    let run = site.cms(&["mark", "pages/a.md"]).exits(0);

    assert!(!run.stderr.contains("warning"), "{}", run.stderr);
    assert_has_all(&site.read("pages/a.md"), &["Some prose.>>", QUOTED]);
}

#[test]
fn a_very_long_line_ends_the_search() {
    let page = format!("```js\n// Before it\n{}\n// After it\n```\n", "(a/".repeat(100_000));
    assert_eq!(sources(&page), ["Before it"]);
}
