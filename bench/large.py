"""Sites that are large in one way, each at any size."""

import json
from collections.abc import Callable
from pathlib import Path

from sites import write

Files = dict[str, str]
WORDS = "lorem ipsum dolor sit amet, "


def one_page(text: str, catalog: dict[str, str] | None = None) -> Files:
    return {
        "templates/default.tmpl": "{{ body }}",
        "pages/index.md": text,
        "locales/de/index.json": json.dumps(catalog or {}, indent=2),
    }


def page(size: int) -> Files:
    ids = [f"s{number}" for number in range(size)]
    text = "".join(f"<<{name} {WORDS}[a link](/)>>\n\n" for name in ids)
    return one_page(text, dict.fromkeys(ids, f"<a1>ein Link</a1> {WORDS}"))


def string(size: int) -> Files:
    return one_page(f"<<a {WORDS * size}>>", {"a": WORDS.upper() * size})


def catalog(size: int) -> Files:
    return one_page("<<s0 Text>>", {f"s{number}": WORDS for number in range(size)})


def unclosed(opener: str) -> Callable[[int], Files]:
    return lambda size: one_page(opener * size)


# What is counted, how many of them the smaller site has, and how to make one.
SHAPES: list[tuple[str, int, Callable[[int], Files]]] = [
    ("strings in a page", 4_000, page),
    ("phrases in a string", 40_000, string),
    ("entries in a catalog", 40_000, catalog),
    *((f"unclosed `{opener}`", 100_000, unclosed(opener)) for opener in ("<<", "[", "<a ")),
]


def write_shape(number: int, size: int, site: Path) -> None:
    for name, text in SHAPES[number][2](size).items():
        write(site / name, text)
