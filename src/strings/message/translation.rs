//! Reads a translation, and matches each of its placeholders to a tag or a fix of its source.

use std::fmt;

use super::lexer::{Lexeme, TypedTag, lexemes};
use super::source::loose_tags;
use super::{Attributes, OWN_TAGS, Part, Source, TRANSLATED_ATTRIBUTES};
use crate::base::text::Span;
use crate::strings::html::{self, Spelling};

/// Tags nest no deeper in a translation.
const MAX_DEPTH: usize = 64;

/// A translation whose tags balance and whose placeholders all exist.
#[derive(Debug, Clone, Default)]
pub struct Translation<'a> {
    pub parts: Vec<Part<'a>>,
    /// Attributes that were typed, but that a translation cannot set.
    pub ignored_attributes: Vec<Span>,
    /// The fixes that the translator replaced with text.
    pub overridden_fixes: Vec<usize>,
}

/// Why a translation is never published. The span is in the message.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Broken {
    pub flaw: Flaw,
    pub span: Span,
    /// The tag as it was typed.
    pub tag: String,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Flaw {
    Unclosed,
    Unopened,
    Unknown,
    Misplaced,
    TooDeep,
    HalfFix,
}

impl Broken {
    pub fn is_unknown_placeholder(&self) -> bool {
        self.flaw == Flaw::Unknown
    }
}

impl fmt::Display for Broken {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let flaw = match self.flaw {
            Flaw::Unclosed => "is never closed",
            Flaw::Unopened => "does not close the last open tag",
            Flaw::Unknown => "is not in the source",
            Flaw::Misplaced => "cannot stand there in HTML",
            Flaw::TooDeep => &format!("is nested more than {MAX_DEPTH} deep"),
            Flaw::HalfFix => "holds half of an element, and the halves do not pair up",
        };
        write!(f, "`{}` {flaw}", self.tag)
    }
}

/// What a typed tag stands for.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Target {
    Element(usize),
    Own(&'static str),
    /// `<fix>`, with the translator's text up to `</fix>`.
    Override,
}

impl<'a> Translation<'a> {
    pub fn parse(message: &'a str, source: &Source) -> Result<Self, Broken> {
        let mut reader =
            Reader { message, source, result: Self::default(), open: Vec::new(), taken: None };
        reader.result.parts.reserve(16);

        let mut copied = 0;
        for (span, lexeme) in lexemes(message) {
            let count = reader.result.parts.len();
            reader.text(copied..span.start)?;
            match reader.read(lexeme, span.clone()) {
                Ok(true) => copied = span.end,
                // The text before it is taken back, and read again together with it.
                Ok(false) => reader.result.parts.truncate(count),
                Err(flaw) => return Err(reader.broken(flaw, span)),
            }
        }
        reader.text(copied..message.len())?;

        match reader.open.pop() {
            Some((_, span)) => Err(reader.broken(Flaw::Unclosed, span)),
            None => reader.result.check_halves(message, source),
        }
    }

    /// Where fixes hold halves of an element, balanced placeholders can still make loose tags.
    fn check_halves(self, message: &str, source: &Source) -> Result<Self, Broken> {
        let Some(index) = source.half_fix else { return Ok(self) };

        let mut original = String::new();
        let mut translated = String::new();
        source.write(&mut original, Spelling::AsTyped);
        self.write(&mut translated, source, Spelling::AsTyped);
        if loose_tags(&original) == loose_tags(&translated) {
            return Ok(self);
        }

        let tag = format!("<fix{}>", index + 1);
        Err(Broken { flaw: Flaw::HalfFix, span: 0..message.len(), tag })
    }
}

struct Reader<'a, 's> {
    message: &'a str,
    source: &'s Source,
    result: Translation<'a>,
    open: Vec<(Target, Span)>,
    /// The elements, then the fixes, that a tag with no number cannot take. Made when first needed.
    taken: Option<Vec<bool>>,
}

impl<'a> Reader<'a, '_> {
    fn broken(&self, flaw: Flaw, span: Span) -> Broken {
        Broken { flaw, tag: self.message[span.clone()].into(), span }
    }

    fn text(&mut self, span: Span) -> Result<(), Broken> {
        let text = &self.message[span.clone()];
        if text.is_empty() {
            return Ok(());
        }
        if self.in_table_frame() && !text.trim_ascii().is_empty() {
            return Err(self.broken(Flaw::Misplaced, span));
        }
        self.result.parts.push(Part::Text(text));
        Ok(())
    }

    /// Whether only table parts can stand here. A browser moves anything else out of the table.
    fn in_table_frame(&self) -> bool {
        let elements = self.source.elements();
        match self.open.last() {
            Some((Target::Element(index), _)) => {
                let element = &elements[*index];
                element.is_block
                    && matches!(
                        &*element.name,
                        "table" | "thead" | "tbody" | "tfoot" | "tr" | "colgroup"
                    )
            }
            Some(_) => false,
            None => elements.first().is_some_and(|first| {
                first.is_block
                    && matches!(
                        &*first.name,
                        "td" | "th" | "tr" | "thead" | "tbody" | "tfoot" | "caption"
                    )
            }),
        }
    }

    /// Gives `false` if the lexeme is text after all.
    fn read(&mut self, lexeme: Lexeme<'a>, span: Span) -> Result<bool, Flaw> {
        match lexeme {
            Lexeme::Tag(tag) => self.read_tag(tag, span),
            Lexeme::Braces(number) => {
                let Some(index) = self.fix_index(number) else { return Ok(false) };
                self.fix(index)?;
                Ok(true)
            }
        }
    }

    fn read_tag(&mut self, tag: TypedTag<'a>, span: Span) -> Result<bool, Flaw> {
        let digits = tag.word.bytes().rev().take_while(u8::is_ascii_digit).count();
        let (name, number) = tag.word.split_at(tag.word.len() - digits);
        let is_numbered = digits > 0;
        if name.eq_ignore_ascii_case("fix") {
            self.fix_tag(tag, is_numbered.then_some(number), span)?;
            return Ok(true);
        }

        let Some(target) = self.target_of(tag, is_numbered)? else { return Ok(false) };
        self.tag(target, tag, span)?;
        Ok(true)
    }

    /// What a tag other than a fix stands for. `None` if it is text.
    fn target_of(&mut self, tag: TypedTag<'a>, is_numbered: bool) -> Result<Option<Target>, Flaw> {
        if let Some(index) = self.numbered(tag.word) {
            return Ok(Some(Target::Element(index)));
        }
        if tag.is_spaced && !tag.is_end {
            return Ok(None);
        }

        let in_source =
            self.source.elements().iter().position(|e| e.name.eq_ignore_ascii_case(tag.word));
        let own =
            OWN_TAGS.into_iter().find(|own| own.eq_ignore_ascii_case(tag.word)).map(Target::Own);
        let is_heading = matches!(tag.word.as_bytes(), [b'h' | b'H', b'1'..=b'6']);

        match in_source {
            None if is_numbered && !is_heading => Err(Flaw::Unknown),
            _ if tag.is_end => {
                let last_open = self.open.last().map(|(target, _)| *target);
                let named =
                    last_open.filter(|target| self.name(*target).eq_ignore_ascii_case(tag.word));
                Ok(named.or(in_source.map(Target::Element)).or(own))
            }
            Some(_) => Ok(self.take_next(tag.word).map(Target::Element).or(own)),
            None => Ok(own),
        }
    }

    fn name(&self, target: Target) -> &str {
        match target {
            Target::Element(index) => &self.source.elements()[index].name,
            Target::Own(name) => name,
            Target::Override => "fix",
        }
    }

    fn fix_index(&self, number: usize) -> Option<usize> {
        number.checked_sub(1).filter(|&index| index < self.source.fix_count())
    }

    /// The element that a word such as `a2` or `h11` names.
    fn numbered(&self, word: &str) -> Option<usize> {
        self.source.elements().iter().position(|element| {
            word.split_at_checked(element.name.len()).is_some_and(|(name, number)| {
                name.eq_ignore_ascii_case(&element.name) && number.parse() == Ok(element.number)
            })
        })
    }

    /// The first element or fix of this name that the message uses nowhere else.
    fn take_next(&mut self, name: &str) -> Option<usize> {
        let elements = self.source.elements();
        let mut taken = self.taken.take().unwrap_or_else(|| self.named_by_number());

        let next = (0..taken.len()).find(|&index| {
            !taken[index]
                && elements.get(index).map_or("fix", |e| &e.name).eq_ignore_ascii_case(name)
        });
        if let Some(index) = next {
            taken[index] = true;
        }

        self.taken = Some(taken);
        next
    }

    /// Where the fix with this number is in `taken`.
    fn fix_slot(&self, number: usize) -> Option<usize> {
        self.fix_index(number).map(|index| self.source.elements().len() + index)
    }

    /// For each element and then each fix, whether the message names it by its number.
    fn named_by_number(&self) -> Vec<bool> {
        let elements = self.source.elements().len();
        let mut named = vec![false; elements + self.source.fix_count()];
        for (_, lexeme) in lexemes(self.message) {
            let index = match lexeme {
                Lexeme::Braces(number) => self.fix_slot(number),
                Lexeme::Tag(tag) if tag.is_end => None,
                Lexeme::Tag(tag) => match tag.word.split_at_checked(3) {
                    Some((name, number)) if name.eq_ignore_ascii_case("fix") => {
                        number.parse().ok().and_then(|number| self.fix_slot(number))
                    }
                    _ => self.numbered(tag.word),
                },
            };
            if let Some(index) = index {
                named[index] = true;
            }
        }
        named
    }

    fn fix(&mut self, index: usize) -> Result<(), Flaw> {
        if self.in_table_frame() {
            return Err(Flaw::Misplaced);
        }
        self.result.parts.push(Part::Fix(index));
        Ok(())
    }

    fn fix_tag(&mut self, tag: TypedTag<'a>, number: Option<&str>, span: Span) -> Result<(), Flaw> {
        let index = number
            .map(|number| number.parse().ok().and_then(|n| self.fix_index(n)).ok_or(Flaw::Unknown));

        match (index.transpose()?, tag.is_end) {
            (Some(index), false) => self.fix(index),
            (None, false) => {
                let index = self.take_next("fix").map(|index| index - self.source.elements().len());
                if tag.is_self_closing {
                    return self.fix(index.ok_or(Flaw::Unknown)?);
                }
                self.result.overridden_fixes.extend(index);
                self.push(Target::Override, span)
            }
            (_, true) if self.open.pop_if(|(target, _)| *target == Target::Override).is_some() => {
                Ok(())
            }
            // `<fix1></fix1>` is the fix, and `<fix1>text</fix1>` replaces it.
            (named, true) => match self.result.parts[..] {
                [.., Part::Fix(index)] if named.is_none_or(|named| named == index) => Ok(()),
                [.., Part::Fix(index), Part::Text(_)]
                    if named.is_none_or(|named| named == index) =>
                {
                    self.result.parts.remove(self.result.parts.len() - 2);
                    self.result.overridden_fixes.push(index);
                    Ok(())
                }
                _ => Err(Flaw::Unopened),
            },
        }
    }

    fn tag(&mut self, target: Target, tag: TypedTag<'a>, span: Span) -> Result<(), Flaw> {
        let is_empty = match target {
            Target::Element(index) => self.source.elements()[index].is_empty,
            _ => self.name(target) == "br",
        };

        // `<a1>text<a1/>` can only mean `</a1>`.
        if !is_empty && (tag.is_end || tag.is_self_closing && tag.attributes.trim() == "/") {
            return self.close(target, tag);
        }
        if tag.is_end {
            return Ok(());
        }

        self.check_nesting(target)?;
        let attributes = self.attributes(target, tag);
        match target {
            Target::Element(index) => self.result.parts.push(Part::Start(index, attributes)),
            Target::Own(name) => self.result.parts.push(Part::OwnStart(name, attributes)),
            Target::Override => {}
        }
        if is_empty { Ok(()) } else { self.push(target, span) }
    }

    /// Closes the last open tag, which must be the one that `tag` names.
    fn close(&mut self, target: Target, tag: TypedTag<'a>) -> Result<(), Flaw> {
        let Some(&(last, _)) = self.open.last() else { return Err(Flaw::Unopened) };
        let is_named = last == target || !tag.is_end && self.name(last) == self.name(target);
        if !is_named {
            return Err(Flaw::Unopened);
        }

        self.open.pop();
        match last {
            Target::Element(index) => self.result.parts.push(Part::End(index)),
            Target::Own(name) => self.result.parts.push(Part::OwnEnd(name)),
            Target::Override => {}
        }
        Ok(())
    }

    fn push(&mut self, target: Target, span: Span) -> Result<(), Flaw> {
        self.open.push((target, span));
        if self.open.len() > MAX_DEPTH { Err(Flaw::TooDeep) } else { Ok(()) }
    }

    /// Refuses what a browser would mend by ending elements, perhaps ones outside the string.
    fn check_nesting(&self, target: Target) -> Result<(), Flaw> {
        let mut open = self.open.iter().rev().map(|(open, _)| open);
        let name = self.name(target);
        let fits = match self.block_index(target) {
            Some(index) => {
                open.find_map(|open| self.block_index(*open))
                    == self.source.elements()[index].parent
            }
            None if self.in_table_frame() => false,
            None => {
                !matches!(name, "a" | "button" | "nobr")
                    || open.all(|open| self.name(*open) != name)
            }
        };
        if fits { Ok(()) } else { Err(Flaw::Misplaced) }
    }

    /// The index of the element that `target` is, if that is a block.
    fn block_index(&self, target: Target) -> Option<usize> {
        match target {
            Target::Element(index) if self.source.elements()[index].is_block => Some(index),
            _ => None,
        }
    }

    /// The attributes of `tag` that a translation may set. The others are noted as ignored.
    fn attributes(&mut self, target: Target, tag: TypedTag<'a>) -> Attributes<'a> {
        let mut kept = Attributes::new();
        if tag.attributes.is_empty() {
            return kept;
        }

        for attribute in html::attributes(tag.attributes) {
            let value = attribute.value.unwrap_or("");
            if let Some(name) = settable_name(target, attribute.name, value)
                && kept.iter().all(|(seen, _)| *seen != name)
            {
                kept.push((name, value));
            } else if !self.repeats_source(target, attribute.name, value) {
                let base = nom::Offset::offset(self.message, tag.attributes);
                let span = base + attribute.span.start..base + attribute.span.end;
                self.result.ignored_attributes.push(span);
            }
        }
        kept
    }

    /// Whether the source's tag has this attribute with this value already.
    fn repeats_source(&self, target: Target, name: &str, value: &str) -> bool {
        let Target::Element(index) = target else { return false };
        self.source.tag(index).get(name) == Some(value)
    }
}

/// An attribute's name in lower case, if a translation may give it this value on `target`.
fn settable_name(target: Target, name: &str, value: &str) -> Option<&'static str> {
    let is_word =
        !value.is_empty() && value.bytes().all(|b| b.is_ascii_alphanumeric() || b == b'-');
    let settable: &[&'static str] = match target {
        Target::Element(_) => &TRANSLATED_ATTRIBUTES,
        _ if is_word => &["dir", "lang"],
        _ => &[],
    };
    settable.iter().copied().find(|known| known.eq_ignore_ascii_case(name))
}
