//! Enough of JavaScript and CSS to tell whether a point is inside a quoted string.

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
        let (bytes, js) = (code.as_bytes(), language == Language::JavaScript);
        while let Some(&byte) = bytes.get(self.at) {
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
                (
                    State::Quoted(b'"' | b'\'') | State::LineComment | State::Regex { .. },
                    b'\n',
                    _,
                )
                | (State::Regex { in_class: false }, b'/', _) => self.state = State::Code,
                (State::BlockComment, b'*', Some(b'/')) => self.skip_into(State::Code),
                (State::Regex { .. }, b'[' | b']', _) => {
                    self.state = State::Regex { in_class: byte == b'[' };
                }
                _ => {}
            }
        }
        // Directly after a backslash, the next character would be more than text.
        match self.state {
            State::Quoted(quote) if self.at == bytes.len() => Some(quote),
            _ => None,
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

/// Whether a `/` after `code` starts a regular expression, and is no division.
fn expects_operand(code: &str) -> bool {
    let in_word = |c: char| c.is_alphanumeric() || c == '_' || c == '$';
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

/// Keeps HTML-escaped text inside a string in `quote`, and changes as little as it can.
pub fn confine(out: &mut String, html: &str, quote: u8, language: Language) {
    let mut characters = html.char_indices().peekable();
    while let Some((at, c)) = characters.next() {
        let next = characters.peek().map(|(_, next)| *next);
        let leaves = match c {
            '\\' => !matches!(next, Some('n' | 't')),
            '\n' | '\r' | '\u{C}' => quote != b'`',
            '{' => quote == b'`' && out.ends_with('$'),
            '$' => quote == b'`' && next.is_none(),
            '<' => matches!(next, Some('!')),
            _ => c == char::from(quote),
        };
        if leaves {
            escape(out, &html[at..at + c.len_utf8()], quote, language);
        } else {
            out.push(c);
        }
    }
}
