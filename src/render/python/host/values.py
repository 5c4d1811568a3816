"""Values on the wire: JSON's own for the simplest, else `[tag, ...]` as in wire.rs."""

from __future__ import annotations

import binascii
import io
from collections import abc
from itertools import islice
from typing import Any, Iterable, Iterator

from .channel import current_call
from .jinja import Undefined, exception, is_undefined, markupsafe

MAX_DEPTH = 100
MAX_GENERATED = 1_000_000
_VIEWS = (abc.KeysView, abc.ValuesView, abc.ItemsView)

# Objects that the parent has a handle to, by id().
_handles: dict[int, Any] = {}


def ask(question: str, *args: Any) -> Any:
    """Has the parent do something for the call in progress."""
    outcome, answer = current_call().ask([question, *map(encode, args)])
    if outcome == "value":
        return decode(answer)
    if outcome == "TemplateSyntaxError":
        raise exception(outcome)(answer, 1)
    raise exception(outcome)(answer)


class Proxy:
    """An object of the parent, lent for one call."""

    def __init__(self, index: int) -> None:
        self._index = index
        self._call = current_call()
        self._variable: str | None = None

    def _current_index(self) -> int:
        if self._call is current_call():
            return self._index
        # Plugins keep `context["source"]` for later, so it is borrowed again.
        again = self._variable and ask("lookup", self._variable)
        if isinstance(again, Proxy):
            return again._index
        raise ReferenceError("this template value was kept from an earlier call")

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_") or name == "jinja_pass_arg":
            raise AttributeError(name)
        value = ask("item", self, name)
        if is_undefined(value):
            return lambda *args, **kwargs: ask("method", self, name, args, kwargs)
        return value

    def __getitem__(self, key: Any) -> Any:
        value = ask("item", self, key)
        if is_undefined(value):
            raise KeyError(key)
        return value

    def __call__(self, /, *args: Any, **kwargs: Any) -> Any:
        return ask("call", self, args, kwargs)

    def __iter__(self) -> Iterator[Any]:
        items: list[Any] = ask("iterate", self)
        return iter(items)

    def __str__(self) -> str:
        return str(ask("text", self))


def decode(wire: Any) -> Any:
    if not isinstance(wire, list):
        return wire
    tag, *parts = wire
    if tag == "list":
        return [decode(part) for part in parts]
    if tag == "tuple":
        return tuple(map(decode, parts))
    if tag == "dict":
        return dict(zip(map(decode, parts[::2]), map(decode, parts[1::2])))
    if tag == "undefined":
        return Undefined()
    return _SCALARS[tag](parts[0])


_SCALARS: dict[str, Any] = {
    "safe": markupsafe.Markup,
    "float": float,
    "bytes": binascii.a2b_base64,
    "handle": _handles.__getitem__,
    "proxy": Proxy,
}


def encode(value: Any, depth: int = 0) -> Any:
    kind = type(value)
    if value is None or kind in (bool, str):
        return value
    if depth > MAX_DEPTH:
        raise ValueError("the value contains itself, or is nested too deeply")
    if kind is int and value.bit_length() < 128:
        return value if value.bit_length() < 64 else ["int", str(value)]
    if isinstance(value, float):
        return ["float", float.__repr__(value)]
    if isinstance(value, (bytes, bytearray)):
        return ["bytes", binascii.b2a_base64(value, newline=False).decode()]
    if isinstance(value, Proxy):
        return ["proxy", value._current_index()]
    if is_undefined(value):
        return ["undefined"]
    if hasattr(kind, "__html__"):
        return ["safe", str(value.__html__())]
    if isinstance(value, str):
        return str.__str__(value)
    tag, items = _container(value)
    if tag:
        return [tag, *(encode(item, depth + 1) for item in items)]
    _handles[id(value)] = value
    return ["handle", id(value), _shape(value), str(value)]


def _container(value: Any) -> tuple[str | None, Iterable[Any]]:
    """The tag and items of a container that loses nothing by being copied."""
    if isinstance(value, dict) and not hasattr(value, "__missing__"):
        return "dict", (part for pair in value.items() for part in pair)
    if type(value) is tuple:
        return "tuple", value
    if isinstance(value, (set, frozenset)):
        # Python's own order changes from run to run, and output must not.
        try:
            return "list", sorted(value)
        except TypeError:
            return "list", sorted(value, key=repr)
    if type(value) is list or isinstance(value, _VIEWS):
        return "list", value
    if isinstance(value, abc.Iterator) and not isinstance(value, io.IOBase):
        return "list", all_items(value)
    return None, ()


def all_items(iterable: Iterable[Any]) -> list[Any]:
    items = list(islice(iterable, MAX_GENERATED + 1))
    if len(items) > MAX_GENERATED:
        raise ValueError(f"the iterator yields more than {MAX_GENERATED:,} items")
    return items


def _shape(value: Any) -> str:
    if isinstance(value, abc.Mapping):
        return "map"
    if isinstance(value, abc.Sequence):
        return "sequence"
    return "iterable" if isinstance(value, abc.Iterable) else "plain"
