from typing import Any

from jinja2 import pass_context


@pass_context
def count_pages(context: Any, but: str) -> str:
    names = [name for name, _ in context["source"].list_pages() if name != but]
    return f"{len(names)} pages in {context['locale']}"
