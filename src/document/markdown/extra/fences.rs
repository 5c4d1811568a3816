//! Lifts fenced code out of the source. A fence starts in the first column, even inside raw HTML,
//! and only an identical fence closes it.

use std::collections::HashMap;
use std::sync::LazyLock;

use regex::{Captures, Regex};

use super::attributes::{Attributes, Entry, entries, safe_name};
use super::pattern;
use super::stash::{Piece, Stash};
use crate::strings::html::escape_into;

pub fn lift(source: &str, stash: &mut Stash) -> String {
    static OPENING: LazyLock<Regex> = LazyLock::new(|| {
        pattern(
            r#"^(`{3,}|~{3,}) *(?:\{([^}]*)\}|\.?([\w#.+\u{FDD3}\u{FDD4}-]*) *(?:hl_lines=["'].*["'] *)?)$"#,
        )
    });

    let lines: Vec<&str> = source.split('\n').collect();
    let mut closings: HashMap<&str, Vec<usize>> = HashMap::new();
    for (index, line) in lines.iter().enumerate().filter(|(_, line)| is_fence(line)) {
        closings.entry(line.trim_end_matches(' ')).or_default().push(index);
    }

    let mut out = String::with_capacity(source.len());
    let mut index = 0;
    while let Some(line) = lines.get(index) {
        index += 1;
        if is_fence(line)
            && let Some(opening) = OPENING.captures(line)
            && let Some(candidates) = closings.get(&opening[1])
            && let Some(&end) =
                candidates.get(candidates.partition_point(|&closing| closing < index))
        {
            let list = attribute_list(&opening);
            let placeholder =
                stash.placeholder(Piece::Block(code_block(&list, &lines[index..end])));
            out.extend(["\n", &placeholder, "\n"]);
            index = end + 1;
        } else {
            out.push_str(line);
        }
        out.push('\n');
    }
    out
}

fn is_fence(line: &str) -> bool {
    line.starts_with("```") || line.starts_with("~~~")
}

/// The attribute list after an opening fence. A bare language counts as a class.
fn attribute_list(opening: &Captures<'_>) -> String {
    match (opening.get(2), opening.get(3)) {
        (Some(list), _) => list.as_str().to_owned(),
        (None, Some(language)) if !language.is_empty() => format!(".{}", language.as_str()),
        _ => String::new(),
    }
}

/// The first class names the language. Other classes and the id go on `<pre>`, the rest on `<code>`.
fn code_block(list: &str, lines: &[&str]) -> String {
    let mut pre = Attributes::default();
    let mut code = Attributes::default();
    let mut has_language = false;
    for entry in entries(list) {
        match entry {
            Entry::Class(class) if has_language => pre.add_class(class),
            Entry::Class(language) => {
                code.add_class(&format!("language-{language}"));
                has_language = true;
            }
            Entry::Pair("id", id) => pre.set("id", id),
            Entry::Pair("use_pygments", _) => {}
            Entry::Pair(name, value) => code.set(&safe_name(name), value),
        }
    }

    let mut html = String::from("<pre");
    pre.write(&mut html);
    html.push_str("><code");
    code.write(&mut html);
    html.push('>');
    for line in lines {
        escape_into(&mut html, line);
        html.push('\n');
    }
    html + "</code></pre>"
}
