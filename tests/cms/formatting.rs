//! Numbers, dates and order by the rules of a locale.

use crate::support::{Site, built};

/// A filter, its value and its argument, in the syntax that Jinja and JavaScript share.
const CALLS: [(&str, &str, &str); 15] = [
    ("number", "1234.5", ""),
    ("number", "'-1234567.8915'", ""),
    ("decimal", "1.005", "2"),
    ("percent", "0.256", "1"),
    ("currency", "12344.5", "'EUR'"),
    ("currency", "12344.5", "'JPY'"),
    ("currency", "12344.5", "'KWD'"),
    ("date", "'2024-03-01'", "'short'"),
    ("date", "'2024-03-01'", "'medium'"),
    ("date", "'2024-03-01'", "'long'"),
    ("date", "'2024-03-01'", "'full'"),
    ("date", "'2024-03'", "'month'"),
    ("time", "'14:30:05'", "'short'"),
    ("time", "'14:30:05'", "'medium'"),
    ("datetime", "'2024-03-01 14:30:05'", "'medium'"),
];

/// What Node's `Intl` (CLDR 48) gives for each call, but for seven values where ICU4X (CLDR 49)
/// differs. It has a narrow space before `PM`, `JP¥` and a two-digit day in Polish, and a comma
/// before the year in long Hindi dates.
const EXPECTED: [(&str, [&str; CALLS.len()]); 6] = [
    (
        "en",
        [
            "1,234.5",
            "-1,234,567.892",
            "1.01",
            "25.6%",
            "€12,344.50",
            "¥12,345",
            "KWD\u{a0}12,344.500",
            "3/1/24",
            "Mar 1, 2024",
            "March 1, 2024",
            "Friday, March 1, 2024",
            "March 2024",
            "2:30\u{202f}PM",
            "2:30:05\u{202f}PM",
            "Mar 1, 2024, 2:30:05\u{202f}PM",
        ],
    ),
    (
        "de",
        [
            "1.234,5",
            "-1.234.567,892",
            "1,01",
            "25,6\u{a0}%",
            "12.344,50\u{a0}€",
            "12.345\u{a0}¥",
            "12.344,500\u{a0}KWD",
            "01.03.24",
            "01.03.2024",
            "1. März 2024",
            "Freitag, 1. März 2024",
            "März 2024",
            "14:30",
            "14:30:05",
            "01.03.2024, 14:30:05",
        ],
    ),
    (
        "pl",
        [
            "1234,5",
            "-1\u{a0}234\u{a0}567,892",
            "1,01",
            "25,6%",
            "12\u{a0}344,50\u{a0}€",
            "12\u{a0}345\u{a0}JP¥",
            "12\u{a0}344,500\u{a0}KWD",
            "01.03.2024",
            "1 mar 2024",
            "1 marca 2024",
            "piątek, 1 marca 2024",
            "marzec 2024",
            "14:30",
            "14:30:05",
            "1 mar 2024, 14:30:05",
        ],
    ),
    (
        "ar",
        [
            "1,234.5",
            "\u{200e}-1,234,567.892",
            "1.01",
            "25.6\u{200e}%\u{200e}",
            "\u{200f}12,344.50\u{a0}€",
            "\u{200f}12,345\u{a0}JP¥",
            "\u{200f}12,344.500\u{a0}د.ك.\u{200f}",
            "1\u{200f}/3\u{200f}/2024",
            "01\u{200f}/03\u{200f}/2024",
            "1 مارس 2024",
            "الجمعة، 1 مارس 2024",
            "مارس 2024",
            "2:30 م",
            "2:30:05 م",
            "01\u{200f}/03\u{200f}/2024، 2:30:05 م",
        ],
    ),
    (
        "ja",
        [
            "1,234.5",
            "-1,234,567.892",
            "1.01",
            "25.6%",
            "€12,344.50",
            "￥12,345",
            "KWD\u{a0}12,344.500",
            "2024/03/01",
            "2024/03/01",
            "2024年3月1日",
            "2024年3月1日金曜日",
            "2024年3月",
            "14:30",
            "14:30:05",
            "2024/03/01 14:30:05",
        ],
    ),
    (
        "hi",
        [
            "1,234.5",
            "-12,34,567.892",
            "1.01",
            "25.6%",
            "€12,344.50",
            "JP¥12,345",
            "KWD\u{a0}12,344.500",
            "1/3/24",
            "1 मार्च 2024",
            "1 मार्च, 2024",
            "शुक्रवार, 1 मार्च, 2024",
            "मार्च 2024",
            "2:30 pm",
            "2:30:05 pm",
            "1 मार्च 2024, 2:30:05 pm",
        ],
    ),
];

/// One string is translated so that the page exists in every locale.
fn site_with(page: &str, template: &str) -> Site {
    let catalogs = EXPECTED.map(|(locale, _)| format!("locales/{locale}/a.json"));
    let template = format!("---\ntitle: <<title A>>\n---\n{template}");
    let mut files = vec![(page, template.as_str())];
    files
        .extend(catalogs[1..].iter().map(|name| (name.as_str(), r#"{"title": {"message": "B"}}"#)));
    built(&files)
}

fn check_all(page: &str, call: fn(&str, &str, &str) -> String) {
    let lines = CALLS.map(|(filter, value, argument)| call(filter, value, argument));
    let site = site_with(page, &lines.join("\n"));
    let mut wrong = Vec::new();
    for (locale, expected) in EXPECTED {
        let output = site.out(&format!("{locale}/a/index.html"));
        assert_eq!(output.lines().count(), expected.len(), "{output}");
        let pairs = output.lines().zip(expected).filter(|(found, expected)| found != expected);
        wrong.extend(
            pairs.map(|(found, expected)| format!("{locale}: {found:?}, not {expected:?}")),
        );
    }
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

#[test]
fn six_locales_in_jinja() {
    check_all("pages/a.tmpl", |filter, value, argument| {
        format!("{{{{ {value}|{filter}({argument}) }}}}")
    });
}

#[test]
fn six_locales_in_ejs() {
    check_all("pages/a.ejs", |filter, value, argument| {
        format!("<%= {filter}({value}, {argument}) %>")
    });
}

#[test]
fn arguments_and_edge_values() {
    let cases = [
        ("1234.5|number(locale='de')", "1.234,5"),
        ("' +007.50 '|number", "7.5"),
        ("1e21|number", "1,000,000,000,000,000,000,000"),
        ("'9007199254740993'|number", "9,007,199,254,740,993"),
        ("(-0.0001)|decimal", "0.00"),
        ("0|percent", "0%"),
        ("(-5)|currency('usd')", "-$5.00"),
        ("'2024-03-01T23:30-08:00'|date", "Mar 1, 2024"),
        ("'2024-03-01'|date('month')", "March 2024"),
        ("'14:30+05:30'|time('long', locale='de')", "14:30:00 GMT+5:30"),
        (
            "'2024-03-01T14:30:05.25+0100'|datetime('full', 'de')",
            "Freitag, 1. März 2024 um 14:30:05 GMT+01:00",
        ),
        ("['z', 'ób', 'oz']|locale_sort|join(' ')", "ób oz z"),
        ("['z', 'ób', 'oz']|locale_sort(locale='pl')|join(' ')", "oz ób z"),
        (
            "[{'i': 1}, {'i': 2, 'n': 'ä'}, {'i': 3, 'n': 'B'}]|locale_sort(attribute='n', reverse=true)|map(attribute='i')|join",
            "321",
        ),
    ];
    let site =
        site_with("pages/a.tmpl", &cases.map(|(call, _)| format!("{{{{ {call} }}}}")).join("\n"));
    assert_eq!(
        site.out("en/a/index.html").lines().collect::<Vec<_>>(),
        cases.map(|(_, text)| text)
    );
}

#[test]
fn arguments_by_name_in_ejs() {
    let page = "<%= number(1234.5, {locale: 'de'}) %> <%= locale_sort(['ä', 'z'], {reverse: true}).join('') %>";
    assert_eq!(site_with("pages/a.ejs", page).out("en/a/index.html"), "1.234,5 zä");
}

#[test]
fn bad_input_is_a_template_error() {
    for (call, message) in [
        ("'1,5'|number", "expected a number such as 1234.5, but found `1,5`"),
        ("''|number", "expected a number"),
        ("none|number", "found no value"),
        ("'nan'|float|number", "expected a number"),
        ("'1e999'|percent", "expected a number"),
        ("('9' * 500)|percent", "at most 400 digits"),
        ("1|decimal(70000)", "`digits` must be 100 or less"),
        ("1|currency('euro')", "a currency code of three letters"),
        ("'2023-02-29'|date", "expected a date"),
        ("'2024-03-01'|date('tiny')", "short, medium, long, full, month"),
        ("'25:00'|time", "expected a time"),
        ("'2024-03'|datetime", "expected a date and time"),
        ("1|number(locale='xx')", "no locale `xx`"),
        ("1|locale_sort", "expected a list"),
    ] {
        let site = Site::new(&[("pages/a.tmpl", &format!("{{{{ {call} }}}}"))]);
        site.generate(&[]).exits(1).says(message).says("a.tmpl:1:");
    }
}
