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
    let (mut open, mut count, mut in_word) = (Vec::<&str>::new(), 0, false);
    // The end of the last word, and the elements that are open there.
    let mut last_word = (0, Vec::new());
    let finish = |at: usize, end: &str, open: &[&str]| {
        let mut start = [html[..at].trim_end(), end].concat();
        start.extend(open.iter().rev().flat_map(|name| ["</", name, ">"]));
        start
    };
    for (span, token) in html::tokens(html) {
        match token {
            Token::Other if is_more_comment(&html[span.clone()]) => {
                return finish(span.start, "", &open);
            }
            Token::Start(tag) => {
                in_word &= html::is_phrasing(tag.name) && !tag.is("br");
                open.extend(
                    (!html::is_void(tag.name) && !tag.is_self_closing()).then_some(tag.name),
                );
            }
            Token::End(name) => open.truncate(
                open.iter().rposition(|open| open.eq_ignore_ascii_case(name)).unwrap_or(open.len()),
            ),
            Token::Text(text) if !has_comment => {
                let mut word_end = None;
                for (at, c) in text.char_indices() {
                    count += usize::from(!c.is_whitespace() && (!in_word || stands_alone(c)));
                    if count > limit {
                        return word_end.map_or_else(
                            || finish(last_word.0, end, &last_word.1),
                            |at| finish(at, end, &open),
                        );
                    }
                    in_word = !c.is_whitespace() && !stands_alone(c);
                    word_end = if c.is_whitespace() {
                        word_end
                    } else {
                        Some(span.start + at + c.len_utf8())
                    };
                }
                last_word = word_end.map_or(last_word, |at| (at, open.clone()));
            }
            _ => {}
        }
    }
    html.into()
}

pub fn excerpt(_: &Context, args: &[Value]) -> Result<Value, Error> {
    let [text, words, end] = bind(args, ["html", "words", "end"])?;
    let end = if end.given().is_some() { end.html() } else { "…".into() };
    Ok(Value::from_safe_string(cut(&text.html(), words.count()?, &end)))
}

/// With `normalize`, the top headings become `<h1>` and no level is skipped. All then go down by `demote`.
pub fn adjust_heading_levels(_: &Context, args: &[Value]) -> Result<Value, Error> {
    let [text, demote, normalize] = bind(args, ["html", "demote", "normalize"])?;
    let (html, demote) = (text.html(), demote.count()?.unwrap_or(0));
    let (mut edits, mut above, mut open) = (Edits::default(), Vec::new(), None);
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
