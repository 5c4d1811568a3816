//! Writes a translation as inline Markdown that means the same, and can start no block.

use pulldown_cmark::{Event, Parser, Tag, TagEnd};

use super::escape::{self, Context, entities, entity};
use super::units::{Element, Unit};
use crate::document::markdown::commonmark::OPTIONS;
use crate::document::segment::Frame;
use crate::strings::html::{self, Token};

/// Text that shows nothing, so that what follows it is not at the start of a line.
const NOTHING: &str = "&#8203;";
/// With more emphases than this, they all become HTML if Markdown cannot say one of them.
const MAX_TRIED: usize = 8;

pub struct Place<'a> {
    pub context: Context<'a>,
    /// The delimiters of the emphasis around the string, which it must not close.
    pub open_marks: &'a str,
    pub starts_line: bool,
    pub previous: Option<char>,
    pub next: Option<char>,
}

/// A unit, with Markdown's spelling chosen for all but emphasis.
enum Spelt {
    Text(String),
    Typed(String),
    Break(String),
    /// The start or end of the emphasis with this number.
    Emphasis(usize, bool),
}

struct Emphasis {
    name: String,
    /// `None` where it is written as HTML.
    mark: Option<String>,
}

pub fn write(units: &[Unit], place: &Place<'_>) -> String {
    let (tokens, mut emphases) = spell(units, place);
    choose_marks(&tokens, &mut emphases, place);

    let mut out = String::new();
    for (at, token) in tokens.iter().enumerate() {
        let rest = &tokens[at + 1..];
        match token {
            Spelt::Text(text) => {
                let next = first_character(rest, &emphases).or(place.next);
                let text = if is_after_break(&tokens[..at]) { text.trim_start() } else { text };
                escape::markdown(&mut out, text, next, &place.context);
            }
            Spelt::Typed(typed) => write_typed(&mut out, typed, rest, place),
            Spelt::Break(typed) if can_break(&tokens[..at], rest) => {
                out.truncate(out.trim_end_matches(' ').len());
                out.push_str(typed);
            }
            Spelt::Break(_) => out.push_str("<br />"),
            Spelt::Emphasis(number, is_start) => out.push_str(&emphases[*number].spelt(*is_start)),
        }
    }
    guard_lines(&with_inert_edges(out), place)
}

fn is_after_break(before: &[Spelt]) -> bool {
    matches!(before.last(), Some(Spelt::Break(_)))
}

/// A line break needs something on either side, or it would leave a blank line.
fn can_break(before: &[Spelt], after: &[Spelt]) -> bool {
    let shows = |token: Option<&Spelt>| match token {
        Some(Spelt::Text(text)) => !text.trim().is_empty(),
        Some(Spelt::Typed(_) | Spelt::Emphasis(..)) => true,
        Some(Spelt::Break(_)) | None => false,
    };
    let neighbour = |token: &&Spelt| !matches!(token, Spelt::Text(text) if text.trim().is_empty());
    shows(before.iter().rfind(neighbour)) && shows(after.iter().find(neighbour))
}

fn first_character(tokens: &[Spelt], emphases: &[Emphasis]) -> Option<char> {
    match tokens.first()? {
        Spelt::Text(text) | Spelt::Typed(text) | Spelt::Break(text) => text.chars().next(),
        Spelt::Emphasis(number, is_start) => emphases[*number].spelt(*is_start).chars().next(),
    }
}

fn write_typed(out: &mut String, typed: &str, rest: &[Spelt], place: &Place<'_>) {
    // Two code spans or formulas would run together, and `[a][b]` is a link of its own.
    let joins = typed.chars().next().is_some_and(|first| {
        "`$".contains(first) && out.ends_with(first) || "[(".contains(first) && out.ends_with(']')
    });
    if joins || typed.starts_with("```") && out.is_empty() {
        out.push_str(NOTHING);
    }

    // A bare address would take the text after it for a part of itself.
    let is_address = ["http://", "https://"].iter().any(|start| typed.starts_with(start));
    let is_continued = match rest.first() {
        Some(Spelt::Text(text)) => {
            let word = text.split(' ').next().unwrap_or("");
            !word.chars().all(|c| ".,:;!?)".contains(c)) || word == text && rest.len() > 1
        }
        Some(Spelt::Typed(next)) => !next.starts_with([']', '<']),
        Some(Spelt::Break(_) | Spelt::Emphasis(..)) | None => false,
    };
    let is_in_link = rest.iter().find_map(|token| match token {
        Spelt::Typed(typed) if typed == "[" => Some(false),
        Spelt::Typed(typed) if typed.starts_with(']') => Some(true),
        _ => None,
    });

    match is_address && is_continued && is_in_link != Some(true) {
        true if place.context.is_mdx => out.push_str(&format!("[{typed}]({typed})")),
        true => out.push_str(&format!("<{typed}>")),
        false => out.push_str(typed),
    }
}

/// Space at either end would be dropped, or would keep the emphasis around the string from working.
fn with_inert_edges(text: String) -> String {
    let inner = text.trim_matches(char::is_whitespace);
    if inner.len() == text.len() {
        return text;
    }
    let lead = text.len() - text.trim_start().len();
    let tail = &text[(lead + inner.len()).min(text.len())..];
    [&entities(&text[..lead], |_| true), inner, &entities(tail, |_| true)].concat()
}

fn guard_lines(text: &str, place: &Place<'_>) -> String {
    if text.is_empty() && place.starts_line {
        return NOTHING.into();
    }

    let mut out = String::with_capacity(text.len());
    for (number, line) in text.split_inclusive('\n').enumerate() {
        let content = if number == 0 { line } else { line.trim_start_matches([' ', '\t', '>']) };
        out.push_str(&line[..line.len() - content.len()]);

        let is_guarded = number == 0 && place.starts_line || number > 0 && follows_break(&out);
        match escape::line_start(content, place.context.is_mdx).filter(|_| is_guarded) {
            Some(escaped) => out.push_str(&escaped),
            None if is_guarded && starts_block(content) => out.extend([NOTHING, content]),
            None => out.push_str(content),
        }
    }
    out
}

/// Other lines start inside a placeholder, and are as the source had them.
fn follows_break(out: &str) -> bool {
    let last_line = out.trim_end_matches([' ', '\t', '>']).trim_end_matches('\n');
    last_line.ends_with('\\') || last_line.ends_with("  ")
}

fn starts_block(line: &str) -> bool {
    !line.starts_with(char::is_alphabetic)
        && Parser::new_ext(line, OPTIONS).next() != Some(Event::Start(Tag::Paragraph))
}

fn spell(units: &[Unit], place: &Place<'_>) -> (Vec<Spelt>, Vec<Emphasis>) {
    let mut tokens = Vec::with_capacity(units.len());
    let mut emphases = Vec::new();
    // What ends each element that is open.
    let mut ends = Vec::new();

    let mut rest = units;
    while let [unit, after @ ..] = rest {
        rest = after;
        match unit {
            Unit::Text(text) => tokens.push(Spelt::Text(text.clone())),
            Unit::Typed(typed) => tokens.push(Spelt::Typed(typed.clone())),
            Unit::Break(typed) => tokens.push(Spelt::Break(typed.clone())),
            Unit::Start(start) if let Some((typed, used)) = whole(start, after, place) => {
                tokens.push(Spelt::Typed(typed));
                rest = &after[used..];
            }
            Unit::Start(start) if let Some(mark) = emphasis_mark(start) => {
                tokens.push(Spelt::Emphasis(emphases.len(), true));
                ends.push(Some(Spelt::Emphasis(emphases.len(), false)));
                emphases.push(Emphasis { name: start.name.clone(), mark: Some(mark) });
            }
            Unit::Start(start) => {
                let target = target(start, "href").filter(|_| start.typed.is_none());
                let typed = target.as_ref().map(|_| "[".into()).or(start.typed.clone());
                tokens.push(Spelt::Typed(typed.unwrap_or_else(|| raw_tag(&start.html))));
                ends.push(target.map(Spelt::Typed));
            }
            Unit::End(end) => {
                let typed = || Spelt::Typed(end.typed.clone().unwrap_or_else(|| end.html.clone()));
                tokens.push(ends.pop().flatten().unwrap_or_else(typed));
            }
        }
    }
    (tokens, emphases)
}

fn emphasis_mark(start: &Element) -> Option<String> {
    let usual = match start.html.as_str() {
        "<em>" => "*",
        "<strong>" => "**",
        "<del>" => "~~",
        _ => return None,
    };
    Some(start.typed.clone().unwrap_or_else(|| usual.into())).filter(|mark| !mark.starts_with('<'))
}

/// Markdown for an image, a footnote or code that the source did not spell, and how many of the
/// units `after` its start that takes.
fn whole(start: &Element, after: &[Unit], place: &Place<'_>) -> Option<(String, usize)> {
    match (start.name.as_str(), after) {
        _ if start.typed.is_some() => None,
        ("img", _) => {
            let alt = entities(&attribute(start, "alt").unwrap_or_default(), is_sign);
            let image = target(start, "src").map(|target| format!("![{alt}{target}"));
            Some((image.unwrap_or_else(|| raw_tag(&start.html)), 0))
        }
        ("sup", [Unit::Start(link), Unit::Text(_), Unit::End(_), Unit::End(_), ..])
            if start.html.contains("footnote-reference") =>
        {
            Some((format!("[^{}]", attribute(link, "href")?.strip_prefix('#')?), 4))
        }
        ("code", [Unit::Text(code), Unit::End(_), ..]) if start.html == "<code>" => {
            Some((code_span(code, place)?, 2))
        }
        _ => None,
    }
}

/// Generators read their tags in code spans too, where nothing can be escaped.
fn code_span(code: &str, place: &Place<'_>) -> Option<String> {
    let has_tag = ["{{", "{%", "{#"].iter().any(|opener| code.contains(opener));
    let is_cell = place.context.frame == Frame::Cell;
    if has_tag && !place.context.source.contains(code) || is_cell && code.contains("\\|") {
        return None;
    }

    let fence = "`".repeat(code.split(|c| c != '`').map(str::len).max().unwrap_or(0) + 1);
    let is_padded = code.starts_with(['`', ' ']) || code.ends_with('`');
    let pad = if is_padded && !code.trim().is_empty() { " " } else { "" };
    let code = if is_cell { code.replace('|', "\\|") } else { code.into() };
    Some(format!("{fence}{pad}{code}{pad}{fence}"))
}

fn attribute(element: &Element, name: &str) -> Option<String> {
    let Some((_, Token::Start(tag))) = html::tokens(&element.html).next() else { return None };
    tag.get(name).map(|value| html::decode_entities(value).into_owned())
}

/// The `](address "title")` of a link or an image, if Markdown can say all of its attributes.
fn target(element: &Element, key: &str) -> Option<String> {
    let Some((_, Token::Start(tag))) = html::tokens(&element.html).next() else { return None };
    let is_sayable = |name: &str| name == key || name == "title" || key == "src" && name == "alt";
    if !matches!(tag.name, "a" | "img") || !tag.attributes().all(|it| is_sayable(it.name)) {
        return None;
    }

    let address = escape::address(&attribute(element, key)?);
    let title = attribute(element, "title").map(|it| format!(" \"{}\"", entities(&it, is_sign)));
    Some(format!("]({address}{})", title.unwrap_or_default()))
}

fn is_sign(c: char) -> bool {
    c.is_control() || "\\`*_[]{}|~$<>&\"".contains(c)
}

pub fn raw_tag(tag: &str) -> String {
    entities(&tag.replace(['\n', '\r'], " "), |c| matches!(c, '{' | '|'))
}

impl Emphasis {
    fn spelt(&self, is_start: bool) -> String {
        match &self.mark {
            Some(mark) => mark.clone(),
            None if is_start => format!("<{}>", self.name),
            None => format!("</{}>", self.name),
        }
    }

    fn swap_mark(&mut self, from: char, to: &str) {
        self.mark = self.mark.as_ref().map(|mark| mark.replace(from, to));
    }
}

/// Keeps the source's marks if they work, else tries stars, and else writes tags. Whether a mark
/// opens or closes depends on all that is near it, so the parser is asked.
fn choose_marks(tokens: &[Spelt], emphases: &mut [Emphasis], place: &Place<'_>) {
    let is_taken = |mark: char| {
        place.open_marks.contains(mark) || [place.previous, place.next].contains(&Some(mark))
    };
    for emphasis in emphases.iter_mut() {
        if is_taken('*') {
            emphasis.swap_mark('*', "_");
        }
        emphasis.mark.take_if(|mark| mark.starts_with(is_taken));
    }
    if emphases.is_empty() || reads_back(tokens, emphases, place) {
        return;
    }

    if !is_taken('*') {
        emphases.iter_mut().for_each(|emphasis| emphasis.swap_mark('_', "*"));
        if reads_back(tokens, emphases, place) {
            return;
        }
    }

    for number in 0..emphases.len().min(MAX_TRIED) {
        let mark = emphases[number].mark.take();
        if reads_back(tokens, emphases, place) {
            return;
        }
        emphases[number].mark = mark;
    }
    emphases.iter_mut().for_each(|emphasis| emphasis.mark = None);
}

/// Whether the parser finds each emphasis where it is meant, in a text with the same kinds of
/// character around the marks.
fn reads_back(tokens: &[Spelt], emphases: &[Emphasis], place: &Place<'_>) -> bool {
    let mut probe = format!("x {}", place.previous.map_or(' ', kind_of));
    let mut wanted = Vec::new();

    for token in tokens {
        match token {
            Spelt::Text(text) | Spelt::Typed(text) => {
                let edges = [text.chars().next(), text.chars().next_back()];
                probe.extend(edges.into_iter().flatten().map(kind_of));
            }
            Spelt::Break(_) => probe.push(' '),
            Spelt::Emphasis(number, is_start) => {
                let Some(mark) = &emphases[*number].mark else {
                    probe.push(',');
                    continue;
                };
                let edge = if *is_start { probe.len() } else { probe.len() + mark.len() };
                wanted.push((edge, emphases[*number].name.as_str()));
                probe.push_str(mark);
            }
        }
    }
    probe.extend([place.next.map_or(' ', kind_of), ' ', 'x']);

    let found =
        Parser::new_ext(&probe, OPTIONS).into_offset_iter().filter_map(
            |(event, span)| match event {
                Event::Start(tag) => Some((span.start, emphasis_name(tag.to_end())?)),
                Event::End(tag) => Some((span.end, emphasis_name(tag)?)),
                _ => None,
            },
        );
    found.eq(wanted)
}

fn kind_of(c: char) -> char {
    match c {
        _ if c.is_ascii_punctuation() => ',',
        _ if c.is_whitespace() => ' ',
        _ => c,
    }
}

fn emphasis_name(tag: TagEnd) -> Option<&'static str> {
    match tag {
        TagEnd::Emphasis => Some("em"),
        TagEnd::Strong => Some("strong"),
        TagEnd::Strikethrough => Some("del"),
        _ => None,
    }
}

/// Appends a marked string to `out`. Where emphasis opens just before it or closes just after it,
/// a letter outside may need another spelling. Gives how much of `after` it has written too.
pub fn append_marked(out: &mut String, text: &str, after: &str) -> usize {
    let stem = out.trim_end_matches(is_delimiter);
    if let Some(c) = stem.chars().next_back().filter(|c| c.is_alphanumeric())
        && stem.len() < out.len()
        && !text.starts_with(char::is_alphanumeric)
    {
        out.replace_range(stem.len() - c.len_utf8()..stem.len(), &entity(c));
    } else if text.starts_with('[') && out.ends_with('!') && !out.ends_with("\\!") {
        out.insert(out.len() - 1, '\\');
    }
    out.push_str(text);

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

fn is_delimiter(c: char) -> bool {
    matches!(c, '*' | '_' | '~')
}
