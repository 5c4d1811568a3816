//! Writes a string's HTML as inline Markdown that means the same.

use crate::base::marks;
use crate::document::markdown::commonmark;
use crate::document::segment::Frame;
use crate::strings::html::{self, Tag, Token};

/// Whether a character can start markup, or a generator's tag, in the middle of a line.
pub fn is_active(c: char) -> bool {
    "\\`*_[]{}|~$\n\r".contains(c)
}

pub fn entities(text: &str, picks: impl Fn(char) -> bool) -> String {
    text.chars().map(|c| if picks(c) { entity(c) } else { c.into() }).collect()
}

fn entity(c: char) -> String {
    format!("&#{};", u32::from(c))
}

/// Text for an address, a title or a description.
pub fn plain(text: &str) -> String {
    entities(text, |c| c != '_' && is_active(c) || " \t<>&\"'()".contains(c))
}

/// Text for a quoted argument of a shortcode.
pub fn argument(text: &str) -> String {
    entities(text, |c| is_active(c) || "<>&\"'".contains(c))
}

/// HTML that stays what it is even where it is read as Markdown.
pub fn inert_html(html: &str) -> String {
    html::tokens(html)
        .map(|(span, token)| match token {
            Token::Text(text) => entities(&text.replace(['\n', '\r'], " "), is_active),
            Token::Start(tag) => raw_tag(tag),
            _ => String::from(&html[span]),
        })
        .collect()
}

fn raw_tag(tag: Tag<'_>) -> String {
    entities(&tag.text.replace(['\n', '\r'], " "), |c| matches!(c, '{' | '|'))
}

/// Appends the string to `out`. `open_marks` are those of the emphasis around it, which it must
/// not close, and `source` is its source's text. The character that follows an
/// emphasis around the string may need another spelling: this gives how much of `after` it wrote.
pub fn write(
    out: &mut String,
    html: &str,
    frame: Frame,
    open_marks: &str,
    source: &str,
    after: &str,
) -> usize {
    let (html, notes) = take_footnotes(html);
    let neighbours = [out.chars().next_back(), after.chars().next()];
    let [lead, trail] =
        neighbours.map(|c| if c.is_some_and(char::is_alphanumeric) { "x" } else { "" });
    let wanted = skeleton(&format!("<p>{lead}{html}{trail}</p>"));

    let mut choices = [["*", "**"], ["_", "**"], ["*", "__"], ["_", "__"]];
    choices.sort_by_key(|marks| marks.iter().any(|mark| open_marks.contains(&mark[..1])));
    let text = match html.contains('<') {
        true => choices
            .into_iter()
            .map(|marks| Writer::new(Some(marks), open_marks, frame, source).write(&html))
            .find(|text| reads_back(text, frame, neighbours, [lead, trail], &wanted)),
        false => None,
    };
    let text = text.unwrap_or_else(|| Writer::new(None, open_marks, frame, source).write(&html));

    let stem = out.trim_end_matches(is_delimiter);
    if let Some(c) = stem.chars().next_back().filter(|c| c.is_alphanumeric())
        && stem.len() < out.len()
        && !text.starts_with(char::is_alphanumeric)
    {
        out.replace_range(stem.len() - c.len_utf8()..stem.len(), &entity(c));
    } else if text.starts_with('[') && out.ends_with('!') && !out.ends_with("\\!") {
        out.insert(out.len() - 1, '\\');
    }
    marks::expand(out, &text, |out, note| out.extend(notes.get(note).map(String::as_str)));

    let rest = after.trim_start_matches(is_delimiter);
    let run = after.len() - rest.len();
    match rest.chars().next() {
        Some(c) if run > 0 && c.is_alphanumeric() && !text.ends_with(char::is_alphanumeric) => {
            out.extend([&after[..run], &entity(c)]);
            run + c.len_utf8()
        }
        _ => 0,
    }
}

/// Whether `*` opens or closes depends on all that is near it, so the parser is asked.
fn reads_back(
    text: &str,
    frame: Frame,
    neighbours: [Option<char>; 2],
    [lead, trail]: [&str; 2],
    wanted: &str,
) -> bool {
    let text = if frame == Frame::Cell { text.replace("\\|", "|") } else { text.to_owned() };
    let edges = [text.chars().next(), text.chars().next_back()];
    let joins_neighbour = edges
        .iter()
        .zip(neighbours)
        .any(|(&edge, c)| edge == c && c.is_some_and(|c| "*_~`".contains(c)));
    !joins_neighbour && skeleton(&commonmark::convert(&[lead, &text, trail].concat())) == wanted
}

fn is_delimiter(c: char) -> bool {
    matches!(c, '*' | '_' | '~')
}

/// Puts a token in place of each reference to a footnote, and gives their Markdown.
fn take_footnotes(mut html: &str) -> (String, Vec<String>) {
    let mut out = String::new();
    let mut notes = Vec::new();
    while let Some((before, rest)) =
        html.split_once("<sup class=\"footnote-reference\"><a href=\"#")
        && let Some((label, rest)) = rest.split_once('"')
        && let Some((_, rest)) = rest.split_once("</sup>")
    {
        out.extend([before, &marks::token(notes.len())]);
        notes.push(format!("[^{}]", html::decode_entities(label)));
        html = rest;
    }
    (out + html, notes)
}

/// The names of the tags and the visible characters, in order.
fn skeleton(html: &str) -> String {
    html::tokens(html)
        .map(|(_, token)| match token {
            Token::Text(text) => html::decode_entities(text).replace(char::is_whitespace, ""),
            Token::Start(tag) => format!("\0{}\0", tag.name),
            Token::End(name) => format!("\0/{name}\0"),
            _ => String::new(),
        })
        .collect()
}

struct Writer<'a> {
    /// For `em` and `strong`. With none, every tag stays HTML.
    marks: Option<[&'static str; 2]>,
    open_marks: &'a str,
    frame: Frame,
    source: &'a str,
    out: String,
}

impl<'a> Writer<'a> {
    fn new(
        marks: Option<[&'static str; 2]>,
        open_marks: &'a str,
        frame: Frame,
        source: &'a str,
    ) -> Self {
        Self { marks, open_marks, frame, source, out: String::new() }
    }

    fn write(mut self, html: &str) -> String {
        let tokens: Vec<_> = html::tokens(html).collect();
        let mut ends = Vec::new();
        let mut at = 0;
        let mut guards_next = false;

        while let Some((span, token)) = tokens.get(at) {
            at += 1;
            let guards = std::mem::take(&mut guards_next);
            match (token, &tokens[at..]) {
                (Token::Text(text), _) => {
                    let opens = self.out.is_empty()
                        || self.out.ends_with(['*', '_', '~'])
                            && matches!(tokens[..at], [.., (_, Token::Start(_)), _]);
                    self.text(&html::decode_entities(text), guards, opens)
                }
                (Token::Start(tag), [(_, Token::Text(code)), (_, Token::End("code")), ..])
                    if tag.text == "<code>"
                        && let Some(code) = self.code(code) =>
                {
                    self.out.push_str(&code);
                    at += 2;
                }
                (Token::Start(tag), rest) => {
                    let spelt = self.tag(*tag, !rest.is_empty());
                    let (start, end) =
                        spelt.unwrap_or_else(|| (raw_tag(*tag), format!("</{}>", tag.name)));
                    let opens_word = html[span.end..].starts_with(char::is_alphanumeric);
                    if start.starts_with('_') || start.starts_with(['*', '~']) && !opens_word {
                        self.guard_last(char::is_alphanumeric);
                    }
                    self.out.push_str(&start);
                    if !html::is_void(tag.name) && !tag.is_self_closing() {
                        ends.push(end);
                    }
                }
                (Token::End(_), _) if let Some(end) = ends.pop() => {
                    if end.starts_with(['*', '_', '~']) {
                        self.guard_last(char::is_whitespace);
                        guards_next =
                            end.starts_with('_') || !self.out.ends_with(char::is_alphanumeric);
                    }
                    self.out.push_str(&end);
                }
                _ => self.out.push_str(&html[span.clone()]),
            }
        }
        self.guard_last(char::is_whitespace);
        self.out
    }

    /// An entity counts as punctuation, next to which emphasis can always open and close.
    fn guard_last(&mut self, picks: fn(char) -> bool) {
        if let Some(c) = self.out.chars().next_back().filter(|&c| picks(c)) {
            self.out.pop();
            self.out.push_str(&entity(c));
        }
    }

    fn text(&mut self, text: &str, guards_first: bool, opens: bool) {
        let text = text.replace(['\n', '\r'], " ");
        let digits = text.bytes().take_while(u8::is_ascii_digit).count();

        for (at, c) in text.char_indices() {
            let rest = &text[at + c.len_utf8()..];
            let is_escaped = match c {
                '-' | '+' | '=' | '%' => at == 0,
                '!' => rest.is_empty(),
                // Some generators make links of bare addresses.
                ':' => at == 0 || rest.starts_with('/'),
                '.' => at == digits || text[..at].ends_with("www"),
                _ => is_active(c) || "#()@".contains(c),
            };
            let is_guarded = guards_first && c.is_alphanumeric() || opens && c.is_whitespace();
            match c {
                '<' => self.out.push_str("&lt;"),
                '>' => self.out.push_str("&gt;"),
                '&' => self.out.push_str("&amp;"),
                _ if c == '{' || at == 0 && is_guarded => self.out.push_str(&entity(c)),
                _ if is_escaped => self.out.extend(['\\', c]),
                _ => self.out.push(c),
            }
        }
    }

    /// Generators read their tags in code spans too, where nothing can be escaped.
    fn code(&self, html: &str) -> Option<String> {
        let code = html::decode_entities(html).replace(['\n', '\r'], " ");
        let has_tag = ["{{", "{%", "{#"].iter().any(|opener| code.contains(opener));
        self.marks.filter(|_| !has_tag || self.source.contains(&code))?;
        let fence = "`".repeat(code.split(|c| c != '`').map(str::len).max().unwrap_or(0) + 1);
        let is_padded = code.starts_with(['`', ' ']) || code.ends_with('`');
        let pad = if is_padded && !code.trim().is_empty() { " " } else { "" };
        let code = if self.frame == Frame::Cell { code.replace('|', "\\|") } else { code };
        Some(format!("{fence}{pad}{code}{pad}{fence}"))
    }

    /// What stands for an element's start and end, if Markdown can say all of it.
    fn tag(&self, tag: Tag<'_>, is_followed: bool) -> Option<(String, String)> {
        let [em, strong] = self.marks?;
        match tag.name {
            "em" => self.pair(tag, em),
            "strong" => self.pair(tag, strong),
            "del" => self.pair(tag, "~~"),
            "br" if is_followed && self.frame == Frame::Paragraph => self.pair(tag, "\\\n"),
            "a" if has_only(tag, &["href", "title"]) => Some(("[".into(), link_end(tag, "href")?)),
            "img" if has_only(tag, &["src", "alt", "title"]) => {
                let alt = quoted(&html::decode_entities(tag.get("alt")?)).replace('_', "\\_");
                Some((format!("![{alt}{}", link_end(tag, "src")?), String::new()))
            }
            _ => None,
        }
    }

    /// `mark` at both ends, if the tag has no attributes and no such mark is open.
    fn pair(&self, tag: Tag<'_>, mark: &str) -> Option<(String, String)> {
        (has_only(tag, &[]) && !self.open_marks.contains(&mark[..1]))
            .then(|| (mark.into(), mark.into()))
    }
}

fn has_only(tag: Tag<'_>, names: &[&str]) -> bool {
    tag.attributes().all(|it| names.contains(&it.name))
}

fn quoted(text: &str) -> String {
    plain(text).replace("&#32;", " ")
}

/// `](address "title")`, with the address from the attribute `name`.
fn link_end(tag: Tag<'_>, name: &str) -> Option<String> {
    let title = tag.get("title").map(html::decode_entities);
    let title = title.map(|title| format!(" \"{}\"", quoted(&title)));
    let address = plain(&html::decode_entities(tag.get(name)?));
    Some(format!("]({address}{})", title.unwrap_or_default()))
}
