//! The comments with which an author speaks about the next block: `<!-- i18n:skip -->`,
//! `<!-- i18n:comment: TEXT -->` and `<!-- i18n:id NAME -->`.

use crate::base::text::unwrapped;
use crate::strings::syntax::is_id;

#[derive(Debug, Clone, Default)]
pub struct Directives {
    pub skip: bool,
    pub comment: Option<String>,
    pub id: Option<String>,
}

impl Directives {
    /// Takes in a comment of HTML or MDX. `None` if it is no directive, and an error if it is a
    /// malformed one.
    pub fn read(&mut self, comment: &str) -> Option<Result<(), &'static str>> {
        let inside = comment.trim_start_matches(['<', '!', '-', '{', '/', '*', ' ', '\n']);
        let inside = inside.trim_end().trim_end_matches("-->").trim_end_matches("*/}").trim();
        // Books that were translated with mdbook-i18n-helpers have the second.
        let directive = inside.strip_prefix("i18n:").or(inside.strip_prefix("mdbook-xgettext:"))?;

        let directive = directive.trim_start();
        let (name, value) = directive.split_once([':', ' ', '\n']).unwrap_or((directive, ""));
        match (name, value.trim()) {
            ("skip", _) => self.skip = true,
            ("comment", text) => self.comment = Some(unwrapped(text)),
            ("id", id) if is_id(id) => self.id = Some(id.into()),
            ("id", _) => return Some(Err("an id is letters, digits, `_` and `-`")),
            _ => return Some(Err("a directive is `i18n:skip`, `i18n:comment:` or `i18n:id`")),
        }
        Some(Ok(()))
    }
}
