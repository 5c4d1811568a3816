//! Finds what a translation must not get wrong, however small the edit: numbers, negations and
//! placeholders.

use super::words::Prose;

#[rustfmt::skip]
const NUMBER_WORDS: &[&str] = &[
    "zero", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine", "ten", "eleven",
    "twelve", "thirteen", "fourteen", "fifteen", "sixteen", "seventeen", "eighteen", "nineteen",
    "twenty", "thirty", "forty", "fifty", "sixty", "seventy", "eighty", "ninety", "hundred",
    "thousand", "million", "billion", "trillion", "dozen", "half", "twice", "first", "second",
    "third", "fourth", "fifth", "sixth", "seventh", "eighth", "ninth", "tenth",
];
/// Chinese and Japanese numerals, and the signs that give a number its meaning.
const NUMBER_SIGNS: &str = "零一二两兩三四五六七八九十百千万萬亿億半%‰％$€£¥₹₽₩±≤≥";

/// In English, German, French, Spanish, Portuguese, Italian, Dutch, Russian, Chinese and Japanese.
#[rustfmt::skip]
const NEGATIONS: &[&str] = &[
    "not", "no", "never", "none", "nor", "neither", "nothing", "nobody", "cannot", "without",
    "nicht", "nichts", "nie", "niemals", "kein", "keine", "keinen", "keinem", "keiner", "keines",
    "ohne", "pas", "jamais", "sans", "aucun", "aucune", "nunca", "sin", "não", "sem", "non",
    "senza", "niet", "geen", "nooit", "не", "нет", "без", "нельзя",
    "不", "没", "沒", "无", "無", "非", "未", "勿",
];
/// Negations that are no tokens of their own.
const NEGATIVE_ENDINGS: &[&str] = &["n't", "n’t", "ない", "なかっ", "ません"];

/// Whether two patterns have the same numbers, the same placeholders and as many negations.
pub fn have_same_facts(one: &str, other: &str) -> bool {
    Facts::of(&Prose::of(one)) == Facts::of(&Prose::of(other))
}

/// The runs of digits in a pattern or a message, sorted. A translation has those of its source.
pub fn digits(message: &str) -> Vec<String> {
    let text = Prose::of(message).text;
    let runs = text.split(|c: char| !c.is_numeric()).filter(|run| !run.is_empty());

    let mut digits: Vec<String> = runs.map(String::from).collect();
    digits.sort_unstable();
    digits
}

#[derive(PartialEq)]
struct Facts<'a> {
    numbers: Vec<&'a str>,
    negations: usize,
    placeholders: Vec<&'a String>,
}

impl<'a> Facts<'a> {
    fn of(prose: &'a Prose) -> Self {
        let mut numbers = Vec::new();
        let mut negations = NEGATIVE_ENDINGS.iter().map(|it| prose.text.matches(it).count()).sum();
        for token in prose.tokens() {
            if is_number(token) || is_part_of_number(&prose.text, token) {
                numbers.push(token);
            }
            negations += usize::from(NEGATIONS.contains(&token));
        }

        let mut placeholders = Vec::from_iter(&prose.placeholders);
        placeholders.sort_unstable();
        Self { numbers, negations, placeholders }
    }
}

fn is_number(token: &str) -> bool {
    token.contains(|c: char| c.is_numeric() || NUMBER_SIGNS.contains(c))
        || NUMBER_WORDS.contains(&token)
}

/// The sign in `-5`, or the point in `1.5`. `token` is a slice of `text`.
fn is_part_of_number(text: &str, token: &str) -> bool {
    let after = &text[nom::Offset::offset(text, token) + token.len()..];
    matches!(token, "-" | "−" | "+" | "." | "," | "<" | ">") && after.starts_with(char::is_numeric)
}
