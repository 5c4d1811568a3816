use super::*;
use crate::document::{Document, Format};
use crate::site::Config;

fn compile(format: Format, text: &str) -> Fragment {
    let config = Config::default();
    let file = SourceFile::new("pages/test", text);
    let document = Document::parse(file, format, config.dialect()).unwrap();
    compile_document(&config, &document, Role::Document, None)
}

/// The pieces as one text, with each hole in brackets.
fn show(pieces: &[Piece]) -> String {
    let shown = pieces.iter().map(|piece| match piece {
        Piece::Html(html) => html.clone(),
        Piece::String { string, .. } => format!("[{}]", string.id.as_deref().unwrap_or("*")),
        Piece::Include { name, .. } => format!("[include {name}]"),
    });
    shown.collect()
}

fn content<'a>(fragment: &'a Fragment, id: &str) -> &'a Content {
    fragment.definition(id).unwrap().content().unwrap()
}

#[test]
fn markdown_becomes_html_with_a_hole_for_each_string() {
    let page = compile(Format::Markdown, "Hi. <<cta Read [the guide](/guide)>>\n");

    assert_eq!(show(page.pieces()), "<p>Hi. [cta]</p>\n");
    assert_eq!(content(&page, "cta").source.html(), r#"Read <a href="/guide">the guide</a>"#);
    assert!(page.diagnostics.is_empty());
}

#[test]
fn a_hole_knows_whether_it_stands_in_text() {
    let page = compile(Format::Html, r#"<p title="<<tip A tip>>"><? include footer ?></p>"#);

    assert_eq!(show(page.pieces()), r#"<p title="[tip]">[include footer]</p>"#);
    assert!(matches!(page.pieces()[1], Piece::String { in_text: false, .. }));
    assert!(matches!(page.pieces()[3], Piece::Include { in_text: true, .. }));
    assert_eq!(page.includes(), ["footer"]);
}

#[test]
fn a_nested_string_belongs_to_the_string_around_it() {
    let page = compile(Format::Html, r#"<<outer See <a title="<<inner A tip>>">this</a> now>>"#);

    let ids: Vec<_> = page.strings.iter().map(|string| string.id.as_deref()).collect();
    assert_eq!(ids, [Some("inner"), Some("outer")]);
    assert_eq!(show(page.pieces()), "[outer]");
    let [(_, Nested::String(inner))] = content(&page, "outer").nested.as_slice() else {
        panic!("`outer` should hold one string");
    };
    assert_eq!(inner.id.as_deref(), Some("inner"));
}

#[test]
fn front_matter_has_strings_and_fixed_values() {
    let page = compile(Format::Markdown, "---\ntitle: \"<<title About>>\"\norder: 3\n---\nText\n");

    let Some(LocalizedValue::Text(title)) = page.data.get("title") else {
        panic!("the title should hold a string");
    };
    assert_eq!(show(title), "[title]");
    assert!(matches!(page.data.get("order"), Some(LocalizedValue::Fixed(_))));
    assert_eq!(show(page.pieces()), "<p>Text</p>\n");
}

#[test]
fn a_heading_gets_a_free_anchor_from_its_string_or_its_text() {
    let page =
        compile(Format::Markdown, "# <<intro Welcome>>\n\n## Our team\n\n## Us {#our-team}\n");

    assert_eq!(
        show(page.pieces()).lines().collect::<Vec<_>>(),
        [
            r#"<h1 id="intro">[intro]</h1>"#,
            r#"<h2 id="our-team-2">Our team</h2>"#,
            r#"<h2 id="our-team">Us</h2>"#,
        ]
    );
}

#[test]
fn an_id_with_two_texts_is_reported_at_the_second() {
    let page = compile(Format::Html, "<<name One>>\n<<name Two>>\n");

    let [fault] = page.diagnostics.as_slice() else { panic!("{:?}", page.diagnostics) };
    assert_eq!(fault.rule, Rule::ConflictingId);
    assert_eq!(fault.location.as_ref().unwrap().to_string(), "pages/test:2:1");
    assert!(!fault.is_error());
    assert_eq!(content(&page, "name").source.html(), "One");
}
