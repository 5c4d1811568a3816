//! Finds the `require("name")` calls of a script, without parsing it.

use crate::base::text::Span;

#[derive(Debug, Clone, Copy, PartialEq)]
enum Token<'a> {
    Word(&'a str),
    /// What stands between the quotes.
    Text(&'a str),
    Sign(u8),
    /// A regular expression, a template with substitutions, `++` or `--`.
    Value,
    /// What a statement or an expression follows: the `)` of a condition, `${` or `...`.
    Opening,
}

#[derive(Debug, Default)]
pub struct Scan<'a> {
    /// Each name, with the span of its quoted form.
    pub requires: Vec<(&'a str, Span)>,
    /// The first `import` or `export` statement.
    pub module_syntax: Option<Span>,
    pub uses_process: bool,
}

pub fn scan(text: &str) -> Scan<'_> {
    use Token::{Sign, Text, Word};

    let tokens = tokens(text);
    let mut scan = Scan::default();
    let mut depth = 0_usize;
    for (index, (token, span)) in tokens.iter().enumerate() {
        if index > 0 && tokens[index - 1].0 == Sign(b'.') {
            continue;
        }

        let mut ahead = tokens.iter().skip(index + 1).map(|(token, _)| *token);
        match (*token, ahead.next(), ahead.next(), ahead.next()) {
            (Word("require"), Some(Sign(b'(')), Some(Text(name)), Some(Sign(b')' | b','))) => {
                scan.requires.push((name, tokens[index + 2].1.clone()));
            }
            (Word("import" | "export"), Some(Word(_) | Text(_) | Sign(b'{' | b'*')), ..)
                if depth == 0 =>
            {
                scan.module_syntax.get_or_insert(span.clone());
            }
            (Word("process"), Some(Sign(b'.')), Some(Word("env")), _) => scan.uses_process = true,
            (Sign(b'{'), ..) => depth += 1,
            (Sign(b'}'), ..) => depth = depth.saturating_sub(1),
            _ => {}
        }
    }
    scan
}

fn tokens(text: &str) -> Vec<(Token<'_>, Span)> {
    let mut tokens: Vec<(Token, Span)> = Vec::new();
    let mut nesting = Nesting::default();
    let mut start = 0;
    while let Some(character) = text[start..].chars().next() {
        let last = tokens.last().map(|(token, _)| *token);
        let (token, length) = nesting.read(&text[start..], character, last);
        tokens.extend(token.map(|token| (token, start..start + length)));
        start += length;
    }
    tokens
}

/// The brackets that are open, which decide what a closing one means.
#[derive(Default)]
struct Nesting {
    /// Whether each brace is a template's.
    braces: Vec<bool>,
    /// Whether each parenthesis is a condition's.
    parentheses: Vec<bool>,
}

impl Nesting {
    /// The token at the start of `rest`, whose first character is given, and its length.
    /// White space and comments are no token.
    fn read<'a>(
        &mut self,
        rest: &'a str,
        character: char,
        last: Option<Token>,
    ) -> (Option<Token<'a>>, usize) {
        match character {
            _ if character.is_whitespace() => (None, character.len_utf8()),
            '/' if rest.starts_with("//") => (None, comment_length(rest, "\n")),
            '/' if rest.starts_with("/*") => (None, comment_length(rest, "*/")),
            '/' if last.is_none_or(precedes_value) => {
                (Some(Token::Value), literal_length(rest, '/'))
            }
            '"' | '\'' => {
                let length = literal_length(rest, character);
                (Some(rest.get(1..length - 1).map_or(Token::Value, Token::Text)), length)
            }
            '`' | '}' if character == '`' || self.braces.pop() == Some(true) => {
                let length = literal_length(rest, '`');
                let token = if rest[..length].ends_with("${") {
                    self.braces.push(true);
                    Token::Opening
                } else {
                    let whole = rest.get(1..length - 1).filter(|_| character == '`');
                    whole.map_or(Token::Value, Token::Text)
                };
                (Some(token), length)
            }
            '.' if rest.starts_with("...") => (Some(Token::Opening), 3),
            _ if rest.starts_with("++") || rest.starts_with("--") => (Some(Token::Value), 2),
            ')' if self.parentheses.pop() == Some(true) => (Some(Token::Opening), 1),
            _ if is_word(character) => {
                let length = rest.find(|next| !is_word(next)).unwrap_or(rest.len());
                (Some(Token::Word(&rest[..length])), length)
            }
            // Any character outside ASCII was white space or part of a word.
            sign => {
                if sign == '{' {
                    self.braces.push(false);
                } else if sign == '(' {
                    let is_condition =
                        matches!(last, Some(Token::Word("if" | "while" | "for" | "with")));
                    self.parentheses.push(is_condition);
                }
                (Some(Token::Sign(sign as u8)), 1)
            }
        }
    }
}

/// The length of the comment that `text` starts with, which runs up to and including `end`.
fn comment_length(text: &str, end: &str) -> usize {
    text[2..].find(end).map_or(text.len(), |at| 2 + at + end.len())
}

fn is_word(character: char) -> bool {
    character.is_ascii_alphanumeric()
        || matches!(character, '_' | '$' | '#')
        || !character.is_ascii() && !character.is_whitespace()
}

/// Whether a `/` after this token starts a regular expression.
fn precedes_value(token: Token) -> bool {
    match token {
        Token::Word(word) => matches!(
            word,
            "return"
                | "typeof"
                | "instanceof"
                | "in"
                | "of"
                | "new"
                | "delete"
                | "void"
                | "throw"
                | "case"
                | "do"
                | "else"
                | "yield"
                | "await"
        ),
        Token::Sign(sign) => !matches!(sign, b')' | b']' | b'.'),
        Token::Opening => true,
        Token::Text(_) | Token::Value => false,
    }
}

/// The length of the string, regular expression or piece of a template that `text` starts with.
fn literal_length(text: &str, closer: char) -> usize {
    let mut characters = text.char_indices().skip(1);
    let mut in_class = false;
    while let Some((at, character)) = characters.next() {
        match character {
            '\\' => {
                characters.next();
                if text[at..].starts_with("\\\r\n") {
                    characters.next();
                }
            }
            '[' | ']' if closer == '/' => in_class = character == '[',
            '$' if closer == '`' && text[at..].starts_with("${") => return at + 2,
            '\n' if closer != '`' => return at + 1,
            _ if character == closer && !in_class => return at + 1,
            _ => {}
        }
    }
    text.len()
}

#[cfg(test)]
mod tests {
    use super::scan;

    #[test]
    fn only_real_calls_are_found() {
        let text = r#"// require("x")
            /* require("x") */ "require('x')"; /[/"]require("x")/; a.require("x"); require("x" + y);
            if (a) /'/.test(require("a")); b = c / require('b') / 2; i++ / require(`c`) / 2;
            `require("x") ${ {k: require("d")}.k } require("x")`; [...require /**/ ("e")];"#;
        let names: Vec<_> = scan(text).requires.into_iter().map(|(name, _)| name).collect();
        assert_eq!(names, ["a", "b", "c", "d", "e"]);
    }

    #[test]
    fn a_script_may_end_anywhere() {
        let text = "é`é${'é\\é'}é`/é/;/é\\//*é*/require('é')";
        for (end, _) in text.char_indices() {
            assert!(scan(&text[..end]).requires.is_empty());
        }
    }
}
