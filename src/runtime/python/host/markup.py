"""Stands in for the markupsafe package where that is not installed."""

from __future__ import annotations

import re
import string
from typing import TYPE_CHECKING, Any, Callable, Iterable, Mapping

if TYPE_CHECKING:
    from typing_extensions import Self

_ENTITIES = str.maketrans(
    {"&": "&amp;", "<": "&lt;", ">": "&gt;", "'": "&#39;", '"': "&#34;"}
)


def escape(value: Any) -> Markup:
    if hasattr(value, "__html__"):
        return Markup(value)
    return Markup(str(value).translate(_ENTITIES))


def escape_silent(value: Any) -> Markup:
    return escape("" if value is None else value)


def soft_str(value: Any) -> str:
    return value if isinstance(value, str) else str(value)


class Markup(str):
    """Text that is HTML already. What is combined with it gets escaped."""

    __slots__ = ()

    def __new__(cls, value: Any = "", *decoding: str) -> Self:
        if hasattr(value, "__html__"):
            value = value.__html__()
        return super().__new__(cls, value, *decoding)

    def __html__(self) -> Markup:
        return self

    def __repr__(self) -> str:
        return f"Markup({super().__repr__()})"

    def __add__(self, other: Any) -> Any:
        if not _is_text(other):
            return NotImplemented
        return Markup(super().__add__(escape(other)))

    def __radd__(self, other: Any) -> Any:
        return escape(other) + self if _is_text(other) else NotImplemented

    def __mod__(self, values: Any) -> Markup:
        if isinstance(values, tuple):
            return Markup(super().__mod__(tuple(map(_Operand, values))))
        return Markup(super().__mod__(_Operand(values)))

    def join(self, items: Iterable[Any]) -> Markup:
        return Markup(super().join(map(escape, items)))

    def replace(self, old: str, new: str, count: Any = -1) -> Markup:
        return Markup(super().replace(old, escape(new), count))

    def format(self, *args: Any, **kwargs: Any) -> Markup:
        return Markup(_Formatter().vformat(self, args, kwargs))

    def format_map(self, mapping: Any) -> Markup:
        return Markup(_Formatter().vformat(self, (), mapping))

    def unescape(self) -> str:
        from html import unescape

        return unescape(str(self))

    def striptags(self) -> str:
        text = re.sub(r"(?s)<!--.*?-->|<[^>]*>", "", str(self))
        return Markup(" ".join(text.split())).unescape()

    escape = staticmethod(escape)


def _is_text(value: Any) -> bool:
    return isinstance(value, str) or hasattr(value, "__html__")


class _Operand:
    """The right side of `%`, escaped whichever way it is converted."""

    def __init__(self, value: Any) -> None:
        self.value = value

    def __getitem__(self, key: str) -> _Operand:
        mapping: Mapping[str, Any] = self.value
        return _Operand(mapping[key])

    def __str__(self) -> str:
        return str(escape(self.value))

    def __repr__(self) -> str:
        return str(escape(repr(self.value)))

    def __index__(self) -> int:
        return int(self.value)

    def __float__(self) -> float:
        return float(self.value)


class _Formatter(string.Formatter):
    def format_field(self, value: Any, format_spec: str) -> str:
        if hasattr(value, "__html__"):
            return format(str(value.__html__()), format_spec)
        return str(escape(format(value, format_spec)))


def _staying_safe(method: Callable[..., Any]) -> Callable[..., Any]:
    def wrapper(*args: Any, **kwargs: Any) -> Any:
        result = method(*args, **kwargs)
        if isinstance(result, str):
            return Markup(result)
        return type(result)(map(Markup, result))

    return wrapper


_STAYING_SAFE = """
    __getitem__ __mul__ __rmul__ capitalize casefold center expandtabs ljust lower
    lstrip partition removeprefix removesuffix rjust rpartition rsplit rstrip split
    splitlines strip swapcase title translate upper zfill
"""
for _name in _STAYING_SAFE.split():
    if hasattr(str, _name):
        setattr(Markup, _name, _staying_safe(getattr(str, _name)))
