use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::{Version, read, write};
use crate::base::text::SourceFile;
use crate::translate::exchange::{Document, Unit};

fn message() -> impl Strategy<Value = String> {
    let pieces = vec![
        "<a1>",
        "</a1>",
        "<b>",
        "</b>",
        "<fix1>",
        "{1}",
        "<img1 alt=\"",
        "<a1 title=\"é\">",
        "\">",
        "<a1 title='\"'>",
        "< /a1>",
        "<",
        ">",
        "&",
        "&lt;",
        "]]>",
        "\"",
        " ",
        "\r\n",
        "\t",
        "\u{1}",
    ];
    let piece =
        prop_oneof![5 => prop::sample::select(pieces).prop_map(String::from), 1 => "(?s).{1,3}"];
    prop::collection::vec(piece, 1..12).prop_map(|pieces| pieces.concat())
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn any_message_comes_back(source in message(), target in message(), is_fuzzy: bool) {
        let (source, translation) = (Some(source), Some(target));
        let unit = Unit { id: Some("a \"é\"".into()), source, translation, is_fuzzy, ..Unit::default() };
        let document = Document { units: vec![unit.clone()], ..Document::default() };
        for version in [Version::V1_2, Version::V2_0] {
            let back = read(&SourceFile::new("a.xlf", write(&document, version))).unwrap();
            let back = Unit { location: None, ..back[0].units[0].clone() };
            prop_assert_eq!(format!("{back:?}"), format!("{unit:?}"));
        }
    }
}

/// Each translation, with `?` before a fuzzy one and `-` for none.
fn targets(files: &str) -> Vec<String> {
    let documents = read(&SourceFile::new("a.xlf", format!("<xliff>{files}</xliff>"))).unwrap();
    let show = |unit: Unit| {
        format!(
            "{}{}",
            if unit.is_fuzzy { "?" } else { "" },
            unit.translation.unwrap_or("-".into())
        )
    };
    documents.into_iter().flat_map(|document| document.units).map(show).collect()
}

#[test]
fn reads_the_codes_and_states_of_1_2() {
    let files = r#"<file><body><group><trans-unit>
        <source><bpt id="1">&lt;a1></bpt>x<ept id="1">&lt;/a1></ept><ph id="2">{1}</ph></source>
        <target><x id="2"/><g id="1"><mrk><![CDATA[&]]></mrk></g><bx id="1"/><ex id="1"/><x id="9"/></target>
        <alt-trans><target>no</target></alt-trans></trans-unit></group></body></file><file><body>
        <trans-unit><target><ph>&lt;img1 alt="</ph>"a<ph>"></ph></target></trans-unit>
        <trans-unit><target state="needs-review-l10n">b</target></trans-unit>
        <trans-unit approved="yes"><target state="needs-review-l10n">c</target></trans-unit>
        <trans-unit><source>x</source><target state="new">d</target></trans-unit>
        <trans-unit approved="no"><target state="needs-translation">e</target></trans-unit>
        <trans-unit approved="no"><target state="translated">f</target></trans-unit>
        <trans-unit><source>x</source><target state="new">x</target></trans-unit></body></file>"#;
    let first = "{1}<a1>&</a1><a1></a1><x9>";
    assert_eq!(targets(files), [first, "<img1 alt=\"&quot;a\">", "?b", "c", "d", "?e", "f", "-"]);
}

#[test]
fn joins_the_segments_of_2_0() {
    let files = r#"<file><unit><originalData><data id="s">&lt;a1></data><data id="e">&lt;/a1></data></originalData>
        <segment state="final" subState="cms:needs-review">
        <source><pc id="1" dataRefStart="s" dataRefEnd="e">x</pc></source>
        <target order="3"><pc id="2" copyOf="1">a</pc></target></segment>
        <ignorable><source> </source></ignorable>
        <segment><source>y</source><target order="1">b<cp hex="0001"/></target></segment></unit>
        <unit><segment><source>x</source><target>a</target></segment><segment><source>y</source></segment></unit></file>"#;
    assert_eq!(targets(files), ["b\u{1} <a1>a</a1>", "?ay"]);
}

#[test]
fn faults_have_a_place() {
    for (text, place) in [
        ("<!DOCTYPE xliff [<!ENTITY e 'x'>]>\n<xliff>&e;</xliff>", "a.xlf:2:8"),
        ("<xliff>\n<file></xliff>", "a.xlf:2:7"),
        ("<xliff>\n <file>", "a.xlf:2:2"),
        ("<html/>", "a.xlf:1:1"),
        (&"<g>".repeat(999), "a.xlf:1:385"),
    ] {
        let fault = read(&SourceFile::new("a.xlf", text)).unwrap_err();
        assert_eq!(fault.location.as_ref().unwrap().to_string(), place);
    }
}
