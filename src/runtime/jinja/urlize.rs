//! The `urlize` filter, which turns the addresses in a text into links.

use std::collections::BTreeSet;
use std::sync::LazyLock;

use minijinja::{Error, State, Value};
use regex::Regex;

use super::arguments::{Argument, bind};
use super::collections::items;
use super::output::{escape, escaped, text};

static WEB: LazyLock<Regex> = LazyLock::new(|| {
    let named = r"(https?://|www\.)([\w%-]+\.)*([a-z]{2,}|xn--[\w%]{2,})";
    let bare = r"([\w%-]{2,}\.)+(com|net|int|edu|gov|org|info|mil)";
    let numeric = r"https?://([0-9]{1,3}(\.[0-9]{1,3}){3}|\[[0-9a-f:]+\])";
    Regex::new(&format!(r"(?i)^({named}|{bare}|{numeric})(:[0-9]{{1,5}})?([/?#]\S*)?$"))
        .expect("the pattern is valid")
});
static MAIL: LazyLock<Regex> =
    LazyLock::new(|| Regex::new(r"^[^:]+@\w[\w.-]*\.\w+$").expect("the pattern is valid"));

pub fn urlize(_: &mut State, value: &Value, args: &[Value]) -> Result<Value, Error> {
    let names = ["trim_url_limit", "nofollow", "target", "rel", "extra_schemes"];
    let [limit, nofollow, target, rel, schemes] = bind(args, names)?;
    let linker = Linker {
        longest_label: limit.limit()?,
        extra_schemes: schemes.given().map_or(Ok(Vec::new()), items)?,
        attributes: attributes(&rel, &nofollow, &target),
    };

    let mut out = String::new();
    for piece in escaped(value).split_inclusive(char::is_whitespace) {
        let (start, end) = address_in(piece.trim_end());
        out.extend([&piece[..start], &linker.link(&piece[start..end]), &piece[end..]]);
    }
    Ok(Value::from_safe_string(out))
}

fn attributes(rel: &Argument, nofollow: &Argument, target: &Argument) -> String {
    let rel = rel.text("");
    let mut rel: BTreeSet<&str> = rel.split_whitespace().chain(["noopener"]).collect();
    if nofollow.flag(false) {
        rel.insert("nofollow");
    }

    let mut attributes = format!(" rel=\"{}\"", escape(Vec::from_iter(rel).join(" ").into()));
    if let Some(target) = target.given() {
        attributes += &format!(" target=\"{}\"", escaped(target));
    }
    attributes
}

struct Linker {
    longest_label: usize,
    extra_schemes: Vec<Value>,
    attributes: String,
}

impl Linker {
    /// A word that is no address is returned as it is.
    fn link(&self, address: &str) -> String {
        let attributes = &self.attributes;
        let mail = address.strip_prefix("mailto:").unwrap_or(address);

        if WEB.is_match(address) {
            let has_scheme = address.starts_with("http://") || address.starts_with("https://");
            let scheme = if has_scheme { "" } else { "https://" };
            let label = match address.char_indices().nth(self.longest_label) {
                Some((cut, _)) => format!("{}...", &address[..cut]),
                None => address.to_owned(),
            };
            format!("<a href=\"{scheme}{address}\"{attributes}>{label}</a>")
        } else if MAIL.is_match(mail) && !address.starts_with("www.") {
            format!("<a href=\"mailto:{mail}\">{mail}</a>")
        } else if self.has_extra_scheme(address) {
            format!("<a href=\"{address}\"{attributes}>{address}</a>")
        } else {
            address.to_owned()
        }
    }

    fn has_extra_scheme(&self, address: &str) -> bool {
        let mut schemes = self.extra_schemes.iter().map(text);
        schemes.any(|scheme| address != scheme && address.starts_with(&*scheme))
    }
}

/// The bounds of a word without the punctuation around it. Brackets that it opens stay closed.
fn address_in(word: &str) -> (usize, usize) {
    let mut rest = word;
    while let Some(shorter) = ["(", "<", "&lt;"].iter().find_map(|mark| rest.strip_prefix(mark)) {
        rest = shorter;
    }
    let start = word.len() - rest.len();

    while let Some(shorter) = [")", ">", ".", ",", "&gt;"].iter().find_map(|m| rest.strip_suffix(m))
    {
        rest = shorter;
    }

    let mut end = start + rest.len();
    for (open, close) in [("(", ")"), ("<", ">"), ("&lt;", "&gt;")] {
        let unclosed = rest.matches(open).count().saturating_sub(rest.matches(close).count());
        let last = word[end..].match_indices(close).take(unclosed).last();
        end += last.map_or(0, |(at, _)| at + close.len());
    }
    (start, end)
}
