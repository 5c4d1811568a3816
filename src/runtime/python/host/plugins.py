"""Loads plugin files, and describes their exceptions."""

from __future__ import annotations

import builtins
import os
import sys
from types import ModuleType
from typing import Any

from . import eyeo
from .jinja import import_facade
from .values import PYTHON_METHODS, Proxy

MAX_FRAMES = 30

_modules: dict[str, ModuleType | BaseException] = {}
# The lines of each plugin, by the site-relative name that its code carries.
_lines: dict[str, list[bytes]] = {}


def export(path: str, display: str, name: str) -> Any:
    """Runs the file once, even if that fails, and returns its `name`."""
    if path not in _modules:
        try:
            _modules[path] = _run(path, display)
        except BaseException as error:  # noqa: BLE001
            _modules[path] = error
    module = _modules[path]
    if isinstance(module, BaseException):
        raise module
    if name not in vars(module):
        raise NameError(f"{display} must define `{name}`, the name of the file")
    return vars(module)[name]


def _run(path: str, display: str) -> ModuleType:
    with open(path, "rb") as file:
        source = file.read()
    _lines[display] = source.splitlines()
    module = ModuleType(f"_cms_plugin_{len(_modules)}")
    # Only plugins see the facades; libraries that they use get the real packages.
    own_builtins = {**vars(builtins), "__import__": _import}
    vars(module).update(__file__=os.path.abspath(path), __builtins__=own_builtins)
    # dataclasses and pickle look a class's module up by name.
    sys.modules[module.__name__] = module
    exec(compile(source, display, "exec", dont_inherit=True), vars(module))  # noqa: S102
    return module


def _import(
    name: str,
    globals: Any = None,
    locals: Any = None,
    fromlist: Any = (),
    level: int = 0,
) -> ModuleType:
    if name.partition(".")[0] == "cms" and not level:
        return eyeo.Facade(name if fromlist else "cms")
    return import_facade(name, globals, locals, fromlist, level)


def _exec_file(source: Proxy, name: str) -> dict[str, Any]:
    path = source.get_path(name)
    return vars(_run(path, name))


PYTHON_METHODS["exec_file"] = _exec_file


def describe(error: BaseException) -> str:
    """The exception on the first line, then its traceback through the plugins."""
    import traceback

    frames = []
    for frame, line in traceback.walk_tb(error.__traceback__):
        file, function = frame.f_code.co_filename, frame.f_code.co_name
        if file in _lines:
            code = b"".join(_lines[file][line - 1 : line]).decode(errors="replace")
            frames.append(
                f'  File "{file}", line {line}, in {function}\n    {code.strip()}\n'
            )
    ending = traceback.format_exception_only(type(error), error)
    # A syntax error starts with indented lines that show the place.
    summary = "".join(part for part in ending if not part.startswith(" "))
    frames += [part for part in ending if part.startswith(" ")]
    if frames:
        summary += "Traceback (most recent call last):\n"
    text = summary + "".join(frames[-MAX_FRAMES:])
    return text.rstrip().encode(errors="backslashreplace").decode()
