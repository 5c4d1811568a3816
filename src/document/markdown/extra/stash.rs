//! Holds what pulldown-cmark must not see, and leaves a numbered placeholder in its stead.

use super::attributes::Attributes;
use super::links::Target;
use crate::base::marks::{STASH_END, STASH_START};

pub enum Piece {
    /// HTML that needs no `<p>` when it is a paragraph's whole content.
    Block(String),
    Inline(String),
    /// The start of an element that CommonMark has no syntax for.
    Open(String, Attributes),
    Close,
    /// The content of an element with `markdown="span"`.
    Span(String),
    Target(Target),
    /// A reference to the footnote at this index.
    FootnoteReference(usize),
    /// The links from the footnote at this index to its references.
    BackLinks(usize),
}

#[derive(Default)]
pub struct Stash {
    pieces: Vec<Piece>,
}

impl Stash {
    pub fn add(&mut self, piece: Piece) -> usize {
        self.pieces.push(piece);
        self.pieces.len() - 1
    }

    pub fn placeholder(&mut self, piece: Piece) -> String {
        format!("{STASH_START}{}{STASH_END}", self.add(piece))
    }

    pub fn get(&self, number: &str) -> Option<&Piece> {
        self.pieces.get(number.parse::<usize>().ok()?)
    }

    /// The piece, if `text` is one placeholder and nothing else.
    pub fn sole(&self, text: &str) -> Option<&Piece> {
        self.get(text.strip_prefix(STASH_START)?.strip_suffix(STASH_END)?)
    }

    /// Splits `text` into plain stretches, each with the piece that follows it.
    pub fn split<'a>(
        &'a self,
        text: &'a str,
    ) -> impl Iterator<Item = (&'a str, Option<&'a Piece>)> {
        text.split(STASH_END).map(|part| match part.split_once(STASH_START) {
            Some((plain, number)) => (plain, self.get(number)),
            None => (part, None),
        })
    }

    /// Puts stashed HTML back into `text`.
    pub fn expand(&self, text: &str) -> String {
        let mut out = String::with_capacity(text.len());
        for (plain, piece) in self.split(text) {
            out.push_str(plain);
            if let Some(Piece::Block(html) | Piece::Inline(html)) = piece {
                out.push_str(html);
            }
        }
        out
    }
}
