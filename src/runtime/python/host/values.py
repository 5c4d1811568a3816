"""Values on the wire: JSON's own for the simplest, else `[tag, ...]` as in wire.rs."""

from __future__ import annotations

import binascii
import io
from collections import abc
from functools import partial
from itertools import islice
from typing import Any, Iterable, Iterator

from .channel import current_call
from .jinja import Undefined, exception, is_undefined, markupsafe

MAX_DEPTH = 100
MAX_GENERATED = 1_000_000
_VIEWS = (abc.KeysView, abc.ValuesView, abc.ItemsView)

# Objects that the parent has a handle to, by id().
_handles: dict[int, Any] = {}
# Methods of the parent's objects that only Python can run.
PYTHON_METHODS: dict[str, Any] = {}
_CONFIG_READERS = ("get", "getint", "getfloat", "getboolean")


class MissingFile(FileNotFoundError, KeyError):
    """eyeo CMS raises the first, or the second in a site with several folders."""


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
            return partial(self._call_method, name)
        return value

    def _call_method(self, name: str, /, *args: Any, **kwargs: Any) -> Any:
        if name in PYTHON_METHODS:
            return PYTHON_METHODS[name](self, *args, **kwargs)
        try:
            return ask("method", self, name, args, kwargs)
        except exception("TemplateRuntimeError") as error:
            # Plugins catch what the `source` and `config` of eyeo CMS raise.
            if name.startswith("read_"):
                raise MissingFile(str(error)) from None
            if name in _CONFIG_READERS and not self.has_option(*args[:2]):
                import configparser

                if self.has_section(args[0]):
                    raise configparser.NoOptionError(args[1], args[0]) from None
                raise configparser.NoSectionError(args[0]) from None
            raise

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

    def __len__(self) -> int:
        length: int | None = ask("length", self)
        if length is None:
            raise TypeError("this template value has no length")
        return length

    def __bool__(self) -> bool:
        return bool(ask("length", self) != 0)

    def __contains__(self, key: Any) -> bool:
        return not is_undefined(ask("item", self, key))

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
