//! Skips plain text, in which no rule of the grammar can start.

use memchr::memchr3;

use super::{Host, Syntax};

/// memchr looks for three bytes at once, so two searches are needed. Each looks no further than
/// this, or a text full of the one kind would be searched to its end for the other at every step.
const WINDOW: usize = 256;
/// In dense markup the next stop is this near, and is found before a search could be set up.
const NEAR: usize = 3;

/// The bytes at which a rule can start.
pub struct Stops([u8; 6]);

impl Stops {
    /// `also` are the bytes that can end the rule which is being read.
    pub fn new(syntax: &Syntax, host: Host, also: [u8; 2]) -> Self {
        let opener = syntax.open.bytes().next().unwrap_or(b'<');
        let code = match host {
            Host::Markdown => b'`',
            Host::Jinja => b'{',
            Host::Html | Host::Ejs => b'<',
        };
        Self([b'<', opener, also[0], also[1], b'\\', code])
    }

    /// What is left of `input` from its first stop.
    pub fn skip<'a>(&self, input: &'a str) -> &'a str {
        let [a, b, c, d, e, f] = self.0;

        let is_stop =
            |byte| byte == a || byte == b || byte == c || byte == d || byte == e || byte == f;
        if let Some(at) = input.bytes().take(NEAR).position(is_stop) {
            return &input[at..];
        }

        for (number, window) in input.as_bytes().chunks(WINDOW).enumerate() {
            let first = memchr3(a, b, c, window);
            let before_first = &window[..first.unwrap_or(window.len())];
            if let Some(at) = memchr3(d, e, f, before_first).or(first) {
                return &input[number * WINDOW + at..];
            }
        }
        &input[input.len()..]
    }
}
