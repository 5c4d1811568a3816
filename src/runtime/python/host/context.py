"""The context that plugins ask for, answered by the parent."""

from __future__ import annotations

from typing import Any, Callable

from .environment import Environment, Lent, Variables
from .jinja import Undefined, first_argument
from .values import ask


class EvalContext(Lent):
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

    @property
    def vars(self) -> dict[str, Any]:
        """The variables that the template has set at its top level."""
        return {name: self[name] for name in ask("set_names") if name in self}

    @property
    def exported_vars(self) -> set[str]:
        return set(self.get_exported())

    def get_exported(self) -> dict[str, Any]:
        return {name: value for name, value in self.vars.items() if name[0] != "_"}

    def derived(self, locals: Any = None) -> Context:
        if locals:
            raise TypeError("cms does not support `Context.derived` with variables")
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
