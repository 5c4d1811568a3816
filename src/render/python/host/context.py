"""The context and environment that plugins ask for, answered by the parent."""

from __future__ import annotations

from typing import Any, Callable, Iterator, Mapping

from .jinja import Undefined, first_argument, is_undefined
from .values import Proxy, ask


class Variables(Mapping[str, Any]):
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

    def __iter__(self) -> Iterator[str]:
        names: list[str] = ask(self._names)
        return iter(names)

    def __len__(self) -> int:
        return len(ask(self._names))


class Filters:
    def __getitem__(self, name: str) -> Callable[..., Any]:
        def apply(*args: Any, **kwargs: Any) -> Any:
            # Jinja2 makes the caller pass these on; the parent's filters have them.
            if args and isinstance(args[0], (Context, EvalContext, Environment)):
                args = args[1:]
            return ask("filter", name, args, kwargs)

        return apply

    def __contains__(self, name: str) -> bool:
        return bool(ask("has_filter", name))

    def get(self, name: str, default: Any = None) -> Any:
        return self[name] if name in self else default  # noqa: SIM401


class Template:
    def __init__(self, question: str, subject: str, variables: Any) -> None:
        self._question = question
        self._subject = subject
        self._variables = dict(variables or {})

    def render(self, variables: Any = (), /, **kwargs: Any) -> str:
        # The parent has the context already, so it need not cross twice.
        inherit = isinstance(variables, Context)
        own = {**self._variables, **dict(() if inherit else variables), **kwargs}
        return str(ask(self._question, self._subject, inherit, own))


class Environment:
    autoescape = True
    undefined = Undefined
    filters = Filters()
    globals = Variables("global", "global_names")

    def from_string(self, source: str, globals: Any = None) -> Template:
        return Template("render_text", source, globals)

    def get_template(
        self, name: str, parent: Any = None, globals: Any = None
    ) -> Template:
        ask("find_template", name)
        return Template("render_template", name, globals)

    def call_filter(
        self, name: str, value: Any, args: Any = None, kwargs: Any = None, **_: Any
    ) -> Any:
        return self.filters[name](value, *(args or ()), **(kwargs or {}))


class EvalContext:
    environment = Environment()
    volatile = False

    @property
    def autoescape(self) -> bool:
        return bool(ask("autoescape"))


class Context(Variables):
    environment = Environment()
    eval_ctx = EvalContext()

    def __init__(self) -> None:
        super().__init__("lookup", "names")

    @property
    def name(self) -> str:
        return str(ask("template_name"))

    @property
    def parent(self) -> Context:
        return self

    def get_all(self) -> Context:
        return self

    def resolve(self, name: str) -> Any:
        return self.get(name, Undefined(name=name))

    def call(self, function: Any, /, *args: Any, **kwargs: Any) -> Any:
        return function(*leading_arguments(function), *args, **kwargs)


def leading_arguments(function: object) -> tuple[Any, ...]:
    """What a function's decorator asks to be passed before its own arguments."""
    kind = first_argument(function)
    return (_LEADING[kind](),) if kind else ()


_LEADING: dict[str, Callable[[], Any]] = {
    "context": Context,
    "eval_context": EvalContext,
    "environment": Environment,
}
