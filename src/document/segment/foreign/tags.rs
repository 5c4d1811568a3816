//! Reads what can stand inside a line: shortcodes, template tags, components, expressions,
//! formulas and lists of attributes. An opener with no closer affects nothing after it.

use super::reader::{Reader, Seen};
use super::{Kind, Language, Tag};
use crate::strings::html;

/// Paired tags whose bodies are no prose.
const CODE_TAGS: [&str; 9] =
    ["highlight", "comment", "mermaid", "math", "katex", "code", "codeblock", "plantuml", "script"];

/// Elements in which no generator's tags are looked for.
const RAW_ELEMENTS: [&str; 4] = ["script", "style", "pre", "textarea"];

/// The parts of a template's statement that come between its opener and its closer.
const BRANCHES: [&str; 4] = ["else", "elsif", "elif", "when"];

impl<'a> Reader<'a> {
    pub fn tags_to_line_end(&mut self, mut at: usize) -> usize {
        let bytes = self.text.as_bytes();
        while let Some(&byte) = bytes.get(at) {
            let end = match byte {
                b'\n' => return at,
                b'{' => self.braces(at),
                b'<' => self.angle(at),
                b'\\' if self.is_markdown => self.escape(at),
                b'`' if self.is_markdown => Some(self.code_span(at)),
                b'$' if self.is_markdown => self.formula(at),
                _ => None,
            };
            at = end.unwrap_or(at + 1);
        }
        self.text.len()
    }

    fn add(&mut self, tag: Tag) -> Option<usize> {
        let end = tag.span.end;
        self.found.tags.push(tag);
        Some(end)
    }

    fn fault(&mut self, at: usize, length: usize, message: &'static str) -> Option<usize> {
        self.found.faults.push((at..at + length, message));
        Some(at + length)
    }

    /// mdBook shows a tag that has a backslash before it as it is typed.
    fn escape(&mut self, at: usize) -> Option<usize> {
        let rest = &self.text[at + 1..];
        if rest.starts_with("{{#")
            && let Some(end) = self.closer(at + 3, "{{", "}}")
        {
            return self.add(Tag::new(at..end, Kind::Fixed));
        }
        rest.starts_with(|c: char| c.is_ascii_punctuation()).then_some(at + 2)
    }

    fn code_span(&mut self, at: usize) -> usize {
        let length = run_of(b'`', &self.text.as_bytes()[at..]);
        let end = self.search(at + length, |rest| match run_of(b'`', rest) {
            0 if is_at_blank_line(rest) => Seen::Obstacle,
            0 => Seen::Other(1),
            run if run == length => Seen::End(run),
            run => Seen::Other(run),
        });
        end.unwrap_or(at + length)
    }

    /// As in pandoc, `$5 or $6` is no formula: a closer has no space before it and no digit after it.
    fn formula(&mut self, at: usize) -> Option<usize> {
        if self.text[at..].starts_with("$$") {
            let Some(end) = self.closer(at + 2, "\0", "$$") else { return Some(at + 2) };
            let is_block = self.text[at..end].contains('\n');
            return self.add(Tag::new(at..end, if is_block { Kind::Cut } else { Kind::Formula }));
        }

        let end = self.search(at + 1, |rest| match rest {
            [b'\\', b'$', ..] => Seen::Other(2),
            [b'$', ..] => Seen::End(1),
            [b'\n' | b'`', ..] => Seen::Obstacle,
            _ => Seen::Other(1),
        })?;
        let inside = &self.text[at + 1..end - 1];
        let is_formula = inside.trim() == inside
            && !inside.ends_with(['(', '/', '-', '='])
            && !inside.contains("](")
            && !self.text[end..].starts_with(|c: char| c.is_ascii_alphanumeric());
        if is_formula { self.add(Tag::new(at..end, Kind::Formula)) } else { None }
    }

    /// The end of `close`, unless `open` or a blank line comes first.
    fn closer(&mut self, from: usize, open: &str, close: &str) -> Option<usize> {
        self.search(from, |rest| match rest {
            _ if rest.starts_with(close.as_bytes()) => Seen::End(close.len()),
            _ if rest.starts_with(open.as_bytes()) || is_at_blank_line(rest) => Seen::Obstacle,
            _ => Seen::Other(1),
        })
    }

    fn braces(&mut self, at: usize) -> Option<usize> {
        let rest = &self.text[at..];
        match rest.as_bytes() {
            _ if let Some(length) = attribute_list(rest).filter(|_| self.is_markdown) => {
                self.add(Tag::new(at..at + length, Kind::Attributes))
            }
            _ if self.is_mdx => self.expression(at),
            [_, b'{', b'<', ..] => self.shortcode(at, ">}}"),
            [_, b'{', b'%', ..] => self.shortcode(at, "%}}"),
            [_, b'{', ..] => {
                let Some(end) = self.closer(at + 2, "{{", "}}") else { return Some(at + 2) };
                let end = end + run_of(b'}', &self.text.as_bytes()[end..]).min(1);
                let language = Some(Language::Template);
                self.add(Tag { language, ..Tag::new(at..end, Kind::Fixed) })
            }
            [_, b'%', ..] => self.statement(at),
            [_, b'*', b' ', ..] => {
                let end = self.closer(at + 2, "{*", "*}")?;
                self.add(Tag::new(at..end, Kind::Fixed))
            }
            [_, b'#', b' ' | b'-', ..] => {
                let end = self.closer(at + 2, "{#", "#}")?;
                self.add(Tag::new(at..end, Kind::Comment))
            }
            _ => None,
        }
    }

    /// Hugo's `{{< name >}}` and `{{% name %}}`. An argument may hold blank lines.
    fn shortcode(&mut self, at: usize, close: &str) -> Option<usize> {
        let end = self.search(at + 3, |rest| match rest {
            _ if rest.starts_with(close.as_bytes()) => Seen::End(close.len()),
            [b'{', b'{', b'<' | b'%', ..] => Seen::Obstacle,
            _ => Seen::Other(1),
        });
        if end.is_none()
            && let Some(end) = self.closer(at + 2, "{{", "}}")
        {
            // It is some other program's tag, such as an mdBook preprocessor's.
            return self.add(Tag::new(at..end, Kind::Fixed));
        }
        let Some(end) = end else { return self.fault(at, 3, "this shortcode is never closed") };

        let inside = self.text[at + 3..end - close.len()].trim();
        let closes = inside.starts_with('/');
        let name = inside.trim_start_matches('/').split_whitespace().next().unwrap_or("");
        if !closes && let Some(end) = self.code_body_end(name, end, "/", ">%") {
            return self.add(Tag::new(at..end, Kind::Fixed));
        }

        let may_pair = !inside.ends_with('/');
        self.add(Tag {
            pairing: may_pair.then(|| (format!("{{{{{name}"), closes)),
            language: Some(Language::Shortcode),
            ..Tag::new(at..end, Kind::Fixed)
        })
    }

    /// `{% name %}`, which `{% endname %}` may close. Zola closes `{% name() %}` with `{% end %}`.
    fn statement(&mut self, at: usize) -> Option<usize> {
        let end = self.closer(at + 2, "{%", "%}")?;
        let inside = self.text[at + 2..end - 2].trim_start_matches(['-', '+']).trim_start();
        let length = inside.find(|c: char| !c.is_alphanumeric() && c != '_');
        let (name, rest) = inside.split_at(length.unwrap_or(inside.len()));
        if let Some(end) = self.code_body_end(name, end, "end", "%") {
            return self.add(Tag::new(at..end, Kind::Fixed));
        }

        let pairing = match name.strip_prefix("end") {
            Some(opener) => (opener, true),
            None if rest.starts_with('(') => ("", false),
            None => (name, false),
        };
        let kind = if BRANCHES.contains(&name) { Kind::Cut } else { Kind::Fixed };
        self.add(Tag {
            pairing: Some((format!("{{%{}", pairing.0), pairing.1)),
            language: Some(Language::Template),
            ..Tag::new(at..end, kind)
        })
    }

    /// The end of the tag that closes `name`, if its body is code. That tag has `prefix` before the
    /// name, and one of `signs` before its last braces.
    fn code_body_end(
        &mut self,
        name: &str,
        from: usize,
        prefix: &str,
        signs: &str,
    ) -> Option<usize> {
        if !CODE_TAGS.contains(&name) {
            return None;
        }
        let closer = [prefix, name].concat();
        self.search(from, |rest| {
            let Some(after) = rest.strip_prefix(closer.as_bytes()) else { return Seen::Other(1) };
            let gap = after.iter().take_while(|byte| matches!(byte, b' ' | b'-')).count();
            match &after[gap..] {
                [sign, b'}', tail @ ..] if signs.as_bytes().contains(sign) => {
                    Seen::End(closer.len() + gap + 2 + run_of(b'}', tail).min(1))
                }
                _ => Seen::Other(1),
            }
        })
    }

    fn expression(&mut self, at: usize) -> Option<usize> {
        let Some(end) = self.expression_end(at) else {
            return self.fault(at, 1, "this expression is never closed");
        };
        let is_comment = self.text[at + 1..end].trim_start().starts_with("/*");
        self.add(Tag::new(at..end, if is_comment { Kind::Comment } else { Kind::Fixed }))
    }

    /// The end of the JavaScript in the braces that open at `at`.
    pub fn expression_end(&mut self, at: usize) -> Option<usize> {
        let mut script = Script::default();
        self.search(at, |rest| match script.step(rest) {
            length if script.depth == 0 => Seen::End(length),
            length => Seen::Other(length),
        })
    }

    fn angle(&mut self, at: usize) -> Option<usize> {
        let rest = &self.text[at + 1..];
        if rest.starts_with("!--") {
            return self.end_of(at, "-->");
        }
        // The second `<` of a string's opener starts no tag.
        if rest.starts_with('<') {
            return Some(at + 2);
        }

        let closes = rest.starts_with('/');
        let name = tag_name(&rest[usize::from(closes)..])?;
        if !closes && RAW_ELEMENTS.contains(&name) {
            return self.end_of(at, &format!("</{name}"));
        }
        if !self.is_markdown {
            return None;
        }

        let is_capitalized =
            name.starts_with(char::is_uppercase) && name.contains(char::is_lowercase);
        if is_capitalized || self.is_mdx && !name.starts_with(char::is_lowercase) {
            return self.component(at, name, closes);
        }
        self.html_tag(at, name, closes)
    }

    fn end_of(&mut self, from: usize, closer: &str) -> Option<usize> {
        self.search(from, |rest| match rest.starts_with(closer.as_bytes()) {
            true => Seen::End(closer.len()),
            false => Seen::Other(1),
        })
    }

    fn component(&mut self, at: usize, name: &str, closes: bool) -> Option<usize> {
        let Some(end) = self.tag_end(at) else {
            return self.is_mdx.then(|| self.fault(at, 1, "this tag is never closed"))?;
        };
        let may_pair = closes || !self.text[..end].ends_with("/>");

        self.add(Tag {
            pairing: may_pair.then(|| (name.into(), closes)),
            language: Some(Language::Component),
            indents_body: may_pair && !closes,
            ..Tag::new(at..end, Kind::Fixed)
        })
    }

    /// Notes a tag whose element holds Markdown. What is inside the tag is read as any text is.
    fn html_tag(&mut self, at: usize, name: &'a str, closes: bool) -> Option<usize> {
        let holds_markdown = self.is_mdx || self.markdown_element.is_some();
        if name.is_empty() || closes && !holds_markdown {
            return None;
        }

        let end = self.tag_end(at)?;
        let opens = !closes && !html::is_void(name) && !self.text[..end].ends_with("/>");
        match &mut self.markdown_element {
            Some((open, 1)) if closes && *open == name => self.markdown_element = None,
            Some((open, depth)) if closes && *open == name => *depth -= 1,
            Some((open, depth)) if opens && *open == name => *depth += 1,
            None if opens && asks_for_markdown(&self.text[at..end]) => {
                self.markdown_element = Some((name, 1));
            }
            _ if !holds_markdown => return None,
            _ => {}
        }

        self.found.tags.push(Tag { indents_body: opens, ..Tag::new(at..end, Kind::Html) });
        None
    }

    fn tag_end(&mut self, at: usize) -> Option<usize> {
        let has_expressions = self.is_mdx;
        let mut script = Script::default();
        let mut quote = None;

        self.search(at + 1, |rest| match (quote, rest[0]) {
            _ if script.depth > 0 => Seen::Other(script.step(rest)),
            _ if is_at_blank_line(rest) && !has_expressions => Seen::Obstacle,
            (None, b'{') if has_expressions => Seen::Other(script.step(rest)),
            (None, b'>') => Seen::End(1),
            (None, b'<') => Seen::Obstacle,
            (None, mark @ (b'"' | b'\'')) => {
                quote = Some(mark);
                Seen::Other(1)
            }
            (_, byte) => {
                quote = quote.filter(|&mark| mark != byte);
                Seen::Other(1)
            }
        })
    }
}

/// Follows JavaScript far enough to tell which braces count.
#[derive(Default)]
struct Script {
    depth: usize,
    /// What ends the string or comment that is open.
    until: Option<&'static [u8]>,
}

impl Script {
    /// Reads the start of `rest`, and gives its length.
    fn step(&mut self, rest: &[u8]) -> usize {
        match (self.until, rest) {
            (Some(b"\"" | b"'" | b"`"), [b'\\', _, ..]) => return 2,
            (Some(closer), _) if rest.starts_with(closer) => {
                self.until = None;
                return closer.len();
            }
            // It was an apostrophe in the text of some JSX.
            (Some(b"\"" | b"'"), [b'\n', ..]) => self.until = None,
            (Some(_), _) => {}
            (None, [b'/', b'*', ..]) => {
                self.until = Some(b"*/");
                return 2;
            }
            (None, [b'"', ..]) => self.until = Some(b"\""),
            (None, [b'\'', ..]) => self.until = Some(b"'"),
            (None, [b'`', ..]) => self.until = Some(b"`"),
            (None, [b'{', ..]) => self.depth += 1,
            (None, [b'}', ..]) => self.depth = self.depth.saturating_sub(1),
            (None, _) => {}
        }
        1
    }
}

fn run_of(mark: u8, bytes: &[u8]) -> usize {
    bytes.iter().take_while(|&&byte| byte == mark).count()
}

fn is_at_blank_line(rest: &[u8]) -> bool {
    let [b'\n', next_line @ ..] = rest else { return false };
    next_line.iter().find(|byte| !matches!(byte, b' ' | b'\t' | b'>')) == Some(&b'\n')
}

/// The name that `text` starts with, which is empty in JSX's `<>`.
fn tag_name(text: &str) -> Option<&str> {
    let length = text.find(|c: char| !c.is_ascii_alphanumeric() && !"-_.".contains(c))?;
    let (name, rest) = text.split_at(length);

    let is_name = name.starts_with(|c: char| c.is_ascii_alphabetic());
    let is_ended = rest.starts_with(|c: char| c.is_ascii_whitespace() || c == '/');
    (rest.starts_with('>') && (is_name || name.is_empty()) || is_name && is_ended).then_some(name)
}

fn asks_for_markdown(tag: &str) -> bool {
    let Some((_, html::Token::Start(tag))) = html::tokens(tag).next() else { return false };
    tag.attributes().any(|it| it.name == "markdown" && it.value != Some("0"))
}

/// The length of the `{#id}`, `{ .class }`, `{: a}` or `{key=value}` that `text` starts with.
fn attribute_list(text: &str) -> Option<usize> {
    const MAX_LENGTH: usize = 500;

    let window = &text[1..text.floor_char_boundary(MAX_LENGTH)];
    let inside = &window[..window.find(['{', '}', '\n'])?];
    if !window[inside.len()..].starts_with('}') || inside.ends_with('#') {
        return None;
    }

    let list = inside.trim_start();
    let after_key = list.trim_start_matches(|c: char| c.is_ascii_alphanumeric() || c == '-');
    let is_selector = list.strip_prefix(['#', '.']).is_some_and(|it| it.starts_with(is_in_name));
    let is_pair = after_key.len() < list.len() && after_key.starts_with('=');
    (inside.starts_with(':') || is_selector || is_pair).then_some(inside.len() + 2)
}

fn is_in_name(c: char) -> bool {
    c.is_alphanumeric() || c == '_' || c == '-'
}
