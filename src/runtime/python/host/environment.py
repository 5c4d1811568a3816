"""Jinja2's `Environment` and `Template` for plugins, answered by the parent."""

from __future__ import annotations

from typing import Any, Callable, Iterable, Iterator, Mapping, NoReturn

from .jinja import Undefined, exception, is_undefined, markupsafe
from .values import Proxy, ask


class Lent:
    """Stands for an object of Jinja2's, and names what it cannot do."""

    def __getattr__(self, name: str) -> NoReturn:
        raise AttributeError(f"cms does not support `{type(self).__name__}.{name}`")


class Variables(Lent, Mapping[str, Any]):
    def __init__(self, lookup: str, names: str) -> None:
        self._lookup = lookup
        self._names = names

    def __getitem__(self, name: str) -> Any:
        value = ask(self._lookup, name)
        if is_undefined(value):
            raise KeyError(name)
        if isinstance(value, Proxy):
            value._variable = name
        return value

    def __setitem__(self, name: str, value: Any) -> NoReturn:
        raise TypeError(
            f"cms does not let a plugin set `{name}`: add a file to globals/"
        )

    def __iter__(self) -> Iterator[str]:
        names: list[str] = ask(self._names)
        return iter(names)

    def __len__(self) -> int:
        return len(ask(self._names))


class Functions(Lent):
    """The filters or the tests."""

    def __init__(self, kind: str) -> None:
        self._kind = kind

    def __getitem__(self, name: str) -> Callable[..., Any]:
        def apply(*args: Any, **kwargs: Any) -> Any:
            # Jinja2 makes the caller pass its context on; the parent's have it.
            if args and isinstance(args[0], Lent):
                args = args[1:]
            return ask(self._kind, name, args, kwargs)

        return apply

    def __setitem__(self, name: str, value: Any) -> NoReturn:
        raise TypeError(f"cms does not let a plugin add the {self._kind} `{name}`")

    def __contains__(self, name: str) -> bool:
        return bool(ask(f"has_{self._kind}", name))

    def get(self, name: str, default: Any = None) -> Any:
        return self[name] if name in self else default  # noqa: SIM401


def evaluate(expression: str, variables: Mapping[str, Any], before: str = "") -> Any:
    return ask("evaluate", f"{before}{{% set result = ({expression}) %}}", variables)


class Module:
    """What a template exports. A macro runs only in its own render, so each use is one."""

    def __init__(self, template: Template, variables: dict[str, Any]) -> None:
        self._template = template
        self._variables = variables

    def _evaluate(self, expression: str, **operands: Any) -> Any:
        operands["template"] = self._template._name
        variables = {**self._variables, "cms_use": operands}
        before = "{% import cms_use.template as cms_module with context %}"
        return evaluate(expression, variables, before)

    def __getattr__(self, name: str) -> Any:
        export = "cms_module[cms_use.name]"
        if name.startswith("_") or not self._evaluate(
            f"{export} is defined", name=name
        ):
            raise AttributeError(f"the template does not export `{name}`")
        if not self._evaluate(f"{export}.arguments is defined", name=name):
            return self._evaluate(export, name=name)

        call = f"{export}(*cms_use.args, **cms_use.kwargs)"
        return lambda *args, **kwargs: self._evaluate(
            call, name=name, args=args, kwargs=kwargs
        )

    def __str__(self) -> str:
        return self._template.render(self._variables)

    def __html__(self) -> Any:
        return markupsafe.Markup(str(self))


class Template(Lent):
    def __init__(self, own_name: str, name: str | None, variables: Any) -> None:
        self._name = own_name
        self.name = name
        self.globals = dict(variables or {})
        self.environment = Environment()

    def render(self, variables: Any = (), /, **kwargs: Any) -> str:
        # The parent has the context already, so it need not cross twice.
        inherit = isinstance(variables, Variables) and variables._lookup == "lookup"
        own = {**self.globals, **dict(() if inherit else variables), **kwargs}
        return str(ask("render", self._name, inherit, own))

    def generate(self, variables: Any = (), /, **kwargs: Any) -> Iterator[str]:
        return iter([self.render(variables, **kwargs)])

    def make_module(
        self, vars: Any = None, shared: bool = False, locals: Any = None
    ) -> Module:
        return Module(self, {**self.globals, **(vars or {}), **(locals or {})})

    @property
    def module(self) -> Module:
        return self.make_module()


class Loader(Lent):
    def get_source(self, environment: Any, template: str) -> tuple[str, str, None]:
        try:
            text, file = ask("lookup", "source").read_file(f"{template}.tmpl")
        except OSError:
            raise exception("TemplateNotFound")(template) from None
        return text, file, None

    def load(self, environment: Any, name: str, globals: Any = None) -> Template:
        return Environment().get_template(name, globals=globals)


class Environment(Lent):
    autoescape = True
    undefined = Undefined
    filters = Functions("filter")
    tests = Functions("test")
    globals = Variables("global", "global_names")
    loader = Loader()

    block_start_string, block_end_string = "{%", "%}"
    variable_start_string, variable_end_string = "{{", "}}"
    comment_start_string, comment_end_string = "{#", "#}"
    newline_sequence = "\n"
    line_statement_prefix = line_comment_prefix = finalize = None
    trim_blocks = lstrip_blocks = keep_trailing_newline = False
    sandboxed = overlayed = is_async = False

    def getitem(self, target: Any, key: Any) -> Any:
        try:
            return target[key]
        except (AttributeError, TypeError, LookupError):
            missing = Undefined(name=key)
            return getattr(target, key, missing) if isinstance(key, str) else missing

    def getattr(self, target: Any, name: str) -> Any:
        # A proxy takes any unknown name for a method.
        if not isinstance(target, Proxy) and hasattr(target, name):
            return getattr(target, name)
        return self.getitem(target, name)

    def from_string(self, source: str, globals: Any = None) -> Template:
        return Template(ask("name_text", source), None, globals)

    def get_template(
        self, name: str | Template, parent: Any = None, globals: Any = None
    ) -> Template:
        if isinstance(name, Template):
            return name
        return Template(ask("find_template", name), name, globals)

    def select_template(
        self, names: Iterable[str | Template], parent: Any = None, globals: Any = None
    ) -> Template:
        names = list(names)
        for name in names:
            try:
                return self.get_template(name, parent, globals)
            except exception("TemplateNotFound"):
                continue
        raise exception("TemplatesNotFound")(names)

    def get_or_select_template(
        self, names: Any, parent: Any = None, globals: Any = None
    ) -> Template:
        if isinstance(names, (str, Template)):
            return self.get_template(names, parent, globals)
        return self.select_template(names, parent, globals)

    def join_path(self, template: str, parent: str) -> str:
        return template

    def compile_expression(
        self, source: str, undefined_to_none: bool = True
    ) -> Callable[..., Any]:
        def run(*args: Any, **kwargs: Any) -> Any:
            value = evaluate(source, dict(*args, **kwargs))
            return None if undefined_to_none and is_undefined(value) else value

        return run

    def call_filter(
        self, name: str, value: Any, args: Any = None, kwargs: Any = None, **_: Any
    ) -> Any:
        return self.filters[name](value, *(args or ()), **(kwargs or {}))

    def call_test(
        self, name: str, value: Any, args: Any = None, kwargs: Any = None, **_: Any
    ) -> Any:
        return self.tests[name](value, *(args or ()), **(kwargs or {}))

    def overlay(self, **settings: Any) -> Environment:
        for name, value in settings.items():
            if getattr(self, name) != value:
                raise TypeError(f"cms does not support `Environment.overlay({name}=)`")
        return self
