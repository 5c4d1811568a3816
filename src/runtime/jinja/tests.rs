use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, OnceLock, Weak};

use minijinja::{Environment, Error, State, Value, context};

use super::test_cases::{CASES, LIBRARY};
use super::{Failure, Jinja, Lazy, invalid};

fn with(templates: &[(&str, &str)], setup: impl FnOnce(&mut Environment<'static>)) -> Arc<Jinja> {
    let all = templates.iter().chain(LIBRARY);
    let all: Vec<_> = all.map(|&(name, text)| (name.to_owned(), text.to_owned())).collect();
    Jinja::new(move |name| Ok(all.iter().find(|t| t.0 == name).map(|t| t.1.clone())), setup)
}

fn render(jinja: &Arc<Jinja>, context: Value) -> Result<String, Error> {
    jinja.render("main", context).map(|rendered| rendered.output)
}

fn on_rendering_stack<T: Send>(work: impl FnOnce() -> T + Send) -> T {
    let thread = std::thread::Builder::new().stack_size(16 << 20);
    std::thread::scope(|scope| thread.spawn_scoped(scope, work).unwrap().join().unwrap())
}

fn failure(text: &str) -> Failure {
    let jinja = with(&[("main", text)], |environment| environment.set_fuel(Some(200_000)));
    on_rendering_stack(|| jinja.locate(&render(&jinja, context! {}).expect_err(text)))
}

#[test]
fn renders_as_jinja2_does() {
    let mut differences = Vec::new();
    for &(text, expected) in CASES {
        let jinja = with(&[("main", text)], |environment| environment.add_global("site", "S"));
        let actual = render(&jinja, context! { page => "P" }).unwrap_or_else(|e| e.to_string());
        if actual != expected {
            differences.push(format!("{text}\n  expected {expected}\n  actual   {actual}"));
        }
    }
    assert!(differences.is_empty(), "{}", differences.join("\n"));
}

#[test]
fn a_list_literal_is_fresh_in_each_render() {
    let jinja = with(&[("main", "{% set a = [] %}{% set _ = a.append(1) %}{{ a }}")], |_| {});
    for _ in 0..2 {
        assert_eq!(render(&jinja, context! {}).unwrap(), "[1]");
    }
}

#[test]
fn exports_reach_a_later_render() {
    let page = "{% from 'macros' import show %}{% set title = 'T' %}{% set _own = 1 %}\
        {% include 'part' %}{% macro side(n) %}<{{ title }}{{ page }}{{ n }}\
        {{ caller() if caller }}>{% endmacro %}";
    let layout = "{{ title }}{{ side(1) }}{% call side(2) %}c{% endcall %}";
    let jinja = with(&[("page", page), ("main", layout)], |_| {});
    let exports = jinja.render("page", context! { page => "P" }).unwrap().exports;
    assert_eq!(exports.iter().map(|(name, _)| name).collect::<Vec<_>>(), ["side", "title"]);
    assert_eq!(render(&jinja, Value::from_pairs(exports)).unwrap(), "T<TP1><TP2c>");
}

#[test]
fn an_imported_macro_sees_names_that_start_with_two_underscores() {
    let library = "{% macro m() %}{{ __page }}{{ here() }}{% endmacro %}";
    let jinja = with(&[("lib", library), ("main", "{% from 'lib' import m %}{{ m() }}")], |e| {
        e.add_function("here", |state: &State| state.lookup("__page"));
    });
    assert_eq!(render(&jinja, context! { __page => 7 }).unwrap(), "77");
}

#[test]
fn a_lazy_global_loads_once_and_only_when_named() {
    let loads = Arc::new(AtomicUsize::new(0));
    let counter = Arc::clone(&loads);
    let main = "{% from 'macros' import show %}{{ site is string }}{{ site }}{{ show() }}";
    let jinja = with(&[("main", main)], |environment| {
        let load = move || Ok(format!("S{}", counter.fetch_add(1, Relaxed)).into());
        environment.add_global("site", Value::from_object(Lazy(Box::new(load))));
    });
    jinja.render("part", context! {}).unwrap();
    assert_eq!(loads.load(Relaxed), 0);
    assert_eq!(render(&jinja, context! {}).unwrap(), "TrueS0[S05]");
    assert_eq!(render(&jinja, context! { site => 1 }).unwrap(), "False1[S05]");
}

#[test]
fn a_lazy_global_that_fails_keeps_its_cause() {
    for text in ["{{ site }}", "{{ site() }}", "{% import 'macros' as m %}{{ m.show() }}"] {
        let jinja = with(&[("main", text)], |environment| {
            let load = || Err(invalid("broken").with_source(std::fmt::Error));
            environment.add_global("site", Value::from_object(Lazy(Box::new(load))));
        });
        let error = render(&jinja, context! {}).unwrap_err();
        let first: &dyn std::error::Error = &error;
        let mut chain = std::iter::successors(Some(first), |&error| error.source());
        assert!(chain.any(|error| error.is::<std::fmt::Error>()), "{text}: {error}");
        assert_eq!(jinja.locate(&error).message, "broken");
    }
}

#[test]
fn errors_point_into_the_original_text() {
    let inner = "{% if x: %}{% endif %}\n{{ [1] ~ 'é%s' % y ~ z|uper }}";
    let jinja = with(&[("main", "\n\n{% include 'inner' %}"), ("inner", inner)], |_| {});
    let failure = jinja.locate(&render(&jinja, context! {}).unwrap_err());
    assert_eq!(failure.template.as_deref(), Some("inner"));
    assert_eq!(&inner[failure.span.unwrap()], "uper");
    assert_eq!(failure.message, "there is no filter named `uper`");
    assert_eq!(failure.hint.as_deref(), Some("did you mean `upper`?"));
    assert_eq!(failure.notes, ["reached from `main`, line 3"]);
}

#[test]
fn check_locates_a_syntax_error() {
    let text = "{% if x: %}{% trans %}";
    let jinja = with(&[("main", text)], |_| {});
    assert_eq!(&text[jinja.locate(&jinja.check("main").unwrap_err()).span.unwrap()], "trans");
}

#[test]
fn bad_and_runaway_templates_get_a_message_and_a_place() {
    let long_sum = format!("{{{{ a{} }}}}", "+a".repeat(50_000));
    let many_elifs = format!("{{% if a %}}{}{{% endif %}}", "{% elif a %}".repeat(50_000));
    let nest =
        "{% set n = namespace(a=[]) %}{% for i in range(999) %}{% set n.a = [n.a] %}{% endfor %}";
    for (text, expected) in [
        ("{{ a.b }}", "`a` is undefined"),
        ("{{ lipsum() }}", "`lipsum` is not supported"),
        ("{{ 'a'.encode() }}", "encode"),
        ("{{ 1 % 0 }}", "division by zero"),
        ("{% include 'absent' %}", "absent"),
        ("{% include 'main' %}", "recursion limit"),
        ("{% macro m() %}{{ m() }}{% endmacro %}{{ m() }}", "recursion limit"),
        ("{% for a in range(9999) %}{% for b in range(9999) %}{% endfor %}{% endfor %}", "steps"),
        ("{{ 'a'.center(99999999999) }}", "steps"),
        ("{{ '%99999999999s' % 'a' }}", "steps"),
        ("{{ '{:>99999999999}'.format(1) }}", "steps"),
        ("{{ 'a'|indent(99999999999) }}", "steps"),
        ("{% set a = [] %}{{ a.append({'k': (a,)}) }}", "contains itself"),
        (nest, "nest more than"),
        (&long_sum, "parts in a row"),
        (&many_elifs, "`elif` branches"),
    ] {
        let failure = failure(text);
        assert!(failure.message.contains(expected), "{expected}: {failure:?}");
        assert!(failure.span.is_some(), "{expected}: {failure:?}");
    }
}

#[test]
fn renders_that_start_each_other_end() {
    let text = "{% macro m(n) %}{{ m(n - 1) if n else again() }}{% endmacro %}{{ m(70) }}";
    let this: Arc<OnceLock<Weak<Jinja>>> = Arc::default();
    let shared = Arc::clone(&this);
    let jinja = with(&[("main", text)], |environment| {
        let again = move || render(&shared.get().unwrap().upgrade().unwrap(), context! {});
        environment.add_function("again", again);
    });
    this.set(Arc::downgrade(&jinja)).unwrap();
    let error = on_rendering_stack(|| render(&jinja, context! {}).unwrap_err());
    assert_eq!(jinja.locate(&error).message, "recursion limit exceeded");
}
