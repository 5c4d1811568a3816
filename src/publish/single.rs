//! One page, rendered without a build.

use std::path::Path;
use std::sync::Arc;

use crate::base::diagnostic::{Diagnostic, Rule};
use crate::base::text::SourceFile;
use crate::document::Format;
use crate::engine::render::{Engine, Options, Product, Rendered, Request};
use crate::site::{Site, is_locale_code};

/// The folder of the site that has `file` among its pages, and the file's name in the site.
pub fn site_of(file: &Path) -> Option<(std::path::PathBuf, String)> {
    let folder = file.parent().filter(|it| !it.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let file = folder.canonicalize().ok()?.join(file.file_name()?);
    let roots = || file.ancestors().filter(|it| it.ends_with("pages")).filter_map(Path::parent);
    let is_marked = |root: &&Path| ["cms.toml", "locales"].iter().any(|it| root.join(it).exists());
    let root = roots().find(is_marked).or_else(|| roots().next())?;
    Some((root.into(), crate::base::disk::name_in(root, &file)?))
}

/// A page with its layout and links, even if it is a draft or below the gate.
pub fn page(root: &Path, file: &str, locale: &str) -> Result<Rendered, Vec<Diagnostic>> {
    let is_draft = crate::site::Page::is_draft(file);
    let engine = Engine::new(Site::load(root, is_draft)?, Options::default());
    let (page, locale) = (find(engine.site(), file)?, engine.site().locales.require(locale)?);
    Ok(engine.render(page, locale))
}

fn find(site: &Site, file: &str) -> Result<crate::site::PageId, Vec<Diagnostic>> {
    site.page_ids().find(|&page| site[page].document.file.name == file).ok_or_else(|| {
        let is_own = |it: &&Diagnostic| it.location.as_ref().is_some_and(|at| at.file.name == file);
        let mut faults: Vec<_> = site.diagnostics.iter().filter(is_own).cloned().collect();
        if !faults.iter().any(Diagnostic::is_error) {
            let fault = Diagnostic::new(Rule::Io, format!("the site has no page {file}"));
            faults.push(fault.hint("a page is a .md, .html, .tmpl or .ejs file in pages/"));
        }
        faults
    })
}

/// The body of a file that is in no site. It is the one page of a site in a temporary folder.
pub fn lone(
    file: &Arc<SourceFile>,
    format: Format,
    catalog: Option<&Arc<SourceFile>>,
    locale: &str,
) -> Result<Rendered, Vec<Diagnostic>> {
    if !is_locale_code(locale) {
        let fault = Diagnostic::new(Rule::Config, format!("`{locale}` is not a locale's code"));
        return Err(fault.hint("write a code such as `de` or `pt_BR`").into());
    }
    let failed = |error| Diagnostic::io("write to", &std::env::temp_dir(), &error);
    let root = tempfile::tempdir().map_err(failed)?;
    let empty = SourceFile::new("", "{}");
    let files = [
        (format!("pages/page.{}", format.extension()), file),
        (format!("locales/{locale}/page.json"), catalog.unwrap_or(&empty)),
    ];
    for (name, file) in &files {
        let path = root.path().join(name);
        path.parent().map_or(Ok(()), std::fs::create_dir_all).map_err(failed)?;
        std::fs::write(path, &file.text).map_err(failed)?;
    }
    let with_real_names = |mut faults: Vec<Diagnostic>| {
        for at in faults.iter_mut().filter_map(|fault| fault.location.as_mut()) {
            if let Some((_, file)) = files.iter().find(|(name, _)| *name == at.file.name) {
                at.file = Arc::clone(file);
            }
        }
        faults
    };
    // The source's language is undetermined, so that a catalog for English is used too.
    let site = Site::load_with(root.path(), false, |config| config.default_locale = "und".into())?;
    let page = find(&site, &files[0].0).map_err(with_real_names)?;
    let locale = site.locales.require(locale)?;
    let engine = Engine::new(site, Options { record: true, ..Options::default() });
    let request = engine.request(page, locale, Product::UnlinkedBody);
    // It is printed however little of it is translated, so the gate has no say.
    let mut rendered = engine.run(Request { has_plan: false, ..request });
    rendered.diagnostics = with_real_names(rendered.diagnostics);
    Ok(rendered)
}
