//! Makes the bytes of one output file. A build writes them, and the preview serves them.

use std::io::Write;
use std::path::Path;
use std::sync::Arc;

use flate2::Compression;
use flate2::write::GzEncoder;

use crate::base::diagnostic::{Diagnostic, Rule};
use crate::engine::localize::{Outcome, Use};
use crate::engine::render::{Engine, Rendered};
use crate::engine::targets::{Content, Target};
use crate::publish::{assets, preprocess};
use crate::site::{PageId, Site};
use crate::strings::locale::LocaleId;

#[derive(Debug)]
pub struct Made {
    /// `None` if the target fails. The diagnostics then say why.
    pub bytes: Option<Vec<u8>>,
    pub diagnostics: Vec<Diagnostic>,
}

impl Made {
    fn new(result: Result<Vec<u8>, Diagnostic>, mut diagnostics: Vec<Diagnostic>) -> Self {
        match result {
            Ok(bytes) => Self { bytes: Some(bytes), diagnostics },
            Err(fault) => {
                diagnostics.push(fault);
                Self { bytes: None, diagnostics }
            }
        }
    }

    fn rendered(html: String, diagnostics: Vec<Diagnostic>, strict: bool) -> Self {
        let fails = diagnostics.iter().any(|diagnostic| strict || diagnostic.is_error());
        Self { bytes: (!fails).then(|| html.into_bytes()), diagnostics }
    }
}

/// Makes any target, and writes nothing. If `strict`, a page also fails on a warning or a missing
/// translation.
pub fn make(engine: &Arc<Engine>, target: &Target, strict: bool) -> Made {
    match &target.content {
        Content::Page(page, locale) => make_page(engine, *page, *locale, target.is_at_top, strict),
        Content::Source(page, locale) => {
            let source = preprocess::translated_source(engine, *page, *locale);
            let fails = source.diagnostics.iter().any(Diagnostic::is_error);
            let bytes =
                (!fails).then(|| preprocess::as_saved(engine.site(), *page, *locale, source.html));
            Made { bytes, diagnostics: source.diagnostics }
        }
        Content::NotFound(home) => {
            let Rendered { html, diagnostics, .. } = engine.render_not_found(*home);
            Made::rendered(html, diagnostics, strict)
        }
        Content::Copy(file) => {
            let bytes = std::fs::read(source_path(engine.site(), file))
                .map_err(|error| Diagnostic::io("read", Path::new(file), &error));
            Made::new(bytes, Vec::new())
        }
        Content::Text(text) => Made::new(Ok(text.clone().into_bytes()), Vec::new()),
        Content::Asset(asset) => {
            Made::new(assets::compile(engine, asset).map(String::into_bytes), Vec::new())
        }
        Content::Gzip(plain) => {
            let made = make(engine, plain, strict);
            let Some(bytes) = made.bytes else { return made };
            Made::new(gzip(&bytes), made.diagnostics)
        }
    }
}

fn make_page(
    engine: &Arc<Engine>,
    page: PageId,
    locale: LocaleId,
    is_at_top: bool,
    strict: bool,
) -> Made {
    let rendered = if is_at_top { engine.render_at_top(page) } else { engine.render(page, locale) };

    let missing = rendered.uses.iter().filter(|used| strict && used.outcome == Outcome::Missing);
    let code = &engine.site().locales[locale].code;
    let mut diagnostics: Vec<Diagnostic> = missing
        .map(|used| missing_translation(code, used).located(rendered.locate(engine, &used.string)))
        .collect();
    diagnostics.extend(rendered.diagnostics);

    Made::rendered(rendered.html, diagnostics, strict)
}

fn missing_translation(locale: &str, used: &Use) -> Diagnostic {
    let (message, hint) = match &used.string.id {
        Some(id) => (
            format!("`{id}` is not translated into {locale}"),
            format!("add it to locales/{locale}/{}.json", used.source.catalog),
        ),
        None => {
            ("this string has no id, so it cannot be translated".into(), "run `cms ids`".into())
        }
    };
    Diagnostic::new(Rule::MissingTranslation, message).hint(hint)
}

pub(super) fn source_path<'a>(site: &'a Site, file: &'a str) -> &'a Path {
    site.files.path(file).unwrap_or(Path::new(file))
}

/// The header holds no time, name or system, so equal input gives equal bytes.
pub(super) fn gzip(bytes: &[u8]) -> Result<Vec<u8>, Diagnostic> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::default());
    let compressed = encoder.write_all(bytes).and_then(|()| encoder.finish());
    compressed
        .map_err(|error| Diagnostic::new(Rule::Io, format!("cannot compress a file: {error}")))
}
