//! Holds a site's settings. Each kind of site has a loader that fills in the same [`Config`], so the
//! engine reads only named settings and never asks what kind of site it has.
//!
//! Each step overrules those before it:
//!
//! ```text
//! Config::default()              output.paths = Folders    de/about/index.html
//! settings.ini of an eyeo site   output.paths = Bare       de/about
//! cms.toml: paths = "html"       output.paths = Html       de/about.html
//! ```

mod cmints;
mod config_js;
mod deploy;
mod edition;
mod eyeo;
mod folders;
mod native;
mod preprocess;
mod services;
mod stage;
mod table;

pub use deploy::{Branch, Destination};
pub use edition::{Foreign, Purpose};
pub use folders::{Folders, SETTINGS_FILES, has_settings};
pub use native::pages_folder;
pub use preprocess::{Generator, Preprocess};
pub use services::Service;
pub use stage::Stage;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use serde::Deserialize;

pub(super) use self::table::Table;
use crate::base::data::Ini;
use crate::base::diagnostic::{Diagnostic, Rule};
use crate::base::disk;
use crate::base::text::SourceFile;
use crate::document::markdown::{Flavour, markdown_it};
use crate::document::{Auto, Dialect, Document, Format, FrontMatter};
use crate::runtime::javascript::{Scripts, Trust};
use crate::strings::html::Escaping;
use crate::strings::locale::LocaleSettings;
use crate::strings::message::Pseudo;
use crate::strings::syntax::Syntax;

const TIME_LIMIT: Duration = Duration::from_secs(30);

#[derive(Debug, Clone)]
pub struct Config {
    pub default_locale: String,
    pub site_url: Option<String>,
    /// Empty, or a path that starts with `/` and does not end with one.
    pub root: String,
    pub min_translated: f64,
    pub prefix_default_locale: bool,
    /// Other sites, layered beneath this one.
    pub extra_paths: Vec<PathBuf>,
    /// A folder whose templates and static files lie beneath the site's.
    pub theme: Option<PathBuf>,
    /// By locale code, then by one of [`THEME_WORDS`].
    pub theme_words: BTreeMap<String, BTreeMap<String, String>>,
    pub locales: BTreeMap<String, LocaleSettings>,
    pub folders: Folders,
    pub foreign: Foreign,
    /// Set by the command, not by the site.
    pub purpose: Purpose,
    pub stage: Stage,
    pub syntax: Syntax,
    pub auto: Auto,
    pub escaping: Escaping,
    pub catalogs: Catalogs,
    pub pages: Pages,
    pub output: Output,
    pub plugins: Plugins,
    pub scripts: Arc<Scripts>,
    /// Why some of the settings were not read.
    pub skipped: Option<Diagnostic>,
    pub lint: Lint,
    pub mark: Mark,
    pub preprocess: Preprocess,
    pub crowdin: Service,
    pub xtm: Service,
    pub deploy: BTreeMap<String, Destination>,
    /// What templates read as `config`.
    pub ini: Arc<Ini>,
}

#[derive(Debug, Clone)]
pub struct Catalogs {
    pub scope: Scope,
    pub gate: Gate,
    /// `pt_BR` falls back to `pt`.
    pub parent_fallback: bool,
    /// The default locale's catalog ends every chain, and what it holds counts as translated.
    pub default_is_translation: bool,
    /// An empty message is a translation that shows nothing.
    pub keep_empty: bool,
    /// A translation whose source has changed is published. Otherwise it counts as missing.
    pub publish_stale: bool,
    /// From a page's name in lower case to the catalog that it uses.
    pub overrides: BTreeMap<String, String>,
}

/// Which catalog holds the strings of includes, layouts and data files.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Scope {
    /// Each file has its own.
    File,
    /// That of the page which uses them.
    Page,
}

/// What the gate counts.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Gate {
    /// Distinct ids that have a sound translation.
    Ids,
    /// Uses that have any message. A page with no strings passes, and links lead only to
    /// locales that have a catalog for the page.
    Uses,
    /// A page passes if its catalog is not empty, and `min_translated` of its ids are translated.
    Catalog,
}

#[derive(Debug, Clone)]
pub struct Pages {
    /// The page that stands for its folder.
    pub index: String,
    /// Of two files with one name, the one with the earlier format is used. Unlisted ones come last.
    pub formats: Vec<Format>,
    pub front_matter: FrontMatter,
    pub markdown: Flavour,
    pub markdown_options: markdown_it::Options,
    pub heading_anchors: bool,
    /// A name that starts with `_` is a draft, and `permalink`, `layout` and `locales` are obeyed.
    pub controls: bool,
    /// Templates get `lang`, `dir`, `toc` and the other variables that eyeo CMS lacks.
    pub extra_variables: bool,
    /// `page` in metadata chooses the catalog of the strings, and `locale` their language.
    pub metadata_overrides: bool,
    /// `list` in front matter makes numbered pages, groups and feeds.
    pub listings: bool,
    /// `rows` in front matter makes a page for each row of a data file.
    pub row_pages: bool,
    /// `hidden: true` in front matter keeps a page from being written.
    pub hidden_pages: bool,
    /// `format` in front matter overrules the file's extension.
    pub format_key: bool,
    /// EJS gets `page`, `site`, `i18n` and `templateData` in place of Jinja's variables.
    pub page_object: bool,
    /// `locales/de/pages/terms.md` is the page `terms` in German, and not an asset.
    pub whole_translations: bool,
}

#[derive(Debug, Clone)]
pub struct Output {
    pub paths: Paths,
    pub links: Links,
    /// With `prefix_default_locale`, the default locale's pages are written with no prefix too.
    pub default_at_top: bool,
    /// URLs of scripts, styles and images gain a hash of the file.
    pub cache_busting: bool,
    /// Each file gets a compressed copy beside it, whose name ends in `.gzip`.
    pub gzip: bool,
    pub sitemap: bool,
    pub language_page: bool,
    /// Write `404.html`, from the page `404` or from the theme.
    pub not_found_page: bool,
    /// A localized asset is copied even if the default locale has no such file.
    pub orphan_assets: bool,
    /// Of two sources for one path the first is written, with a warning.
    pub allow_conflicts: bool,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Paths {
    /// `de/about/index.html`
    Folders,
    /// `de/about`
    Bare,
    /// `de/about.html`, linked as `de/about`
    Html,
}

/// Which URLs in a page can name a page.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Links {
    /// `/about` and `about`. A URL that names nothing is left alone.
    Paths,
    /// Only `about`, and every such URL is taken for a name.
    Names,
    /// Only a link's `/about`, which keeps its spelling and gains a prefix.
    Prefixed,
    Untouched,
}

#[derive(Debug, Clone, Default)]
pub struct Mark {
    /// Names that `cms mark` wraps in `<fix>`.
    pub fix: Vec<String>,
}

#[derive(Debug, Clone, Default)]
pub struct Lint {
    pub levels: BTreeMap<Rule, Level>,
    /// Links that start with one of these are served by something other than this site.
    pub ignore_links: Vec<String>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Level {
    Off,
    Warn,
    Error,
}

#[derive(Debug, Clone)]
pub struct Plugins {
    pub remember_results: bool,
    pub time_limit: Duration,
}

impl Default for Config {
    fn default() -> Self {
        Self {
            default_locale: "en".into(),
            site_url: None,
            root: String::new(),
            min_translated: 0.3,
            prefix_default_locale: true,
            extra_paths: Vec::new(),
            theme: None,
            theme_words: BTreeMap::new(),
            locales: BTreeMap::new(),
            folders: Folders::default(),
            foreign: Foreign::default(),
            purpose: Purpose::Build,
            stage: Stage::Source,
            syntax: Syntax::default(),
            auto: Auto::default(),
            escaping: Escaping::ByPlace,
            catalogs: Catalogs {
                scope: Scope::File,
                gate: Gate::Ids,
                parent_fallback: true,
                default_is_translation: false,
                keep_empty: false,
                publish_stale: true,
                overrides: BTreeMap::new(),
            },
            pages: Pages {
                index: "index".into(),
                formats: Vec::new(),
                front_matter: FrontMatter::Yaml,
                markdown: Flavour::Commonmark,
                markdown_options: markdown_it::Options::default(),
                heading_anchors: true,
                controls: true,
                extra_variables: true,
                metadata_overrides: false,
                listings: true,
                row_pages: true,
                hidden_pages: true,
                format_key: true,
                page_object: false,
                whole_translations: false,
            },
            output: Output {
                paths: Paths::Folders,
                links: Links::Paths,
                default_at_top: false,
                cache_busting: false,
                gzip: false,
                sitemap: true,
                language_page: true,
                not_found_page: true,
                orphan_assets: true,
                allow_conflicts: false,
            },
            plugins: Plugins { remember_results: true, time_limit: TIME_LIMIT },
            scripts: Arc::new(Scripts::new(Path::new("."), TIME_LIMIT, Trust::RunCode)),
            skipped: None,
            lint: Lint::default(),
            mark: Mark::default(),
            preprocess: Preprocess::default(),
            crowdin: Service::default(),
            xtm: Service::default(),
            deploy: BTreeMap::new(),
            ini: Arc::default(),
        }
    }
}

impl Pages {
    /// Switches all that front matter can ask for here, and cannot in eyeo CMS or CMintS.
    fn set_native_keys(&mut self, are_obeyed: bool) {
        self.listings = are_obeyed;
        self.row_pages = are_obeyed;
        self.hidden_pages = are_obeyed;
        self.format_key = are_obeyed;
    }

    /// The built-in theme is written with the native variables.
    pub fn can_use_built_in_theme(&self) -> bool {
        self.extra_variables
    }
}

impl Config {
    pub fn trust(&self) -> Trust {
        self.scripts.trust()
    }

    pub fn dialect(&self) -> Dialect<'_> {
        Dialect {
            syntax: &self.syntax,
            front_matter: self.pages.front_matter,
            flavour: self.pages.markdown,
            obeys_format: self.pages.format_key,
            auto: &self.auto,
            fixed_names: &self.mark.fix,
        }
    }

    /// The name of the catalog that goes with a page's name.
    pub fn catalog_of<'a>(&'a self, page: &'a str) -> &'a str {
        let overrides = &self.catalogs.overrides;
        if overrides.is_empty() {
            return page;
        }
        overrides.get(&page.to_lowercase()).map_or(page, String::as_str)
    }

    /// The catalog of the strings in `document`, which is the page `name`.
    pub fn catalog_of_document<'a>(&'a self, name: &'a str, document: &'a Document) -> &'a str {
        self.catalog_of(self.overridden("page", document).unwrap_or(name))
    }

    /// What a page's metadata puts in place of a built-in variable.
    pub fn overridden<'a>(&self, variable: &str, document: &'a Document) -> Option<&'a str> {
        document.get(variable).filter(|_| self.pages.metadata_overrides)?.as_str()
    }

    /// The settings under which the compiler shows the strings that are typed in a source, though
    /// a build finds them only in the output.
    pub fn as_typed(&self) -> Self {
        let mut config = self.clone();
        if config.stage.scans_output() {
            config.stage = Stage::Source;
            config.pages.heading_anchors |= config.pages.markdown == Flavour::MarkdownIt;
        }
        config
    }

    /// The settings of the site in `folder`: those of its kind, then those in `cms.toml`.
    pub fn load(folder: &Path, trust: Trust) -> Result<Self, Vec<Diagnostic>> {
        let own = read_optional(folder, "cms.toml")?;
        let time_limit = own.as_ref().map_or(TIME_LIMIT, native::time_limit);
        let scripts = Arc::new(Scripts::new(folder, time_limit, trust));
        let mut config = Self { scripts, ..Self::default() };

        if let Some(file) = read_optional(folder, "settings.ini")? {
            eyeo::apply(&mut config, folder, &file)?;
        } else if cmints::is_site(folder) {
            cmints::apply_defaults(&mut config, folder);
            if let Some(file) = read_optional(folder, "config.js")? {
                match trust.permit(&file.name) {
                    Ok(()) => config_js::apply(&mut config, &file)?,
                    Err(refusal) => config.skipped = Some(refusal.in_file(&file.name)),
                }
            }
        }

        if let Some(file) = own {
            native::apply(&mut config, folder, &file)?;
        } else if Self::is_bare(folder) {
            edition::apply_second(&mut config, folder);
        }
        Ok(config)
    }

    pub fn add_pseudo_locales(&mut self) {
        for pseudo in Pseudo::ALL {
            let settings = LocaleSettings {
                name: Some(pseudo.name().into()),
                pseudo: Some(pseudo),
                ..Default::default()
            };
            self.locales.insert(pseudo.code().into(), settings);
        }
    }
}

/// The names of the words that the built-in theme shows.
pub const THEME_WORDS: [&str; 6] = ["skip", "menu", "language", "contents", "home", "not_found"];

fn read_optional(folder: &Path, name: &str) -> Result<Option<Arc<SourceFile>>, Diagnostic> {
    let path = folder.join(name);
    if !path.is_file() && !path.is_symlink() {
        return Ok(None);
    }

    disk::confine(name, &path, folder.canonicalize().ok().as_slice())?;
    disk::read_file(name, &path).map(Some)
}

/// A code is used as a folder's name and in URLs.
pub fn is_locale_code(code: &str) -> bool {
    // gettext writes `sr@latin`.
    code.is_ascii() && code.splitn(2, '@').all(crate::strings::syntax::is_id)
}
