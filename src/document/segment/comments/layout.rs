//! Writes a translation in the place of a comment, so that it stays a comment.

use unicode_width::UnicodeWidthStr;

use super::lines::Delimiters;

/// What would end a fence or an embedded script, or be read by a generator, in any comment.
const ALWAYS_PARTED: &[&str] = &[
    "```", "~~~", "{{", "{%", "{#", "{!", "{*", "%}", "#}", "<%", "%>", "<?", "?>", "??/", "8<-",
    "[!code", "ANCHOR:", "_END:", "<!--", "</sc", "</sC", "</st", "</sT", "</S",
];
/// Short source lines say little about how long a line may be.
const MIN_WIDTH: usize = 40;

/// How a comment stands in its code.
#[derive(Debug, PartialEq, Eq)]
pub struct Layout {
    /// Its text as the code block shows it, with the markers between its lines.
    pub shown: String,
    pub(super) wrap: Option<Wrap>,
    pub(super) block: Option<Delimiters>,
    pub(super) language: &'static str,
    /// No marker stands before it on its first line.
    pub(super) starts_line: bool,
    /// Whether it touches its marker, and its closer.
    pub(super) touches: (bool, bool),
}

/// How a comment of several lines goes on to the next.
#[derive(Debug, PartialEq, Eq)]
pub(super) struct Wrap {
    /// The line break and Markdown's margin, such as that of a list or a quotation.
    pub margin: String,
    /// The indentation and the marker.
    pub prefix: String,
    pub width: usize,
}

impl Layout {
    /// The plain text `translation`, as it is written in the Markdown file.
    pub fn in_source(&self, translation: &str) -> String {
        self.write(translation, self.wrap.as_ref().map_or("", |wrap| &wrap.margin))
    }

    /// The same, as the code block shows it.
    pub fn in_code(&self, translation: &str) -> String {
        self.write(translation, "\n")
    }

    fn write(&self, translation: &str, margin: &str) -> String {
        let text = self.harmless(translation);
        let mut out = String::from(if self.touches.0 { " " } else { "" });
        if self.starts_line && is_unsafe_start(&text) {
            out.push_str("· ");
        }

        let mut rest = text.as_str();
        while let Some(wrap) = &self.wrap
            && let Some(at) = line_end(rest, wrap.width.max(MIN_WIDTH))
        {
            out.extend([rest[..at].trim_end(), margin, &wrap.prefix]);
            rest = &rest[at..];
        }

        out.push_str(rest);
        if rest.ends_with('\\') {
            out.push('.');
        }
        if self.touches.1 {
            out.push(' ');
        }
        out
    }

    /// The text on one line, with a space inside each sequence that would mean something.
    fn harmless(&self, translation: &str) -> String {
        let mut parted = ALWAYS_PARTED.to_vec();
        match self.block {
            Some(("<!--", _)) => parted.push("--"),
            Some(("(*", closer)) => parted.extend(["(*", closer, "{|"]),
            Some((opener, closer)) => parted.extend([opener, closer]),
            None => {}
        }
        // These read `\u000a` as a line break, even in a comment.
        if matches!(self.language, "Java" | "Scala" | "Groovy") {
            parted.push("\\u");
        }

        let words = translation.split(is_space).filter(|word| !word.is_empty());
        let mut text = String::with_capacity(translation.len());
        for c in words.collect::<Vec<_>>().join(" ").chars().filter(|&c| !reorders(c)) {
            // OCaml reads strings inside comments.
            let is_quote = c == '"' && matches!(self.block, Some(("(*", _)));
            text.push(if is_quote { '”' } else { c });

            if parted.iter().any(|sequence| text.ends_with(sequence)) {
                text.insert(text.len() - c.len_utf8(), ' ');
            }
        }
        text
    }
}

fn is_space(c: char) -> bool {
    c.is_control() || matches!(c, ' ' | '\u{2028}' | '\u{2029}')
}

/// These can make code look other than it is, and some compilers refuse them.
fn reorders(c: char) -> bool {
    matches!(c, '\u{202A}'..='\u{202E}' | '\u{2066}'..='\u{2069}')
}

/// Whether a line that starts so could be hidden, or be a callout's, a list's or a tool's.
fn is_unsafe_start(text: &str) -> bool {
    text.starts_with(|c: char| c.is_ascii_punctuation() && !"`\"'([".contains(c))
}

/// Where the second line starts, if `text` needs one. Code in backticks stays whole.
fn line_end(text: &str, width: usize) -> Option<usize> {
    let mut end = None;
    let mut at = 0;
    let mut used = 0;
    let mut is_in_code = false;

    for word in text.split_inclusive([' ', '、', '。', '，', '；']) {
        if end.is_some() && used + word.trim_end().width() > width {
            return end;
        }
        used += word.width();
        at += word.len();
        is_in_code ^= word.matches('`').count() % 2 == 1;

        let rest = &text[at..];
        let may_start = !rest.is_empty() && !rest.starts_with(' ') && !is_unsafe_start(rest);
        if may_start && !is_in_code && !text[..at].trim_end().ends_with('\\') {
            end = Some(at);
        }
    }
    None
}
