//! Holds what templates and helpers can see of the page that is being rendered.

use std::fmt;
use std::sync::{Arc, Mutex, OnceLock, Weak};

use minijinja::value::{Enumerator, Object};
use minijinja::{State, Value};
use rustc_hash::FxHashMap;

use super::{page_value, variables};
use crate::base::diagnostic::Diagnostic;
use crate::base::shared::lock;
use crate::engine::compile::Sources;
use crate::engine::links::{Hashes, Linker};
use crate::engine::localize::{Localizer, Provenance, Ratio, Scope};
use crate::engine::plan::{Availability, Plan};
use crate::engine::trail::Trail;
use crate::site::{NOT_FOUND_FILE, PageId, Site};
use crate::strings::locale::LocaleId;

/// What helpers need of the whole site. Every render shares it.
pub struct Shared {
    pub plan: Plan,
    pub hashes: Hashes,
    /// The pages that every page links to.
    pub navigation: OnceLock<Vec<PageId>>,
    pub relative_links: bool,
}

/// The two things that a helper can ask for which take a render of their own.
pub trait OtherRenders: Send + Sync {
    /// Renders the body of a page that the page of `context` shows.
    fn body(&self, context: &Context, other: Scope) -> Result<Arc<Context>, Diagnostic>;

    /// Counts the strings of the present page.
    fn ratio(&self) -> Ratio;
}

/// Where a page is written.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Address {
    Own,
    /// A second time, at the top of the site.
    Top,
    /// It is the theme's 404 page, which only leads to the page.
    NotFound,
}

pub struct Context {
    pub page: PageId,
    pub locale: LocaleId,
    pub localizer: Arc<Localizer>,
    pub shared: Arc<Shared>,
    address: Address,
    /// Off in a render that counts strings for the plan.
    has_plan: bool,
    other_renders: Arc<dyn OtherRenders>,
    variables: Mutex<Variables>,
    /// The other pages whose values this one's templates may still hold.
    shown: Mutex<Vec<Arc<Context>>>,
    me: Weak<Context>,
}

#[derive(Default)]
struct Variables {
    /// What includes and templates have set, which later ones and the layout can read.
    values: FxHashMap<String, Value>,
    is_in_layout: bool,
}

impl Context {
    pub fn new(
        localizer: Arc<Localizer>,
        shared: Arc<Shared>,
        address: Address,
        has_plan: bool,
        other_renders: Arc<dyn OtherRenders>,
    ) -> Arc<Self> {
        let Scope { page, locale } = localizer.scope();
        Arc::new_cyclic(|me| Self {
            page,
            locale,
            localizer,
            shared,
            address,
            has_plan,
            other_renders,
            variables: Mutex::default(),
            shown: Mutex::default(),
            me: me.clone(),
        })
    }

    /// The context of the page that a Jinja template is running for.
    pub fn of(state: &State<'_, '_>) -> Option<Arc<Self>> {
        state.lookup(Root::NAME)?.downcast_object_ref::<Root>()?.0.upgrade()
    }

    /// The page's variables, as the value that a template is rendered with.
    pub fn as_value(&self) -> Value {
        Value::from_object(Root(self.weak()))
    }

    /// Values hold a context weakly, since a plugin may keep them after the render.
    pub fn weak(&self) -> Weak<Self> {
        self.me.clone()
    }

    pub fn site(&self) -> &Site {
        self.localizer.site()
    }

    pub fn sources(&self) -> &Sources {
        &self.trail().sources
    }

    pub fn trail(&self) -> &Trail {
        self.localizer.trail()
    }

    pub fn provenance(&self) -> &Provenance {
        &self.localizer.provenance
    }

    pub fn scope(&self) -> Scope {
        self.localizer.scope()
    }

    pub fn availability(&self) -> Availability<'_> {
        Availability { site: self.site(), plan: self.has_plan.then_some(&self.shared.plan) }
    }

    pub fn linker(&self) -> Linker<'_> {
        Linker {
            availability: self.availability(),
            hashes: &self.shared.hashes,
            locale: self.locale,
            trail: self.trail(),
        }
    }

    pub fn output_path(&self) -> String {
        let site = self.site();
        match self.address {
            Address::NotFound => NOT_FOUND_FILE.into(),
            Address::Top if let Some(path) = site.top_path(self.page) => path,
            Address::Top | Address::Own => site.output_path(self.page, self.locale),
        }
    }

    /// Whether the page's URL names its locale.
    pub fn has_prefix(&self) -> bool {
        self.address != Address::Top && !self.site().locale_prefix(self.locale)[0].is_empty()
    }

    /// A finished URL as a template's value.
    pub fn url_value(&self, url: String) -> Value {
        let config = &self.site().config;
        let may_pass_for_name = !config.prefix_default_locale || !config.root.is_empty();
        if may_pass_for_name { self.provenance().finished_url(url) } else { Value::from(url) }
    }

    pub fn variable(&self, name: &str) -> Option<Value> {
        if let Some(value) = lock(&self.variables).values.get(name) {
            return Some(value.clone());
        }
        let value = self.compute_variable(name)?;

        // The body is not there yet for the page's own template, and neither is its outline.
        let mut variables = lock(&self.variables);
        if variables.is_in_layout {
            variables.values.insert(name.into(), value.clone());
        }
        Some(value)
    }

    fn compute_variable(&self, name: &str) -> Option<Value> {
        let is_reserved =
            self.site().config.pages.metadata_overrides && name == "available_locales";

        if let Some(own) = self.sources().page_in(self.page, self.locale).data.get(name)
            && self.address != Address::NotFound
            && !is_reserved
        {
            return Some(self.localizer.value(own, self.scope()));
        }
        variables::get(self, name).or_else(|| page_value::field(self, self.scope(), name))
    }

    pub fn set_variable(&self, name: &str, value: Value) {
        self.set_variables([(name.into(), value)]);
    }

    pub fn set_variables(&self, values: impl IntoIterator<Item = (String, Value)>) {
        lock(&self.variables).values.extend(values);
    }

    pub fn enter_layout(&self) {
        lock(&self.variables).is_in_layout = true;
    }

    pub fn is_in_layout(&self) -> bool {
        lock(&self.variables).is_in_layout
    }

    /// The variables of another page, `body` and `head` among them.
    pub fn other_page(&self, page: PageId, locale: LocaleId) -> Result<Value, Diagnostic> {
        let other = self.other_renders.body(self, Scope { page, locale })?;
        let variables = other.as_value();
        let error = other.trail().first_error();

        lock(&self.shown).push(other);
        error.map_or(Ok(variables), Err)
    }

    /// The share of the page's strings that are translated.
    pub fn translation_ratio(&self) -> Option<Value> {
        // The count's own templates must not ask for it.
        if !self.is_in_layout() || self.localizer.tally.is_for_gate() {
            return None;
        }

        let Ratio { translated, total } = self.other_renders.ratio();
        let missing = f64::from(total - translated);
        Some(if total == 0 { 1.into() } else { (1.0 - missing / f64::from(total)).into() })
    }

    /// The page's faults, and the errors of the pages that it has shown.
    pub fn take_diagnostics(&self) -> Vec<Diagnostic> {
        let mut diagnostics = self.trail().take_diagnostics();
        for other in lock(&self.shown).iter() {
            diagnostics.extend(other.take_diagnostics().into_iter().filter(Diagnostic::is_error));
        }
        diagnostics
    }

    fn variable_names(&self) -> Vec<String> {
        let mut names: Vec<String> = lock(&self.variables).values.keys().cloned().collect();
        names.extend(
            self.sources()
                .page_in(self.page, self.locale)
                .data
                .fields()
                .map(|(key, _)| key.clone()),
        );
        names.extend(variables::names(self).map(String::from));

        names.sort_unstable();
        names.dedup();
        names
    }
}

/// A page's variables. It holds itself under [`Root::NAME`], which is how a helper finds the page.
struct Root(Weak<Context>);

impl Root {
    const NAME: &str = "__page";
}

impl fmt::Debug for Root {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("<page>")
    }
}

impl Object for Root {
    fn get_value(self: &Arc<Self>, key: &Value) -> Option<Value> {
        self.get_value_by_str(key.as_str()?)
    }

    fn get_value_by_str(self: &Arc<Self>, name: &str) -> Option<Value> {
        if name == Self::NAME {
            return Some(Value::from_dyn_object(Arc::clone(self)));
        }
        self.0.upgrade()?.variable(name)
    }

    fn enumerate(self: &Arc<Self>) -> Enumerator {
        let Some(context) = self.0.upgrade() else { return Enumerator::Empty };
        Enumerator::Values(context.variable_names().into_iter().map(Value::from).collect())
    }
}
