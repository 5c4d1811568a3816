//! Chooses pages by folder and front matter. It reads the source's values, so a page is in the
//! same collections in every locale.

use super::{PageId, Site};
use crate::base::data::{Data, Field, Node};
use crate::base::text::Edits;
use crate::strings::syntax::{Body, Host, Item, Scan};

#[derive(Debug, Clone, Default)]
pub struct Query {
    /// With no slash at either end.
    pub folder: String,
    /// Only the folder's own pages, and the index pages of the folders in it.
    pub is_shallow: bool,
    pub takes_hidden: bool,
    /// For each key, the values that a page must all have.
    pub conditions: Vec<(String, Vec<String>)>,
}

impl Site {
    /// A page's place in the tree: its name, or its folder if it is an index.
    pub fn tree_path(&self, page: PageId) -> &str {
        self.folder_route(&self[page].name)
    }

    /// The pages below a folder, in the order of their names. Its own index is not among them.
    pub fn select(&self, query: &Query) -> Vec<PageId> {
        let prefix =
            if query.folder.is_empty() { String::new() } else { format!("{}/", query.folder) };

        self.page_ids()
            .filter(|&page| self[page].is_listed() && (query.takes_hidden || !self[page].is_hidden))
            .filter(|&page| self.is_below(page, &prefix, query.is_shallow))
            .filter(|&page| self.meets(page, &query.conditions))
            .collect()
    }

    fn is_below(&self, page: PageId, prefix: &str, is_shallow: bool) -> bool {
        let Some(rest) = self.tree_path(page).strip_prefix(prefix) else { return false };
        let is_too_deep = is_shallow && rest.contains('/');
        !rest.is_empty() && !is_too_deep
    }

    fn meets(&self, page: PageId, conditions: &[(String, Vec<String>)]) -> bool {
        conditions.iter().all(|(key, wanted)| {
            let values = self.source_values(&self[page].document.front_matter, key);
            wanted.iter().all(|value| values.contains(value))
        })
    }

    /// The value of `key` or `key@`, or the items of its list, as text. A record with no `year`
    /// or `month` has those of its `date`.
    pub fn source_values(&self, fields: &[Field], key: &str) -> Vec<String> {
        let field =
            fields.iter().rfind(|field| field.key.strip_suffix('@').unwrap_or(&field.key) == key);

        match (field.map(|field| &field.node), key) {
            (Some(Node { value: Data::List(items), .. }), _) => {
                items.iter().filter_map(|item| self.source_text(item)).collect()
            }
            (Some(node), _) => self.source_text(node).into_iter().collect(),
            (None, "year") => self.start_of_date(fields, "2024".len()),
            (None, "month") => self.start_of_date(fields, "2024-03".len()),
            (None, _) => Vec::new(),
        }
    }

    /// The first `length` bytes of a record's `date`.
    fn start_of_date(&self, fields: &[Field], length: usize) -> Vec<String> {
        let dates = self.source_values(fields, "date");
        dates.iter().filter_map(|date| date.get(..length)).map(String::from).collect()
    }

    /// A value as text, in which each string is replaced by its source, or else by its id.
    fn source_text(&self, node: &Node) -> Option<String> {
        let text = match &node.value {
            Data::Text(text) => text,
            Data::Bool(_) | Data::Int(_) | Data::Float(_) => {
                return Some(node.to_json().to_string());
            }
            Data::Map(_) => return self.source_text(node.get("default")?),
            Data::Null | Data::List(_) => return None,
        };

        let mut edits = Edits::default();
        for item in Scan::of(text, 0..text.len(), &self.config.syntax, Host::Html).items {
            if let Item::String(string) = item {
                let shown =
                    if let Body::Content(content) = string.body { content } else { string.id };
                edits.replace(string.span, &text[shown]);
            }
        }
        Some(edits.apply(text))
    }
}
