//! Turns a translation that has real tags, as other tools keep them, into a message.
//!
//! ```text
//! source       See the <a href="map">map</a> or the <a href="fares">fares</a>.
//! translation  Siehe <a href="fares">Preise</a> oder <a href="map">Karte</a>.
//! message      Siehe <a2>Preise</a2> oder <a1>Karte</a1>.
//! ```
//!
//! Tags are paired by address, then by content. Their order decides only between tags that
//! nothing else tells apart.

use std::fmt;

use super::{OWN_TAGS, Part, Source, TRANSLATED_ATTRIBUTES};
use crate::base::marks;
use crate::base::text::unwrapped;
use crate::strings::html;

/// Pairing takes quadratic time, and no sentence has this many tags.
const MAX_TAGS: usize = 500;

/// Why a translation cannot become a message.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Mismatch {
    /// The other tool's source lacks this tag, so nothing says where it belongs.
    Unplaced(String),
    /// The translation has this tag, and no tag of the source is clearly the same.
    Unpaired(String),
    TooManyTags,
}

impl fmt::Display for Mismatch {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Unplaced(tag) => write!(f, "the translation would lose `{tag}`"),
            Self::Unpaired(tag) => write!(f, "`{tag}` in the translation is not in the source"),
            Self::TooManyTags => write!(f, "it has more than {MAX_TAGS} tags"),
        }
    }
}

#[derive(Debug)]
pub struct Adapted {
    pub message: String,
    /// The number of tags in which the two sources differ.
    pub differences: usize,
}

/// What tells one element from another.
#[derive(Debug, Clone, PartialEq, Eq)]
struct Traits {
    name: String,
    /// A link's or an image's address, else the attributes that are not translated.
    address: String,
    content: String,
}

impl Traits {
    fn has_address_of(&self, other: &Self) -> bool {
        self.name == other.name && self.address == other.address
    }
}

/// What an element of the translation becomes.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Fate {
    Element(usize),
    Fix(usize),
    Own(&'static str),
    /// It stands around the string, and not in it.
    Dropped,
}

impl Source {
    /// The text by which another tool's source is recognised, whatever its tags.
    pub fn wording(&self) -> String {
        let text = unwrapped(&marks::strip(&self.text()));
        if !text.is_empty() {
            return text;
        }

        let alts = (0..self.elements().len()).filter_map(|index| self.tag(index).get("alt"));
        unwrapped(&html::decode_entities(&alts.collect::<Vec<_>>().join(" ")))
    }

    /// A message for this source, from another tool's spelling of it and its translation of that.
    pub fn adapt(&self, their_source: &Self, translation: &Self) -> Result<Adapted, Mismatch> {
        if [self, their_source, translation].iter().any(|one| one.elements().len() > MAX_TAGS) {
            return Err(Mismatch::TooManyTags);
        }

        let seen = Seen::compare(self, their_source);
        let (before, after) = self.unseen_edges(&seen)?;
        let fates = self.pair(&seen, translation)?;

        let mut message = before;
        self.write_translation(&mut message, translation, &fates);
        message.push_str(&after);
        Ok(Adapted { message, differences: seen.differences })
    }

    /// The placeholders before and after the part that the other tool saw, as with a link's text.
    fn unseen_edges(&self, seen: &Seen) -> Result<(String, String), Mismatch> {
        let parts: Vec<Part<'_>> = self.parts().filter(|part| *part != Part::Text("")).collect();

        let mut start = 0;
        let mut end = parts.len();
        loop {
            match &parts[start..end] {
                [first, ..] if self.stands_apart(first, seen) => start += 1,
                [.., last] if self.stands_apart(last, seen) => end -= 1,
                [Part::Start(index, _), .., Part::End(last)]
                    if index == last && seen.lacks(*index) =>
                {
                    start += 1;
                    end -= 1;
                }
                _ => break,
            }
        }

        for part in &parts[start..end] {
            match part {
                // Lost emphasis leaves the sentence whole, and a lost link or value does not.
                Part::Start(index, _) if seen.lacks(*index) && !self.is_decoration(*index) => {
                    return Err(Mismatch::Unplaced(self.tag(*index).text.into()));
                }
                Part::Fix(index) if self.fix_text(*index).is_empty() => {
                    return Err(Mismatch::Unplaced(format!("<fix{}>", index + 1)));
                }
                _ => {}
            }
        }
        Ok((self.placeholders_for(&parts[..start]), self.placeholders_for(&parts[end..])))
    }

    /// Whether a part shows no words, so that the other tool may have left it outside its string.
    fn stands_apart(&self, part: &Part<'_>, seen: &Seen) -> bool {
        match part {
            Part::Text(text) => text.trim().is_empty(),
            Part::Start(index, _) => seen.lacks(*index) && self.elements()[*index].is_empty,
            Part::Fix(index) => self.fix_text(*index).is_empty(),
            _ => false,
        }
    }

    fn is_decoration(&self, index: usize) -> bool {
        let name = self.elements()[index].name.as_str();
        name != "a" && OWN_TAGS.contains(&name)
    }

    fn fix_text(&self, index: usize) -> String {
        unwrapped(&marks::strip(&html::text_of(self.fix(index))))
    }

    fn placeholders_for(&self, parts: &[Part<'_>]) -> String {
        let spelt = parts.iter().map(|part| match part {
            Part::Start(index, _) => format!("<{}>", self.elements()[*index].placeholder()),
            Part::End(index) => format!("</{}>", self.elements()[*index].placeholder()),
            Part::Fix(index) => format!("<fix{}>", index + 1),
            _ => " ".into(),
        });
        spelt.collect()
    }

    /// Decides what each element of the translation becomes, trying the surest likeness first.
    fn pair(&self, seen: &Seen, translation: &Self) -> Result<Vec<Fate>, Mismatch> {
        let typed = translation.traits();
        let mut fates: Vec<Option<Fate>> = vec![None; typed.len()];
        let mut unused = seen.elements.clone();

        let passes: [fn(&Traits, &Traits) -> bool; 4] = [
            |ours, typed| ours == typed,
            |ours, typed| !ours.address.is_empty() && ours.address == typed.address,
            |ours, typed| !ours.content.is_empty() && ours.content == typed.content,
            |_, typed| typed.address.is_empty(),
        ];
        for (pass, is_pair) in passes.into_iter().enumerate() {
            for (fate, typed) in fates.iter_mut().zip(&typed).filter(|(fate, _)| fate.is_none()) {
                let found = unused.iter().position(|ours| {
                    ours.as_ref()
                        .is_some_and(|ours| ours.name == typed.name && is_pair(ours, typed))
                });
                *fate = match found {
                    Some(index) => unused[index].take().map(|_| Fate::Element(index)),
                    None if pass == 1 => self.known_fate(seen, typed),
                    None => None,
                };
            }
        }

        let mut decided = Vec::with_capacity(typed.len());
        for (index, traits) in typed.iter().enumerate() {
            let fate =
                fates[index].or_else(|| leftover_fate(&traits.name, &typed, &fates, &unused));
            decided
                .push(fate.ok_or_else(|| Mismatch::Unpaired(translation.tag(index).text.into()))?);
        }
        Ok(decided)
    }

    /// For an element that repeats one of the source, stands for a fix, or stands around the string.
    fn known_fate(&self, seen: &Seen, typed: &Traits) -> Option<Fate> {
        let repeated = seen
            .elements
            .iter()
            .position(|ours| ours.as_ref().is_some_and(|ours| ours.has_address_of(typed)));
        if let Some(index) = repeated.filter(|_| !typed.address.is_empty()) {
            return Some(Fate::Element(index));
        }
        if let Some(index) = self.fix_for(typed) {
            return Some(Fate::Fix(index));
        }
        seen.around.iter().any(|around| around.has_address_of(typed)).then_some(Fate::Dropped)
    }

    /// The fix that is this whole element, as inline code is.
    fn fix_for(&self, element: &Traits) -> Option<usize> {
        (0..self.fix_count()).find(|&index| {
            let (fix, _) = Self::parse(self.fix(index).into());
            fix.traits().first() == Some(element) && self.fix_text(index) == element.content
        })
    }

    fn write_translation(&self, out: &mut String, translation: &Self, fates: &[Fate]) {
        let mut fixes: Vec<(usize, String)> = (0..self.fix_count())
            .filter(|&index| !fates.contains(&Fate::Fix(index)))
            .map(|index| (index, self.fix_text(index)))
            .filter(|(_, text)| !text.is_empty())
            .collect();
        let mut in_fix = None;

        for part in translation.parts() {
            match part {
                Part::End(index) if in_fix == Some(index) => in_fix = None,
                _ if in_fix.is_some() => {}
                Part::Text(text) => self.write_with_fixes(out, text, &mut fixes),
                Part::Fix(index) => self.write_with_fixes(out, translation.fix(index), &mut fixes),
                Part::Start(index, _) => match fates[index] {
                    Fate::Element(ours) => self.write_start(out, ours, translation.tag(index)),
                    Fate::Own(name) => out.extend(["<", name, ">"]),
                    Fate::Fix(fix) => {
                        out.push_str(&format!("<fix{}>", fix + 1));
                        in_fix = Some(index).filter(|_| !translation.elements()[index].is_empty);
                    }
                    Fate::Dropped => {}
                },
                Part::End(index) => match fates[index] {
                    Fate::Element(ours) => out.push_str(&self.placeholders_for(&[Part::End(ours)])),
                    Fate::Own(name) => out.extend(["</", name, ">"]),
                    Fate::Fix(_) | Fate::Dropped => {}
                },
                Part::OwnStart(..) | Part::OwnEnd(_) => {}
            }
        }
    }

    /// Where the translation has a fix's text as a word, the message has the fix.
    fn write_with_fixes(&self, out: &mut String, typed: &str, fixes: &mut Vec<(usize, String)>) {
        let text = html::decode_entities(typed);
        let mut rest = &*text;
        loop {
            let found = fixes.iter().enumerate().filter_map(|(position, (_, word))| {
                Some((find_word(rest, word)?, std::cmp::Reverse(word.len()), position))
            });
            let Some((start, _, position)) = found.min() else { break };

            let (index, word) = fixes.remove(position);
            self.write_text(out, &rest[..start]);
            out.push_str(&format!("<fix{}>", index + 1));
            rest = &rest[start + word.len()..];
        }
        self.write_text(out, rest);
    }

    fn write_start(&self, out: &mut String, index: usize, typed: html::Tag<'_>) {
        out.extend(["<", &self.elements()[index].placeholder()]);
        for name in TRANSLATED_ATTRIBUTES {
            if let Some(value) = typed.get(name).filter(|value| !value.is_empty()) {
                out.extend([" ", name, "=\"", &value.replace('"', "&quot;"), "\""]);
            }
        }
        out.push('>');
    }

    fn traits(&self) -> Vec<Traits> {
        let mut contents = vec![String::new(); self.elements().len()];
        let mut open = Vec::new();
        for part in self.parts() {
            let text = match part {
                Part::Text(text) => html::decode_entities(text).into_owned(),
                Part::Fix(index) => self.fix_text(index),
                Part::Start(index, _) if !self.elements()[index].is_empty => {
                    open.push(index);
                    continue;
                }
                Part::End(_) => {
                    open.pop();
                    continue;
                }
                _ => continue,
            };
            for &index in &open {
                contents[index].push_str(&text);
            }
        }

        let traits = contents.iter().enumerate().map(|(index, content)| Traits {
            name: self.elements()[index].name.clone(),
            address: address(self.tag(index)),
            content: unwrapped(content),
        });
        traits.collect()
    }
}

/// Our source, as the other tool saw it.
struct Seen {
    /// For each of our elements, the tool's spelling of it.
    elements: Vec<Option<Traits>>,
    /// The tool's elements that hold the whole text and that we lack.
    around: Vec<Traits>,
    differences: usize,
}

impl Seen {
    /// Whether the tool's source lacks our element at `index`.
    fn lacks(&self, index: usize) -> bool {
        self.elements[index].is_none()
    }

    fn compare(ours: &Source, theirs: &Source) -> Self {
        let mut unused = theirs.traits();
        unused.retain(|element| ours.fix_for(element).is_none());
        let mut seen = Self { elements: Vec::new(), around: Vec::new(), differences: 0 };

        for element in ours.traits() {
            let position = (unused.iter())
                .position(|other| other.name == element.name && other.content == element.content);
            let theirs = position.map(|position| unused.remove(position));
            seen.differences += usize::from(theirs.as_ref() != Some(&element));
            seen.elements.push(theirs);
        }

        let wording = theirs.wording();
        seen.differences += unused.len();
        seen.around = unused.into_iter().filter(|element| element.content == wording).collect();
        seen
    }
}

fn address(tag: html::Tag<'_>) -> String {
    if let Some(address) = tag.get("href").or_else(|| tag.get("src")) {
        return html::decode_entities(address).into_owned();
    }
    let fixed = tag.attributes().filter(|one| !TRANSLATED_ATTRIBUTES.contains(&one.name));
    fixed.map(|one| format!("{}={} ", one.name, one.value.unwrap_or(""))).collect()
}

/// The fate of an element that no pass paired. If it is the only one of its name left on each
/// side, the two are a pair. Otherwise it may be a tag that the translator added.
fn leftover_fate(
    name: &str,
    typed: &[Traits],
    fates: &[Option<Fate>],
    unused: &[Option<Traits>],
) -> Option<Fate> {
    let unpaired =
        typed.iter().zip(fates).filter(|(other, fate)| fate.is_none() && other.name == name);
    if unpaired.count() == 1
        && let Some(index) = only_one_named(unused, name)
    {
        return Some(Fate::Element(index));
    }

    OWN_TAGS.into_iter().find(|own| *own == name && *own != "a").map(Fate::Own)
}

fn only_one_named(elements: &[Option<Traits>], name: &str) -> Option<usize> {
    let mut named = (0..elements.len())
        .filter(|&index| elements[index].as_ref().is_some_and(|element| element.name == name));
    let first = named.next()?;
    named.next().is_none().then_some(first)
}

/// Where `word` stands with no ASCII letter or digit beside it. Other scripts leave no spaces.
fn find_word(text: &str, word: &str) -> Option<usize> {
    let mut starts = text.match_indices(word).map(|(start, _)| start);
    starts.find(|&start| {
        !text[..start].ends_with(is_letter_or_digit)
            && !text[start + word.len()..].starts_with(is_letter_or_digit)
    })
}

fn is_letter_or_digit(c: char) -> bool {
    c.is_ascii_alphanumeric()
}
