use indexmap::IndexMap;

use super::{Catalog, Revision, Update};
use crate::base::diagnostic::Rule;
use crate::base::text::{Edits, SourceFile};
use crate::strings::message::fingerprint;

const STAMP: &str = "0123456789abcdef";

fn catalog(json: &str) -> Catalog {
    Catalog::parse(SourceFile::new("de.json", json)).unwrap()
}

/// The JSON after the entry `a` is given `message` and the stamp `new`.
fn updated(json: &str, message: Option<&str>) -> String {
    let update = Update { message: message.map(String::from), stamp: "new".into(), original: None };
    let updates = IndexMap::from([("a".to_owned(), update)]);
    catalog(json).revise(&Revision { updates, ..Revision::default() }).apply(json)
}

#[test]
fn an_entry_is_a_message_or_an_object_and_the_last_counts() {
    let catalog = catalog(r#"{"a": "old", "e\u0301": {"note": 1, "message": "x\ny"}, "a": "new"}"#);

    assert_eq!(catalog.get("a"), Some("new"));
    assert_eq!(catalog.get("\u{e9}"), Some("x\ny"));
    assert_eq!(catalog.get("e\u{301}"), Some("x\ny"));
    assert_eq!(catalog.get("b"), None);
    assert_eq!(catalog.ids().collect::<Vec<_>>(), ["a", "\u{e9}", "a"]);
}

#[test]
fn a_misshapen_catalog_is_explained() {
    for (json, message) in [
        ("[]", "a catalog must be a JSON object"),
        (r#"{"a": 1}"#, "the entry `a` has no message text"),
        (r#"{"a": "x", "b": {"note": "y"}}"#, "the entry `b` has no message text"),
    ] {
        let fault = Catalog::parse(SourceFile::new("de.json", json)).unwrap_err();

        assert_eq!(fault.rule, Rule::InvalidJson, "{json}");
        assert_eq!(fault.message, message, "{json}");
    }
}

#[test]
fn only_sixteen_hex_digits_are_a_stamp() {
    for (source, stamp) in [
        (r#""0123456789abcdef""#, Some(STAMP)),
        (r#""0123456789abcde""#, None),
        (r#""sixteen letters!""#, None),
        ("1234567890123456", None),
        (r#"{"file": "a.md"}"#, None),
    ] {
        let json = format!(r#"{{"a": {{"message": "x", "source": {source}}}}}"#);
        assert_eq!(catalog(&json).stamp("a"), stamp, "{source}");
    }
}

#[test]
fn a_part_of_a_message_is_located_past_its_escapes() {
    let json = r#"{"a": " \u00e4\"\ud83d\ude00<b>!"}"#;

    // Before the tag, the trimmed message has characters of two, one and four bytes.
    let location = catalog(json).locate("a", Some(7..10));

    assert_eq!(&json[location.span], "<b>");
}

#[test]
fn an_edit_changes_only_its_own_entry() {
    for (json, message, expected) in [
        (r#"{"a": "x", "b":"z"}"#, None, r#"{"a": { "message": "x", "source": "new" }, "b":"z"}"#),
        (r#"{"a": {"message": "x"}}"#, Some("y"), r#"{"a": {"message": "y", "source": "new"}}"#),
        (
            r#"{"a": {"source": "0123456789abcdef", "message": "x"}}"#,
            None,
            r#"{"a": {"source": "new", "message": "x"}}"#,
        ),
        (
            r#"{"a": {"message": "x", "source": "a.md"}}"#,
            Some("y"),
            r#"{"a": {"message": "y", "source": "a.md"}}"#,
        ),
    ] {
        assert_eq!(updated(json, message), expected);
    }

    let json = r#"{"a": "1",  "b": "a", "a": "2"}"#;
    let mut edits = Edits::default();
    catalog(json).rename("a", "c", &mut edits);
    assert_eq!(edits.apply(json), r#"{"c": "1",  "b": "a", "c": "2"}"#);
}

#[test]
fn a_new_entry_takes_the_indentation_of_the_file() {
    assert_eq!(
        updated("{\n\t\"b\": \"z\"\n}", Some("x")),
        "{\n\t\"b\": \"z\",\n\t\"a\": {\n\t\t\"message\": \"x\",\n\t\t\"source\": \"new\"\n\t}\n}"
    );
    assert_eq!(
        updated("{}", Some("x")),
        "{\n  \"a\": {\n    \"message\": \"x\",\n    \"source\": \"new\"\n  }\n}"
    );
    assert_eq!(updated("{}", None), "{}");
}

#[test]
fn an_original_counts_only_if_the_stamp_agrees() {
    let stamp = fingerprint("Say \"hi\"");
    for (original, expected) in
        [(r#""Say \"hi\"""#, Some("Say \"hi\"")), (r#""Other""#, None), ("[1]", None)]
    {
        let json =
            format!(r#"{{"a": {{"message": "x", "source": "{stamp}", "original": {original}}}}}"#);
        assert_eq!(catalog(&json).original("a"), expected, "{original}");
    }
}

#[test]
fn any_entries_can_be_removed_while_others_are_renamed_and_added() {
    let json = r#"{"a": "1", "b": "2", "c": "3"}"#;
    for (removed, expected) in [
        ("", r#"{"a": "1", "x": "2", "c": "3", "d": "4"}"#),
        ("a", r#"{"x": "2", "c": "3", "d": "4"}"#),
        ("ac", r#"{"x": "2", "d": "4"}"#),
        ("bc", r#"{"a": "1", "d": "4"}"#),
        ("abc", "{ \"d\": \"4\"\n}"),
    ] {
        let revision = Revision {
            removed: removed.chars().map(String::from).collect(),
            renamed: [("b".into(), "x".into())].into_iter().collect(),
            copied: IndexMap::from([("d".into(), "\"4\"".into())]),
            ..Revision::default()
        };
        assert_eq!(catalog(json).revise(&revision).apply(json), expected);
    }
}
