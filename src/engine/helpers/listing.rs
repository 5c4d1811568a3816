//! The variable `listing`, which a page with `list` in its front matter has.

use minijinja::Value;

use super::Context;
use super::collections::{items, sorted};
use super::page_value::field;
use crate::engine::localize::Scope;
use crate::site::{Generated, Listing, PageId};

fn present<'a>(context: &'a Context, listing: &'a Listing) -> impl Iterator<Item = PageId> {
    listing.members.iter().copied().filter(|&page| context.availability().has(page, context.locale))
}

/// The listing's pages that exist in the page's locale, in order.
pub fn pages(context: &Context, listing: &Listing) -> Vec<Value> {
    sorted(context, present(context, listing).collect(), &listing.sort, context.locale)
}

fn url(context: &Context, name: &str) -> Option<Value> {
    let page = context.site().page(name)?;
    Some(context.url_value(
        context.site().page_url(page, context.availability().locale_for(page, context.locale)),
    ))
}

/// The value that a group's pages share, as the first of them has it in the page's locale.
pub fn group_name(context: &Context, listing: &Listing) -> Option<Value> {
    let (key, value) = listing.group.as_ref()?;
    let translated = present(context, listing).find_map(|page| {
        let position = context
            .site()
            .source_values(&context.site()[page].document.front_matter, key)
            .iter()
            .position(|own| own == value)?;
        items(&field(context, Scope { page, locale: context.locale }, key)?)
            .into_iter()
            .nth(position)
    });
    Some(translated.unwrap_or_else(|| value.into()))
}

fn group(context: &Context, name: &str) -> Option<Value> {
    let Some(Generated::Listing(listing, _)) =
        &context.site()[context.site().page(name)?].generated
    else {
        return None;
    };
    let total = Some(present(context, listing).count()).filter(|&total| total > 0)?;
    Some(Value::from_pairs([
        ("name", group_name(context, listing)?),
        ("url", url(context, name)?),
        ("total", total.into()),
    ]))
}

pub fn listing(context: &Context) -> Option<Value> {
    let site = context.site();
    let Some(Generated::Listing(listing, number)) = &site[context.page].generated else {
        return None;
    };
    let (all, number) = (pages(context, listing), *number);
    let (count, size) = (listing.page_count(all.len()), listing.per_page.unwrap_or(all.len()));
    let numbered = |number| {
        (1..=count)
            .contains(&number)
            .then(|| url(context, &site.listing_page(listing, number)))
            .flatten()
    };
    Some(Value::from_pairs([
        ("pages", all.iter().skip((number - 1) * size).take(size).cloned().collect::<Value>()),
        ("total", all.len().into()),
        ("number", number.into()),
        ("urls", (1..=count).filter_map(numbered).collect()),
        ("previous", numbered(number - 1).into()),
        ("next", numbered(number + 1).into()),
        ("group", group_name(context, listing).into()),
        ("groups", listing.groups.iter().filter_map(|name| group(context, name)).collect()),
        (
            "feed",
            listing.has_feed.then(|| url(context, &site.listing_feed(listing))).flatten().into(),
        ),
    ]))
}
