use std::fs;
use std::sync::{Arc, Barrier};
use std::thread;
use std::time::Duration;

use minijinja::value::{Object, ObjectRepr, Rest, ValueOrKwargs};
use minijinja::{AutoEscape, Environment, Error, ErrorKind, State, Value};
use tempfile::TempDir;

use super::{Plugin, Python};

const LIMIT: Duration = Duration::from_secs(60);
/// Python as installed, and with its packages out of sight.
const INTERPRETERS: [&[&str]; 2] = [&["python3"], &["python3", "-S"]];

#[derive(Debug)]
struct Source;

impl Object for Source {
    fn repr(self: &Arc<Self>) -> ObjectRepr {
        ObjectRepr::Plain
    }

    fn get_value(self: &Arc<Self>, key: &Value) -> Option<Value> {
        (key.as_str() == Some("version")).then(|| Value::from(7))
    }

    fn call_method(
        self: &Arc<Self>,
        _: &mut State,
        method: &str,
        args: &[Value],
    ) -> Result<Value, Error> {
        match (method, args) {
            ("read_static", [name]) => {
                Ok(Value::from_bytes([b"\xff", name.to_string().as_bytes()].concat()))
            }
            _ => Err(ErrorKind::UnknownMethod.into()),
        }
    }
}

struct Site {
    folder: TempDir,
    python: Arc<Python>,
    env: Environment<'static>,
}

impl Site {
    fn new(python: Arc<Python>) -> Site {
        let mut env = Environment::new();
        env.set_loader(|name| {
            Ok(name.strip_prefix(crate::runtime::jinja::INLINE).map(String::from))
        });
        env.add_filter(crate::runtime::jinja::CAPTURED, |output: Value| output);
        env.set_auto_escape_callback(|_| AutoEscape::Html);
        Site { folder: TempDir::new().unwrap(), python, env }
    }

    fn plugin(&self, name: &str, code: &str) -> Plugin {
        let path = self.folder.path().join(format!("{name}.py"));
        fs::write(&path, code).unwrap();
        Plugin { name: name.into(), path, display: format!("filters/{name}.py") }
    }

    fn filter(mut self, name: &'static str, code: &str) -> Site {
        let (plugin, python) = (self.plugin(name, code), self.python.clone());
        self.env.add_filter(name, move |state: &mut State, args: Rest<ValueOrKwargs>| {
            python.call_filter(&plugin, state, &args.into_values())
        });
        self
    }

    fn global(mut self, name: &'static str, code: &str) -> Site {
        let value = self.python.global(&self.plugin(name, code)).unwrap();
        self.env.add_global(name, value);
        self
    }

    fn try_render(&self, text: &str) -> Result<String, Error> {
        let variables = [
            ("locale", "de".into()),
            ("__page", "P".into()),
            ("source", Value::from_object(Source)),
        ];
        self.env.render_str(text, Value::from_pairs(variables))
    }

    fn render(&self, text: &str) -> String {
        self.try_render(text).unwrap()
    }

    #[track_caller]
    fn assert_fails(&self, text: &str, expected: &str) {
        let error = self.try_render(text).unwrap_err().to_string();
        assert!(error.contains(expected), "{error}");
    }
}

fn site() -> Site {
    Site::new(Python::new(true, LIMIT))
}

fn sites() -> [Site; 2] {
    INTERPRETERS.map(|command| Site::new(Python::with_interpreter(command, true, LIMIT)))
}

#[test]
fn values_reach_python_as_their_own_types() {
    for site in sites() {
        let site = site.filter("show", "def show(*a, **k): return ascii((a, k))");
        assert_eq!(
            site.render("{{ 1|show(1.0, true, none, x, 'é'|safe, (1,), [2**70], {'b': 1, 2: 3}, z=1, a=2)|safe }}"),
            "((1, 1.0, True, None, Undefined, Markup('\\xe9'), (1,), [1180591620717411303424], {'b': 1, 2: 3}), {'z': 1, 'a': 2})"
        );
    }
}

#[test]
fn values_come_back_unchanged() {
    let site = site();
    let plugin = site.plugin("same", "def same(x): return x");
    for value in [
        Value::UNDEFINED,
        Value::from(()),
        Value::from(i64::MIN),
        Value::from(u64::MAX),
        Value::from(0.1 + 0.2),
        Value::from(f64::NEG_INFINITY),
        Value::from("\0\n\"\u{2028}😀".repeat(20_000)),
        Value::from_safe_string("<b>".into()),
        Value::from_bytes(vec![0, 255]),
        Value::from((1, "a")),
        Value::from_object(Source),
    ] {
        let back = site
            .python
            .call_filter(&plugin, &mut site.env.empty_state(), std::slice::from_ref(&value))
            .unwrap();
        assert_eq!(
            (back.kind(), back.is_safe(), back.is_tuple()),
            (value.kind(), value.is_safe(), value.is_tuple())
        );
        assert_eq!(back, value);
    }
}

#[test]
fn containers_and_objects_are_usable_in_templates() {
    let code = "import collections as c, datetime as d
data = c.OrderedDict(set={'b', 'a'}, squares=(n * n for n in range(3)), point=c.namedtuple('P', 'x y')(1, 2),
    days=[d.date(2021, 3, 4), d.date(2020, 1, 2)], zero=d.timedelta(0), counts=c.Counter('aab'))";
    let site = site().global("data", code).filter("year", "def year(day): return day.year");
    for (text, expected) in [
        ("{{ data|join(' ') }}", "set squares point days zero counts"),
        ("{{ data.set|join }} {{ data.squares|join }}", "ab 014"),
        ("{{ data.point.y }} {{ data.point[0] }} {{ data.point|join }}", "2 1 12"),
        ("{{ data.days|sort|join(' ') }} {{ data.days[0]|year }}", "2020-01-02 2021-03-04 2021"),
        (
            "{{ data.days[0].replace(day=9).strftime('%d') }} {{ data.days[0].nope is defined|int }}",
            "09 0",
        ),
        ("{{ 'yes' if data.zero else 'no' }} {{ data.counts.a }} {{ data.counts.z }}", "no 2 0"),
    ] {
        assert_eq!(site.render(text), expected);
    }
}

#[test]
fn markup_escapes_what_it_is_combined_with() {
    let code = "from jinja2 import Markup, escape
import markupsafe
def m(x):
    assert markupsafe.Markup is Markup
    b = Markup('<b>')
    return Markup(' ').join([b + x, x + b, Markup('<%s %d>') % (x, 2), Markup('<%(a)s>') % {'a': x},
        Markup('<{}{k}>').format(x, k=b), b.upper(), b.replace('b', x), escape(b), Markup('<i>&lt;</i>').striptags()])";
    for site in sites() {
        assert_eq!(
            site.filter("m", code).render("{{ '&'|m }}"),
            "<b>&amp; &amp;<b> <&amp; 2> <&amp;> <&amp;<b>> <B> <&amp;> <b> &lt;"
        );
    }
}

#[test]
fn decorators_old_and_new_pass_their_argument() {
    let code = "import jinja2, jinja2.exceptions
from jinja2.utils import contextfunction
d = [jinja2.pass_context(lambda c: c['locale'] + c.get('nope', '!')), contextfunction(lambda c: c['source'].version),
    jinja2.environmentfilter(lambda e: e.filters['upper']('a') + str('nope' in e.filters) + str('upper' in e.filters)),
    jinja2.evalcontextfilter(lambda e: int(e.autoescape)), jinja2.pass_environment(lambda e: len(e.globals['range'](3))),
    jinja2.contextfilter(lambda c: int(isinstance(c.resolve('nope'), jinja2.Undefined)))]";
    for site in sites() {
        assert_eq!(
            site.global("d", code).render("{% for f in d %}{{ f() }} {% endfor %}"),
            "de! 7 AFalseTrue 1 3 1 "
        );
    }
}

#[test]
fn a_name_that_only_jinja2_has_says_what_to_install() {
    let [_, bare] = sites();
    bare.filter("f", "from jinja2 import Template")
        .assert_fails("{{ 1|f }}", "jinja2.Template needs Jinja2");
}

#[test]
fn rust_objects_are_proxies() {
    let code = "from jinja2 import pass_context
kept = []
@pass_context
def f(context, name):
    kept.append(context['source'])
    return kept[0].read_static(name).hex()";
    let site = site().filter("f", code).filter("apply", "def apply(m): return m('<', b=2)");
    assert_eq!(site.render("{{ 'a'|f }} {{ 'b'|f }}"), "ff61 ff62");
    assert_eq!(
        site.render("{% macro m(a, b) %}<i>{{ a }}{{ b }}{% endmacro %}{{ m|apply }}"),
        "<i>&lt;2"
    );
}

const RENDER: &str = "from jinja2 import pass_context, TemplateNotFound
@pass_context
def r(context, text, how='context'):
    env = context.environment
    if how == 'file':
        try:
            return env.get_template(text).render(dict(context), x=3)
        except TemplateNotFound:
            return 'missing'
    return env.from_string(text).render(context if how == 'context' else {'x': 2})";

#[test]
fn plugins_render_templates_with_the_page_state() {
    for site in sites() {
        let mut site = site.filter("r", RENDER);
        site.env.add_template("t", "{{ locale }}{{ x }}{{ __page }}").unwrap();
        assert_eq!(site.render("{% set x = 1 %}{{ '{{ locale }}{{ x }}{{ __page }}'|r }}"), "de1P");
        assert_eq!(site.render("{{ '{{ locale }}{{ x }}{{ __page }}'|r('dict') }}"), "2P");
        assert_eq!(site.render("{{ 't'|r('file') }} {{ 'u'|r('file') }}"), "de3P missing");
        assert_eq!(site.render(r#"{{ "{{ '{{ __page }}'|r }}"|r }}"#), "P");
        site.assert_fails("{{ '{% if %}'|r }}", "TemplateSyntaxError");
        site.assert_fails("{% set t = '{{ t|r }}' %}{{ t|r }}", "more than 16 deep");
    }
}

#[test]
fn callbacks_on_many_threads_can_wait_for_each_other() {
    let mut site = site().filter("r", RENDER).filter("double", "def double(n): return 2 * n");
    let barrier = Barrier::new(4);
    site.env.add_function("meet", move || _ = barrier.wait());
    thread::scope(|scope| {
        for first in 0..4 {
            let site = &site;
            scope.spawn(move || {
                for n in (first..80).step_by(4) {
                    let text =
                        format!("{{% set n = {n} %}}") + "{{ '{% do meet() %}{{ n|double }}'|r }}";
                    assert_eq!(site.render(&text), (2 * n).to_string());
                }
            });
        }
    });
}

#[test]
fn results_are_remembered_unless_turned_off_or_a_context_is_taken() {
    let code = "import itertools, jinja2\nn = itertools.count()\ndef f(*a): return next(n)\ng = f\nc = jinja2.pass_context(lambda *a: next(n))";
    let text = "{{ 1|f }}{{ 1|f }}{{ 1.0|f }} {{ g() }}{{ g() }} {{ 1|c }}{{ 1|c }}";
    for (remember, expected) in [(true, "001 00 01"), (false, "012 01 01")] {
        let site = Site::new(Python::new(remember, LIMIT))
            .filter("f", code)
            .global("g", code)
            .filter("c", code);
        assert_eq!(site.render(text), expected);
    }
}

#[test]
fn an_exception_shows_the_plugins_frames() {
    let site = site().filter("f", "import json\ndef f(x):\n    return json.loads(x)");
    assert_eq!(
        site.try_render("{{ ''|f }}").unwrap_err().detail().unwrap(),
        "filters/f.py raised json.decoder.JSONDecodeError: Expecting value: line 1 column 1 (char 0)
Traceback (most recent call last):
  File \"filters/f.py\", line 3, in f
    return json.loads(x)"
    );
}

#[test]
fn faulty_plugins_get_clear_errors_and_leave_python_running() {
    let mut site = site();
    for (name, code, expected) in [
        ("a", "\ndef a(:", "File \"filters/a.py\", line 2"),
        ("b", "other = 1", "filters/b.py must define `b`"),
        ("c", "def c(x): return input()", "cannot read standard input"),
        ("d", "def d(x): raise SystemExit(3)", "SystemExit: 3"),
        ("e", "def e(x):\n    y = []\n    y.append(y)\n    return y", "contains itself"),
        ("f", "def f(x): return '\\ud800'", "UnicodeEncodeError"),
        ("g", "def g(x): return g(x)", "RecursionError"),
        ("h", "import itertools\nh = itertools.count", "more than 1,000,000 items"),
    ] {
        site = site.filter(name, code);
        site.assert_fails(&format!("{{{{ 1|{name} }}}}"), expected);
    }
    let site = site.global("o", "class O:\n    p = property(lambda self: 1 / 0)\no = O()");
    site.assert_fails("{{ o.p }}", "ZeroDivisionError");
    let noisy = "import os\ndef noisy(x):\n    print()\n    os.write(1, b'\\n')\n    return x";
    assert_eq!(site.filter("noisy", noisy).render("{{ 1|noisy }}{{ 2|noisy }}"), "12");
}

#[test]
fn a_crash_or_a_hang_fails_every_later_call_with_its_reason() {
    for (code, limit, expected) in [
        ("import os\nf = os._exit", LIMIT, "Python ended while running filters/f.py (exit"),
        (
            "def f(x):\n    while True: pass",
            Duration::from_millis(200),
            "filters/f.py did not finish within 200ms",
        ),
    ] {
        let site = Site::new(Python::new(true, limit)).filter("f", code).filter("g", "g = str");
        site.assert_fails("{{ 3|f }}", expected);
        site.assert_fails("{{ 3|g }}", expected);
    }
}

#[test]
fn a_missing_interpreter_matters_only_once_a_plugin_is_used() {
    let site = Site::new(Python::with_interpreter(&["no-such-python"], true, LIMIT))
        .filter("f", "f = str");
    assert_eq!(site.render("{{ 1 }}"), "1");
    site.assert_fails("{{ 1|f }}", "`no-such-python` is not on the PATH");
}

#[cfg(unix)]
#[test]
fn what_a_plugin_starts_ends_with_the_build() {
    let code = "import os, subprocess
def f(path):
    os.mkfifo(path)
    subprocess.Popen(['sleep', '600'], stdout=os.open(path, os.O_RDWR))";
    let Site { folder, python, env } = site().filter("f", code);
    let path = folder.path().join("pipe");
    env.render_str("{{ path|f }}", Value::from_pairs([("path", path.to_str())])).unwrap();
    let pipe = fs::File::open(path).unwrap();
    drop((python, env));
    // The pipe ends only when both Python and `sleep` have.
    assert_eq!(std::io::read_to_string(pipe).unwrap(), "");
}
