//! Filters that reshape a piece of HTML.

use minijinja::{Error, Value};

use super::{Context, bind};
use crate::base::text::Edits;
use crate::strings::html::{self, Token};

const USUAL_WORDS: usize = 50;

fn is_more_comment(text: &str) -> bool {
    text.strip_prefix("<!--")
        .and_then(|text| text.strip_suffix("-->"))
        .is_some_and(|text| text.trim().eq_ignore_ascii_case("more"))
}

/// Chinese and Japanese have no spaces, so each of their characters counts as a word.
fn stands_alone(c: char) -> bool {
    matches!(c, '\u{3040}'..='\u{30FF}' | '\u{3400}'..='\u{9FFF}')
}

/// The start of some HTML, up to `<!-- more -->` or else a number of words, with its tags closed.
pub fn cut(html: &str, words: Option<usize>, end: &str) -> String {
    let has_comment = html::tokens(html)
        .any(|(span, token)| matches!(token, Token::Other) && is_more_comment(&html[span]));
    let limit = if has_comment { usize::MAX } else { words.unwrap_or(USUAL_WORDS) };

    let mut counter = WordCounter::default();
    let mut open: Vec<&str> = Vec::new();
    // Where the last word within the limit ends, and the elements that are open there.
    let mut word_end = 0;
    let mut open_at_word_end = Vec::new();

    for (span, token) in html::tokens(html) {
        match token {
            Token::Other if is_more_comment(&html[span.clone()]) => {
                return closed(&html[..span.start], "", &open);
            }
            Token::Start(tag) => {
                counter.is_in_word &= html::is_phrasing(tag.name) && !tag.is("br");
                if !html::is_void(tag.name) && !tag.is_self_closing() {
                    open.push(tag.name);
                }
            }
            Token::End(name) => {
                if let Some(depth) = open.iter().rposition(|open| open.eq_ignore_ascii_case(name)) {
                    open.truncate(depth);
                }
            }
            Token::Text(text) if !has_comment => {
                if let Some(length) = counter.read(text, limit) {
                    word_end = span.start + length;
                    open_at_word_end.clone_from(&open);
                }
                if counter.count > limit {
                    return closed(&html[..word_end], end, &open_at_word_end);
                }
            }
            _ => {}
        }
    }
    html.into()
}

/// Counts words across texts, since a tag may stand inside a word.
#[derive(Default)]
struct WordCounter {
    count: usize,
    is_in_word: bool,
}

impl WordCounter {
    /// Stops at the first word past `limit`. Gives where in `text` the last word before it ends.
    fn read(&mut self, text: &str, limit: usize) -> Option<usize> {
        let mut word_end = None;
        for (at, c) in text.char_indices() {
            if c.is_whitespace() {
                self.is_in_word = false;
                continue;
            }

            if !self.is_in_word || stands_alone(c) {
                self.count += 1;
            }
            if self.count > limit {
                break;
            }
            self.is_in_word = !stands_alone(c);
            word_end = Some(at + c.len_utf8());
        }
        word_end
    }
}

/// `start` and `end`, and then the end tags of the `open` elements.
fn closed(start: &str, end: &str, open: &[&str]) -> String {
    let mut html = [start.trim_end(), end].concat();
    for name in open.iter().rev() {
        html.extend(["</", name, ">"]);
    }
    html
}

pub fn excerpt(_: &Context, args: &[Value]) -> Result<Value, Error> {
    let [text, words, end] = bind(args, ["html", "words", "end"])?;
    let end = if end.given().is_some() { end.html() } else { "…".into() };
    Ok(Value::from_safe_string(cut(&text.html(), words.count()?, &end)))
}

/// With `normalize`, the top headings become `<h1>` and no level is skipped. All then go down by `demote`.
pub fn adjust_heading_levels(_: &Context, args: &[Value]) -> Result<Value, Error> {
    let [text, demote, normalize] = bind(args, ["html", "demote", "normalize"])?;
    let html = text.html();
    let demote = demote.count()?.unwrap_or(0);

    let mut edits = Edits::default();
    // The old levels of the present heading and of those that it is under.
    let mut above = Vec::new();
    let mut open = None;
    for (span, token) in html::tokens(&html) {
        match token {
            Token::Start(tag) if let Some(old) = tag.heading_level() => {
                above.retain(|&level| level < old);
                above.push(old);
                let level = if normalize.given().is_none_or(Value::is_true) {
                    above.len()
                } else {
                    old.into()
                };
                let new = level.saturating_add(demote).min(6).to_string();
                edits.replace(span.start + 2..span.start + 3, &new);
                open = Some((tag.name, new));
            }
            Token::End(name)
                if let Some((_, new)) =
                    open.take_if(|(open, _)| open.eq_ignore_ascii_case(name)) =>
            {
                edits.replace(span.start + 3..span.start + 4, new);
            }
            _ => {}
        }
    }
    Ok(Value::from_safe_string(edits.apply(&html)))
}
