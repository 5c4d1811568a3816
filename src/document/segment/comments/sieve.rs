//! Tells the prose in comments from what is meant for tools, for lawyers or for the compiler.

use std::sync::LazyLock;

use regex::Regex;

static FOR_TOOLS: LazyLock<Regex> = LazyLock::new(|| {
    pattern(
        r"(?x)
        ^(?: [!@<$] | \+build\b | go:\w | -\*- | >>> | =>
           | (?:type|pylint|pyright|mypy|ruff|flake8|fmt|isort|pragma|rubocop|yaml-language-server
              |vim?|coding|frozen_string_literal|language|swiftlint|c[sS]pell|spell-checker|renovate
              |tslint|webpack\w+|tag|end) :
           | (?:syntax|escape|sourceMappingURL)=
           | (?:end)?region\b
           | (?:shellcheck|yamllint|hadolint|istanbul|c8|clang-format|jshint)
             \ (?:disable|enable|ignore|source|shell|on|off)
           | (?:code-block-error|highlight|error)-(?:next-line|line|start|end)\b )
        | \b(?: ANCHOR(?:_END)?: | noqa\b | nosec\b | nolint\b | NOLINT | NOSONAR | noinspection\b
              | (?:es|style|markdown)lint-(?:disable|enable|env) | (?:prettier|biome|lint)-ignore )
        | \[!code | \[(?:START|END)\x20 | --8<-- | \{[{%\#!*] | <% | <\? | \\$",
    )
});

static CODE: LazyLock<Regex> = LazyLock::new(|| {
    pattern(
        r#"(?x)
        ^(?: [\])}] | \#!?\[ | \.\w+\( | "[^"]*"\s*[:=]
           | [\w.:$\[\]*]+\ ?(?:[-+*/|:]?=)\ ?[^=\s]\S*$
           | [\w.:$\[\]*]+\ (?:[-+*/|:]?=)\ \S*[(\["'{]
           | [\w.:$]+!?\(.*[(),;]$
           | (?:let|const|var)\ (?:mut\ )?\S+(?::\ .+)?\ =
           | (?:pub\ |async\ )?(?:fn|def|func|function)\ \w+[(<]
           | (?:use|import|return|package|mod)\ (?:\S+|.*\});$
           | impl\ ?< | \S+\ //\x20 | \[[^\]]+\]:\ \S+$ | \w+:\ \.\.\.$
           | import\ (?:[\w.]+$|.*\ from\ ['"]) | from\ [\w.]+\ import\x20
           | [a-z][\w.-]*:\ (?:true|false|\d+|["'\[].*),?$ )
        | [(=][^`]*[)\]\w"'?];(?:$|\ +//) | \{$"#,
    )
});

static LICENCE: LazyLock<Regex> = LazyLock::new(|| {
    pattern(
        r"(?i)^copyright\b.*(?:\d{4}|\(c\)|©|authors)|SPDX-|^@license|all rights reserved|^licensed (?:under|to)|permission is hereby granted",
    )
});

/// A bullet, a heading's marks, a rule, or a documentation tag with its type and name.
static LEAD: LazyLock<Regex> = LazyLock::new(|| {
    pattern(
        r"(?x)^(?: [-*+=~\#]+ | \d{1,2}[.)]
            | @(?:param|property|prop|arg|tparam)\ +(?:\{[^}]*\}\ +|\S+\ +\$)?\S+(?:\ +-)?
            | @(?:returns?|brief|deprecated|description|note)(?:\ +\{[^}]*\})?(?:\ +-)? )\ +",
    )
});

fn pattern(text: &str) -> Regex {
    Regex::new(text).expect("the pattern is valid")
}

/// The length of what starts an item in a comment and is no part of its sentence.
pub fn lead(line: &str) -> usize {
    LEAD.find(line).map_or(0, |lead| lead.end())
}

/// A line without the rule after it, as in `Setup -----`.
pub fn without_rule(line: &str) -> &str {
    let rest = line.trim_end_matches(['-', '=', '*', '#', '~', '/']);
    if rest.ends_with(' ') && line.len() - rest.len() > 1 { rest.trim_end() } else { line }
}

pub fn is_licence(line: &str) -> bool {
    LICENCE.is_match(line)
}

pub fn is_prose_line(line: &str) -> bool {
    line.contains(char::is_alphanumeric) && !FOR_TOOLS.is_match(line) && !CODE.is_match(line)
}

/// Whether a whole comment is one name, such as `src/main.rs`, `maxAge` or `--snip--`.
pub fn is_name(comment: &str) -> bool {
    let word = comment.trim_matches(['.', '!', '?', ':', ',', '(', ')']);
    let is_word = word.len() > 1 && word.bytes().skip(1).all(|it| it.is_ascii_lowercase());
    word.is_ascii() && !word.contains(' ') && !is_word
}
