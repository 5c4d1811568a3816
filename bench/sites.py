"""Writes one made-up site twice: for cms, and already translated for Hugo."""

import json
import random
from dataclasses import dataclass
from pathlib import Path

LOCALES = [
    "en",
    "de",
    "fr",
    "es",
    "it",
    "nl",
    "pl",
    "pt",
    "sv",
    "da",
    "fi",
    "cs",
    "hu",
    "ro",
    "tr",
    "el",
    "ru",
    "uk",
    "bg",
    "hr",
]
STRINGS_PER_PAGE = 40
PAGES_PER_SECTION = 50
SYLLABLES = [
    "ka",
    "lo",
    "mi",
    "ne",
    "su",
    "ta",
    "vi",
    "ro",
    "be",
    "da",
    "fu",
    "go",
    "ha",
    "ji",
    "pe",
    "zo",
]
FOREIGN_SYLLABLES = [*SYLLABLES, "ü", "é", "ša", "ло", "ña"]

CMS_LAYOUT = """<!DOCTYPE html>
<html lang="{{ lang }}"><head><meta charset="utf-8"><title>{{ title }}</title></head>
<body><nav>{% for other in alternates %}<a href="{{ other.url }}" hreflang="{{ other.lang }}">
{{- other.locale }}</a> {% endfor %}</nav>
<main><h1>{{ title }}</h1>
{{ body }}</main></body></html>
"""
HUGO_LAYOUT = """<!DOCTYPE html>
<html lang="{{ .Lang }}"><head><meta charset="utf-8"><title>{{ .Title }}</title></head>
<body><nav>{{ range .AllTranslations }}<a href="{{ .RelPermalink }}" hreflang="{{ .Lang }}">
{{- .Lang }}</a> {{ end }}</nav>
<main><h1>{{ .Title }}</h1>
{{ .Content }}</main></body></html>
"""


@dataclass
class Sentence:
    """One string in one locale."""

    inline: str
    message: str
    markdown: str


def page_name(number: int) -> str:
    return f"section-{number // PAGES_PER_SECTION}/page-{number}"


def write(path: Path, text: str) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text, encoding="utf-8")


class Writer:
    """Makes up one locale's text. The same locale always gets the same text."""

    def __init__(self, locale: str, pages: int) -> None:
        self.locale, self.pages, self.random = locale, pages, random.Random(locale)
        syllables = SYLLABLES if locale == "en" else FOREIGN_SYLLABLES
        words = ["".join(self.random.choices(syllables, k=2 + n % 2)) for n in range(2000)]
        self.phrases = [" ".join(self.random.choices(words, k=2)) for _ in range(4000)]

    def sentence(self, page: int, index: int) -> Sentence:
        """Every eighth string is a plain heading. The others have a fix, an emphasis, two links."""
        a, b, c, d, e, f, g = self.random.choices(self.phrases, k=7)
        if index % 8 == 0:
            return Sentence(f"{a} {b}", f"{a} {b}", f"{a} {b}")
        target, outside = page_name((page + index) % self.pages), f"https://example.org/{index}"
        inline = f"{a} <fix>Acme</fix> {b} *{c}* {d} [{e}](/{target}) {f} [{g}]({outside})."
        links = [f"[{e}](/{self.locale}/{target}/)", f"[{g}]({outside})"]
        if self.locale != "en":
            links.reverse()
        message = f"{a} <fix1> {b} <em1>{c}</em1> {d} <a2>{g}</a2> {f} <a1>{e}</a1>."
        return Sentence(inline, message, f"{a} Acme {b} *{c}* {d} {links[0]} {f} {links[1]}.")


def page_text(strings: list[str]) -> str:
    blocks = [("## " if index % 8 == 0 else "") + text for index, text in enumerate(strings)]
    return f"---\ntitle: {strings[0]}\n---\n\n" + "\n\n".join(blocks[1:]) + "\n"


def write_sites(pages: int, cms: Path, hugo: Path | None = None) -> None:
    write(cms / "templates/default.tmpl", CMS_LAYOUT)
    if hugo:
        write_hugo_settings(hugo)
    for locale in LOCALES:
        writer = Writer(locale, pages)
        for page in range(pages):
            name = page_name(page)
            sentences = [writer.sentence(page, index) for index in range(STRINGS_PER_PAGE)]
            if locale == "en":
                strings = [f"<<s{n}[paragraph] {s.inline}>>" for n, s in enumerate(sentences)]
                write(cms / f"pages/{name}.md", page_text(strings))
            else:
                catalog = {f"s{n}": {"message": s.message} for n, s in enumerate(sentences)}
                text = json.dumps(catalog, ensure_ascii=False, indent=2)
                write(cms / f"locales/{locale}/{name}.json", text)
            if hugo:
                text = page_text([sentence.markdown for sentence in sentences])
                write(hugo / f"content/{locale}/{name}.md", text)


def write_hugo_settings(hugo: Path) -> None:
    """Hugo writes the pages and nothing else, so that it does no more work than cms."""
    kinds = ["home", "section", "taxonomy", "term", "rss", "sitemap", "robotsTXT", "404"]
    settings = {
        "baseURL": "https://example.com/",
        "defaultContentLanguageInSubdir": True,
        "disableKinds": kinds,
        "languages": {
            locale: {"contentDir": f"content/{locale}", "weight": weight}
            for weight, locale in enumerate(sorted(LOCALES), 1)
        },
    }
    write(hugo / "hugo.json", json.dumps(settings))
    write(hugo / "layouts/page.html", HUGO_LAYOUT)
