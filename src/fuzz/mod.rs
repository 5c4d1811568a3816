//! What the targets in `fuzz/` check. Each function panics if its input shows a fault.

mod splice;
#[cfg(test)]
mod tests;

use std::sync::{Arc, LazyLock};

pub use self::splice::splice;
use crate::base::diagnostic::{Diagnostic, Style, render_all};
use crate::base::text::{SourceFile, Span};
use crate::base::{data, disk, marks};
use crate::document::markdown::Flavour;
use crate::document::segment::segments;
use crate::document::{Document, Format, FrontMatter};
use crate::engine::compile::{Fragment, Role, Sources, compile_document};
use crate::engine::templates::ejs_program;
use crate::site::config::Stage;
use crate::site::{Config, Site};
use crate::strings::html::{self, Escaping, Spelling, Token};
use crate::strings::message::{OWN_TAGS, Source, TRANSLATED_ATTRIBUTES, Translation};
use crate::strings::syntax::{Host, Item, Scan, Syntax};
use crate::translate::exchange;

fn decoded(name: &str, bytes: &[u8]) -> Option<Arc<SourceFile>> {
    disk::decode(name, bytes.into()).map_err(|fault| show(&[fault])).ok()
}

fn show(diagnostics: &[Diagnostic]) {
    for at in diagnostics.iter().filter_map(|fault| fault.location.as_ref()) {
        assert!(at.file.text.get(at.span.clone()).is_some(), "a fault lies outside its file");
    }
    render_all(&diagnostics[..diagnostics.len().min(1)], 1, Style::Plain);
}

/// The delimiters of the three kinds of site.
fn syntaxes() -> [Syntax; 3] {
    let everywhere = |open: &str, close: &str| Syntax {
        open: open.into(),
        close: close.into(),
        everywhere: true,
    };
    [Syntax::default(), everywhere("{{", "}}"), everywhere("{", "}")]
}

fn compile(config: &Config, file: &Arc<SourceFile>, format: Format) -> Option<Fragment> {
    let document = Document::parse(Arc::clone(file), format, config.dialect())
        .map_err(|fault| show(&[fault]))
        .ok()?;
    let fragment = compile_document(config, &document, Role::Document, None);
    show(&fragment.diagnostics);

    for segment in segments(&document, config.dialect()).segments {
        let pieces = segment.pieces.iter().map(|piece| &piece.span);
        assert!(pieces.chain([&segment.span]).all(|span| file.text.get(span.clone()).is_some()));
    }
    Some(fragment)
}

/// Items lie in order inside their parent, on the boundaries of characters.
fn check_spans(text: &str, items: &[Item], mut room: Span) {
    for item in items {
        let span = item.span();
        assert!(
            room.start <= span.start && span.end <= room.end && text.get(span.clone()).is_some()
        );
        if let Item::String(string) = item {
            check_spans(text, &string.nested, string.id.end..span.end);
        }
        room.start = span.end;
    }
}

pub fn strings(bytes: &[u8]) {
    let Some(file) = decoded("page", bytes) else { return };
    let all = 0..file.text.len();
    for syntax in syntaxes() {
        for host in [Host::Html, Host::Markdown, Host::Jinja, Host::Ejs] {
            check_spans(
                &file.text,
                &Scan::of(&file.text, all.clone(), &syntax, host).items,
                all.clone(),
            );
        }
        let config = Config { syntax, ..Config::default() };
        compile(&config, &file, Format::Html);
        compile(&config, &file, Format::Jinja);
    }
}

/// The first line is a source, and the rest is its translation.
pub fn translations(bytes: &[u8]) {
    let Some(file) = decoded("catalog", bytes) else { return };
    let Some((typed, message)) = file.text.split_once('\n') else { return };
    let (source, fault) = Source::parse(typed.into());
    source.legend().for_each(drop);
    source.fingerprint();
    let translation = match Translation::parse(message, &source) {
        Ok(translation) => translation,
        Err(broken) => return assert!(message.get(broken.span).is_some()),
    };
    translation.review(message, &source);
    let mut written = String::new();
    translation.write(&mut written, &source, Spelling::Canonical);
    for before in ["<a href=\"", "<a onclick=\"f('", "<script>f('", "<title>", "<a>", "<!--"] {
        let marked = format!("{before}{}{written}{}", marks::TRANSLATION, marks::END);
        html::MarkedHtml::new(marked).escape_in_context(Escaping::ByPlace, &html::Lenient);
    }
    // A source that is itself cut short, or holds half a tag, promises nothing.
    if fault.is_none() && is_well_formed(typed) {
        check_tags(&written, &typed.to_ascii_lowercase());
    }
}

fn is_well_formed(source: &str) -> bool {
    html::tokens(source).all(|(_, token)| match token {
        Token::Text(text) | Token::Raw(text) => !text.contains('<'),
        Token::Start(tag) => {
            tag.attributes().all(|it| it.name.chars().all(|c| c.is_ascii_alphabetic()))
        }
        Token::End(_) => true,
        Token::Other => false,
    })
}

/// Every tag and attribute is the source's, or one of the few that a translation may add.
fn check_tags(written: &str, source: &str) {
    let is_known = |name: &str, allowed: &[&str]| {
        allowed.contains(&name) || source.contains(&name.to_ascii_lowercase())
    };
    for (_, token) in html::tokens(written) {
        let Token::Start(tag) = token else { continue };
        assert!(is_known(tag.name, &OWN_TAGS), "{written}");
        for name in tag.attributes().map(|attribute| attribute.name) {
            assert!(
                is_known(name, &TRANSLATED_ATTRIBUTES) || matches!(name, "dir" | "lang"),
                "{written}"
            );
        }
    }
}

/// Front matter of both kinds, `settings.ini` and data files.
pub fn metadata(bytes: &[u8]) {
    let Some(file) = decoded("page", bytes) else { return };
    let mut config = Config::default();
    compile(&config, &SourceFile::new("page", format!("---\n{}\n---\n", file.text)), Format::Html);
    config.pages.front_matter = FrontMatter::KeyValue;
    compile(&config, &file, Format::Html);
    show(data::Ini::parse(&file).err().as_slice());
    for name in ["a.json", "a.toml", "a.csv"] {
        let parsed = data::parse(&SourceFile::new(name, &*file.text));
        show(parsed.and_then(Result::err).as_slice());
    }
}

pub fn markdown(bytes: &[u8]) {
    let Some(file) = decoded("page", bytes) else { return };
    let flavours = [
        (Flavour::Commonmark, Stage::Source),
        (Flavour::PythonExtra, Stage::Source),
        (Flavour::MarkdownIt, Stage::Output),
    ];
    for (syntax, (flavour, stage)) in syntaxes().into_iter().zip(flavours) {
        let mut config = Config { syntax, stage, ..Config::default() };
        config.pages.markdown = flavour;
        compile(&config, &file, Format::Markdown);
    }
}

/// The template becomes JavaScript, which is not run.
pub fn ejs(bytes: &[u8]) {
    static SOURCES: LazyLock<Sources> = LazyLock::new(|| {
        let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/locales-fixtures/cmints");
        Sources::new(Site::load(folder.as_ref(), false).expect("the fixture loads"))
    });
    let file = decoded("pages/page.ejs", bytes);
    let Some(fragment) = file.and_then(|file| compile(&Config::default(), &file, Format::Ejs))
    else {
        return;
    };
    match ejs_program(&SOURCES, "page", &fragment) {
        Err(fault) => show(&[fault]),
        Ok(program) => {
            for (line, text) in (1..).zip(program.code.lines()).take(50) {
                let places =
                    [1, text.len() / 2, text.len()].map(|column| program.locate(line, column));
                assert!(
                    places.iter().flatten().all(|at| at.file.text.get(at.span.clone()).is_some())
                );
            }
        }
    }
}

/// The files that come back from translators.
pub fn imports(bytes: &[u8]) {
    for name in ["a.po", "a.xlf", "a.yaml", "a.json"] {
        show(exchange::formats::read(name, bytes.into()).err().as_slice());
    }
}
