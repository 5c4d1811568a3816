//! Pages that a page's front matter asks for: with `list` numbered pages, a listing for each
//! group and feeds, and with `rows` one for each row of a data file.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::config::Table;
use super::page::{Generated, Listing};
use super::{Page, PageId, Query, Site};
use crate::base::data::{self, Data, Node};
use crate::base::diagnostic::{Diagnostic, Location, Rule};
use crate::base::disk::split_extension;
use crate::base::text::slug;

fn below(folder: &str, name: &str) -> String {
    format!("{folder}/{name}").trim_start_matches('/').into()
}

impl Site {
    /// The name of a listing's page with this number.
    pub fn listing_page(&self, listing: &Listing, number: usize) -> String {
        if number == 1 {
            listing.name.clone()
        } else {
            below(self.folder_route(&listing.name), &format!("page/{number}"))
        }
    }

    pub fn listing_feed(&self, listing: &Listing) -> String {
        below(self.folder_route(&listing.name), "feed.xml")
    }

    /// Rows come first, since listings can hold them.
    pub(super) fn generate_pages(&mut self) {
        let written: Vec<PageId> = self.page_ids().collect();
        if self.config.pages.row_pages {
            for (page, settings) in self.settings_under("rows", &written) {
                self.add_rows(page, &settings);
            }
        }
        if self.config.pages.listings {
            for (page, settings) in self.settings_under("list", &written) {
                self.add_listings(page, &settings);
            }
        }
    }

    /// The pages that have a table under `key`. A list or a text there is the page's own data.
    fn settings_under(&self, key: &str, pages: &[PageId]) -> Vec<(PageId, Node)> {
        let values = pages.iter().filter_map(|&page| Some((page, self[page].document.get(key)?)));
        let tables = values.filter(|(_, node)| matches!(node.value, Data::Map(_)));
        tables.map(|(page, node)| (page, node.clone())).collect()
    }

    /// Adds a page that shares the source of `origin`, and lies below it.
    fn add_page(&mut self, origin: PageId, name: String, generated: Generated) {
        let rest =
            name.strip_prefix(self.tree_path(origin)).unwrap_or(&name).trim_start_matches('/');
        let route = below(self.folder_route(&self[origin].route), rest);
        let route_is_file = matches!(generated, Generated::Feed(_));
        let page = Page {
            name,
            route,
            route_is_file,
            is_hidden: false,
            origin: Some(origin),
            generated: Some(generated),
            ..self[origin].clone()
        };
        self.pages.push(page);
    }

    fn add_rows(&mut self, origin: PageId, settings: &Node) {
        let (mut name, mut key) = (String::new(), String::from("slug"));
        let source = Arc::clone(&self[origin].document.file);
        Table::read(&source, settings, &mut self.diagnostics, |table| {
            table.set("data", &mut name);
            table.set("key", &mut key);
        });
        self.pages[origin.index()].is_hidden = true;
        match self.rows(&name, &key, Location::new(&source, settings.span.clone())) {
            Ok((file, slugs)) => {
                // Commands that render the source itself see it with the first row.
                self.pages[origin.index()].generated =
                    Some(Generated::Row { file: file.clone(), index: 0 });
                for (index, slug) in slugs.iter().enumerate() {
                    self.add_page(
                        origin,
                        below(self.tree_path(origin), slug),
                        Generated::Row { file: file.clone(), index },
                    );
                }
            }
            Err(fault) => self.diagnostics.push(fault),
        }
    }

    /// The file of the data `name`, and the slug of each of its rows.
    fn rows(
        &self,
        name: &str,
        key: &str,
        asked_at: Location,
    ) -> Result<(String, Vec<String>), Diagnostic> {
        let files = || self.files.under("data").map(|(file, path)| (file, split_extension(path).0));
        let fault =
            |message: String| Diagnostic::new(Rule::InvalidData, message).located(asked_at.clone());
        let unknown = || {
            fault(format!("there is no data file `{name}`"))
                .hint("write `rows: {data: products, key: slug}`")
                .suggest(name, files().map(|(_, stem)| stem))
        };
        let file =
            self.files.read(files().find(|(_, stem)| *stem == name).ok_or_else(unknown)?.0)?;
        let Data::List(rows) = data::parse(&file).ok_or_else(unknown)??.value else {
            return Err(fault(format!("{} is not a list of rows", file.name)));
        };
        let mut seen = BTreeMap::new();
        let row_slug = |row: &Node| {
            let fault = |message: String| {
                Diagnostic::new(Rule::InvalidData, message).at(&file, row.span.clone())
            };
            let slug = self
                .source_values(row.fields(), key)
                .first()
                .map(|value| slug(value))
                .filter(|slug| !slug.is_empty());
            let slug =
                slug.ok_or_else(|| fault(format!("this row has no `{key}` to name its page by")))?;
            match seen.insert(slug.clone(), row.span.start) {
                Some(first) => Err(fault(format!(
                    "this row and the one at line {} would both be `{slug}`",
                    file.position(first).line
                ))),
                None => Ok(slug),
            }
        };
        Ok((file.name.clone(), rows.iter().map(row_slug).collect::<Result<_, _>>()?))
    }

    fn add_listings(&mut self, origin: PageId, settings: &Node) {
        let mut query = Query { folder: self.tree_path(origin).into(), ..Query::default() };
        let mut listing = Listing {
            name: self[origin].name.clone(),
            sort: vec!["-date".into()],
            ..Listing::default()
        };
        let mut group_by = None::<String>;
        let source = Arc::clone(&self[origin].document.file);
        Table::read(&source, settings, &mut self.diagnostics, |table| {
            table.set("folder", &mut query.folder);
            table.get::<serde_json::Map<_, _>>("where");
            table.get::<serde_json::Value>("sort");
            table.set_if(
                "per_page",
                &mut listing.per_page,
                |size| *size != Some(0),
                "be 1 or more",
            );
            table.set("group_by", &mut group_by);
            table.set("feed", &mut listing.has_feed);
        });
        query.folder = query.folder.trim_matches('/').into();
        if let Some(folder) = settings.get("folder").filter(|_| !self.has_folder(&query.folder)) {
            let message = format!("there is no folder of pages `{}`", query.folder);
            let folders = self.pages.iter().filter_map(|page| Some(page.name.rsplit_once('/')?.0));
            let fault =
                Diagnostic::new(Rule::InvalidData, message).at(&source, folder.span.clone());
            let fault = fault.hint("name a folder in pages/").suggest(&query.folder, folders);
            self.diagnostics.push(fault);
        }
        let conditions = settings.get("where").map_or(&[][..], Node::fields);
        query.conditions = conditions
            .iter()
            .map(|field| (field.key.clone(), self.source_values(conditions, &field.key)))
            .collect();
        listing.sort = settings
            .get("sort")
            .map_or(listing.sort, |_| self.source_values(settings.fields(), "sort"));
        listing.members = self.select(&query);
        listing.members.retain(|&page| {
            page != origin
                && self[page].document.get("list").is_none_or(|list| list.fields().is_empty())
        });
        if listing.has_feed && self.config.site_url.is_none() {
            let fault = Diagnostic::new(Rule::Config, "a feed needs the site's address")
                .at(&source, settings.span.clone());
            self.diagnostics.push(fault.hint("set `site_url` in cms.toml"));
            listing.has_feed = false;
        }
        if let Some(key) = group_by {
            for (slug, (value, members)) in self.groups(&listing.members, &key) {
                let name = below(self.tree_path(origin), &slug);
                listing.groups.push(name.clone());
                let (sort, group) = (listing.sort.clone(), Some((key.clone(), value)));
                self.add_listing(
                    origin,
                    Listing { members, sort, name, group, groups: Vec::new(), ..listing },
                );
            }
            // The page itself is the overview of its groups.
            (listing.per_page, listing.has_feed) = (None, false);
        }
        self.add_listing(origin, listing);
    }

    /// A folder of drafts counts, and so does a page with `rows` that has none yet.
    fn has_folder(&self, folder: &str) -> bool {
        let prefix = format!("{folder}/");
        folder.is_empty()
            || self.files.under("pages").any(|(_, path)| path.starts_with(&prefix))
            || self.page_ids().any(|page| self.tree_path(page) == folder)
    }

    /// By slug: the value as it is first spelt, and the pages that have it.
    fn groups(&self, pages: &[PageId], key: &str) -> BTreeMap<String, (String, Vec<PageId>)> {
        let mut groups = BTreeMap::<_, (_, Vec<_>)>::new();
        for &page in pages {
            for value in self.source_values(&self[page].document.front_matter, key) {
                // C, C++ and C# are three tags.
                let spelt = value.replace('+', " plus ").replace('#', " sharp ");
                let slug =
                    if key == "month" { slug(&value).replace('-', "/") } else { slug(&spelt) };
                let slug = if slug.is_empty() {
                    crate::strings::message::fingerprint(&value)
                } else {
                    slug
                };
                let (_, members) = groups.entry(slug).or_insert((value, Vec::new()));
                members.extend((members.last() != Some(&page)).then_some(page));
            }
        }
        groups
    }

    fn add_listing(&mut self, origin: PageId, listing: Listing) {
        let listing = Arc::new(listing);
        for number in 1..=listing.page_count(listing.members.len()) {
            let generated = Generated::Listing(Arc::clone(&listing), number);
            if number == 1 && listing.group.is_none() {
                self.pages[origin.index()].generated = Some(generated);
            } else {
                self.add_page(origin, self.listing_page(&listing, number), generated);
            }
        }
        if listing.has_feed {
            self.add_page(origin, self.listing_feed(&listing), Generated::Feed(listing));
        }
    }
}
