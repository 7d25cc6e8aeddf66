"""Writes the options into signatures and docstrings, so that `help()` and completion in a notebook show them."""

from __future__ import annotations

import functools
import inspect
import re
import textwrap
from collections.abc import Callable, Iterable
from typing import Any, TypeVar

from .declaring import BY_NAME, REQUIRED, Option

Function = TypeVar("Function", bound=Callable[..., Any])

_NEXT_SECTION = re.compile(r"^(?=\w+\n-+$)|\Z", re.MULTILINE)


def with_options(options: Iterable[Option]) -> Callable[[Function], Function]:
    """Describe the options in a function's docstring, and show them in place of its `**options`."""

    def describe(function: Function) -> Function:
        signature = inspect.signature(function)
        named = {name: entry for name, entry in signature.parameters.items() if entry.kind != entry.VAR_KEYWORD}
        ordered = sorted(options, key=lambda option: option.name not in named)
        keywords = [_parameter(option) for option in ordered if option.name not in named]
        function.__signature__ = signature.replace(parameters=[*named.values(), *keywords])  # type: ignore[attr-defined]
        entries = "\n".join(map(_entry, ordered))
        text = inspect.cleandoc(function.__doc__ or "")
        heading = "" if "\nParameters\n" in text else "Parameters\n----------\n"
        start = 0 if heading else text.index("\nParameters\n") + 2
        end = next(_NEXT_SECTION.finditer(text, start)).start()
        function.__doc__ = text[:end].rstrip() + ("\n\n" if heading else "\n") + f"{heading}{entries}\n\n{text[end:]}"
        return function

    return describe


def _parameter(option: Option) -> inspect.Parameter:
    default = inspect.Parameter.empty if option.default is REQUIRED else BY_NAME if option.by_name else option.default
    return inspect.Parameter(option.name, inspect.Parameter.KEYWORD_ONLY, default=default)


def _entry(option: Option) -> str:
    choices = " : {" + ", ".join(map(repr, option.choices)) + "}" if option.choices else ""
    return f"{option.name}{choices}\n{_indented(option.help)}"


@functools.cache
def _indented(text: str) -> str:
    return textwrap.fill(text, 100, initial_indent="    ", subsequent_indent="    ")
