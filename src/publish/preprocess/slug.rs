//! The anchor that each generator gives a heading, with its default settings.
//!
//! ```text
//!              1. Café & tea_time    again
//! Hugo         1-café--tea_time      …-1
//! Zola         1-cafe-tea-time       …-1
//! MkDocs       1-cafe-tea_time       …_1
//! VitePress    _1-cafe-tea-time      …-1
//! ```

use rustc_hash::{FxHashMap, FxHashSet};
use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

use crate::site::config::{Generator, Preprocess};

/// The anchor of the first heading with this text.
pub fn slug(generator: Generator, text: &str) -> String {
    match generator {
        Generator::Zola => slug::slugify(text),
        Generator::Mkdocs => python_markdown(text),
        Generator::Vitepress => vitepress(text),
        Generator::Hugo | Generator::Mdbook => github(text, false),
        Generator::Jekyll | Generator::Docusaurus | Generator::Starlight => github(text, true),
    }
}

/// Whether `--` and `---` in prose have become dashes by the time the anchor is made.
pub fn makes_dashes(settings: &Preprocess) -> bool {
    use Generator::{Hugo, Jekyll, Mdbook, Starlight};

    !settings.keeps_hyphens
        && matches!(settings.generator, Some(Hugo | Jekyll | Mdbook | Starlight))
}

fn github(text: &str, keeps_marks: bool) -> String {
    let mut slug = String::new();
    for c in text.trim().to_lowercase().chars() {
        match c {
            ' ' | '-' => slug.push('-'),
            '_' => slug.push(c),
            _ if is_combining_mark(c) => slug.extend(keeps_marks.then_some(c)),
            _ if c.is_alphanumeric() => slug.push(c),
            _ => {}
        }
    }
    slug
}

fn python_markdown(text: &str) -> String {
    let is_kept = |c: &char| c.is_ascii_alphanumeric() || "_- \t".contains(*c);
    let kept: String = text.nfkd().filter(is_kept).collect();

    let mut slug = String::new();
    for c in kept.trim().to_ascii_lowercase().chars() {
        if !"- \t".contains(c) {
            slug.push(c);
        } else if !slug.ends_with('-') {
            slug.push('-');
        }
    }
    slug
}

fn vitepress(text: &str) -> String {
    let text: String = text.nfkd().filter(|c| !('\u{300}'..='\u{36f}').contains(c)).collect();
    let is_gap = |c: char| c.is_whitespace() || c.is_ascii_punctuation() || "“”‘’".contains(c);
    let words: Vec<_> = text.split(is_gap).filter(|word| !word.is_empty()).collect();

    let slug = words.join("-").to_lowercase();
    if slug.starts_with(|c: char| c.is_ascii_digit()) { format!("_{slug}") } else { slug }
}

/// Numbers the anchors that come again in one page.
pub struct Anchors {
    generator: Generator,
    taken: FxHashSet<String>,
    /// The last number that each slug got, so that many equal headings take linear time.
    numbers: FxHashMap<String, usize>,
}

impl Anchors {
    /// `typed` are the ids that the page's author wrote.
    pub fn new<'a>(generator: Generator, typed: impl Iterator<Item = &'a str>) -> Self {
        let mut anchors =
            Self { generator, taken: Default::default(), numbers: Default::default() };
        if matches!(generator, Generator::Zola | Generator::Mkdocs) {
            anchors.taken.extend(typed.map(String::from));
        }
        anchors
    }

    /// Notes a typed id, for the generators that avoid only those above a heading.
    pub fn pass(&mut self, typed: &str) {
        if matches!(self.generator, Generator::Hugo | Generator::Vitepress) {
            self.taken.insert(typed.into());
        }
    }

    pub fn next(&mut self, slug: &str) -> String {
        let is_mkdocs = self.generator == Generator::Mkdocs;
        let joint = if is_mkdocs { '_' } else { '-' };
        let number = self.numbers.entry(slug.into()).or_default();

        let mut anchor = slug.to_owned();
        while self.taken.contains(&anchor) || is_mkdocs && anchor.is_empty() {
            *number += 1;
            anchor = format!("{slug}{joint}{number}");
        }
        self.taken.insert(anchor.clone());
        anchor
    }
}
