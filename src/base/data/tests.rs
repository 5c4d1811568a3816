use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use serde_json::{Value, json as value};

use super::*;

fn file(name: &str, text: &str) -> Arc<SourceFile> {
    SourceFile::new(name, text)
}

fn read(name: &str, text: &str) -> Result<Node, Diagnostic> {
    parse(&file(name, text)).expect("a data format")
}

fn plain(node: &Node) -> Value {
    match &node.value {
        Data::Null => Value::Null,
        Data::Bool(value) => value!(value),
        Data::Int(value) => value!(value),
        Data::Float(value) if value.is_finite() => value!(value),
        Data::Float(value) => value!({ "float": value.to_string() }),
        Data::Text(text) => value!(text),
        Data::List(items) => items.iter().map(plain).collect(),
        Data::Map(fields) => plain_fields(fields),
    }
}

fn plain_fields(fields: &[Field]) -> Value {
    Value::Object(fields.iter().map(|field| (field.key.clone(), plain(&field.node))).collect())
}

/// Compares as text, so that the order of keys counts.
#[track_caller]
fn assert_reads(name: &str, text: &str, expected: Value) {
    assert_eq!(plain(&read(name, text).unwrap()).to_string(), expected.to_string());
}

/// The source of every key and value below a node.
fn sources<'a>(node: &Node, text: &'a str) -> Vec<&'a str> {
    let with_children =
        |node: &Node| [vec![&text[node.span.clone()]], sources(node, text)].concat();
    let field = |field: &Field| [vec![&text[field.key_span.clone()]], with_children(&field.node)];
    match &node.value {
        Data::List(items) => items.iter().flat_map(with_children).collect(),
        _ => node.fields().iter().flat_map(field).flatten().collect(),
    }
}

/// Each case has a `¦` before the faulty character, and words from the message or the hint.
#[track_caller]
fn assert_faults(name: &str, cases: &[(&str, &str)]) {
    for (marked, words) in cases {
        let fault = read(name, &marked.replace('¦', "")).expect_err(marked);
        let said = format!("{} / {}", fault.message, fault.hint.as_deref().unwrap());
        assert!(said.contains(words), "{marked}: {said}");
        assert_eq!(fault.rule, Rule::InvalidData, "{marked}");
        assert_eq!(Some(fault.location.as_ref().unwrap().span.start), marked.find('¦'), "{marked}");
    }
}

#[test]
fn the_extension_picks_the_format_in_any_case() {
    assert_reads("a.b.YML", "a: 1", value!({"a": 1}));
    assert!(parse(&file("notes.txt", "")).is_none());
    assert!(parse(&file("json", "{}")).is_none());
}

#[test]
fn yaml_scalars_follow_the_core_schema() {
    let texts = ["no", "on", "2024-01-02", "1_000", "12:30", "nan", "inf", "0x-1", "1.2.3", "."];
    assert_reads("a.yaml", &format!("[{}]", texts.join(", ")), value!(texts));
    assert_reads(
        "a.yaml",
        "[~, True, 010, -3, 0x1F, 0o17, 1e3, .5, -.inf, '1', !!str 2, ! 3, !!float 4, !!int '5']",
        value!([null, true, 10, -3, 31, 15, 1e3, 0.5, {"float": "-inf"}, "1", "2", "3", 4.0, 5]),
    );
    let keys = value!({"010": null, "no": "<<title[ctx] Hello>>"});
    assert_reads("a.yaml", "010:\nno: <<title[ctx] Hello>>\n---\n", keys);
    assert_reads("a.yaml", "# nothing\n", Value::Null);
}

#[test]
fn yaml_keeps_custom_tags() {
    let node = read("a.yaml", "a: !a.Localized {de: x}\nb: !!map {}\nc: !doc /x.md").unwrap();
    let tags: Vec<_> = node.fields().iter().map(|field| field.node.tag.as_deref()).collect();
    assert_eq!(tags, [Some("a.Localized"), None, Some("doc")]);
}

#[test]
fn yaml_merges_prefer_own_keys_and_then_earlier_maps() {
    let text = "- &a {x: 1, y: 1}\n- &b {y: 2, z: 2}\n- {w: 0, <<: [*a, *b], x: 3}\n- {'<<': *a}";
    let (a, b) = (value!({"x": 1, "y": 1}), value!({"y": 2, "z": 2}));
    assert_reads("a.yaml", text, value!([a, b, {"w": 0, "y": 1, "z": 2, "x": 3}, {"<<": a}]));
}

#[test]
fn yaml_spans_are_bytes_of_the_whole_file() {
    let text = "é|# 日本\nü: 'ä''' # ö\nb: |\n  語 語\n  é\n\nc: [é, \"\\\"\" ] # ß\nd:\ne:\n  f: 語 é # x\n";
    let node = yaml(&file("a", text), 3..text.len()).unwrap();
    let expected = [
        ["ü", "'ä'''", "b", "|\n  語 語\n  é"].as_slice(),
        &["c", "[é, \"\\\"\" ]", "é", "\"\\\"\"", "d", "", "e", "f: 語 é", "f", "語 é"],
    ];
    assert_eq!(sources(&node, text), expected.concat());
}

#[test]
fn yaml_spans_leave_out_tags_and_anchors() {
    let text = "- !t &a \"é\" # x\n- &b [1] # x\n- !t # x\n  k: *a\n- !t\n- 2";
    let expected = ["\"é\"", "[1]", "1", "k: *a", "k", "\"é\"", "", "2"];
    assert_eq!(sources(&read("a.yaml", text).unwrap(), text), expected);
}

#[test]
fn yaml_faults_name_their_cause() {
    let cases = [
        ("é: 1\ntitle: <<title[ctx] Note¦: this>>", "holds `: ` needs quotes"),
        ("- <<id Note¦: this>>", "holds `: ` needs quotes"),
        ("a: 1\nb: 2\n¦a: 3", "also on line 1"),
        ("a: &x [¦*x]", "its own anchor"),
        ("a: {¦{ name }}", "in quotes"),
        ("a: ¦*bold*", "in quotes"),
        ("a: 1\n---\n¦b: 2", "second YAML document"),
        ("¦<<: 1", "only merge maps"),
        ("a: !!int ¦x", "its tag"),
        ("a: 1\n¦\0b: 2", "NUL"),
    ];
    assert_faults("a.yaml", &cases);
}

#[test]
fn nesting_and_expansion_are_bounded() {
    let doubling = (1..60).map(|n| format!("- &a{n} [*a{0}, *a{0}]\n", n - 1));
    let deepening = (1..200).map(|n| format!("- &a{n} [*a{}]\n", n - 1));
    let cases = [
        ("a.yaml", format!("- &a0 x\n{}", doubling.collect::<String>())),
        ("a.yaml", format!("- &a0 x\n{}", deepening.collect::<String>())),
        ("a.yaml", "[".repeat(50_000)),
        ("a.yaml", "- ".repeat(50_000)),
        ("a.json", "[".repeat(50_000)),
        ("a.toml", format!("a = {}", "[".repeat(50_000))),
        ("a.toml", format!("{}a = 1", "a.".repeat(50_000))),
        (
            "a.toml",
            format!("a = {}1{}", format!("{{{}a = ", "a.".repeat(70)).repeat(70), "}".repeat(70)),
        ),
        ("a.csv", format!("{}\n{}", "h".repeat(100_000), "x\n".repeat(1000))),
    ];
    for (name, text) in cases {
        assert_eq!(read(name, &text).unwrap_err().rule, Rule::Limit, "{}", &text[..30]);
    }
}

#[test]
fn json_keeps_order_duplicates_and_spans() {
    let text = r#"é {"z": "ü\n", "\u0061" : [ 1, -2.5e1, {}, [ ] ], "z": null } é"#;
    let node = json(&file("a", text), 2..text.len() - 2).unwrap();
    let keys: Vec<_> = node.fields().iter().map(|field| &field.key).collect();
    assert_eq!(keys, ["z", "a", "z"]);
    assert_eq!(node.fields()[0].node.as_str(), Some("ü\n"));
    assert_eq!(plain(node.get("z").unwrap()), Value::Null);
    assert_eq!(plain(node.get("a").unwrap()), value!([1, -25.0, {}, []]));
    let expected = [
        [r#""z""#, r#""ü\n""#, r#""\u0061""#, "[ 1, -2.5e1, {}, [ ] ]"].as_slice(),
        &["1", "-2.5e1", "{}", "[ ]", r#""z""#, "null"],
    ];
    assert_eq!(sources(&node, text), expected.concat());
}

#[test]
fn json_faults_name_their_cause() {
    let cases = [
        ("{\"é\": 1¦,\n}", "trailing comma"),
        ("[[1¦, ]]", "trailing comma"),
        ("[1,¦,2]", "extra comma"),
        ("{\n  ¦// é\n}", "comments"),
        ("[1 ¦/* x */]", "comments"),
        ("{¦'a': 1}", "single quotes"),
        ("{\"é\": ¦“x”}", "typographic"),
        ("{¦a: 1}", "keys need quotes"),
        ("{\"a\" ¦1}", "missing colon"),
        ("{\"a\": \"x\"\n ¦\"b\": 2}", "missing comma"),
        ("[\"<a href=¦\"#x\">\"]", "too early"),
        ("[\"é¦\nb\"]", "line break"),
        ("[\"a¦\tb\"]", "tab"),
        ("[\"it¦\\'s\"]", "invalid escape"),
        ("[1, \"é¦\\ud83d x\"]", "surrogate"),
        ("[¦none]", "expected a JSON value"),
        ("[1,¦\u{a0}2]", "U+00A0"),
        ("{\n¦<<<<<<< HEAD", "merge conflict"),
        ("[1¦}", "mismatched"),
        ("{} ¦}", "after the end"),
        ("{\"a\": ¦1\n", "closing `}`"),
        ("¦\n", "empty"),
    ];
    assert_faults("a.json", &cases);
}

#[test]
fn toml_keeps_order_and_gives_dates_as_text() {
    let text = "z = 0x1_0\nd = 2024-01-02 03:04:05Z\nf = -1_0.5\n[[m]]\nb = 'é'\na = true";
    let items = value!([{"b": "é", "a": true}]);
    assert_reads(
        "a.toml",
        text,
        value!({"z": 16, "d": "2024-01-02 03:04:05Z", "f": -10.5, "m": items}),
    );
    let cases = [("a = 1\n¦a = 2", "duplicate"), ("a = ¦99999999999999999999", "out of range")];
    assert_faults("a.toml", &cases);
}

#[test]
fn csv_finds_its_delimiter() {
    for text in ["a,b\n\"1,5\",2", "\na;b\n;\n\n1,5;2\n", "a\tb\n1,5\t2", "sep=|\na|b\n1,5|2"] {
        assert_reads("a.csv", text, value!([{"a": "1,5", "b": "2"}]));
    }
    assert_reads("a.csv", "a, b, c;d\n1;2", value!([{"a, b, c": "1", "d": "2"}]));
    assert_reads("a.csv", "a\nx;y", value!([{"a": "x;y"}]));
    assert_reads("a.csv", "", value!([]));
}

#[test]
fn csv_cells_have_spans_and_faults_have_places() {
    let text = "sep=;\né;b\n\n\"x\"\";\ny\";\n";
    let cell = "\"x\"\";\ny\"";
    assert_eq!(
        sources(&read("a.csv", text).unwrap(), text),
        [&format!("{cell};"), "é", cell, "b", ""]
    );
    let cases = [
        ("a,b\n1,2\n\n¦3", "this row has 1"),
        ("a,b\n1,¦\"2\n3,4", "never closed"),
        ("a,¦a", "duplicate"),
    ];
    assert_faults("a.csv", &cases);
}

#[test]
fn yaml_front_matter_is_told_from_rules() {
    let split = |text: &str| {
        let found = yaml_front_matter(&file("a.md", text))?;
        Ok::<_, Diagnostic>((plain_fields(&found.fields), text[found.body_start..].to_owned()))
    };
    assert_eq!(
        split("--- \na: é\n---\nBody\n---\n").unwrap(),
        (value!({"a": "é"}), "Body\n---\n".into())
    );
    assert_eq!(split("---\n---").unwrap(), (value!({}), String::new()));
    for page in [
        "",
        "Text",
        "---",
        "---\nText\n---\n",
        "---\n\n*So* it is.\n\nPS: x\n---\n",
        "----\na: 1\n---",
    ] {
        assert_eq!(split(page).unwrap(), (value!({}), page.into()));
    }
    assert!(split("---\na: 1\nb: c: d\n---\n").unwrap_err().to_string().starts_with("a.md:3:5:"));
    assert!(split("---\na: 1\n\nBody").unwrap_err().message.contains("never closed"));
}

#[test]
fn key_value_front_matter_follows_eyeo_cms() {
    let cases = [
        ("a = 1\n b-é=x = y \na=2\n\nc=3", value!({"a": "2", "b-é": "x = y"}), "\nc=3"),
        ("a = [x, y ,]\nb = []", value!({"a": ["x", "y", ""], "b": [""]}), ""),
        ("\n <!--\n a = 1\n note\n b = 2 -->\nBody", value!({"a": "1"}), "\nBody"),
        ("{\"a\": [1, \"NaN\", NaN]} Body", value!({"a": [1, "NaN", {"float": "NaN"}]}), " Body"),
        ("<!-- {} note -->Body", value!({}), "Body"),
        ("a=1\u{2028}Body", value!({"a": "1"}), "Body"),
    ];
    for (text, fields, body) in cases {
        let found = key_value_front_matter(&file("a.md", text));
        assert_eq!((plain_fields(&found.fields), &text[found.body_start..]), (fields, body));
    }
    for text in
        ["<!-- note -->\na=1", "<!-- a=1", "\na=1", " {\"a\": 1}", "{{a b}}", "a b=1", "[1]"]
    {
        let found = key_value_front_matter(&file("a.md", text));
        assert_eq!((found.fields.len(), found.body_start), (0, 0), "{text}");
    }
}

#[test]
fn ini_follows_configparser() {
    let text = "[general]\n; note\nURL: http://%(Host)s/100%% # kept\npaths =\n  a\n\n  # note\n  b\n\n\
                odd = a%20b\nloop = %(loop)s\n[DEFAULT]\nhost = x\n[other] note\n  host=y\n  z=";
    let ini = Ini::parse(&file("settings.ini", text)).unwrap();
    assert_eq!(ini.sections().collect::<Vec<_>>(), ["general", "other"]);
    assert!(ini.has_section("other") && !ini.has_section("DEFAULT") && !ini.has_section("Other"));
    assert_eq!(ini.get("general", "Url"), Some("http://x/100% # kept"));
    assert_eq!(ini.get("general", "paths"), Some("\na\n\nb"));
    assert_eq!(ini.get("general", "odd"), Some("a%20b"));
    assert_eq!(ini.get("general", "loop"), Some("%(loop)s"));
    assert_eq!(ini.get("DEFAULT", "host"), Some("x"));
    assert_eq!(ini.get("missing", "host"), None);
    assert_eq!(ini.items("other"), [("host", "y"), ("z", "")]);
}

#[test]
fn ini_faults_have_a_line() {
    for (text, line) in
        [("a=1", 1), ("[a]\nb", 2), ("[a]\n=1", 2), ("[a]\nb=1\nB=2", 3), ("[a]\n[a]", 2)]
    {
        let fault = Ini::parse(&file("settings.ini", text)).unwrap_err();
        assert_eq!(
            (fault.rule, fault.location.as_ref().unwrap().start().line),
            (Rule::Config, line)
        );
    }
    let growing = (1..9).map(|n| format!("a{n}={}\n", format!("%(a{})s", n - 1).repeat(20)));
    let text = format!("[a]\na0={}\n{}", "x".repeat(1000), growing.collect::<String>());
    assert_eq!(Ini::parse(&file("settings.ini", &text)).unwrap_err().rule, Rule::Limit);
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 500,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn any_input_gives_spans_inside_the_file(
        text in r#"([\[\]{}"',;:=#|>?!%\\\t\né語a1 -]|: |- |\n  |&a |\*a|<<|---\n|"a"|\\u){0,14}"#
    ) {
        for name in ["a.yaml", "a.json", "a.toml", "a.csv"] {
            let span = match read(name, &text) {
                Ok(node) => {
                    prop_assert!(sources(&node, &text).iter().all(|source| text.contains(source)));
                    node.span
                }
                Err(fault) => fault.location.as_ref().unwrap().span.clone(),
            };
            prop_assert!(text.get(span).is_some(), "{name}");
        }
        let expected = serde_json::from_str::<Value>(&text).ok();
        prop_assert_eq!(read("a.json", &text).ok().as_ref().map(plain), expected);
        prop_assert!(text.is_char_boundary(key_value_front_matter(&file("a", &text)).body_start));
    }
}
