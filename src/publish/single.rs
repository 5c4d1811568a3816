//! Renders one page without building the rest of the site, for `cms render`.

use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::base::diagnostic::{Diagnostic, Rule};
use crate::base::text::SourceFile;
use crate::document::Format;
use crate::engine::render::{Engine, Options, Product, Rendered, Request};
use crate::site::config::pages_folder;
use crate::site::{Page, PageId, Site, bare_root_of, is_locale_code};

/// The folder of the site that has `file` among its pages, and the file's name in the site.
pub fn site_of(file: &Path) -> Option<(PathBuf, String)> {
    let folder = file.parent().filter(|it| !it.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let file = folder.canonicalize().ok()?.join(file.file_name()?);

    let root = file.ancestors().find(|root| names_folder_of(root, &file));
    let root = root.or_else(|| possible_roots(&file).find(|root| looks_like_site(root)));
    let root = root.or_else(|| possible_roots(&file).next());
    let root = root.map(PathBuf::from).or_else(|| translated_folder(&file))?;
    let name = crate::base::disk::name_in(&root, &file)?;
    Some((root, name))
}

/// Whether the `cms.toml` in `root` has `file` in its folder of pages.
fn names_folder_of(root: &Path, file: &Path) -> bool {
    pages_folder(root).is_some_and(|pages| file.starts_with(pages))
}

/// The folder of pages with no settings that has a catalog for `file`.
fn translated_folder(file: &Path) -> Option<PathBuf> {
    let root = bare_root_of(file)?;
    let catalog = file.strip_prefix(&root).ok()?.with_extension("json");
    let mut locales = root.join("locales").read_dir().ok()?.flatten();
    locales.any(|locale| locale.path().join(&catalog).is_file()).then_some(root)
}

/// The parent of each `pages` folder that `file` lies in, nearest first.
fn possible_roots(file: &Path) -> impl Iterator<Item = &Path> {
    file.ancestors().filter(|folder| folder.ends_with("pages")).filter_map(Path::parent)
}

fn looks_like_site(root: &Path) -> bool {
    root.join("cms.toml").exists() || root.join("locales").exists()
}

/// A page with its layout and links, even if it is a draft or below the gate.
pub fn page(root: &Path, file: &str, locale: &str) -> Result<Rendered, Vec<Diagnostic>> {
    let engine = Engine::new(Site::load(root, Page::is_draft(file))?, Options::default());
    let page = find(engine.site(), file)?;
    let locale = engine.site().locales.require(locale)?;
    Ok(engine.render(page, locale))
}

fn find(site: &Site, file: &str) -> Result<PageId, Vec<Diagnostic>> {
    if let Some(page) = site.page_ids().find(|&page| site[page].document.file.name == file) {
        return Ok(page);
    }

    // The file may be there, with a fault that kept it from becoming a page.
    let mut faults = site.diagnostics.clone();
    faults.retain(|fault| fault.location.as_ref().is_some_and(|at| at.file.name == file));
    if !faults.iter().any(Diagnostic::is_error) {
        let fault = Diagnostic::new(Rule::Io, format!("the site has no page {file}"));
        let folder = site.config.folders.shown_pages();
        faults.push(fault.hint(format!("a page is a .md, .html, .tmpl or .ejs file in {folder}")));
    }
    Err(faults)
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

    let empty = SourceFile::new("", "{}");
    let files = [
        (format!("pages/page.{}", format.extension()), file),
        (format!("locales/{locale}/page.json"), catalog.unwrap_or(&empty)),
    ];
    let root = temporary_site(&files)
        .map_err(|error| Diagnostic::io("write to", &std::env::temp_dir(), &error))?;

    // The source's language is undetermined, so that a catalog for English is used too.
    let site = Site::load_with(root.path(), false, |config| config.default_locale = "und".into())?;
    let page = find(&site, &files[0].0).map_err(|faults| with_real_names(faults, &files))?;
    let locale = site.locales.require(locale)?;

    let engine = Engine::new(site, Options { record: true, ..Options::default() });
    let request = engine.request(page, locale, Product::UnlinkedBody);
    // It is printed however little of it is translated, so the gate has no say.
    let mut rendered = engine.run(Request { has_plan: false, ..request });
    rendered.diagnostics = with_real_names(rendered.diagnostics, &files);
    Ok(rendered)
}

/// A name in the temporary site, and the user's file that is copied there.
type StandIn<'a> = (String, &'a Arc<SourceFile>);

fn temporary_site(files: &[StandIn<'_>]) -> io::Result<tempfile::TempDir> {
    let root = tempfile::tempdir()?;
    for (name, file) in files {
        let path = root.path().join(name);
        if let Some(folder) = path.parent() {
            std::fs::create_dir_all(folder)?;
        }
        std::fs::write(path, &file.text)?;
    }
    Ok(root)
}

/// Points the faults at the user's files, not at their temporary copies.
fn with_real_names(mut faults: Vec<Diagnostic>, files: &[StandIn<'_>]) -> Vec<Diagnostic> {
    for at in faults.iter_mut().filter_map(|fault| fault.location.as_mut()) {
        if let Some((_, file)) = files.iter().find(|(name, _)| *name == at.file.name) {
            at.file = Arc::clone(file);
        }
    }
    faults
}
