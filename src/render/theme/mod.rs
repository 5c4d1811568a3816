//! The built-in theme, which lies beneath every site's own files.

const FILES: &[(&str, &str)] = &[("templates/default.tmpl", include_str!("default.tmpl"))];

pub fn file(name: &str) -> Option<&'static str> {
    FILES.iter().find(|(known, _)| *known == name).map(|(_, text)| *text)
}
