//! Reads URLs as browsers do, and says which schemes a translation may use.

use super::tag::is_one_of;

/// The scheme in lower case, read as a browser does: without leading space, tabs or line breaks.
pub fn scheme(url: &str) -> Option<String> {
    let mut scheme = String::new();
    for c in url.trim_start_matches(|c| c <= ' ').chars() {
        match c {
            '\t' | '\n' | '\r' => {}
            ':' if !scheme.is_empty() => return Some(scheme),
            'a'..='z' | 'A'..='Z' => scheme.push(c.to_ascii_lowercase()),
            '0'..='9' | '+' | '-' | '.' if !scheme.is_empty() => scheme.push(c),
            _ => break,
        }
    }
    None
}

/// Whether [`scheme`] would find one, without making a copy of it.
pub fn has_scheme(url: &str) -> bool {
    url.starts_with("https:") || !url.starts_with('/') && scheme(url).is_some()
}

pub fn runs_code(scheme: &str) -> bool {
    matches!(scheme, "javascript" | "vbscript" | "data")
}

/// Whether a translation of the text `source` may start a URL with `scheme`.
pub fn may_use(scheme: &str, source: &str) -> bool {
    matches!(scheme, "http" | "https" | "mailto" | "tel")
        || !runs_code(scheme) && self::scheme(source).as_deref() == Some(scheme)
}

pub fn is_url_attribute(name: &str) -> bool {
    const NAMES: &[&str] = &[
        "href",
        "src",
        "action",
        "formaction",
        "poster",
        "cite",
        "data",
        "background",
        "ping",
        "srcset",
        "longdesc",
        "manifest",
        "xlink:href",
        "data-href",
        "data-src",
    ];
    is_one_of(name, NAMES)
}

/// Splits a URL into its path and the query and fragment that follow.
pub fn split_path(url: &str) -> (&str, &str) {
    url.split_at(url.bytes().position(|byte| byte == b'?' || byte == b'#').unwrap_or(url.len()))
}

/// The way from the document at the path `from` to the path `to`. Both start with `/`.
pub fn relative(from: &str, to: &str) -> String {
    let (folder, _) = from.rsplit_once('/').unwrap_or_default();
    let (target_folder, file) = to.rsplit_once('/').unwrap_or(("", to));
    let here: Vec<&str> = folder.split('/').filter(|part| !part.is_empty()).collect();
    let there: Vec<&str> = target_folder.split('/').filter(|part| !part.is_empty()).collect();
    let shared = here.iter().zip(&there).take_while(|(a, b)| a == b).count();

    let mut way = "../".repeat(here.len() - shared);
    way.extend(there[shared..].iter().flat_map(|part| [*part, "/"]));
    way.push_str(file);

    if way.is_empty() || scheme(&way).is_some() {
        way.insert_str(0, "./");
    }
    way
}
