//! Reads `settings.ini` as Python's `configparser` does.

use std::sync::Arc;

use indexmap::IndexMap;

use super::{Allowance, is_python_space, span_in};
use crate::base::diagnostic::{Diagnostic, Rule};
use crate::base::text::{SourceFile, Span};

/// The section whose options every other one inherits.
const DEFAULT: &str = "DEFAULT";
/// How far `configparser` follows `%(name)s`.
const MAX_REFERENCE_DEPTH: usize = 10;

#[derive(Debug, Default)]
pub struct Ini {
    /// Interpolated values, the inherited ones first.
    sections: IndexMap<String, IndexMap<String, String>>,
}

impl Ini {
    /// A value that cannot be interpolated, such as `a%20b`, stays as it is written. Python
    /// objects to one only when it is read, so a working site may hold it.
    pub fn parse(file: &Arc<SourceFile>) -> Result<Ini, Diagnostic> {
        let written = read(file)?;
        let defaults = &written[DEFAULT];
        let mut allowance = Allowance::for_input(file.text.len());

        let mut sections = IndexMap::new();
        for (&name, own) in &written {
            let visible: Visible<'_> =
                defaults.iter().chain(own).map(|(name, value)| (name.as_str(), value)).collect();
            let mut options = IndexMap::new();
            for (&option, value) in &visible {
                let mut text = String::new();
                if interpolate(&value.text, &visible, 1, &mut allowance, &mut text).is_none() {
                    text.clone_from(&value.text);
                }
                if !allowance.spend(size_of::<Value>() + option.len()) {
                    return Err(Diagnostic::new(Rule::Limit, "these settings expand to too much")
                        .at(file, value.line.clone())
                        .hint("use fewer `%(name)s` references and [DEFAULT] options"));
                }
                options.insert(option.to_owned(), text);
            }
            sections.insert(name.to_owned(), options);
        }
        Ok(Ini { sections })
    }

    /// The sections in source order, without `DEFAULT`.
    pub fn sections(&self) -> impl Iterator<Item = &str> {
        self.sections.keys().map(String::as_str).filter(|&name| name != DEFAULT)
    }

    pub fn has_section(&self, section: &str) -> bool {
        section != DEFAULT && self.sections.contains_key(section)
    }

    /// `option` may be in any case, but `section` may not.
    pub fn get(&self, section: &str, option: &str) -> Option<&str> {
        self.sections.get(section)?.get(&option.to_lowercase()).map(String::as_str)
    }

    /// A section's lower-cased options and their values, the inherited ones first.
    pub fn items(&self, section: &str) -> Vec<(&str, &str)> {
        let options = self.sections.get(section).into_iter().flatten();
        options.map(|(option, value)| (option.as_str(), value.as_str())).collect()
    }
}

/// A value before interpolation.
struct Value {
    text: String,
    line: Span,
    indent: usize,
}

type Sections<'a> = IndexMap<&'a str, IndexMap<String, Value>>;
type Visible<'a> = IndexMap<&'a str, &'a Value>;

fn read(file: &Arc<SourceFile>) -> Result<Sections<'_>, Diagnostic> {
    let mut sections = Sections::from([(DEFAULT, IndexMap::new())]);
    let mut section: Option<&str> = None;
    let mut in_option = false;
    let mut blank_lines = 0;

    for whole in file.text.split('\n') {
        let line = whole.trim_matches(is_python_space);
        if line.is_empty() || line.starts_with(['#', ';']) {
            blank_lines += usize::from(line.is_empty());
            continue;
        }

        let breaks = std::mem::take(&mut blank_lines) + 1;
        let span = span_in(&file.text, line);
        let indent = whole.chars().take_while(|&c| is_python_space(c)).count();

        // A line that is indented further than the last option continues its value.
        if let Some(name) = section.filter(|_| in_option)
            && let Some((_, value)) = sections[name].last_mut()
            && indent > value.indent
        {
            value.text.extend(std::iter::repeat_n('\n', breaks));
            value.text.push_str(line);
            continue;
        }

        let header = line.strip_prefix('[').and_then(|rest| rest.rsplit_once(']'));
        if let Some((name, _)) = header.filter(|(name, _)| !name.is_empty()) {
            if name != DEFAULT && sections.insert(name, IndexMap::new()).is_some() {
                let message = format!("duplicate section [{name}]");
                return Err(fault(file, span, message).hint("join the two sections"));
            }
            section = Some(name);
            in_option = false;
            continue;
        }

        let Some(name) = section else {
            let hint = "put a `[section]` line above it";
            return Err(fault(file, span, "this line is in no section").hint(hint));
        };
        add_option(file, name, &mut sections[name], line, indent)?;
        in_option = true;
    }
    Ok(sections)
}

/// Reads a `name = value` line, which is a slice of `file`, into the `options` of `section`.
fn add_option(
    file: &Arc<SourceFile>,
    section: &str,
    options: &mut IndexMap<String, Value>,
    line: &str,
    indent: usize,
) -> Result<(), Diagnostic> {
    let span = span_in(&file.text, line);
    let Some((option, text)) = line.split_once(['=', ':']).filter(|parts| !parts.0.is_empty())
    else {
        return Err(fault(file, span, "this line is neither an option nor a section")
            .hint("write `name = value`, or indent a line that continues a value"));
    };

    let option = option.trim_end_matches(is_python_space).to_lowercase();
    if options.contains_key(&option) {
        let message = format!("duplicate option `{option}` in [{section}]");
        return Err(fault(file, span, message).hint("remove one of them"));
    }

    let text = text.trim_start_matches(is_python_space).to_owned();
    options.insert(option, Value { text, line: span, indent });
    Ok(())
}

fn fault(file: &Arc<SourceFile>, span: Span, message: impl Into<String>) -> Diagnostic {
    Diagnostic::new(Rule::Config, message).at(file, span)
}

/// Appends `text` with `%%` and `%(name)s` replaced. Gives `None` where Python raises an error.
fn interpolate(
    mut text: &str,
    visible: &Visible<'_>,
    depth: usize,
    allowance: &mut Allowance,
    out: &mut String,
) -> Option<()> {
    if !allowance.spend(text.len()) || (depth > MAX_REFERENCE_DEPTH && text.contains('%')) {
        return None;
    }

    while let Some((before, rest)) = text.split_once('%') {
        out.push_str(before);
        if let Some(rest) = rest.strip_prefix('%') {
            out.push('%');
            text = rest;
        } else {
            let (name, rest) = rest.strip_prefix('(')?.split_once(')')?;
            text = rest.strip_prefix('s')?;
            let value = visible.get(name.to_lowercase().as_str())?;
            interpolate(&value.text, visible, depth + 1, allowance, out)?;
        }
    }
    out.push_str(text);
    Some(())
}
