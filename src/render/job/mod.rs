//! One page in one locale, from its compiled fragments to finished HTML.

mod baseline;
mod context;
mod find;
mod fragments;
mod handed;
mod late;
mod locate;
mod lookup;
mod messages;
mod not_found;
mod refusal;
mod source;
mod strings;

use std::sync::atomic::AtomicBool;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, Weak};
use std::time::Instant;

use minijinja::Value;
use rustc_hash::{FxHashMap, FxHashSet};

pub use baseline::Baselines;
pub use context::{Context, Scope};
pub use lookup::{Outcome, Resolved, Use, broken_message, broken_translation};
pub use messages::Plural;

use super::compile::{Fragment, StringDef};
use super::gate::Ratio;
use super::{Engine, links};
use crate::catalog::LocaleId;
use crate::diagnostic::{Diagnostic, MAX_SUGGESTIONS, Rule};
use crate::disk::split_extension;
use crate::script::Trust;
use crate::site::config::Stage;
use crate::site::{Generated, Layout, PageId, Site};

/// Pages that show other pages nest no deeper.
const MAX_SHOWN: usize = 8;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Purpose {
    /// The strings of the front matter and body are counted for the gate.
    Count,
    /// The same, but once this many are found translated the rest count as untranslated.
    CountUpTo(u32),
    /// The strings that the gate counts are listed.
    List,
    /// Another page shows this one's body.
    Body,
    Page,
    /// The page, for its second place at the top of the site.
    PageAtTop,
    /// The page is rendered for its strings and their faults, so its links are left alone.
    Check,
    /// The theme's 404 page. The job's page is the one that it leads to.
    NotFound,
}

impl Purpose {
    fn counts(self) -> bool {
        matches!(self, Self::Count | Self::CountUpTo(_))
    }
}

#[derive(Debug, Default)]
pub struct Rendered {
    pub html: String,
    pub diagnostics: Vec<Diagnostic>,
    /// Empty unless the engine records.
    pub uses: Vec<Use>,
    pub(super) ratio: Ratio,
    /// The files that had a part in the page, its own first.
    pub fragments: Vec<Arc<Fragment>>,
}

pub struct Job {
    pub engine: Arc<Engine>,
    pub page: PageId,
    pub locale: LocaleId,
    purpose: Purpose,
    depth: usize,
    me: Weak<Job>,
    /// Shared with the pages that this one shows, since its templates can read their values.
    has_read_translation: Arc<AtomicBool>,
    /// Template values must be `Sync`, though one thread does the whole job. The lock is never
    /// held while a template runs.
    state: Mutex<State>,
}

#[derive(Default)]
struct State {
    /// What includes and templates have set, which later ones and the layout can read.
    variables: FxHashMap<String, Value>,
    /// The files that have had a part in the page so far.
    fragments: Vec<Arc<Fragment>>,
    /// The sources that `translate` has been given in the present file, by id.
    seen: FxHashMap<Arc<str>, Arc<StringDef>>,
    /// What `page` was set to when the present file began, where that chooses the catalog.
    named_page: Option<Arc<str>>,
    /// The file whose code is running.
    running: Option<Arc<Fragment>>,
    handed: handed::Handed,
    /// Translations that turned out not to be safe where they landed.
    refused: FxHashSet<lookup::Pick>,
    /// Those that were refused before this render began. It uses none of them.
    was_refused: FxHashSet<lookup::Pick>,
    /// A translation did harm, and it is not known which.
    refuses_all: bool,
    /// Every string shows its source.
    is_untranslated: bool,
    /// The page's baseline in its own locale, once that has been needed.
    baseline: Option<Arc<baseline::Baseline>>,
    /// What has been printed so far, if this render is the one that makes a baseline.
    recorded: Option<baseline::Baseline>,
    tally: lookup::Tally,
    in_layout: bool,
    include_depth: usize,
    includes: usize,
    nested_strings: usize,
    /// The jobs of other pages, whose values this one's templates may still hold.
    children: Vec<Arc<Job>>,
    uses: Vec<Use>,
    diagnostics: Vec<Diagnostic>,
}

impl Job {
    pub fn run(engine: &Arc<Engine>, page: PageId, locale: LocaleId, purpose: Purpose) -> Rendered {
        // A preview goes on, since its other pages may be sound.
        if let Some(stop) = engine.runaways.verdict().filter(|_| engine.lazy_plan.is_none()) {
            return Rendered { diagnostics: vec![stop.clone()], ..Rendered::default() };
        }
        let start = Instant::now();
        let job = Self::new(engine, page, locale, purpose, 0, Arc::default());
        let html = job.render();
        let state = job.finish();
        engine.runaways.note(&state.diagnostics, start.elapsed());
        Rendered {
            html,
            diagnostics: state.diagnostics,
            uses: state.uses,
            ratio: state.tally.ratio(),
            fragments: state.fragments,
        }
    }

    fn new(
        engine: &Arc<Engine>,
        page: PageId,
        locale: LocaleId,
        purpose: Purpose,
        depth: usize,
        has_read_translation: Arc<AtomicBool>,
    ) -> Arc<Self> {
        let engine = Arc::clone(engine);
        let locale = engine.site()[page].fixed_locale.unwrap_or(locale);
        Arc::new_cyclic(|me| Self {
            engine,
            page,
            locale,
            purpose,
            depth,
            me: me.clone(),
            has_read_translation,
            state: Mutex::default(),
        })
    }

    fn child(&self, page: PageId, locale: LocaleId, purpose: Purpose) -> Arc<Self> {
        let has_read = Arc::clone(&self.has_read_translation);
        let child = Self::new(&self.engine, page, locale, purpose, self.depth + 1, has_read);
        child.state().is_untranslated = self.state().is_untranslated;
        child
    }

    /// Takes the state away, which ends the cycles between a job and its templates' values.
    fn finish(&self) -> State {
        let mut state = std::mem::take(&mut *self.state());
        for child in std::mem::take(&mut state.children) {
            state
                .diagnostics
                .extend(child.finish().diagnostics.into_iter().filter(Diagnostic::is_error));
        }
        state
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn site(&self) -> &Site {
        self.engine.site()
    }

    /// Where the page is written.
    pub fn output_path(&self) -> String {
        if self.purpose == Purpose::NotFound {
            return crate::site::NOT_FOUND_FILE.into();
        }
        let at_top = self.site().top_path(self.page).filter(|_| self.purpose == Purpose::PageAtTop);
        at_top.unwrap_or_else(|| self.site().output_path(self.page, self.locale))
    }

    /// Whether the page's URL names its locale.
    pub fn has_prefix(&self) -> bool {
        self.purpose != Purpose::PageAtTop && !self.site().locale_prefix(self.locale)[0].is_empty()
    }

    pub fn scope(&self) -> Scope {
        Scope { page: self.page, locale: self.locale }
    }

    /// The page whose catalog holds the strings of the present file.
    pub fn strings_page(&self) -> Arc<str> {
        let named = self.state().named_page.clone();
        named.unwrap_or_else(|| self.site()[self.page].name.as_str().into())
    }

    /// The share of the page's strings that are translated.
    pub fn translation_ratio(&self) -> Option<Value> {
        // The count's own templates must not ask for it.
        if !self.state().in_layout || self.purpose.counts() {
            return None;
        }
        let Ratio { translated, total } =
            Self::run(&self.engine, self.page, self.locale, Purpose::Count).ratio;
        let missing = f64::from(total - translated);
        Some(if total == 0 { 1.into() } else { (1.0 - missing / f64::from(total)).into() })
    }

    pub fn report(&self, diagnostic: Diagnostic) {
        self.state().diagnostics.push(diagnostic);
    }

    /// [`Diagnostic::suggest`], for the first few faults of a page.
    pub fn suggest<'a>(
        &self,
        fault: Diagnostic,
        word: &str,
        candidates: impl IntoIterator<Item = &'a str>,
    ) -> Diagnostic {
        if self.state().diagnostics.len() < MAX_SUGGESTIONS {
            fault.suggest(word, candidates)
        } else {
            fault
        }
    }

    /// The variables of another page, `body` and `head` among them.
    pub fn other_page(&self, page: PageId, locale: LocaleId) -> Result<Value, Diagnostic> {
        if self.depth >= MAX_SHOWN {
            let message = format!("pages are shown inside pages more than {MAX_SHOWN} deep");
            let hint = format!("is `{}` shown inside itself?", self.site()[page].name);
            return Err(Diagnostic::new(Rule::Limit, message).hint(hint));
        }
        if self.site()[page].is_hidden
            && locale == self.locale
            && matches!(self.purpose, Purpose::Count | Purpose::List)
        {
            // A hidden page's strings count for the page that shows it.
            let part = self.child(page, locale, self.purpose);
            part.render();
            let (part, mut state) = (part.finish(), self.state());
            state.tally.add(part.tally);
            state.uses.extend(part.uses);
        }
        let child = self.child(page, locale, Purpose::Body);
        child.render();
        let (context, fault) =
            (child.context(), child.state().diagnostics.iter().find(|d| d.is_error()).cloned());
        self.state().children.push(child);
        fault.map_or(Ok(context), Err)
    }

    /// Renders again for as long as translations are refused, so that their fallbacks are used.
    fn render(&self) -> String {
        loop {
            let html = self.render_once();
            let state = self.state();
            let must_withhold = state.refuses_all && !state.is_untranslated;
            if !must_withhold && state.refused.len() == state.was_refused.len() {
                return html;
            }
            drop(state);

            let last = self.finish();
            *self.state() = State {
                was_refused: last.refused.clone(),
                refused: last.refused,
                is_untranslated: last.is_untranslated || last.refuses_all,
                baseline: last.baseline,
                diagnostics: last.diagnostics,
                ..State::default()
            };
        }
    }

    fn render_once(&self) -> String {
        if self.purpose == Purpose::NotFound {
            return self.render_not_found();
        }
        let fragment = self.engine.sources.page(self.page);
        self.enter(fragment);
        self.note_front_matter(fragment);
        if let (
            Some(Generated::Feed(listing)),
            Purpose::Page | Purpose::PageAtTop | Purpose::Check,
        ) = (&self.site()[self.page].generated, self.purpose)
        {
            return super::feed::render(self, listing);
        }
        let mut body = String::with_capacity(if self.purpose.counts() {
            0
        } else {
            2 * fragment.file.text.len()
        });
        self.write_fragment(fragment, &mut body, true);
        let mut body = self.settle(body);
        match self.purpose {
            // Where strings are found in the output, a layout's belong to the page.
            Purpose::Count | Purpose::CountUpTo(_) | Purpose::List
                if self.site().config.stage == Stage::Output => {}
            Purpose::Count | Purpose::CountUpTo(_) | Purpose::List => return body,
            Purpose::Body => body = links::rewrite(self, &self.fill_late(body), links::Finish::No),
            Purpose::Page | Purpose::PageAtTop | Purpose::NotFound | Purpose::Check => {}
        }
        let Some(layout) = (self.purpose != Purpose::Body).then(|| self.layout()).flatten() else {
            self.set_body(&body);
            return if self.purpose == Purpose::Body { body } else { self.finish_page(body) };
        };
        self.set_body(&body);
        self.state().in_layout = true;
        self.enter(&layout);
        let mut page = String::with_capacity(2 * body.len());
        self.write_fragment(&layout, &mut page, true);
        // The body's strings and links can still be checked.
        let was_not_run = page.is_empty() && self.site().config.trust == Trust::NoExec;
        self.finish_page(if was_not_run { body } else { self.settle(page) })
    }

    fn finish_page(&self, html: String) -> String {
        let html = self.fill_late(html);
        if self.purpose == Purpose::Check {
            html
        } else {
            links::rewrite(self, &html, links::Finish::Yes)
        }
    }

    fn set_body(&self, html: &str) {
        let (mut head, mut body, mut rest) =
            (String::new(), String::with_capacity(html.len()), html);
        let find = |text: &str, tag: &str| memchr::memmem::find(text.as_bytes(), tag.as_bytes());
        // `page.body` is all of the page, since no `head` goes with it.
        while !self.site().config.pages.page_object
            && let Some(start) = find(rest, "<head>")
            && let Some(length) = find(&rest[start..], "</head>")
        {
            body.push_str(&rest[..start]);
            head.push_str(&rest[start + "<head>".len()..start + length]);
            rest = &rest[start + length + "</head>".len()..];
        }
        let mut state = self.state();
        for (name, html) in [("head", head), ("body", body + rest)] {
            let html = Value::from_safe_string(html);
            state.handed.note_finished(html.clone());
            state.variables.insert(name.into(), html);
        }
    }

    fn layout(&self) -> Option<Arc<Fragment>> {
        let (name, location) = match &self.site()[self.page].layout {
            Layout::None => return None,
            Layout::Default => ("default", None),
            Layout::Named(name, location) => (name.as_str(), Some(location)),
        };
        let folder = &self.site().config.folders.layouts;
        let missing = || {
            let layouts = self.site().files.under(folder).map(|(_, path)| split_extension(path).0);
            let fault =
                Diagnostic::new(Rule::UnknownInclude, format!("there is no layout `{name}`"));
            fault.hint(format!("create it in {folder}/")).suggest(name, layouts)
        };
        let name = format!("{folder}/{name}");
        let layout =
            self.engine.sources.layout(&name).and_then(|layout| layout.ok_or_else(missing));
        layout
            .map_err(|fault| {
                self.report(fault.located(location.cloned().unwrap_or_else(|| self.find(&[]))))
            })
            .ok()
    }

    /// Notes that a file has a part in the page, and reports its faults.
    pub fn enter(&self, fragment: &Arc<Fragment>) {
        let mut state = self.state();
        if !state.fragments.iter().rev().any(|known| Arc::ptr_eq(known, fragment)) {
            state.fragments.push(Arc::clone(fragment));
            state.diagnostics.extend_from_slice(&fragment.diagnostics);
        }
    }
}
