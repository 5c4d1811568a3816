use std::cell::RefCell;

use super::place::{Code, Role};
use super::script::Language;
use super::{
    Doubtful, Escaping, Judge, Likeness, MarkedHtml, Objection, Place, Token, Tracker, attributes,
    tokens,
};
use crate::base::marks;

/// Refuses every translation that is objected to, and keeps the objections.
#[derive(Default)]
struct Strict(RefCell<Vec<Objection>>);

impl Judge for Strict {
    fn allows(&self, _: &str, objection: &Objection) -> bool {
        self.0.borrow_mut().push(objection.clone());
        false
    }

    fn recognizes(&self, _: &Doubtful) -> Likeness {
        Likeness::None
    }

    fn refuse(&self, _: &Doubtful) {}
}

/// Finishes `page` with `translation` where it has `@`.
fn escaped(page: &str, translation: &str) -> (String, Vec<Objection>) {
    let marked = format!("{}{translation}{}", marks::TRANSLATION, marks::END);
    let page = MarkedHtml::new(page.replace('@', &marked));

    let judge = Strict::default();
    let html = page.escape_in_context(Escaping::ByPlace, &judge);
    (html, judge.0.into_inner())
}

#[test]
fn brackets_in_values_comments_and_scripts_make_no_tags() {
    let html = r#"<p title="a>b">Hi<!-- <i> --></p><script>"<b>"</script><a href="#;

    let found: Vec<String> = tokens(html)
        .map(|(span, token)| match token {
            Token::Start(tag) => format!("start {}", tag.name),
            Token::End(name) => format!("end {name}"),
            Token::Text(text) => format!("text {text}"),
            Token::Raw(text) => format!("raw {text}"),
            Token::Other => format!("other {}", &html[span]),
        })
        .collect();

    assert_eq!(
        found,
        [
            "start p",
            "text Hi",
            "other <!-- <i> -->",
            "end p",
            "start script",
            r#"raw "<b>""#,
            "end script",
            "text <a href="
        ]
    );
}

#[test]
fn attributes_are_read_however_they_are_quoted() {
    let found: Vec<_> = attributes(r#" a="1 &amp; 2" b = '"' c=3 d>e"#)
        .map(|attribute| (attribute.name, attribute.value, attribute.quote))
        .collect();

    assert_eq!(
        found,
        [
            ("a", Some("1 &amp; 2"), Some(b'"')),
            ("b", Some("\""), Some(b'\'')),
            ("c", Some("3"), None),
            ("d", None, None)
        ]
    );
}

#[test]
fn the_tracker_tells_the_place_at_the_end() {
    for (html, place) in [
        ("<p>", Place::Text),
        ("<a href=x>", Place::LinkText),
        ("<a href=x>y</a>", Place::Text),
        ("<svg><text>", Place::ForeignText),
        ("<title>", Place::Plain),
        ("<!-- <p>", Place::Comment),
        ("<p ", Place::Code(Code::Attributes)),
        ("<img alt=", Place::Attribute { quote: None, role: Role::Text }),
        ("<a href='", Place::Attribute { quote: Some(b'\''), role: Role::Url(9) }),
        ("<script>f(", Place::Code(Code::Script(Language::JavaScript))),
        ("<script>f('", Place::Quoted(b'\'', Language::JavaScript)),
        ("<script type=text/html>", Place::Markup),
    ] {
        assert_eq!(Tracker::default().place(html), place, "{html}");
    }
}

#[test]
fn the_tracker_follows_a_handler_as_it_grows() {
    let mut tracker = Tracker::default();
    let mut html = String::new();

    for (more, role) in [
        (r#"<a onclick="f(1, &#3"#, Role::Code(Code::Script(Language::JavaScript))),
        ("9;one ", Role::Quoted(b'\'', Language::JavaScript)),
        ("two')", Role::Code(Code::Script(Language::JavaScript))),
        (r#"" style="content: '"#, Role::Quoted(b'\'', Language::Css)),
    ] {
        html.push_str(more);
        assert_eq!(tracker.place(&html), Place::Attribute { quote: Some(b'"'), role }, "{html}");
    }
}

#[test]
fn a_translation_is_escaped_for_its_place() {
    for (page, translation, expected) in [
        ("<p>@</p>", r#"<b>"Hi"</b>"#, r#"<p><b>"Hi"</b></p>"#),
        (r#"<img alt="@">"#, r#"<b>"Hi"</b>"#, r#"<img alt="&quot;Hi&quot;">"#),
        (r#"<script>f("@")</script>"#, r#"<b>"Hi"</b>"#, r#"<script>f("\"Hi\"")</script>"#),
        ("<title>@</title>", "<b>R&amp;D</b>", "<title>R&amp;D</title>"),
        ("<img alt=@>", "a b", "<img alt=a&#32;b>"),
        ("<img alt=@ src=x>", "", r#"<img alt="" src=x>"#),
        ("<a href=x>@</a>", "<a href=y>Hi</a>", "<a href=x>Hi</a>"),
        (r#"<a href="@">"#, "/de/", r#"<a href="/de/">"#),
    ] {
        assert_eq!(escaped(page, translation), (expected.into(), Vec::new()), "{page}");
    }
}

#[test]
fn a_translation_that_would_be_code_is_left_out() {
    for (page, translation, objection) in [
        ("<script>@</script>", "f()", Objection::Code),
        (r#"<a onclick="@">"#, "f()", Objection::Code),
        (r#"<a href="@">"#, "JavaScript:f()", Objection::Scheme("javascript".into())),
    ] {
        assert_eq!(escaped(page, translation), (page.replace('@', ""), vec![objection]), "{page}");
    }
}
