//! Makes up translations, which show unmarked text and tight layouts before anyone translates.

use super::Source;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Pseudo {
    /// Accented, in brackets, and about 40% longer.
    Accented,
    /// Shown from right to left.
    Mirrored,
}

const PLAIN: &str = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ";
const ACCENTED: &str = "åƀçðéƒĝĥîĵķļɱñöþǫŕšţûṽŵẋýžÅƁÇÐÉƑĜĤÎĴĶĻṀÑÖÞǪŔŠŢÛṼŴẊÝŽ";

impl Pseudo {
    pub const ALL: [Self; 2] = [Self::Accented, Self::Mirrored];

    /// The codes that Android and Chromium use for the same purpose.
    pub fn code(self) -> &'static str {
        match self {
            Self::Accented => "en_XA",
            Self::Mirrored => "ar_XB",
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Accented => "Pseudo (accented)",
            Self::Mirrored => "Pseudo (right to left)",
        }
    }

    /// `None` for a source that is an address, which must go on working.
    pub fn translate(self, source: &Source) -> Option<String> {
        let text = source.text();
        let is_address = !text.contains(char::is_whitespace)
            && (text.starts_with('#')
                || text.trim_end_matches(['.', ':']).contains(['/', ':', '.']));
        if is_address && !text.starts_with('{') {
            return None;
        }

        let message = source.pattern_with(|text| {
            text.split_inclusive(char::is_whitespace).map(|word| self.word(word)).collect()
        });
        Some(match self {
            Self::Accented => {
                format!("⟦{message}{}⟧", " ···".repeat(text.chars().count().div_ceil(10)))
            }
            Self::Mirrored => message,
        })
    }

    fn word(self, word: &str) -> String {
        let (letters, space) = word.split_at(word.trim_end().len());
        match self {
            // A variable keeps its name.
            _ if letters.is_empty() || letters.contains('{') || letters.contains("%(") => {
                word.into()
            }
            Self::Accented => word.chars().map(accented).collect(),
            Self::Mirrored => format!("\u{200F}\u{202E}{letters}\u{202C}\u{200F}{space}"),
        }
    }
}

fn accented(c: char) -> char {
    PLAIN.find(c).and_then(|at| ACCENTED.chars().nth(at)).unwrap_or(c)
}
