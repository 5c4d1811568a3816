//! Templates, each with what Jinja2 3.1.2 renders from it.

/// The templates that the cases import, include and extend.
pub const LIBRARY: &[(&str, &str)] = &[
    (
        "macros",
        "{% set own = 5 %}{% macro show() %}[{{ page }}{{ local }}{{ site }}{{ own }}]{% endmacro %}{% macro wrap() %}({{ caller(1) }}){% endmacro %}",
    ),
    ("part", "<{{ page }}{{ local }}>{% set local = 9 %}"),
    ("base", "<{% block b %}base{% endblock %}>"),
];

/// Rendered with the variable `page` as `P` and the global `site` as `S`.
pub const CASES: &[(&str, &str)] = &[
    (
        "{% if 1: %}a{% else: %}b{% endif %}{% for x in 1, 2: %}{{ x }}{% endfor %}{{ 1, 2 }}",
        "a12(1, 2)",
    ),
    (
        r#"{{ "<a href='/x'>\"&" }}|{{ "/'"|e }}|{{ "<"|e|forceescape }}|{{ "<"|e|e }}"#,
        "&lt;a href=&#39;/x&#39;&gt;&#34;&amp;|/&#39;|&amp;lt;|&lt;",
    ),
    (
        r#"{{ true }} {{ none }} {{ nothing }} {{ [1, "a", none, (1,), {"k": false}] }} {{ 1e20 }} {{ 0.00001 }} {{ 4 / 2 }}"#,
        "True None  [1, &#39;a&#39;, None, (1,), {&#39;k&#39;: False}] 1e+20 1e-05 2.0",
    ),
    (
        r#"{{ "<b>"|safe + "'/" }} {{ "'" ~ "<b>"|safe ~ page }} {{ "<" ~ none }} {{ ("<b>x"|safe)[:3] }}"#,
        "<b>&#39;/ &#39;<b>P &lt;None <b>",
    ),
    (r#"{% autoescape false %}{{ "<" }}{% endautoescape %}"#, "<"),
    (
        "{% set xs = [] %}{% for i in range(3) %}{% set _ = xs.append(i) %}{% endfor %}{{ xs }}{{ xs[-1] }}{{ xs == [0, 1, 2] }}",
        "[0, 1, 2]2True",
    ),
    (
        "{% set a = [3, 1] %}{% set b = a + [2] %}{% set _ = a.clear() %}{% set _ = b.sort() %}{{ b.pop() }}{{ b }}{{ a }}",
        "3[1, 2][]",
    ),
    (
        r#"{% set a = "b a".split() %}{{ a.insert(-1, "c") }}{% set _ = a.extend(a) %}{% set _ = a.remove("b") %}{% set _ = a.reverse() %}{{ a|join }}{{ a.index("c") }}"#,
        "Noneacbac1",
    ),
    (
        r#"{% set d = {"b": 1} %}{% set _ = d.update({"a": 2}, c=3) %}{% set _ = d.setdefault("l", []).append(1) %}{{ d.pop("b") }}{{ d|tojson }}{{ d.get("z") }}{{ d.keys()|list|length }}"#,
        r#"1{"a": 2, "c": 3, "l": [1]}None3"#,
    ),
    (
        r#"{{ dict([("a", 1)], b=2).copy().items()|list|safe }}{{ {"a": {"b": 1} }.a.b }}{{ 1 is in [1] }}"#,
        "[('a', 1), ('b', 2)]1True",
    ),
    (
        r#"{{ "%s-%03d" % ("a", 7) }} {{ "%(a)s" % {"a": 1} }} {{ "<b>%s"|safe % "</'" }} {{ "%s" % [1] }} {{ "%.1f%%" % 2.25 }}"#,
        "a-007 1 <b>&lt;/&#39; [1] 2.2%",
    ),
    (
        "{{ -7 % 3 }} {{ 7 % -3 }} {{ 2 * 7 % 4 * 3 }} {{ (1 + 6) % (2 + 2) % 2 }} {{ 5.5 % 2 }} {{ [1, 2]|length % 2 == 0 }} {{ -7 // 2 }}",
        "2 -2 6 1 1.5 True -4",
    ),
    (
        r#"{{ "%s %s"|format(1, "<") }} {{ "%(a)s"|format(a=1) }} {{ "{} {a:>3}".format(1, a="x") }} {{ ("<i>{}"|safe).format("<") }}"#,
        "1 &lt; 1 1   x <i>&lt;",
    ),
    (
        r#"{{ "a/b/c".rsplit("/", 1)|safe }}{{ " a b  c ".rsplit(none, 1)|safe }}{{ " a b  c ".split(maxsplit=1)|safe }}{{ "a=b=c".rpartition("=")|safe }}"#,
        "['a/b', 'c'][' a b', 'c']['a', 'b  c ']('a=b', '=', 'c')",
    ),
    (
        r#"{{ (" <b> "|safe).strip() }}{{ ("<b>x"|safe).replace("x", "<") }}{{ ("<br>"|safe).join(["<", "b"]) }}{{ ("<b> <i>"|safe).split()[1] }}"#,
        "<b><b>&lt;&lt;<br>b<i>",
    ),
    (
        r#"{{ "-5".zfill(4) }}|{{ "ab".center(5, "*") }}|{{ "ab".ljust(3) }}|{{ "it's a-b".title() }}|{{ "aB".swapcase() }}|{{ "éab".find("b", 1) }}{{ "aba".rindex("a") }}{{ "ab".startswith(("x", "b"), 1) }}{{ "ab".removeprefix("a") }}"#,
        "-005|**ab*|ab |It&#39;S A-B|Ab|22Trueb",
    ),
    (
        r#"{{ "x"|int }} {{ "3.9"|int }} {{ " 12 "|int }} {{ "0x1f"|int(base=16) }} {{ none|int(7) }} {{ "x"|float }} {{ true|int }}"#,
        "0 3 12 31 7 0.0 1",
    ),
    (
        r#"{{ 2.5|round }} {{ 2.675|round(2) }} {{ 3|round }} {{ 2.1|round(0, "ceil") }} {{ 1250|round(-2) }} {{ 1|filesizeformat }} {{ 1500000|filesizeformat(true) }}"#,
        "2.0 2.67 3 3.0 1200 1 Byte 1.4 MiB",
    ),
    (
        r#"{{ "<p>a  &amp;<!-- <b> --> b</p>"|striptags }}|{{ "one two three four"|truncate(9, leeway=0) }}|{{ "one two three four"|truncate(9, true, "…") }}"#,
        "a &amp; b|one...|one two …",
    ),
    (r#"<a{{ {"class": "a<", "id": none, "n": 1}|xmlattr }}>"#, r#"<a class="a&lt;" n="1">"#),
    (
        r#"{{ {"b": [1.0, none, true], "a": "<é'😀\n"}|tojson }}{{ {"a": [1], "b": {} }|tojson(1) }}"#,
        "{\"a\": \"\\u003c\\u00e9\\u0027\\ud83d\\ude00\\n\", \"b\": [1.0, null, true]}{\n \"a\": [\n  1\n ],\n \"b\": {}\n}",
    ),
    (
        r#"{{ "a b/é~&"|urlencode }} {{ {"a b": "c/d", "e": none}|urlencode }} {{ [("a", 1)]|urlencode }}"#,
        "a%20b/%C3%A9~%26 a+b=c%2Fd&amp;e=None a=1",
    ),
    (
        r#"{{ "it's a-b (c"|title }}|{{ "ab"|center(6) }}|{{ "a\n\nb\n"|indent("> ", true) }}|{{ "a b_c, d"|wordcount }}|{{ "aaa bbb ccc"|wordwrap(7) }}"#,
        "It&#39;s A-B (C|  ab  |&gt; a\n\n&gt; b\n|3|aaa bbb\nccc",
    ),
    (
        r#"{{ "a<a"|replace("a", "<b>"|safe, 1) }} {{ 121|replace(1, 3) }} {{ ["</", "<b>"|safe]|join("'") }} {{ [1, none]|join(d="-") }} {{ "<B>"|safe|lower|trim|capitalize }}"#,
        "<b>&lt;a 323 &lt;/&#39;<b> 1-None <b>",
    ),
    (
        r#"{{ "See (www.example.org), me@example.org and http://example.com/a_(b)."|urlize(nofollow=true) }}"#,
        r#"See (<a href="https://www.example.org" rel="nofollow noopener">www.example.org</a>), <a href="mailto:me@example.org">me@example.org</a> and <a href="http://example.com/a_(b)" rel="nofollow noopener">http://example.com/a_(b)</a>."#,
    ),
    (
        r#"{{ ["b", "A", "c"]|sort(true)|join }} {{ {"a": 2, "b": 1}|dictsort(false, "value")|safe }} {{ ["a", "A"]|unique(true)|join }} {{ [(1, 2), (2, 1)]|sort(attribute=1)|first }} {{ [{"n": 1}, {"n": 2}]|max(attribute="n")|safe }}"#,
        "cbA [('b', 1), ('a', 2)] aA (2, 1) {'n': 2}",
    ),
    (
        r#"{% for key, group in [{"k": 1}, {"k": 1}]|groupby("k") %}{{ key }}{{ group|length }}{% endfor %} {{ [1, 2, 3]|batch(2, fill_with=0)|list }} {{ [1, 2, 3]|slice(2)|list }} {{ [[1], [2]]|sum(start=[])|list }} {{ [1]|random }}"#,
        "12 [[1, 2], [3, 0]] [[1, 2], [3]] [1, 2] 1",
    ),
    (
        r#"{{ nothing|length }}{{ nothing|first }}{{ nothing|items|list }}{{ nothing|join }}{{ nothing|sort }}{{ nothing|upper }}{{ ""|default("d", boolean=true) }}{{ none|d("d") }}"#,
        "0[][]dNone",
    ),
    (
        r#"{{ "a" is sequence }}{{ none is iterable }}{{ true is number }}{{ range is callable }}{{ 1 is callable }}{{ debug is defined }}"#,
        "TrueFalseTrueTrueFalseFalse",
    ),
    (
        r#"{% set c = cycler("a", "b") %}{% set j = joiner() %}{% for i in range(3) %}{{ j() }}{{ c.next() }}{{ loop.cycle(1, 2) }}{% endfor %}{{ c.current }}"#,
        "a1, b2, a1b",
    ),
    (
        r#"{% macro m(a, b=a ~ "!") -%} {{ b }}{{ varargs }}{{ kwargs|safe }} {%- endmacro %}{{ m(1) }}{{ m(1, 2, 3, k=4) }}"#,
        "1!(){}2(3,){'k': 4}",
    ),
    (
        r#"{% set s = "abc" %}{% set n = 1 %}{% set ns = namespace(v=0) %}{% macro m() %}{% set n = n + 1 %}{% set ns.v = n %}{{ s[1:] }}{% endmacro %}{{ m() }}{{ ns.v }}"#,
        "bc2",
    ),
    (
        r#"{% set local = 1 %}{% from "macros" import show %}{% import "macros" as m %}{{ show() }}{{ m.show() }}{{ m.own }}"#,
        "[S5][S5]5",
    ),
    (r#"{% set local = 1 %}{% from "macros" import show with context %}{{ show() }}"#, "[P1S5]"),
    (
        r#"{% from "macros" import wrap %}{% call(n) wrap() %}{{ page }}{{ n }}{% endcall %}"#,
        "(P1)",
    ),
    (
        r#"{% set local = 1 %}a {%- include "part" -%} {{ local }}{% include "part" without context %}{% include "absent" ignore missing without context %}{% include ["absent", "part"] %}"#,
        "a<P1>1<><P1>",
    ),
    (
        r#"{% extends "base" %}{% set local = 2 %}{% block b %}{{ super() }}{{ local }}{% endblock %}"#,
        "<base2>",
    ),
    (
        "{% raw %}{% if x: %}{{ [1] % 2 }}{% endraw %}{# [ #}{% set b | upper %}<i>{% endset %}{{ b }}",
        "{% if x: %}{{ [1] % 2 }}<I>",
    ),
    (
        r#"{% set a = [1, 2, 3, 4] %}{{ a[::-1] }}{{ a[1:][:-1] }}{{ a[(1):a[2] % 4:] }}{{ a[2:0:-1] }}{{ a[9:-9:-2] }}{{ "éab"[-2:] }}{{ (1, 2)[:1] }}{{ [5, 6][[1][0]:] }}{{ (a|list)[3:] }}{{ [{"n": 1}, {"n": 2}]|join("-", "n") }}"#,
        "[4, 3, 2, 1][2, 3][2, 3][3, 2][4, 2]ab(1,)[6][4]1-2",
    ),
];
