//! The variable `listing`, which a page with `list` in its front matter has.

use minijinja::Value;

use super::Context;
use super::collections::{items, sorted};
use super::page_value::field;
use crate::engine::localize::Scope;
use crate::site::{Generated, Listing, PageId};

/// The listing's pages that exist in the page's locale.
fn available<'a>(context: &'a Context, listing: &'a Listing) -> impl Iterator<Item = PageId> {
    listing.members.iter().copied().filter(|&page| context.availability().has(page, context.locale))
}

/// The listing's pages that exist in the page's locale, in order.
pub fn pages(context: &Context, listing: &Listing) -> Vec<Value> {
    sorted(context, available(context, listing).collect(), &listing.sort, context.locale)
}

fn url(context: &Context, name: &str) -> Option<Value> {
    let page = context.site().page(name)?;
    let locale = context.availability().locale_for(page, context.locale);
    Some(context.url_value(context.site().page_url(page, locale)))
}

/// The value that a group's pages share, as the first of them has it in the page's locale.
pub fn group_name(context: &Context, listing: &Listing) -> Option<Value> {
    let site = context.site();
    let (key, value) = listing.group.as_ref()?;

    let translated = available(context, listing).find_map(|page| {
        let sources = site.source_values(&site[page].document.front_matter, key);
        let position = sources.iter().position(|own| own == value)?;
        let localized = field(context, Scope { page, locale: context.locale }, key)?;
        items(&localized).into_iter().nth(position)
    });
    Some(translated.unwrap_or_else(|| value.into()))
}

fn group(context: &Context, name: &str) -> Option<Value> {
    let site = context.site();
    let Some(Generated::Listing(listing, _)) = &site[site.page(name)?].generated else {
        return None;
    };
    let total = available(context, listing).count();
    if total == 0 {
        return None;
    }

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
    let number = *number;
    let all = pages(context, listing);
    let count = listing.page_count(all.len());
    let size = listing.per_page.unwrap_or(all.len());

    Some(Value::from_pairs([
        ("pages", all.iter().skip((number - 1) * size).take(size).cloned().collect::<Value>()),
        ("total", all.len().into()),
        ("number", number.into()),
        ("urls", (1..=count).filter_map(|n| numbered_url(context, listing, n, count)).collect()),
        ("previous", numbered_url(context, listing, number - 1, count).into()),
        ("next", numbered_url(context, listing, number + 1, count).into()),
        ("group", group_name(context, listing).into()),
        ("groups", listing.groups.iter().filter_map(|name| group(context, name)).collect()),
        ("feed", feed_url(context, listing).into()),
    ]))
}

/// The URL of one of the listing's `count` pages, which are numbered from 1.
fn numbered_url(
    context: &Context,
    listing: &Listing,
    number: usize,
    count: usize,
) -> Option<Value> {
    if !(1..=count).contains(&number) {
        return None;
    }
    url(context, &context.site().listing_page(listing, number))
}

fn feed_url(context: &Context, listing: &Listing) -> Option<Value> {
    if !listing.has_feed {
        return None;
    }
    url(context, &context.site().listing_feed(listing))
}
