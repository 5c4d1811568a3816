//! Reads enough of JavaScript and CSS to tell whether a point is inside a quoted string, and
//! escapes text for such strings.

use std::fmt::Write as _;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Language {
    JavaScript,
    Css,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
enum State {
    #[default]
    Code,
    Quoted(u8),
    LineComment,
    BlockComment,
    Regex {
        in_class: bool,
    },
}

/// Reads a script that grows at its end.
#[derive(Debug, Clone, Default)]
pub struct Lexer {
    at: usize,
    state: State,
    /// For each open `${`, the number of braces that are open inside it.
    substitutions: Vec<usize>,
}

impl Lexer {
    /// The quotation mark of the string that is open at the end of `code`.
    pub fn open_quote(&mut self, code: &str, language: Language) -> Option<u8> {
        while self.at < code.len() {
            self.step(code, language);
        }

        // Directly after a backslash, the next character would be more than text.
        match self.state {
            State::Quoted(quote) if self.at == code.len() => Some(quote),
            _ => None,
        }
    }

    /// Whether what has been read ends outside every string, comment and regular expression.
    pub fn is_between_tokens(&self) -> bool {
        self.state == State::Code
    }

    fn step(&mut self, code: &str, language: Language) {
        let bytes = code.as_bytes();
        let js = language == Language::JavaScript;
        let byte = bytes[self.at];
        let next = bytes.get(self.at + 1).copied();
        self.at += 1;

        match (self.state, byte, next) {
            (State::Code, b'"' | b'\'', _) => self.state = State::Quoted(byte),
            (State::Code, b'`', _) if js => self.state = State::Quoted(byte),
            (State::Code, b'/', Some(b'*')) => self.skip_into(State::BlockComment),
            (State::Code, b'/', Some(b'/')) if js => self.state = State::LineComment,
            (State::Code, b'/', _) if js && expects_operand(&code[..self.at - 1]) => {
                self.state = State::Regex { in_class: false };
            }
            (State::Code, b'{' | b'}', _) => self.brace(byte),
            (State::Quoted(_) | State::Regex { .. }, b'\\', _) => self.at += 1,
            (State::Quoted(b'`'), b'$', Some(b'{')) => {
                self.substitutions.push(0);
                self.skip_into(State::Code);
            }
            (State::Quoted(quote), _, _) if byte == quote => self.state = State::Code,
            (State::Quoted(b'"' | b'\'') | State::LineComment | State::Regex { .. }, b'\n', _)
            | (State::Regex { in_class: false }, b'/', _) => self.state = State::Code,
            (State::BlockComment, b'*', Some(b'/')) => self.skip_into(State::Code),
            (State::Regex { .. }, b'[' | b']', _) => {
                self.state = State::Regex { in_class: byte == b'[' };
            }
            _ => {}
        }
    }

    fn skip_into(&mut self, state: State) {
        self.at += 1;
        self.state = state;
    }

    fn brace(&mut self, brace: u8) {
        match (self.substitutions.last_mut(), brace) {
            (Some(open), b'{') => *open += 1,
            (Some(0), _) => {
                self.substitutions.pop();
                self.state = State::Quoted(b'`');
            }
            (Some(open), _) => *open -= 1,
            (None, _) => {}
        }
    }
}

fn in_word(c: char) -> bool {
    c.is_alphanumeric() || c == '_' || c == '$'
}

/// Whether a `/` after `code` starts a regular expression, and is no division.
fn expects_operand(code: &str) -> bool {
    let code = code.trim_end();
    match &code[code.trim_end_matches(in_word).len()..] {
        "" => {
            !code.ends_with([')', ']', '"', '\'', '`'])
                && !code.ends_with("++")
                && !code.ends_with("--")
        }
        word => {
            matches!(word, "return" | "typeof" | "case" | "in" | "of" | "else" | "void" | "yield")
        }
    }
}

/// Escapes text for a string in `quote`. A JavaScript result is valid in JSON too.
pub fn escape(out: &mut String, text: &str, quote: u8, language: Language) {
    for c in text.chars() {
        let special = c.is_control()
            || matches!(c, '\\' | '"' | '<' | '>' | '\u{2028}' | '\u{2029}')
            || c == char::from(quote)
            || quote == b'`' && matches!(c, '$' | '{');
        let _ = match (special, language, c) {
            (false, _, _) => out.write_char(c),
            (_, Language::Css, _) => write!(out, "\\{:x} ", u32::from(c)),
            (_, _, '\\' | '"') => write!(out, "\\{c}"),
            (_, _, '\n') => out.write_str("\\n"),
            _ => write!(out, "\\u{:04x}", u32::from(c)),
        };
    }
}

/// Keeps text inside a string in `quote`, and changes as little as it can: tags and well-formed
/// escapes stay.
pub fn confine(out: &mut String, text: &str, quote: u8, language: Language) {
    let mut rest = text;
    while let Some(c) = rest.chars().next() {
        if let Some(length) = escape_length(rest, quote, language) {
            out.push_str(&rest[..length]);
            rest = &rest[length..];
            continue;
        }

        let (character, after) = rest.split_at(c.len_utf8());
        let leaves = match c {
            '\\' => true,
            '{' => quote == b'`' && out.ends_with('$'),
            '$' => quote == b'`' && after.is_empty(),
            '<' => after.is_empty() || disturbs_element(after),
            '\n' | '\r' | '\t' if quote == b'`' => false,
            _ => c == char::from(quote) || c < ' ',
        };
        if leaves {
            escape(out, character, quote, language);
        } else {
            out.push(c);
        }
        rest = after;
    }
}

/// The length of the escape that `text` starts with. In double quotes it must be one of JSON's.
fn escape_length(text: &str, quote: u8, language: Language) -> Option<usize> {
    match (language, text.as_bytes()) {
        (Language::Css, [b'\\', next, ..]) => {
            (next.is_ascii_graphic() && *next != b'<').then_some(2)
        }
        (_, [b'\\', b'"' | b'\\' | b'/' | b'b' | b'f' | b'n' | b'r' | b't', ..]) => Some(2),
        (_, [b'\\', b'\'' | b'`' | b'$', ..]) if quote != b'"' => Some(2),
        (_, [b'\\', b'u', digits @ ..]) => digits.get(..4).is_some_and(is_hex).then_some(6),
        _ => None,
    }
}

fn is_hex(digits: &[u8]) -> bool {
    digits.iter().all(u8::is_ascii_hexdigit)
}

/// Whether a `<` before `text` would end a script or style, or keep its end tag from ending it.
fn disturbs_element(text: &str) -> bool {
    ["!--", "/script", "/style"]
        .iter()
        .any(|start| text.get(..start.len()).is_some_and(|found| found.eq_ignore_ascii_case(start)))
}

/// Escapes what would end the element around JavaScript, as in `JSON.stringify("</script>")`.
pub fn keep_in_element(code: &str) -> String {
    let mut out = String::with_capacity(code.len());
    for (at, c) in code.char_indices() {
        if c == '<' && disturbs_element(&code[at + 1..]) {
            out.push_str("\\u003c");
        } else {
            out.push(c);
        }
    }
    out
}

/// The code without the text of its strings. What would make a string malformed stays in.
pub fn without_strings(code: &str, language: Language) -> String {
    let bytes = code.as_bytes();
    let mut lexer = Lexer::default();
    let mut kept = Vec::new();
    while let Some(&byte) = bytes.get(lexer.at) {
        let start = lexer.at;
        let before = lexer.state;
        lexer.step(code, language);

        let is_text = match (before, byte) {
            (State::Quoted(_), b'\\') => {
                language == Language::Css
                    || escape_length(&code[start..], b'\'', language).is_some()
            }
            (State::Quoted(quote), _) => lexer.state == before && (byte >= b' ' || quote == b'`'),
            _ => false,
        };
        if !is_text {
            kept.extend(&bytes[start..lexer.at.min(bytes.len())]);
        }
    }
    String::from_utf8_lossy(&kept).into_owned()
}
