"""What `import cms` gives a plugin: the utilities of eyeo CMS that plugins can use."""

from __future__ import annotations

from functools import lru_cache
from types import ModuleType
from typing import Any

from .values import ask


def memoize(function: Any) -> Any:
    return lru_cache(maxsize=None)(function)


def split_head_body(html: str) -> tuple[str, str]:
    head, body = "", ""
    while True:
        before, _, rest = html.partition("<head>")
        inside, closed, after = rest.partition("</head>")
        if not closed:
            return head, body + html
        head += inside
        body += before
        html = after


def extract_page_metadata(source: str) -> Any:
    return ask("lookup", "source").split_metadata(source)


def get_page_params(source: Any, locale: str, page: str, format: Any = None) -> Any:
    return ask("global", "get_page_content")(page, locale)


_UTILITIES = (memoize, split_head_body, extract_page_metadata, get_page_params)


class Facade(ModuleType):
    def __getattr__(self, name: str) -> Any:
        if name.startswith("__"):
            raise AttributeError(name)
        if (self.__name__, name) == ("cms", "utils"):
            return Facade("cms.utils")
        for utility in _UTILITIES:
            if (self.__name__, name) == ("cms.utils", utility.__name__):
                return utility
        raise ImportError(f"cms does not support eyeo CMS's `{self.__name__}.{name}`")
