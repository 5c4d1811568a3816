//! Reads gettext's `Plural-Forms` header, and matches its numbered forms to CLDR's categories.
//!
//! ```text
//! nplurals=3; plural=n==1 ? 0 : n>=2 && n<=4 ? 1 : 2;      in Czech: one 0, few 1, other 2
//! ```

use nom::branch::alt;
use nom::bytes::complete::tag;
use nom::character::complete::{char, u64 as number};
use nom::combinator::{all_consuming, opt};
use nom::multi::many0;
use nom::sequence::{delimited, preceded};
use nom::{IResult, Parser};

use crate::strings::locale::{plural_form, plural_forms};

/// The formula is parsed and evaluated by recursion. The longest in use have about 400 characters.
const MAX_LENGTH: usize = 2000;
const MAX_DEPTH: usize = 48;

/// C's operators, from the loosest to the tightest. Of two that start alike, the longer is first.
const OPERATORS: [&[&str]; 6] =
    [&["||"], &["&&"], &["==", "!="], &["<=", ">=", "<", ">"], &["+", "-"], &["*", "/", "%"]];

#[derive(Debug, Clone)]
pub enum Formula {
    N,
    Number(u64),
    Not(Box<Formula>),
    Chain(Box<Formula>, Vec<(&'static str, Formula)>),
    Choice(Box<[Formula; 3]>),
}

/// A number, with its category in CLDR and its form's index by a formula.
struct Sample<'a> {
    n: u64,
    category: &'a str,
    index: usize,
}

impl Formula {
    /// Reads the header's value. `None` if it holds no valid formula.
    pub fn parse(header: &str) -> Option<Self> {
        let header: String = header.split_whitespace().collect();
        let formula = header.split(';').find_map(|field| field.strip_prefix("plural="))?;
        if formula.len() > MAX_LENGTH {
            return None;
        }
        all_consuming(|input| choice(input, 0)).parse(formula).ok().map(|(_, formula)| formula)
    }

    /// What gettext assumes with no header. It says nothing of three or more forms.
    pub fn assumed(count: usize) -> Option<Self> {
        match count {
            1 => Some(Self::Number(0)),
            2 => Self::parse("plural=n != 1"),
            _ => None,
        }
    }

    /// For each category of the language, the index of its form among `count`, if it has one.
    pub fn indexes(&self, language: &str, count: usize) -> Vec<(&'static str, usize)> {
        let samples: Vec<Sample<'_>> = (0..=200)
            .chain([1000, 1_000_000, 2_000_000])
            .filter_map(|n| {
                let index = usize::try_from(self.evaluate(n)?).ok()?;
                let category = plural_form(language, &n.to_string())?;
                Some(Sample { n, category, index })
            })
            .collect();
        let mut unreached =
            (0..count).filter(|&index| samples.iter().all(|sample| sample.index != index));

        let mut indexes = Vec::new();
        for category in plural_forms(language) {
            let mut own = samples.iter().filter(|sample| sample.category == category);
            let index = match category {
                // Only fractions have this category, and some tools keep a form for it.
                _ if own.clone().next().is_none() => unreached.next(),
                "zero" => own.next().map(|sample| sample.index),
                "other" => (0..count).max_by_key(|&index| {
                    own.clone().filter(|sample| sample.index == index).count()
                }),
                // Formulas and CLDR often disagree on 0, as for French.
                _ => own.min_by_key(|sample| sample.n == 0).map(|sample| sample.index),
            };
            if let Some(index) = index {
                indexes.push((category, index));
            }
        }
        indexes
    }

    /// `None` after a division by zero.
    fn evaluate(&self, n: u64) -> Option<u64> {
        match self {
            Self::N => Some(n),
            Self::Number(number) => Some(*number),
            Self::Not(inner) => Some(u64::from(inner.evaluate(n)? == 0)),
            Self::Choice(parts) => {
                let [condition, then, otherwise] = &**parts;
                let chosen = if condition.evaluate(n)? == 0 { otherwise } else { then };
                chosen.evaluate(n)
            }
            Self::Chain(first, rest) => {
                let mut value = first.evaluate(n)?;
                for (operator, right) in rest {
                    value = apply(operator, value, right.evaluate(n)?)?;
                }
                Some(value)
            }
        }
    }
}

fn apply(operator: &str, left: u64, right: u64) -> Option<u64> {
    Some(match operator {
        "||" => u64::from(left != 0 || right != 0),
        "&&" => u64::from(left != 0 && right != 0),
        "==" => u64::from(left == right),
        "!=" => u64::from(left != right),
        "<=" => u64::from(left <= right),
        ">=" => u64::from(left >= right),
        "<" => u64::from(left < right),
        ">" => u64::from(left > right),
        "+" => left.wrapping_add(right),
        "-" => left.wrapping_sub(right),
        "*" => left.wrapping_mul(right),
        "/" => left.checked_div(right)?,
        _ => left.checked_rem(right)?,
    })
}

fn choice(input: &str, depth: usize) -> IResult<&str, Formula, ()> {
    let (rest, condition) = chain(input, 0, depth)?;
    let (rest, branches) = opt((branch('?', depth), branch(':', depth))).parse(rest)?;
    match branches {
        Some((then, otherwise)) => Ok((rest, Formula::Choice([condition, then, otherwise].into()))),
        None => Ok((rest, condition)),
    }
}

fn branch<'a>(mark: char, depth: usize) -> impl Parser<&'a str, Output = Formula, Error = ()> {
    preceded(char(mark), move |input| choice(input, depth + 1))
}

fn chain(input: &str, level: usize, depth: usize) -> IResult<&str, Formula, ()> {
    let Some(operators) = OPERATORS.get(level) else { return operand(input, depth) };
    let (rest, first) = chain(input, level + 1, depth)?;
    let link = (|input| operator(input, operators), |input| chain(input, level + 1, depth));
    let (rest, others) = many0(link).parse(rest)?;
    Ok((rest, if others.is_empty() { first } else { Formula::Chain(first.into(), others) }))
}

fn operator<'a>(input: &'a str, operators: &[&'static str]) -> IResult<&'a str, &'static str, ()> {
    let found = operators.iter().find_map(|&one| Some((input.strip_prefix(one)?, one)));
    found.ok_or(nom::Err::Error(()))
}

fn operand(input: &str, depth: usize) -> IResult<&str, Formula, ()> {
    if depth > MAX_DEPTH {
        return Err(nom::Err::Failure(()));
    }
    alt((
        tag("n").map(|_| Formula::N),
        number.map(Formula::Number),
        preceded(char('!'), |input| operand(input, depth + 1))
            .map(|inner| Formula::Not(inner.into())),
        delimited(char('('), |input| choice(input, depth + 1), char(')')),
    ))
    .parse(input)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn indexes(language: &str, count: usize, formula: &str) -> String {
        let formula = Formula::parse(&format!("nplurals={count}; plural={formula};")).unwrap();
        let pairs = formula.indexes(language, count).into_iter();
        pairs.map(|(form, index)| format!("{form}={index}")).collect::<Vec<_>>().join(" ")
    }

    #[test]
    fn forms_go_to_their_categories() {
        let slavic =
            "n%10==1 && n%100!=11 ? 0 : n%10>=2 && n%10<=4 && (n%100<12 || n%100>14) ? 1 : 2";
        assert_eq!(indexes("ru", 3, slavic), "one=0 few=1 many=2");
        assert_eq!(indexes("ru", 4, slavic), "one=0 few=1 many=2 other=3");
        assert_eq!(indexes("ja", 1, "0"), "other=0");
        assert_eq!(indexes("fr", 2, "(n != 1)"), "one=0 many=1 other=1");
        assert_eq!(indexes("de", 2, "n == 1"), "one=1 other=0");
        assert_eq!(
            indexes("lv", 3, "n%10==1 && n%100!=11 ? 0 : n != 0 ? 1 : 2"),
            "zero=2 one=0 other=1"
        );
        assert_eq!(
            indexes("cs", 4, "n==1 ? 0 : n>=2 && n<=4 ? 1 : 3"),
            "one=0 few=1 many=2 other=3"
        );
        assert_eq!(
            indexes("ar", 6, "n==0?0:n==1?1:n==2?2:n%100>=3&&n%100<=10?3:n%100>=11?4:5"),
            "zero=0 one=1 two=2 few=3 many=4 other=5"
        );
    }

    #[test]
    fn bad_formulas_are_refused() {
        let deep = format!("plural={}n{}", "(".repeat(500), ")".repeat(500));
        for header in ["nplurals=INTEGER; plural=EXPRESSION;", "plural=n ? 1", "nplurals=2", &deep]
        {
            assert!(Formula::parse(header).is_none(), "{header}");
        }
    }
}
