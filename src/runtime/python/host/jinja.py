"""What `import jinja2` and `import markupsafe` give a plugin.

The real jinja2 is slow to import, may be missing, and has dropped names that old
plugins use. So plugins get a facade, which imports it only for names it lacks.
"""

from __future__ import annotations

import sys
from functools import lru_cache
from importlib import import_module
from types import ModuleType
from typing import Any, Callable, Iterator, NoReturn

from . import markup

try:
    markupsafe: Any = import_module("markupsafe")
except ImportError:
    markupsafe = sys.modules["markupsafe"] = markup

_PASSES = "_cms_passes"
_MODULES = ("exceptions", "filters", "runtime", "utils")
_EXCEPTIONS: dict[str, type[Exception]] = {"Exception": Exception}
for _name, _base, _others in (
    ("TemplateError", "Exception", ()),
    ("TemplateNotFound", "TemplateError", (OSError, LookupError)),
    ("TemplatesNotFound", "TemplateNotFound", ()),
    ("TemplateSyntaxError", "TemplateError", ()),
    ("TemplateRuntimeError", "TemplateError", ()),
    ("UndefinedError", "TemplateRuntimeError", ()),
    ("FilterArgumentError", "TemplateRuntimeError", ()),
):
    _EXCEPTIONS[_name] = type(
        _name, (*_others, _EXCEPTIONS[_base]), {"__module__": "jinja2.exceptions"}
    )

# Functions that the real jinja2 has yet to be told about, should a plugin load it.
_decorated: list[tuple[Any, str]] = []


class Undefined:
    """A variable that is not set: empty and false, and an error to look into."""

    def __init__(self, hint: str | None = None, obj: Any = None, name: Any = None):
        self._hint = hint or f"{repr(name) if name else 'the value'} is undefined"

    def _fail(self, *args: Any, **kwargs: Any) -> NoReturn:
        raise exception("UndefinedError")(self._hint)

    __call__ = __getitem__ = __add__ = __radd__ = __int__ = __float__ = _fail

    def __getattr__(self, name: str) -> NoReturn:
        if name.startswith("_"):
            raise AttributeError(name)
        self._fail()

    def __str__(self) -> str:
        return ""

    def __repr__(self) -> str:
        return "Undefined"

    def __len__(self) -> int:
        return 0

    def __iter__(self) -> Iterator[Any]:
        return iter(())

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Undefined)

    def __hash__(self) -> int:
        return 0


def is_undefined(value: object) -> bool:
    real = getattr(sys.modules.get("jinja2.runtime"), "Undefined", Undefined)
    return isinstance(value, (Undefined, real))


def first_argument(function: object) -> str | None:
    """Whether a function asks for the context, eval_context or environment."""
    real = getattr(getattr(function, "jinja_pass_arg", None), "name", None)
    kind = getattr(function, _PASSES, real)
    return kind if isinstance(kind, str) else None


def exception(name: str) -> type[Exception]:
    """The real class if there is one, so that `except` catches Jinja2's errors too."""
    module = import_module("jinja2.exceptions") if _real() else None
    return getattr(module, name, _EXCEPTIONS[name])


@lru_cache(maxsize=None)
def _real() -> ModuleType | None:
    try:
        return import_module("jinja2")
    except ImportError:
        return None


def _tell_real_package() -> None:
    while _decorated and "jinja2" in sys.modules:
        function, kind = _decorated.pop()
        decorator = getattr(_real(), f"pass_{kind}", None)
        if decorator:
            decorator(function)


def _passing(kind: str) -> Callable[[Any], Any]:
    def decorate(function: Any) -> Any:
        setattr(function, _PASSES, kind)
        _decorated.append((function, kind))
        _tell_real_package()
        return function

    return decorate


_OWN: dict[str, Any] = {
    "Markup": markupsafe.Markup,
    "escape": markupsafe.escape,
    "Undefined": Undefined,
    "is_undefined": is_undefined,
}
for _kind in ("context", "eval_context", "environment"):
    _old = _kind.replace("_", "")
    for _name in (f"pass_{_kind}", f"{_old}function", f"{_old}filter"):
        _OWN[_name] = _passing(_kind)


class Facade(ModuleType):
    def __getattr__(self, name: str) -> Any:
        if name == "__all__":
            return list(_OWN)
        if name in _OWN:
            return _OWN[name]
        if name in _EXCEPTIONS:
            return exception(name)
        if self.__name__ == "jinja2" and name in _MODULES:
            return Facade(f"jinja2.{name}")
        if _real() is None:
            error = AttributeError if name.startswith("__") else ImportError
            raise error(f"{self.__name__}.{name} needs Jinja2: pip install jinja2")
        _tell_real_package()
        return getattr(__import__(self.__name__, fromlist=[name]), name)


def import_facade(
    name: str,
    globals: Any = None,
    locals: Any = None,
    fromlist: Any = (),
    level: int = 0,
) -> ModuleType:
    package, _, module = name.partition(".")
    if level or package != "jinja2":
        return __import__(name, globals, locals, fromlist, level)
    if module and module not in _MODULES:
        real = import_module(name)
        _tell_real_package()
        if fromlist:
            return real
    return Facade(name if fromlist else package)
