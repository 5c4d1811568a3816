//! The functions `_` and `ngettext`, which translate a message as gettext does.

use minijinja::{Error, Value};

use super::{Context, Keywords, bind_with_keywords, fail, wrap};
use crate::engine::localize::Plural;

fn lookup(variables: &Keywords, name: &str) -> Option<Value> {
    variables.iter().find(|(key, _)| key.as_str() == Some(name)).map(|(_, value)| value.clone())
}

pub fn gettext(context: &Context, args: &[Value]) -> Result<Value, Error> {
    let ([text], variables) = bind_with_keywords(args, ["message"])?;
    match text.optional_text()?.filter(|text| !text.trim().is_empty()) {
        // Data that is marked for translation comes translated already.
        Some(key) if context.provenance().is_translated(key) && variables.is_empty() => {
            Ok(text.value)
        }
        Some(key) => {
            context.localizer.message(key, None, |name| lookup(&variables, name)).map_err(wrap)
        }
        None => Ok("".into()),
    }
}

pub fn ngettext(context: &Context, args: &[Value]) -> Result<Value, Error> {
    let ([singular, plural, number], variables) =
        bind_with_keywords(args, ["singular", "plural", "number"])?;
    let number =
        number.given().ok_or_else(|| fail("`ngettext` takes a singular, a plural and a number"))?;

    let singular = singular.text()?;
    let plural = Plural { text: plural.text()?, number: &number.to_string() };
    let message = context.localizer.message(singular, Some(plural), |name| {
        lookup(&variables, name)
            .or_else(|| matches!(name, "n" | "num" | "count").then(|| number.clone()))
    });
    message.map_err(wrap)
}
