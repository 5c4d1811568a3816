//! Adds the pages that front matter asks for. `list` makes numbered pages, a listing for each group,
//! and feeds. `rows` makes a page for each row of a data file.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::config::Table;
use super::page::{Generated, Listing};
use super::{Page, PageId, Query, Site};
use crate::base::data::{self, Data, Node};
use crate::base::diagnostic::{Diagnostic, Location, Rule};
use crate::base::disk::split_extension;
use crate::base::text::{SourceFile, slug};
use crate::strings::message::fingerprint;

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
        let mut name = String::new();
        let mut key = String::from("slug");
        let source = Arc::clone(&self[origin].document.file);
        Table::read(&source, settings, &mut self.diagnostics, |table| {
            table.set("data", &mut name);
            table.set("key", &mut key);
        });

        self.pages[origin.index()].is_hidden = true;
        let asked_at = Location::new(&source, settings.span.clone());
        let (file, slugs) = match self.rows(&name, &key, asked_at) {
            Ok(rows) => rows,
            Err(fault) => {
                self.diagnostics.push(fault);
                return;
            }
        };

        // Commands that render the source itself see it with the first row.
        self.pages[origin.index()].generated =
            Some(Generated::Row { file: file.clone(), index: 0 });
        for (index, slug) in slugs.iter().enumerate() {
            let name = below(self.tree_path(origin), slug);
            self.add_page(origin, name, Generated::Row { file: file.clone(), index });
        }
    }

    /// The file of the data `name`, and the slug of each of its rows.
    fn rows(
        &self,
        name: &str,
        key: &str,
        asked_at: Location,
    ) -> Result<(String, Vec<String>), Diagnostic> {
        let Some((file, _)) = self.data_files().find(|(_, stem)| *stem == name) else {
            return Err(self.unknown_data(name, asked_at));
        };
        let file = self.files.read(file)?;
        let Some(tree) = data::parse(&file) else { return Err(self.unknown_data(name, asked_at)) };
        let Data::List(rows) = tree?.value else {
            let message = format!("{} is not a list of rows", file.name);
            return Err(Diagnostic::new(Rule::InvalidData, message).located(asked_at));
        };

        Ok((file.name.clone(), self.row_slugs(&file, &rows, key)?))
    }

    /// Each file in `data/`, with its name there without the extension.
    fn data_files(&self) -> impl Iterator<Item = (&str, &str)> {
        self.files.under("data").map(|(file, path)| (file, split_extension(path).0))
    }

    fn unknown_data(&self, name: &str, asked_at: Location) -> Diagnostic {
        Diagnostic::new(Rule::InvalidData, format!("there is no data file `{name}`"))
            .located(asked_at)
            .hint("write `rows: {data: products, key: slug}`")
            .suggest(name, self.data_files().map(|(_, stem)| stem))
    }

    /// The slug of each row's `key`. Every row needs one of its own.
    fn row_slugs(
        &self,
        file: &Arc<SourceFile>,
        rows: &[Node],
        key: &str,
    ) -> Result<Vec<String>, Diagnostic> {
        let mut slugs = Vec::new();
        let mut seen = BTreeMap::new();

        for row in rows {
            let values = self.source_values(row.fields(), key);
            let slug = values.first().map(|value| slug(value)).unwrap_or_default();
            if slug.is_empty() {
                let message = format!("this row has no `{key}` to name its page by");
                return Err(Diagnostic::new(Rule::InvalidData, message).at(file, row.span.clone()));
            }

            if let Some(first) = seen.insert(slug.clone(), row.span.start) {
                let line = file.position(first).line;
                let message = format!("this row and the one at line {line} would both be `{slug}`");
                return Err(Diagnostic::new(Rule::InvalidData, message).at(file, row.span.clone()));
            }
            slugs.push(slug);
        }
        Ok(slugs)
    }

    fn add_listings(&mut self, origin: PageId, settings: &Node) {
        let mut folder = String::from(self.tree_path(origin));
        let mut listing = Listing {
            name: self[origin].name.clone(),
            sort: vec!["-date".into()],
            ..Listing::default()
        };
        let mut group_by = None::<String>;

        let source = Arc::clone(&self[origin].document.file);
        Table::read(&source, settings, &mut self.diagnostics, |table| {
            table.set("folder", &mut folder);
            // These two are only checked here. Their values are read below, as source text.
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

        let folder = folder.trim_matches('/');
        if let Some(node) = settings.get("folder")
            && !self.has_folder(folder)
        {
            let fault = self.unknown_folder(folder).at(&source, node.span.clone());
            self.diagnostics.push(fault);
        }
        if settings.get("sort").is_some() {
            listing.sort = self.source_values(settings.fields(), "sort");
        }
        listing.members = self.members(origin, folder, settings);

        if listing.has_feed && self.config.site_url.is_none() {
            let fault = Diagnostic::new(Rule::Config, "a feed needs the site's address")
                .at(&source, settings.span.clone());
            self.diagnostics.push(fault.hint("set `site_url` in cms.toml"));
            listing.has_feed = false;
        }

        if let Some(key) = group_by {
            self.add_groups(origin, &mut listing, &key);
        }
        self.add_listing(origin, listing);
    }

    fn unknown_folder(&self, folder: &str) -> Diagnostic {
        let folders = self.pages.iter().filter_map(|page| Some(page.name.rsplit_once('/')?.0));
        Diagnostic::new(Rule::InvalidData, format!("there is no folder of pages `{folder}`"))
            .hint(format!("name a folder in {}", self.config.folders.shown_pages()))
            .suggest(folder, folders)
    }

    /// The pages in `folder` that meet the `where` of `settings`. No listing is among them.
    fn members(&self, origin: PageId, folder: &str, settings: &Node) -> Vec<PageId> {
        let fields = settings.get("where").map(Node::fields).unwrap_or_default();
        let conditions = fields
            .iter()
            .map(|field| (field.key.clone(), self.source_values(fields, &field.key)))
            .collect();

        let mut members =
            self.select(&Query { folder: folder.into(), conditions, ..Query::default() });
        members.retain(|&page| {
            page != origin
                && self[page].document.get("list").is_none_or(|list| list.fields().is_empty())
        });
        members
    }

    /// Adds a listing for each value that the members of `listing` have under `key`.
    fn add_groups(&mut self, origin: PageId, listing: &mut Listing, key: &str) {
        for (slug, (value, members)) in self.groups(&listing.members, key) {
            let name = below(self.tree_path(origin), &slug);
            listing.groups.push(name.clone());

            let group = Listing {
                members,
                sort: listing.sort.clone(),
                name,
                group: Some((key.into(), value)),
                groups: Vec::new(),
                ..*listing
            };
            self.add_listing(origin, group);
        }

        // The page itself is the overview of its groups.
        listing.per_page = None;
        listing.has_feed = false;
    }

    /// A folder of drafts counts, and so does a page with `rows` that has none yet.
    fn has_folder(&self, folder: &str) -> bool {
        let prefix = format!("{folder}/");
        folder.is_empty()
            || self.files.among_pages(&self.config).any(|(_, path)| path.starts_with(&prefix))
            || self.page_ids().any(|page| self.tree_path(page) == folder)
    }

    /// By slug: the value as it is first spelt, and the pages that have it.
    fn groups(&self, pages: &[PageId], key: &str) -> BTreeMap<String, (String, Vec<PageId>)> {
        let mut groups = BTreeMap::<_, (_, Vec<_>)>::new();
        for &page in pages {
            for value in self.source_values(&self[page].document.front_matter, key) {
                let slug = group_slug(key, &value);
                let (_, members) = groups.entry(slug).or_insert((value, Vec::new()));
                if members.last() != Some(&page) {
                    members.push(page);
                }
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

/// The part of its page's name that a group gets from its `value`.
fn group_slug(key: &str, value: &str) -> String {
    let slug = if key == "month" {
        slug(value).replace('-', "/")
    } else {
        // C, C++ and C# are three tags.
        slug(&value.replace('+', " plus ").replace('#', " sharp "))
    };
    if slug.is_empty() { fingerprint(value) } else { slug }
}
