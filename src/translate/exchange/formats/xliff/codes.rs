//! Cuts a message into text to translate and codes to protect.

use rustc_hash::FxHashMap;

use super::xml::is_allowed;
use crate::strings::html;
use crate::strings::message::{TRANSLATED_ATTRIBUTES, placeholder_spans};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Role {
    Open,
    Close,
    Alone,
}

pub enum Piece<'a> {
    Text(&'a str),
    /// Both codes of a pair have one id.
    Code {
        data: &'a str,
        role: Role,
        id: usize,
    },
}

impl<'a> Piece<'a> {
    /// A code that has no id yet.
    fn code(data: &'a str, role: Role) -> Self {
        Self::Code { data, role, id: 0 }
    }
}

/// A unit's code ids. The nth use of a code in the target has the id of its nth use in the source.
#[derive(Default)]
pub struct Ids(FxHashMap<(String, Role, usize), usize>);

impl Ids {
    pub fn pieces<'a>(&mut self, message: &'a str) -> Vec<Piece<'a>> {
        let (mut pieces, openers) = cut(message);
        let mut uses: FxHashMap<(String, Role), usize> = FxHashMap::default();
        let mut ids = vec![0; pieces.len()];
        for (index, piece) in pieces.iter_mut().enumerate() {
            let Piece::Code { data, role, id } = piece else { continue };
            *id = match openers.get(&index) {
                Some(&opener) => ids[opener],
                None => self.id_of_next_use(data, *role, &mut uses),
            };
            ids[index] = *id;
        }
        pieces
    }

    /// `uses` counts the uses of each code in the message so far.
    fn id_of_next_use(
        &mut self,
        data: &str,
        role: Role,
        uses: &mut FxHashMap<(String, Role), usize>,
    ) -> usize {
        let key = match data.strip_prefix('{') {
            Some(number) => format!("<fix{}>", number.trim_end_matches('}')),
            None => data.into(),
        };
        let count = uses.entry((key.clone(), role)).or_default();
        *count += 1;

        let next = self.0.len() + 1;
        *self.0.entry((key, role, *count)).or_insert(next)
    }
}

/// The pieces without ids, and for each closing code the index of its opener.
fn cut(message: &str) -> (Vec<Piece<'_>>, FxHashMap<usize, usize>) {
    let mut pieces = Vec::new();
    let mut openers = FxHashMap::default();
    let mut copied = 0;
    let mut open: FxHashMap<&str, Vec<usize>> = FxHashMap::default();

    for span in placeholder_spans(message) {
        let tag = &message[span.clone()];
        if !tag.chars().all(is_allowed) {
            continue;
        }
        pieces.push(Piece::Text(&message[copied..span.start]));
        copied = span.end;

        let name = tag.trim_start_matches(['<', '/']);
        let (word, attributes) = name.split_at(name.find([' ', '\t', '\n', '/', '>']).unwrap_or(0));
        if !tag.starts_with("</") {
            open.entry(word).or_default().push(pieces.len());
        } else if let Some(opener) = open.get_mut(word).and_then(Vec::pop) {
            if let Piece::Code { role, .. } = &mut pieces[opener] {
                *role = Role::Open;
            }
            openers.insert(pieces.len(), opener);
            pieces.push(Piece::code(tag, Role::Close));
            continue;
        }
        push_tag(&mut pieces, tag, attributes);
    }

    pieces.push(Piece::Text(&message[copied..]));
    (pieces, openers)
}

/// Few tools let a translator edit a sub-flow, so an `alt` is text between two codes.
fn push_tag<'a>(pieces: &mut Vec<Piece<'a>>, tag: &'a str, attributes: &'a str) {
    let mut from = 0;
    for attribute in html::attributes(attributes.trim_end_matches('>')) {
        let Some(value) = attribute.value else { continue };
        if value.is_empty() || !TRANSLATED_ATTRIBUTES.contains(&attribute.name) {
            continue;
        }

        let start = nom::Offset::offset(tag, value);
        if tag[..start].ends_with("=\"") && tag[start + value.len()..].starts_with('"') {
            pieces.push(Piece::code(&tag[from..start], Role::Alone));
            pieces.push(Piece::Text(value));
            from = start + value.len();
        }
    }
    pieces.push(Piece::code(&tag[from..], Role::Alone));
}
