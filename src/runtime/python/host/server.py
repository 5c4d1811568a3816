"""Answers the parent's requests."""

from __future__ import annotations

from collections import abc
from typing import Any, Callable

from .channel import Channel, to_line
from .context import leading_arguments
from .jinja import Undefined
from .plugins import describe, export
from .process import take_pipes
from .values import all_items, decode, encode

GREETING = b"\ncms plugin host\n"


def item(target: Any, key: Any) -> Any:
    """Templates do not tell `a.b` from `a["b"]`, so both are tried."""
    try:
        return target[key]
    except (TypeError, LookupError, AttributeError):
        if isinstance(key, str):
            return getattr(target, key, Undefined())
        return Undefined()


def compare(left: Any, right: Any) -> int | None:
    try:
        return 0 if left == right else -1 if left < right else 1
    except TypeError:
        return None


def method(target: Any, name: str) -> Any:
    if isinstance(target, abc.Mapping) and not hasattr(target, name):
        return target[name]
    return getattr(target, name)


# Each finds a function, which is then called with the last two arguments.
CALLS: dict[str, Callable[..., Any]] = {
    "filter": export,
    "call": lambda function: function,
    "method": method,
}
QUERIES: dict[str, Callable[..., Any]] = {
    "export": export,
    "item": item,
    "iterate": all_items,
    "text": str,
    "truth": bool,
    "compare": compare,
}


def answer(request: list[Any]) -> bytes:
    """Returns the result, and whether it came about without any context."""
    try:
        operation, *operands = map(decode, request)
        if operation in QUERIES:
            return to_line(["done", encode(QUERIES[operation](*operands)), False])
        *target, args, kwargs = operands
        function = CALLS[operation](*target)
        leading = leading_arguments(function)
        result = function(*leading, *args, **kwargs)
        return to_line(["done", encode(result), not leading])
    # Not even sys.exit() in a plugin may end the host.
    except BaseException as error:  # noqa: BLE001
        return to_line(["raised", describe(error)])


def main() -> None:
    channel = Channel(*take_pipes(), answer)
    channel.serve(0, channel.exchange(0, GREETING + to_line(["ready"])))
