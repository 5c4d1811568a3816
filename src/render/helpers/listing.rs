//! The variable `listing`, which a page with `list` in its front matter has.

use minijinja::Value;

use super::collections::{items, sorted};
use super::page_value::field;
use crate::render::job::{Job, Scope};
use crate::site::{Generated, Listing, PageId};

fn present<'a>(job: &'a Job, listing: &'a Listing) -> impl Iterator<Item = PageId> {
    listing.members.iter().copied().filter(|&page| job.engine.is_available(page, job.locale))
}

/// The listing's pages that exist in the job's locale, in order.
pub fn pages(job: &Job, listing: &Listing) -> Vec<Value> {
    sorted(job, present(job, listing).collect(), &listing.sort, job.locale)
}

fn url(job: &Job, name: &str) -> Option<Value> {
    let page = job.site().page(name)?;
    Some(job.hand_url(job.site().page_url(page, job.engine.locale_for(page, job.locale))))
}

/// The value that a group's pages share, as the first of them has it in the job's locale.
pub fn group_name(job: &Job, listing: &Listing) -> Option<Value> {
    let (key, value) = listing.group.as_ref()?;
    let translated = present(job, listing).find_map(|page| {
        let position = job
            .site()
            .source_values(&job.site()[page].document.front_matter, key)
            .iter()
            .position(|own| own == value)?;
        items(&field(job, Scope { page, locale: job.locale }, key)?).into_iter().nth(position)
    });
    Some(translated.unwrap_or_else(|| value.into()))
}

fn group(job: &Job, name: &str) -> Option<Value> {
    let Some(Generated::Listing(listing, _)) = &job.site()[job.site().page(name)?].generated else {
        return None;
    };
    let total = Some(present(job, listing).count()).filter(|&total| total > 0)?;
    Some(Value::from_pairs([
        ("name", group_name(job, listing)?),
        ("url", url(job, name)?),
        ("total", total.into()),
    ]))
}

pub fn listing(job: &Job) -> Option<Value> {
    let site = job.site();
    let Some(Generated::Listing(listing, number)) = &site[job.page].generated else { return None };
    let (all, number) = (pages(job, listing), *number);
    let (count, size) = (listing.page_count(all.len()), listing.per_page.unwrap_or(all.len()));
    let numbered = |number| {
        (1..=count)
            .contains(&number)
            .then(|| url(job, &site.listing_page(listing, number)))
            .flatten()
    };
    Some(Value::from_pairs([
        ("pages", all.iter().skip((number - 1) * size).take(size).cloned().collect::<Value>()),
        ("total", all.len().into()),
        ("number", number.into()),
        ("urls", (1..=count).filter_map(numbered).collect()),
        ("previous", numbered(number - 1).into()),
        ("next", numbered(number + 1).into()),
        ("group", group_name(job, listing).into()),
        ("groups", listing.groups.iter().filter_map(|name| group(job, name)).collect()),
        ("feed", listing.has_feed.then(|| url(job, &site.listing_feed(listing))).flatten().into()),
    ]))
}
