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
    let (tokens, mut scan, mut depth) = (tokens(text), Scan::default(), 0_usize);
    for (index, (token, span)) in tokens.iter().enumerate() {
        if index > 0 && tokens[index - 1].0 == Sign(b'.') {
            continue;
        }
        let next = |ahead: usize| tokens.get(index + ahead).map(|(token, _)| *token);
        match (*token, next(1), next(2), next(3)) {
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
    let bytes = text.as_bytes();
    let mut tokens: Vec<(Token, Span)> = Vec::new();
    // Whether each open brace is a template's, and each open parenthesis a condition's.
    let (mut braces, mut parentheses) = (Vec::new(), Vec::new());
    let mut start = 0;
    while let Some(character) = text[start..].chars().next() {
        let (rest, last) = (&text[start..], tokens.last().map(|(token, _)| *token));
        let past = |end: &str| rest[2..].find(end).map_or(rest.len(), |at| 2 + at + end.len());
        let (token, length) = match bytes[start] {
            _ if character.is_whitespace() => (None, character.len_utf8()),
            b'/' if rest.starts_with("//") => (None, past("\n")),
            b'/' if rest.starts_with("/*") => (None, past("*/")),
            b'/' if last.is_none_or(precedes_value) => {
                (Some(Token::Value), literal_length(rest, '/'))
            }
            b'"' | b'\'' => {
                let length = literal_length(rest, character);
                (Some(rest.get(1..length - 1).map_or(Token::Value, Token::Text)), length)
            }
            b'`' | b'}' if character == '`' || braces.pop() == Some(true) => {
                let length = literal_length(rest, '`');
                let token = if rest[..length].ends_with("${") {
                    braces.push(true);
                    Token::Opening
                } else {
                    let whole = rest.get(1..length - 1).filter(|_| character == '`');
                    whole.map_or(Token::Value, Token::Text)
                };
                (Some(token), length)
            }
            b'.' if rest.starts_with("...") => (Some(Token::Opening), 3),
            _ if rest.starts_with("++") || rest.starts_with("--") => (Some(Token::Value), 2),
            b')' if parentheses.pop() == Some(true) => (Some(Token::Opening), 1),
            _ if is_word(character) => {
                let length = rest.find(|next| !is_word(next)).unwrap_or(rest.len());
                (Some(Token::Word(&rest[..length])), length)
            }
            sign => {
                match sign {
                    b'{' => braces.push(false),
                    b'(' => parentheses
                        .push(matches!(last, Some(Token::Word("if" | "while" | "for" | "with")))),
                    _ => {}
                }
                (Some(Token::Sign(sign)), 1)
            }
        };
        tokens.extend(token.map(|token| (token, start..start + length)));
        start += length;
    }
    tokens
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
    let (mut characters, mut in_class) = (text.char_indices().skip(1), false);
    while let Some((at, character)) = characters.next() {
        match character {
            '\\' => drop(characters.nth(usize::from(text[at..].starts_with("\\\r\n")))),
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
