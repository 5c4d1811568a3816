//! Turns a template, and those that it names in `<% include path %>`, into one JavaScript function.

use std::fmt::Write as _;
use std::sync::Arc;

use nom::Offset;

use crate::diagnostic::{Diagnostic, Location, Rule};
use crate::disk::{join, parent, split_extension};
use crate::render::compile::{Body, Fragment, Role, Sources};
use crate::syntax::ejs::{Kind, Tag, parse_tag};
use crate::text::Span;

const MAX_DEPTH: usize = 32;
/// This stops a few files that each include the next twice.
const MAX_INCLUDES: usize = 10_000;

/// The names are bound inside `with`, so that using them does not search the page's variables.
const START: &str = "(function (locals, __kit) { with (locals) { let __out = ''; \
    const { include, __string, __escaped, __raw } = __kit; \
    const __append = (text) => { __out += text; }; {\n";
const END: &str = "\n} return __out; } })";

#[derive(Debug)]
pub struct Program {
    pub name: String,
    pub code: String,
    /// The files in it, its own first.
    pub fragments: Vec<Arc<Fragment>>,
    copies: Vec<Copied>,
}

/// A template's code, as it stands in the program.
#[derive(Debug)]
struct Copied {
    at: usize,
    fragment: Arc<Fragment>,
    span: Span,
}

fn place(fragment: &Fragment, span: Span) -> Location {
    match &fragment.body {
        Body::Ejs { map, .. } => Location::new(&fragment.file, map.original(span)),
        _ => Location::new(&fragment.file, 0..0),
    }
}

impl Program {
    pub fn new(
        sources: &Sources,
        name: &str,
        fragment: &Arc<Fragment>,
    ) -> Result<Self, Diagnostic> {
        let mut program =
            Self { name: name.into(), code: START.into(), fragments: vec![], copies: vec![] };
        program.add(sources, fragment, 0)?;
        program.code.push_str(END);
        Ok(program)
    }

    /// Where a line and a column of the code, both from 1, are in a template.
    pub fn locate(&self, line: usize, column: usize) -> Option<Location> {
        let mut lines = self.code.split_inclusive('\n');
        let text = lines.nth(line.checked_sub(1)?)?;
        let at = self.code.offset(text) + column.saturating_sub(1).min(text.len() - 1);
        // A place just before a tag's code, on its line, belongs to that tag.
        let next = self.copies.partition_point(|copy| copy.at <= at);
        let on_line = self
            .copies
            .get(next)
            .filter(|copy| !self.code.as_bytes()[at..copy.at].contains(&b'\n'));
        let copy = on_line.or_else(|| self.copies[..next].last())?;
        let code = self.code.get(copy.at..copy.at + copy.span.len())?;
        let start = code.floor_char_boundary(at.saturating_sub(copy.at));
        let rest = code[start..].trim_start();
        let start = copy.span.start + code.len() - rest.len();
        let word = rest.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(rest.len());
        Some(place(&copy.fragment, start..start + word))
    }

    fn add(
        &mut self,
        sources: &Sources,
        fragment: &Arc<Fragment>,
        depth: usize,
    ) -> Result<(), Diagnostic> {
        self.fragments.push(Arc::clone(fragment));
        let Body::Ejs { text, .. } = &fragment.body else { return Ok(()) };
        let (mut rest, mut literal) = (text.as_str(), String::new());
        while let Some(at) = rest.find("<%") {
            literal.push_str(&rest[..at].replace("%%>", "%>"));
            if let Some(after) = rest[at..].strip_prefix("<%%") {
                literal.push_str("<%");
                rest = after;
                continue;
            }
            let start = text.offset(rest) + at;
            let (after, tag) = parse_tag(&rest[at..]).map_err(|_| {
                Diagnostic::new(Rule::Template, "this `<%` is never closed")
                    .located(place(fragment, start..start + 2))
                    .hint("add `%>`, or write `<%%` for the characters themselves")
            })?;
            self.text(if tag.trims_before {
                literal.trim_end_matches([' ', '\t'])
            } else {
                &literal
            });
            literal.clear();
            match tag.included() {
                Some(path) => {
                    self.include(sources, fragment, path, depth).map_err(|mut fault| {
                        let start = text.offset(path);
                        fault
                            .location
                            .get_or_insert_with(|| place(fragment, start..start + path.len()));
                        fault
                    })?
                }
                None => self.tag(fragment, text, tag),
            }
            rest = if tag.trims_after { after.trim_start_matches([' ', '\t']) } else { after };
            if tag.takes_line_end {
                rest = rest.strip_prefix('\n').unwrap_or(rest);
            }
        }
        self.text(&(literal + &rest.replace("%%>", "%>")));
        Ok(())
    }

    fn text(&mut self, text: &str) {
        if !text.is_empty() {
            let _ = writeln!(self.code, ";__out += {}", serde_json::Value::from(text));
        }
    }

    fn tag(&mut self, fragment: &Arc<Fragment>, text: &str, tag: Tag<'_>) {
        let (before, code, after) = match tag.kind {
            Kind::Comment => return,
            Kind::Statement => (";", tag.code, "\n"),
            Kind::Escaped => (";__append(__escaped(", tag.expression(), "\n))\n"),
            Kind::Raw => (";__append(__raw(", tag.expression(), "\n))\n"),
        };
        self.code.push_str(before);
        let span = text.offset(code)..text.offset(code) + code.len();
        self.copies.push(Copied { at: self.code.len(), fragment: Arc::clone(fragment), span });
        self.code.extend([code, after]);
    }

    fn include(
        &mut self,
        sources: &Sources,
        parent: &Fragment,
        path: &str,
        depth: usize,
    ) -> Result<(), Diagnostic> {
        if depth >= MAX_DEPTH || self.fragments.len() > MAX_INCLUDES {
            let message = format!(
                "includes nest more than {MAX_DEPTH} deep or number more than {MAX_INCLUDES}"
            );
            return Err(Diagnostic::new(Rule::Limit, message)
                .hint(format!("does `{path}` include itself? `include(path, data)` can recurse")));
        }
        let file = resolve(sources, &parent.file.name, path.trim_matches(['"', '\'']))?;
        let name = serde_json::Value::from(file.as_str());
        let _ = writeln!(self.code, ";(function (include) {{");
        self.add(sources, &sources.file(&file, Role::Template), depth + 1)?;
        let _ = writeln!(self.code, ";}})(__kit.includeFrom({name}))");
        Ok(())
    }
}

/// The file that `path` names: beside the file `from`, else among the layouts or the includes.
/// A path that starts with `/` is from the top of the site.
pub fn resolve(sources: &Sources, from: &str, path: &str) -> Result<String, Diagnostic> {
    let site = &sources.site;
    let extension = if split_extension(path).1.is_empty() { ".ejs" } else { "" };
    let relative = [parent(from), &site.config.folders.layouts, "includes"];
    let folders: &[&str] = if path.starts_with('/') { &[""] } else { &relative };
    let mut tried = None;
    for folder in folders {
        let Some(file) = join(folder, &[path.trim_start_matches('/'), extension].concat()) else {
            continue;
        };
        if split_extension(&file).1 == "tmpl" {
            return Err(Diagnostic::new(Rule::Template, "EJS cannot call a Jinja template")
                .hint("put it in includes/, and write `<? include name ?>`"));
        }
        if site.files.find(&file)?.is_some() {
            return Ok(file);
        }
        tried.get_or_insert(file);
    }
    Err(match tried {
        Some(file) => {
            Diagnostic::new(Rule::UnknownInclude, format!("there is no include `{path}`"))
                .hint(format!("create {file}"))
        }
        None => {
            Diagnostic::new(Rule::UnsafePath, format!("`{path}` is not a path inside the site"))
        }
    })
}
