//! One page in one locale, from its compiled fragments to finished HTML.

mod context;
mod handed;
mod late;
mod locate;
mod lookup;
mod messages;
mod not_found;
mod source;
mod strings;

use std::sync::{Arc, Mutex, MutexGuard, PoisonError, Weak};

use minijinja::Value;
use rustc_hash::{FxHashMap, FxHashSet};

pub use context::{Context, Scope};
pub use lookup::{Outcome, Resolved, Use, broken_message, broken_translation};
pub use messages::Plural;

use super::compile::{Body, Fragment, Piece, Role, StringDef, split_includes};
use super::gate::Ratio;
use super::markdown::extra;
use super::{Engine, ejs, environment, links};
use crate::catalog::LocaleId;
use crate::diagnostic::{Diagnostic, Location, Rule};
use crate::html;
use crate::site::config::Stage;
use crate::site::{Generated, Layout, PageId, Site, split_extension};
use crate::text::SourceFile;

/// Includes nest no deeper, and neither do pages that show other pages.
const MAX_DEPTH: usize = 32;
/// A page pulls in no more includes. This stops a few files that each include the next twice.
const MAX_INCLUDES: usize = 100_000;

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

impl Rendered {
    /// Where a string stands. One that a template named while it ran is searched for.
    pub fn locate(&self, engine: &Engine, string: &StringDef) -> Location {
        let typed = || {
            let content =
                string.content().filter(|_| engine.site().config.stage == Stage::Output)?;
            let id = string.id.as_deref().unwrap_or("*");
            locate::typed(engine, &self.fragments, id, content.source.html())
        };
        string.location.clone().or_else(typed).unwrap_or_else(|| {
            let quoted = quoted(string.id.as_deref().unwrap_or("translate"));
            let opened = format!("{}{}", engine.site().config.syntax.open, quoted[3]);
            let as_string = [" ", "[", "\n", "("].map(|next| [&opened, next].concat());
            let as_argument =
                as_string.into_iter().chain(quoted[..2].iter().map(|id| format!("({id}")));
            find(engine, &self.fragments, &as_argument.chain(quoted.clone()).collect::<Vec<_>>())
        })
    }

    pub fn find_quoted(&self, engine: &Engine, value: &str) -> Location {
        find(engine, &self.fragments, &quoted(value))
    }
}

/// The ways in which a value may be typed, the most telling first.
fn quoted(value: &str) -> [String; 4] {
    [format!("\"{value}\""), format!("'{value}'"), format!("({value})"), value.into()]
}

/// Where one of `needles` stands in a page's files, else the start of the first file.
fn find(engine: &Engine, fragments: &[Arc<Fragment>], needles: &[impl AsRef<str>]) -> Location {
    let templates = engine.sources.templates_in_use();
    let files = || fragments.iter().chain(&templates).map(|fragment| &fragment.file);
    let found = needles.iter().map(AsRef::as_ref).find_map(|needle| {
        files().find_map(|file| {
            file.text.find(needle).map(|at| Location::new(file, at..at + needle.len()))
        })
    });
    found.unwrap_or_else(|| {
        Location::new(&files().next().cloned().unwrap_or_else(|| SourceFile::new("", "")), 0..0)
    })
}

pub struct Job {
    pub engine: Arc<Engine>,
    pub page: PageId,
    pub locale: LocaleId,
    purpose: Purpose,
    depth: usize,
    me: Weak<Job>,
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
    /// The file whose code is running.
    running: Option<Arc<Fragment>>,
    handed: handed::Handed,
    /// Translations that turned out not to be safe where they landed.
    refused: FxHashSet<lookup::Pick>,
    tally: lookup::Tally,
    in_layout: bool,
    include_depth: usize,
    includes: usize,
    /// The jobs of other pages, whose values this one's templates may still hold.
    children: Vec<Arc<Job>>,
    uses: Vec<Use>,
    diagnostics: Vec<Diagnostic>,
}

impl Job {
    pub fn run(engine: &Arc<Engine>, page: PageId, locale: LocaleId, purpose: Purpose) -> Rendered {
        let job = Self::new(engine, page, locale, purpose, 0);
        let html = job.render();
        let state = job.finish();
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
    ) -> Arc<Self> {
        let engine = Arc::clone(engine);
        Arc::new_cyclic(|me| Self {
            engine,
            page,
            locale,
            purpose,
            depth,
            me: me.clone(),
            state: Mutex::default(),
        })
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

    pub fn report(&self, diagnostic: Diagnostic) {
        self.state().diagnostics.push(diagnostic);
    }

    /// The variables of another page, `body` and `head` among them.
    pub fn other_page(&self, page: PageId, locale: LocaleId) -> Result<Value, Diagnostic> {
        if self.depth >= MAX_DEPTH / 4 {
            let message = format!("the page `{}` is shown inside itself", self.site()[page].name);
            return Err(Diagnostic::new(Rule::Limit, message));
        }
        if self.site()[page].is_hidden
            && locale == self.locale
            && matches!(self.purpose, Purpose::Count | Purpose::List)
        {
            // A hidden page's strings count for the page that shows it.
            let part = Self::new(&self.engine, page, locale, self.purpose, self.depth + 1);
            part.render();
            let (part, mut state) = (part.finish(), self.state());
            state.tally.add(part.tally);
            state.uses.extend(part.uses);
        }
        let child = Self::new(&self.engine, page, locale, Purpose::Body, self.depth + 1);
        child.render();
        let (context, fault) =
            (child.context(), child.state().diagnostics.iter().find(|d| d.is_error()).cloned());
        self.state().children.push(child);
        fault.map_or(Ok(context), Err)
    }

    /// Renders again for as long as translations are refused, so that their fallbacks are used.
    fn render(&self) -> String {
        loop {
            let refused = self.state().refused.len();
            let html = self.render_once();
            if self.state().refused.len() == refused {
                return html;
            }
            let State { refused, diagnostics, .. } = self.finish();
            *self.state() = State { refused, diagnostics, ..State::default() };
        }
    }

    fn render_once(&self) -> String {
        if self.purpose == Purpose::NotFound {
            return self.render_not_found();
        }
        let fragment = self.engine.sources.page(self.page);
        self.enter(fragment);
        self.note_front_matter(fragment);
        if let (Some(Generated::Feed(listing)), Purpose::Page | Purpose::PageAtTop) =
            (&self.site()[self.page].generated, self.purpose)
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
        body.clear();
        self.enter(&layout);
        self.write_fragment(&layout, &mut body, true);
        self.finish_page(self.settle(body))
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
        let parts = [("head", head), ("body", body + rest)];
        self.state()
            .variables
            .extend(parts.map(|(name, html)| (name.into(), Value::from_safe_string(html))));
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

    /// Where one of `needles` stands in the page's files. It places what has no span of its own.
    pub fn find(&self, needles: &[&str]) -> Location {
        find(&self.engine, &self.state().fragments, needles)
    }

    /// Where a value stands in the page's files, as a quoted string if it can be found as one.
    pub fn find_quoted(&self, value: &str) -> Location {
        find(&self.engine, &self.state().fragments, &quoted(value))
    }

    fn write_fragment(&self, fragment: &Arc<Fragment>, out: &mut String, in_text: bool) {
        self.run_as(fragment);
        match &fragment.body {
            Body::Ejs { name, .. } => self.write_ejs(name, out),
            Body::Jinja { name, .. } => self.write_template(name, out),
            Body::Markup { pieces, abbreviations } => {
                let start = out.len();
                self.write_pieces(pieces, out, in_text);
                if !abbreviations.is_empty() {
                    let text =
                        |pieces: &[Piece]| html::text_of(&self.text(pieces, self.scope()).html);
                    let terms: Vec<_> = abbreviations
                        .iter()
                        .map(|[term, title]| (text(term), text(title)))
                        .collect();
                    let html = extra::apply_abbreviations(&out.split_off(start), &terms);
                    out.push_str(&html);
                }
            }
        }
    }

    fn write_pieces(&self, pieces: &[Piece], out: &mut String, is_in_text: bool) {
        for piece in pieces {
            match piece {
                Piece::Html(html) => out.push_str(html),
                Piece::String { string, in_text } => {
                    self.write_hole(string, out, is_in_text && *in_text)
                }
                Piece::Include { name, in_text } => {
                    self.write_include(name, out, is_in_text && *in_text)
                }
            }
        }
    }

    fn write_template(&self, name: &str, out: &mut String) {
        self.state().seen.clear();
        match self.engine.jinja().render(name, self.context()) {
            Ok(rendered) => {
                self.state().variables.extend(rendered.exports);
                for (html, include) in split_includes(&rendered.output) {
                    out.push_str(html);
                    include.inspect(|name| self.write_include(name, out, false));
                }
            }
            Err(error) => {
                let mut fault = environment::explain(&self.engine, &error);
                fault.location.get_or_insert_with(|| self.find(&[]));
                self.report(fault);
            }
        }
    }

    fn write_ejs(&self, name: &str, out: &mut String) {
        self.state().seen.clear();
        let keeps_page = !self.state().in_layout;
        match ejs::render(self, name, keeps_page) {
            Ok(output) if self.site().config.stage != Stage::Source => out.push_str(&output),
            Ok(output) => {
                for (html, include) in split_includes(&output) {
                    out.push_str(html);
                    include.inspect(|name| self.write_include(name, out, false));
                }
            }
            Err(fault) => self.report(fault),
        }
    }

    fn write_include(&self, name: &str, out: &mut String, in_text: bool) {
        let location = || self.find(&[&format!("include {name}"), name]);
        let Some(file) = self.site().include(name) else {
            let fault =
                Diagnostic::new(Rule::UnknownInclude, format!("there is no include `{name}`"));
            let fault = fault.hint(format!("create includes/{name}.md, .html or .tmpl"));
            return self
                .report(fault.suggest(name, self.site().include_names()).located(location()));
        };
        let (depth, count) = {
            let mut state = self.state();
            state.includes += 1;
            (state.include_depth, state.includes)
        };
        if depth >= MAX_DEPTH || count > MAX_INCLUDES {
            if count <= MAX_INCLUDES + 1 {
                let message = format!(
                    "includes nest more than {MAX_DEPTH} deep or number more than {MAX_INCLUDES}"
                );
                // The file that was entered last is the one that closes a circle.
                let needle = format!("include {name}");
                let last = self.state().fragments.iter().rev().find_map(|fragment| {
                    let at = fragment.file.text.find(&needle)?;
                    Some(Location::new(&fragment.file, at..at + needle.len()))
                });
                self.report(
                    Diagnostic::new(Rule::Limit, message)
                        .located(last.unwrap_or_else(location))
                        .hint(format!("does `{name}` include itself?")),
                );
            }
            self.state().includes = MAX_INCLUDES + 1;
            return;
        }
        let fragment = self.engine.sources.file(file, Role::Document);
        self.enter(&fragment);
        self.note_front_matter(&fragment);
        for (key, datum) in fragment.data.fields() {
            let value = self.value(datum, self.scope());
            self.state().variables.insert(key.clone(), value);
        }
        self.state().include_depth = depth + 1;
        self.write_fragment(&fragment, out, in_text);
        self.state().include_depth = depth;
    }
}
