//! Runs `grammar/strings.examples`.

use super::{Body, Host, Item, Scan, Syntax};

fn describe(text: &str, items: &[Item], indent: &str, lines: &mut Vec<String>) {
    for item in items {
        match item {
            Item::Escape { .. } => lines.push(format!("{indent}escape")),
            Item::Code(span) => lines.push(format!("{indent}code {}", &text[span.clone()])),
            Item::String(string) => {
                let mut head = text[string.id.clone()].to_owned();
                head.extend(string.context.clone().map(|span| format!(" [{}]", &text[span])));
                let line = match string.body.clone() {
                    Body::Content(span) => format!("string {head} = {}", &text[span]),
                    Body::Reference => format!("reference {head}"),
                    Body::Path(span) => format!("reference {head} in {}", &text[span]),
                };
                lines.push(format!("{indent}{}", line.replace('\n', "¶")));
                describe(text, &string.nested, &format!("{indent}  "), lines);
            }
        }
    }
}

#[test]
fn the_examples_hold() {
    let examples = include_str!("../../../grammar/strings.examples");
    let lines: Vec<_> = examples.lines().filter(|line| !line.starts_with('#')).collect();
    for case in lines.split(|line| line.is_empty()).filter(|case| !case.is_empty()) {
        let (host, text) = case[0].split_once(": ").unwrap();
        let braces = |everywhere| Syntax { open: "{{".into(), close: "}}".into(), everywhere };
        let (host, syntax) = match host {
            "html" => (Host::Html, Syntax::default()),
            "markdown" => (Host::Markdown, Syntax::default()),
            "jinja" => (Host::Jinja, Syntax::default()),
            "braces" => (Host::Html, braces(false)),
            "eyeo" => (Host::Html, braces(true)),
            other => panic!("no host {other}"),
        };
        let text = text.replace('¶', "\n");
        let (scan, mut found) = (Scan::of(&text, 0..text.len(), &syntax, host), Vec::new());
        describe(&text, &scan.items, "", &mut found);
        found.extend(scan.faults.iter().map(|f| format!("fault {:?} at {}", f.kind, f.span.start)));
        assert_eq!(found, case[1..], "{text}");
    }
}
