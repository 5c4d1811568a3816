//! The filters, functions and variables that templates get.
//!
//! A helper knows nothing of the template language, so Jinja and EJS can share it. It takes the
//! page's [`Context`] and a list of arguments, to which `bind` gives names.
//!
//! ```text
//! template  {{ 1234.5 | decimal(digits=1) }}           on a German page
//! table     filter("decimal", format::numbers::decimal)
//! bind      value = 1234.5, digits = 1, locale = not given, so the page's own
//! result    1.234,5
//! ```

mod collections;
mod context;
mod filters;
mod format;
mod html_filters;
pub mod listing;
mod messages;
pub mod moment;
mod navigation;
mod objects;
pub mod page_object;
pub mod page_value;
mod pages;
mod strings;
mod toc;
mod variables;

use minijinja::{Error, ErrorKind, Value};

pub use self::context::{Address, Context, OtherRenders, Shared};
use super::theme::words;
use crate::base::diagnostic::{Diagnostic, Rule};
use crate::site::config::THEME_WORDS;
use crate::site::{PageId, Site};
use crate::strings::locale::LocaleId;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Filter,
    Function,
    /// A function that must know which file calls it.
    Message,
    /// Jinja has it built in.
    NotForJinja,
}

pub struct Helper {
    pub name: &'static str,
    pub kind: Kind,
    pub call: fn(&Context, &[Value]) -> Result<Value, Error>,
}

const fn filter(
    name: &'static str,
    call: fn(&Context, &[Value]) -> Result<Value, Error>,
) -> Helper {
    Helper { name, kind: Kind::Filter, call }
}

const fn function(
    name: &'static str,
    call: fn(&Context, &[Value]) -> Result<Value, Error>,
) -> Helper {
    Helper { name, kind: Kind::Function, call }
}

const COMMON: &[Helper] = &[
    filter("translate", strings::translate),
    filter("linkify", pages::linkify),
    filter("toclist", toc::toclist),
    function("get_string", strings::get_string),
    function("has_string", strings::has_string),
    function("get_page_content", pages::get_page_content),
    function("get_pages_metadata", pages::get_pages_metadata),
    function("get_canonical_url", pages::get_canonical_url),
    function("get_page_url", pages::get_page_url),
    function("theme_word", theme_word),
    function("page_has_locale", pages::page_has_locale),
];

fn theme_word(context: &Context, args: &[Value]) -> Result<Value, Error> {
    let [name, locale] = bind(args, ["name", "locale"])?;
    let name = name.text()?;

    match words::get(context.site(), name, locale.locale(context)?) {
        Some(word) => Ok(word.into()),
        None => {
            Err(fail(format!("there is no word `{name}`; there are {}", THEME_WORDS.join(", "))))
        }
    }
}

/// What eyeo CMS and CMintS lack. Their templates may count on these names being undefined.
const EXTRA: &[Helper] = &[
    Helper { name: "_", kind: Kind::Message, call: messages::gettext },
    Helper { name: "ngettext", kind: Kind::Message, call: messages::ngettext },
    function("get_data", objects::get_data),
    function("get_page", collections::get_page),
    function("get_pages", collections::get_pages),
    function("static_url", collections::static_url),
    filter("group_by", collections::group_by),
    filter("number", format::numbers::number),
    filter("decimal", format::numbers::decimal),
    filter("percent", format::numbers::percent),
    filter("currency", format::numbers::currency),
    filter("is_date", format::dates::is_date),
    filter("date", format::dates::date),
    filter("time", format::dates::time),
    filter("datetime", format::dates::datetime),
    filter("locale_sort", format::locale_sort),
    filter("markdown", filters::markdown),
    filter("slug", filters::slug),
    Helper { name: "tojson", kind: Kind::NotForJinja, call: filters::tojson },
    filter("relative", filters::relative),
    filter("flatten", filters::flatten),
    filter("shuffle", filters::shuffle),
    filter("excerpt", html_filters::excerpt),
    filter("adjust_heading_levels", html_filters::adjust_heading_levels),
];

/// The helpers that a site's templates have.
pub fn all(site: &Site) -> impl Iterator<Item = &'static Helper> + use<> {
    COMMON.iter().chain(if site.config.pages.extra_variables { EXTRA } else { &[] })
}

/// Carries a diagnostic through the template engine, which adds the place if it has none.
pub fn wrap(diagnostic: Diagnostic) -> Error {
    Error::new(ErrorKind::InvalidOperation, diagnostic.message.clone()).with_source(diagnostic)
}

pub fn fail(message: impl Into<String>) -> Error {
    Error::new(ErrorKind::InvalidOperation, message.into())
}

/// An argument. One that is `none` or undefined counts as not given.
#[derive(Clone, Default)]
struct Argument {
    name: &'static str,
    value: Value,
}

impl Argument {
    fn given(&self) -> Option<&Value> {
        Some(&self.value).filter(|value| !value.is_none() && !value.is_undefined())
    }

    fn optional_text(&self) -> Result<Option<&str>, Error> {
        let Some(value) = self.given() else { return Ok(None) };
        match value.as_str() {
            Some(text) => Ok(Some(text)),
            None => Err(fail(format!("`{}` must be a string, not {}", self.name, value.kind()))),
        }
    }

    fn text(&self) -> Result<&str, Error> {
        self.optional_text()?.ok_or_else(|| fail(format!("`{}` is missing", self.name)))
    }

    fn count(&self) -> Result<Option<usize>, Error> {
        let Some(value) = self.given() else { return Ok(None) };
        match value.as_usize() {
            Some(count) => Ok(Some(count)),
            None => Err(fail(format!("`{}` must be a whole number, 0 or more", self.name))),
        }
    }

    /// The value as it would be printed.
    fn html(&self) -> String {
        let text = self.given().map(Value::to_string).unwrap_or_default();
        if self.value.is_safe() {
            return text;
        }
        let mut html = String::new();
        crate::strings::html::escape_text(&mut html, &text);
        html
    }

    /// The page's own locale if none is given.
    fn locale(&self, context: &Context) -> Result<LocaleId, Error> {
        let code = self.optional_text()?.filter(|code| !code.is_empty());
        let Some(code) = code else { return Ok(context.locale) };

        let site = context.site();
        match site.locales.require(code) {
            // A locale with no folder has only the end of every chain.
            Err(_) if site.config.catalogs.default_is_translation => Ok(site.locales.default()),
            found => found.map_err(wrap),
        }
    }

    fn page(&self, context: &Context) -> Result<PageId, Error> {
        let site = context.site();
        let name = self.text()?;

        site.page_at(name).ok_or_else(|| {
            let fault = Diagnostic::new(Rule::Template, format!("there is no page `{name}`"));
            wrap(fault.suggest(name, site.page_names()))
        })
    }
}

/// Keyword arguments, each with its name.
type Keywords = Vec<(Value, Value)>;

/// Binds arguments by position or name, as Python does. The keywords that are left come second.
fn bind_with_keywords<const N: usize>(
    args: &[Value],
    names: [&'static str; N],
) -> Result<([Argument; N], Keywords), Error> {
    let (positional, keywords) = match args {
        [positional @ .., last] if last.is_kwargs() => {
            (positional, last.as_object().and_then(|map| map.try_iter_pairs()))
        }
        _ => (args, None),
    };
    if positional.len() > N {
        return Err(Error::new(
            ErrorKind::TooManyArguments,
            format!("the arguments are {}", names.join(", ")),
        ));
    }

    let mut bound: [Argument; N] = std::array::from_fn(|at| Argument {
        name: names[at],
        value: positional.get(at).cloned().unwrap_or_default(),
    });
    let mut others = Keywords::new();
    for (key, value) in keywords.into_iter().flatten() {
        match bound.iter_mut().find(|argument| key.as_str() == Some(argument.name)) {
            Some(argument) => argument.value = value,
            None => others.push((key, value)),
        }
    }
    Ok((bound, others))
}

/// Binds arguments by position or name. A keyword that is not among `names` is an error.
fn bind<const N: usize>(args: &[Value], names: [&'static str; N]) -> Result<[Argument; N], Error> {
    let (bound, others) = bind_with_keywords(args, names)?;
    match others.first() {
        Some((key, _)) => Err(fail(format!(
            "there is no argument `{key}`; the arguments are {}",
            names.join(", ")
        ))),
        None => Ok(bound),
    }
}
