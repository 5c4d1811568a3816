//! Turns a template, and those that it names in `<% include path %>`, into one JavaScript function.

use std::fmt::Write as _;
use std::sync::Arc;

use nom::Offset;

use crate::base::diagnostic::{Diagnostic, Location, Rule};
use crate::base::text::{SourceFile, SourceMap, Span};
use crate::strings::syntax::ejs::{Kind, Tag, parse_tag};

const MAX_DEPTH: usize = 32;
/// This stops a few files that each include the next twice.
const MAX_INCLUDES: usize = 10_000;

/// The names are bound inside `with`, so that using them does not search the page's variables.
const START: &str = "(function (locals, __kit) { with (locals) { let __out = ''; \
    const { include, __string, __escaped, __raw } = __kit; \
    const __append = (text) => { __out += text; }; {\n";
const END: &str = "\n} return __out; } })";

/// One file's EJS, with the way back to what is typed in the file.
#[derive(Debug)]
pub struct Template {
    pub file: Arc<SourceFile>,
    pub text: String,
    pub map: SourceMap,
}

pub trait Loader {
    /// The template that `<% include path %>` means in the file `from`.
    fn include(&self, from: &str, path: &str) -> Result<Arc<Template>, Diagnostic>;
}

#[derive(Debug)]
pub struct Program {
    pub name: String,
    pub code: String,
    /// The names of the files that it includes.
    pub includes: Vec<String>,
    copies: Vec<Copied>,
}

/// A template's code, as it stands in the program.
#[derive(Debug)]
struct Copied {
    at: usize,
    template: Arc<Template>,
    span: Span,
}

fn place(template: &Template, span: Span) -> Location {
    Location::new(&template.file, template.map.original(span))
}

fn unclosed_tag(template: &Template, start: usize) -> Diagnostic {
    Diagnostic::new(Rule::Template, "this `<%` is never closed")
        .located(place(template, start..start + 2))
        .hint("add `%>`, or write `<%%` for the characters themselves")
}

/// Shows a fault that has no place yet at `path`, which is a part of the template's text.
fn place_at_include(mut fault: Diagnostic, template: &Template, path: &str) -> Diagnostic {
    let start = template.text.offset(path);
    fault.location.get_or_insert_with(|| place(template, start..start + path.len()));
    fault
}

impl Program {
    pub fn new(
        loader: &dyn Loader,
        name: &str,
        template: &Arc<Template>,
    ) -> Result<Self, Diagnostic> {
        let mut program =
            Self { name: name.into(), code: START.into(), includes: vec![], copies: vec![] };
        program.add_template(loader, template, 0)?;
        program.code.push_str(END);
        Ok(program)
    }

    /// Where a line and a column of the code, both from 1, are in a template.
    pub fn locate(&self, line: usize, column: usize) -> Option<Location> {
        let mut lines = self.code.split_inclusive('\n');
        let text = lines.nth(line.checked_sub(1)?)?;
        let at = self.code.offset(text) + column.saturating_sub(1).min(text.len() - 1);
        let copy = self.copy_at(at)?;

        let code = self.code.get(copy.at..copy.at + copy.span.len())?;
        let start = code.floor_char_boundary(at.saturating_sub(copy.at));
        let rest = code[start..].trim_start();
        let start = copy.span.start + code.len() - rest.len();
        let word = rest.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(rest.len());
        Some(place(&copy.template, start..start + word))
    }

    /// The tag that an offset in the code belongs to.
    fn copy_at(&self, at: usize) -> Option<&Copied> {
        let next = self.copies.partition_point(|copy| copy.at <= at);

        // A place just before a tag's code, on its line, belongs to that tag.
        if let Some(copy) = self.copies.get(next)
            && !self.code.as_bytes()[at..copy.at].contains(&b'\n')
        {
            return Some(copy);
        }
        self.copies[..next].last()
    }

    fn add_template(
        &mut self,
        loader: &dyn Loader,
        template: &Arc<Template>,
        depth: usize,
    ) -> Result<(), Diagnostic> {
        let text = &template.text;
        let mut rest = text.as_str();
        let mut literal = String::new();

        while let Some(at) = rest.find("<%") {
            literal.push_str(&rest[..at].replace("%%>", "%>"));
            if let Some(after) = rest[at..].strip_prefix("<%%") {
                literal.push_str("<%");
                rest = after;
                continue;
            }

            let start = text.offset(rest) + at;
            let (after, tag) = parse_tag(&rest[at..]).map_err(|_| unclosed_tag(template, start))?;

            let before =
                if tag.trims_before { literal.trim_end_matches([' ', '\t']) } else { &literal };
            self.add_text(before);
            literal.clear();

            match tag.included() {
                Some(path) => self
                    .add_include(loader, template, path, depth)
                    .map_err(|fault| place_at_include(fault, template, path))?,
                None => self.add_tag(template, text, tag),
            }

            rest = if tag.trims_after { after.trim_start_matches([' ', '\t']) } else { after };
            if tag.takes_line_end {
                rest = rest.strip_prefix('\n').unwrap_or(rest);
            }
        }

        self.add_text(&(literal + &rest.replace("%%>", "%>")));
        Ok(())
    }

    fn add_text(&mut self, text: &str) {
        if !text.is_empty() {
            let _ = writeln!(self.code, ";__out += {}", serde_json::Value::from(text));
        }
    }

    fn add_tag(&mut self, template: &Arc<Template>, text: &str, tag: Tag<'_>) {
        let (before, code, after) = match tag.kind {
            Kind::Comment => return,
            Kind::Statement => (";", tag.code, "\n"),
            Kind::Escaped => (";__append(__escaped(", tag.expression(), "\n))\n"),
            Kind::Raw => (";__append(__raw(", tag.expression(), "\n))\n"),
        };

        self.code.push_str(before);
        let span = text.offset(code)..text.offset(code) + code.len();
        self.copies.push(Copied { at: self.code.len(), template: Arc::clone(template), span });
        self.code.extend([code, after]);
    }

    fn add_include(
        &mut self,
        loader: &dyn Loader,
        parent: &Template,
        path: &str,
        depth: usize,
    ) -> Result<(), Diagnostic> {
        if depth >= MAX_DEPTH || self.includes.len() >= MAX_INCLUDES {
            let message = format!(
                "includes nest more than {MAX_DEPTH} deep or number more than {MAX_INCLUDES}"
            );
            return Err(Diagnostic::new(Rule::Limit, message)
                .hint(format!("does `{path}` include itself? `include(path, data)` can recurse")));
        }

        let template = loader.include(&parent.file.name, path.trim_matches(['"', '\'']))?;
        self.includes.push(template.file.name.clone());

        let name = serde_json::Value::from(template.file.name.as_str());
        let _ = writeln!(self.code, ";(function (include) {{");
        self.add_template(loader, &template, depth + 1)?;
        let _ = writeln!(self.code, ";}})(__kit.includeFrom({name}))");
        Ok(())
    }
}
