//! Follows HTML as it is written, to tell what kind of place its end is in.

use std::sync::LazyLock;

use memchr::{memchr, memmem};
use regex::Regex;

use super::decode_entities;
use super::script::{Language, Lexer};
use super::tag::{is_one_of, is_raw_text, raw_text_end};
use super::url::is_url_attribute;
use crate::base::text::Span;

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Place {
    /// Between tags.
    Text,
    /// Between tags inside a link, which another link would end.
    LinkText,
    /// Between tags in SVG or MathML, which many HTML tags would end.
    ForeignText,
    /// In `<title>`, `<option>` or `<textarea>`.
    Plain,
    Comment,
    /// In an attribute's value. `quote` is `None` if the value has no quotation marks.
    Attribute {
        quote: Option<u8>,
        role: Role,
    },
    /// In a quoted string in `<script>` or `<style>`.
    Quoted(u8, Language),
    /// In a `<script>` that holds neither code nor JSON, such as a client-side template.
    Markup,
    /// Where text would be read as a tag, an attribute's name or code.
    Code(Code),
}

/// What text would be read as, where it is not read as text.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Code {
    /// The attributes of a tag.
    Attributes,
    /// JavaScript or CSS, outside its strings, comments and regular expressions.
    Script(Language),
    Other,
}

impl Place {
    /// Short HTML that ends in a place like this one. A URL's place depends on all of the URL, so
    /// the strictest stands in for it.
    pub fn example(&self) -> String {
        match *self {
            Self::Text => String::new(),
            Self::LinkText => "<a>".into(),
            Self::ForeignText => "<svg>".into(),
            Self::Plain => "<title>".into(),
            Self::Comment => "<!-- ".into(),
            Self::Markup => "<script type=html>".into(),
            Self::Code(_) => "<a ".into(),
            Self::Quoted(quote, Language::Css) => format!("<style>{}", char::from(quote)),
            Self::Quoted(quote, Language::JavaScript) => format!("<script>{}", char::from(quote)),
            Self::Attribute { quote, role: Role::Text } => {
                format!("<a title={}x", quote_text(quote))
            }
            Self::Attribute { quote, role: Role::Quoted(inner, language) } => {
                let name = if language == Language::Css { "style" } else { "onclick" };
                format!("<a {name}={}&#{inner};", quote_text(quote))
            }
            Self::Attribute { quote, .. } => format!("<a srcdoc={}x", quote_text(quote)),
        }
    }
}

fn quote_text(quote: Option<u8>) -> String {
    quote.map(char::from).map(String::from).unwrap_or_default()
}

/// What an attribute's value is read as.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Role {
    Text,
    /// A URL that starts at this offset.
    Url(usize),
    /// A quoted string in an event handler, a style or JSON.
    Quoted(u8, Language),
    /// Code, or the URL of code.
    Code(Code),
}

/// The language of the code in the attribute `name`, which is in lower case.
pub(super) fn language_of(name: &str) -> Option<Language> {
    // After `on` come the handlers of Vue, Alpine and htmx.
    const HANDLERS: [&str; 5] = ["on", "@", "v-on:", "x-on:", "hx-on"];

    if name == "style" {
        return Some(Language::Css);
    }
    HANDLERS.iter().any(|prefix| name.starts_with(prefix)).then_some(Language::JavaScript)
}

/// Whether an attribute's value starts as JSON or a JavaScript object does.
pub(super) fn holds_data(value: &str) -> bool {
    static START: LazyLock<Regex> = LazyLock::new(|| {
        let first_string = r#"[\[{][\[{\s\d.,-]*(?:["']|&quot;|&#34;|&#39;|&#x22;)"#;
        let first_key = r"[\[\s]*\{\s*[\w$]+\s*:";
        Regex::new(&format!(r"(?-u)^\s*(?:{first_string}|{first_key})")).expect("a fixed pattern")
    });

    value.trim_ascii_start().starts_with(['[', '{']) && START.is_match(value)
}

/// Whether the URLs of the element `tag` load code, or decide where code is loaded from.
pub(super) fn loads_code(tag: &str) -> bool {
    is_one_of(tag, &["script", "base", "object", "embed"])
}

/// Whether a script with this `type` holds neither code nor JSON.
pub(super) fn is_inert_type(kind: &str) -> bool {
    const CODE: [&str; 6] = ["script", "json", "module", "importmap", "speculationrules", "babel"];

    let kind = kind.trim().to_ascii_lowercase();
    !kind.is_empty() && !CODE.iter().any(|word| kind.contains(word))
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
enum State {
    #[default]
    Text,
    Comment,
    /// In a doctype, a processing instruction or an end tag.
    UntilBracket,
    TagName,
    InTag,
    AttributeName,
    BeforeValue,
    Value(Option<u8>),
    Raw,
}

/// Call [`Tracker::place`] with a document that only ever grows at its end.
#[derive(Debug, Clone, Default)]
pub struct Tracker {
    at: usize,
    state: State,
    tag: Span,
    attribute: Span,
    /// Where the present value or raw text starts.
    content: usize,
    /// Where the last value ended. A `/` that is part of one does not close its tag.
    value_end: usize,
    /// The last script has a type that is neither JavaScript nor JSON.
    inert_script: bool,
    lexer: Lexer,
    /// The present value with its entities decoded.
    decoded: String,
    /// How far in the document `decoded` reaches.
    decoded_end: usize,
    in_link: bool,
    in_option: bool,
    foreign_depth: usize,
}

impl Tracker {
    pub fn place(&mut self, html: &str) -> Place {
        while self.at < html.len() {
            self.step(html);
        }

        match self.state {
            State::Comment => Place::Comment,
            State::BeforeValue => self.in_attribute(html, None, html.len()),
            State::Value(quote) => self.in_attribute(html, quote, self.content),
            State::Text | State::Raw if may_become_tag(html) => Place::Code(Code::Other),
            State::Raw => self.in_raw_text(html),
            State::Text if self.in_option => Place::Plain,
            State::Text if self.foreign_depth > 0 => Place::ForeignText,
            State::Text if self.in_link => Place::LinkText,
            State::Text => Place::Text,
            State::InTag => Place::Code(Code::Attributes),
            _ => Place::Code(Code::Other),
        }
    }

    /// Whether the last place was after an attribute's `=`, with none of its value written.
    pub fn awaits_value(&self) -> bool {
        self.state == State::BeforeValue
    }

    fn in_attribute(&mut self, html: &str, quote: Option<u8>, start: usize) -> Place {
        let tag = &html[self.tag.clone()];
        let name = html[self.attribute.clone()].to_ascii_lowercase();
        let value = &html[start..];

        let role = if let Some(language) = language_of(&name) {
            self.in_code(html, start, language)
        } else if name == "srcdoc" {
            Role::Code(Code::Other)
        } else if is_url_attribute(&name) {
            let picks_code = loads_code(tag) && !has_fixed_path(value);
            if picks_code { Role::Code(Code::Other) } else { Role::Url(start) }
        } else if holds_data(value) {
            match self.in_code(html, start, Language::JavaScript) {
                Role::Code(_) => Role::Text,
                quoted => quoted,
            }
        } else {
            Role::Text
        };
        Place::Attribute { quote, role }
    }

    /// Only the end of the value, where an entity may be unfinished, is read more than once.
    fn in_code(&mut self, html: &str, start: usize, language: Language) -> Role {
        if self.decoded_end <= start {
            self.decoded = String::new();
            self.decoded_end = start;
            self.lexer = Lexer::default();
        }

        // After a space or a bracket, nothing that follows changes how the text before it is read.
        let from = self.decoded_end;
        self.decoded_end = html[from..].rfind([' ', ')']).map_or(from, |at| from + at + 1);
        self.decoded.push_str(&decode_entities(&html[from..self.decoded_end]));
        self.lexer.open_quote(&self.decoded, language);

        // The rest may yet be read differently, so a copy of the lexer reads it.
        let length = self.decoded.len();
        self.decoded.push_str(&decode_entities(&html[self.decoded_end..]));
        let mut lexer = self.lexer.clone();
        let open = lexer.open_quote(&self.decoded, language);
        self.decoded.truncate(length);

        match open {
            Some(quote) => Role::Quoted(quote, language),
            None => Role::Code(code_at(&lexer, language)),
        }
    }

    fn in_raw_text(&mut self, html: &str) -> Place {
        let language = match html[self.tag.clone()].to_ascii_lowercase().as_str() {
            "script" if self.inert_script => return Place::Markup,
            "script" => Language::JavaScript,
            "style" => Language::Css,
            _ => return Place::Plain,
        };

        match self.lexer.open_quote(&html[self.content..], language) {
            Some(quote) => Place::Quoted(quote, language),
            None => Place::Code(code_at(&self.lexer, language)),
        }
    }

    fn step(&mut self, html: &str) {
        let at = self.at;
        let rest = &html.as_bytes()[at..];
        let byte = rest[0];
        let space = byte.is_ascii_whitespace();
        self.at += 1;

        match self.state {
            State::Text => match memchr(b'<', rest) {
                Some(offset) => self.open_bracket(html, at + offset),
                None => self.at = html.len(),
            },
            State::Comment => self.text_after(html, memmem::find(rest, b"-->").map(|n| at + n + 3)),
            State::UntilBracket => self.text_after(html, memchr(b'>', rest).map(|n| at + n + 1)),
            State::Raw => {
                let end = raw_text_end(&html[at..], &html[self.tag.clone()]);
                self.text_after(html, end.map(|n| at + n));
            }
            State::Value(Some(quote)) => match memchr(quote, rest) {
                Some(offset) => {
                    self.at = at + offset + 1;
                    self.end_value(html, at + offset);
                }
                None => self.at = html.len(),
            },
            State::Value(None) if space || byte == b'>' => {
                self.at = at;
                self.end_value(html, at);
            }
            State::Value(None) => {}
            _ if byte == b'>' => self.end_start_tag(html, at),
            State::BeforeValue if space => {}
            State::BeforeValue => {
                let quote = matches!(byte, b'"' | b'\'').then_some(byte);
                self.content = at + usize::from(quote.is_some());
                self.state = State::Value(quote);
            }
            _ if space || byte == b'/' => self.state = State::InTag,
            State::TagName => self.tag.end = self.at,
            _ if byte == b'=' && !self.attribute.is_empty() => self.state = State::BeforeValue,
            State::AttributeName => self.attribute.end = self.at,
            State::InTag => {
                self.attribute = at..self.at;
                self.state = State::AttributeName;
            }
        }
    }

    fn text_after(&mut self, html: &str, end: Option<usize>) {
        self.at = end.unwrap_or(html.len());
        if end.is_some() {
            self.state = State::Text;
        }
    }

    fn open_bracket(&mut self, html: &str, at: usize) {
        self.at = at + 1;
        match &html.as_bytes()[self.at..] {
            [b'!', b'-', b'-', ..] => self.state = State::Comment,
            [b'/', ..] => {
                let name =
                    html[at + 2..].split(|c: char| !c.is_ascii_alphanumeric() && c != '-').next();
                self.leave(name.unwrap_or(""));
                self.state = State::UntilBracket;
            }
            [b'!' | b'?', ..] => self.state = State::UntilBracket,
            [first, ..] if first.is_ascii_alphabetic() => {
                self.tag = self.at..self.at;
                self.attribute = 0..0;
                self.state = State::TagName;
                self.inert_script = false;
            }
            _ => {}
        }
    }

    fn end_value(&mut self, html: &str, end: usize) {
        self.value_end = end;
        if html[self.attribute.clone()].eq_ignore_ascii_case("type") {
            self.inert_script = is_inert_type(&html[self.content..end]);
        }

        self.attribute = 0..0;
        self.state = State::InTag;
    }

    fn end_start_tag(&mut self, html: &str, at: usize) {
        let name = &html[self.tag.clone()];
        let is_foreign = is_one_of(name, &["svg", "math"]);
        self.state = State::Text;
        if html[self.value_end..at].ends_with('/') && (is_foreign || self.foreign_depth > 0) {
            return;
        }

        self.foreign_depth += usize::from(is_foreign);
        self.in_link |= name.eq_ignore_ascii_case("a");
        self.in_option |= name.eq_ignore_ascii_case("option");
        if is_raw_text(name) {
            self.state = State::Raw;
            self.content = self.at;
            self.lexer = Lexer::default();
        }
    }

    fn leave(&mut self, name: &str) {
        self.in_link &= !name.eq_ignore_ascii_case("a");
        self.in_option &= !is_one_of(name, &["option", "optgroup", "select", "datalist"]);
        if is_one_of(name, &["svg", "math"]) {
            self.foreign_depth = self.foreign_depth.saturating_sub(1);
        }
    }
}

/// Whether `html` ends where more text could make a tag, or finish an end tag's name.
fn may_become_tag(html: &str) -> bool {
    // No element with raw text has a longer name.
    let end = &html[html.floor_char_boundary(html.len().saturating_sub(16))..];
    let before = end.trim_end_matches(|c: char| c.is_ascii_alphabetic());
    before.ends_with("</") || html.ends_with('<')
}

fn code_at(lexer: &Lexer, language: Language) -> Code {
    if lexer.is_between_tokens() { Code::Script(language) } else { Code::Other }
}

/// Whether the start of a URL decides which file it loads, so that only its query can follow.
fn has_fixed_path(start: &str) -> bool {
    start.contains(['?', '#'])
}
