use super::*;
use crate::base::text::SourceFile;
use crate::document::FrontMatter;
use crate::document::markdown::Flavour;
use crate::strings::syntax::Syntax;

fn read(format: Format, flavour: Flavour, text: &str) -> Vec<Segment> {
    let syntax = Syntax::default();
    let auto = crate::document::Auto::default();
    let dialect = Dialect {
        syntax: &syntax,
        front_matter: FrontMatter::Yaml,
        flavour,
        obeys_format: true,
        auto: &auto,
        fixed_names: &[],
    };
    let document = Document::parse(SourceFile::new("page", text), format, dialect).unwrap();
    segments(&document, dialect).segments
}

/// Each segment, with `|` between its pieces.
fn spelt(format: Format, text: &str) -> Vec<String> {
    let mut lines = Vec::new();
    for segment in read(format, Flavour::Commonmark, text) {
        let pieces: Vec<_> = segment.pieces.iter().map(|piece| &text[piece.span.clone()]).collect();
        lines.push(pieces.join("|"));
    }
    lines
}

#[test]
fn placeholders_keep_their_own_spelling() {
    let text = "Read [the _guide_][g], __now__ or ~~never~~: `a` <b>b</b>\n\n[g]: /guide";
    assert_eq!(
        spelt(Format::Markdown, text),
        ["Read |[|the |_|guide|_|][g]|, |__|now|__| or |~~|never|~~|: |`a`| |<b>|b|</b>"]
    );
}

#[test]
fn a_marked_string_has_the_pieces_of_its_content() {
    let text = "# <<a[note] _Sow_ [now](/x) <<b in May>>>>\n\n<<c>>";
    assert_eq!(spelt(Format::Markdown, text), ["_|Sow|_| |[|now|](/x)| |<<b in May>>", ""]);
}

#[test]
fn descriptions_titles_and_labels_are_segments_of_their_own() {
    let text = "---\ntitle: 'Beans'\n---\n![A bean](b.png \"Green\")\n\n<input placeholder=Name>";
    assert_eq!(spelt(Format::Markdown, text), ["Beans", "A bean", "Green", "Name"]);
}

#[test]
fn code_and_text_without_letters_are_no_segments() {
    let text = "```\n<<a code>>\n```\n\n`x` 12\n\n<pre>kept</pre>\n\n<p translate=no>Acme</p>";
    for flavour in [Flavour::Commonmark, Flavour::MarkdownIt] {
        assert!(read(Format::Markdown, flavour, text).is_empty());
    }
}

#[test]
fn a_templates_tags_are_fixed() {
    let text = "{% if a < b %}<p>Hello {{ name }}</p>{% endif %}";
    assert_eq!(spelt(Format::Jinja, text), ["Hello |{{ name }}"]);
}

#[test]
fn a_marked_string_knows_its_place() {
    let text = "| *<<a x>>* |\n|-|\n\n[y](<<b /x>>)\n\n<p title=\"<<c x>>\">";
    let segments = read(Format::Markdown, Flavour::Commonmark, text);
    let places: Vec<_> =
        segments.into_iter().filter(|it| it.is_marked).map(|it| it.place).collect();

    let in_cell =
        Place::Markdown { frame: Frame::Cell, before: String::new(), open_marks: "*".into() };
    assert_eq!(places[..2], [in_cell, Place::Plain]);
    assert!(matches!(&places[2], Place::Html { before } if before.ends_with("<p title=\"")));
}
