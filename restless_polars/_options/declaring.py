"""An option is a field of a dataclass. Checks, signatures, SQL macros, flags and the manual follow from that field."""

from __future__ import annotations

from dataclasses import Field, dataclass, field, fields, replace
from functools import cache
from typing import Any, Literal, get_args, get_origin

# What sort of value an option takes. `values.py` has one check for each.
Kind = Literal[
    "column", "columns", "flag", "choice", "integer", "seconds", "bytes", "ratio", "wait", "time", "ids", "sources",
    "colors", "frame", "executor", "probability",
]  # fmt: skip
Group = Literal["table", "question", "work"]


class _Unsaid:
    """A default that is no value."""

    def __init__(self, meaning: str) -> None:
        self.meaning = meaning

    def __repr__(self) -> str:
        return f"<{self.meaning}>"


REQUIRED: Any = _Unsaid("required")
BY_NAME: Any = _Unsaid("by name")


@dataclass(frozen=True)
class Option:
    kind: Kind
    default: Any
    help: str
    name: str = ""  # the field's
    choices: tuple[str, ...] = ()  # those of the field's `Literal`
    group: Group = "question"  # unless its class has a `group`
    keys: tuple[str, ...] = ("vertex",)  # for a table: it must have one of these columns
    columns: tuple[str, ...] = ()  # and it may have these
    least: int = 0  # for integers
    nullable: bool = False  # None has a meaning, although it is not the default
    by_name: bool = False  # left out, it is the edges' column of its name, if there is one; None is then `default`
    about_time: bool = False  # so a static graph refuses it
    on_request: bool = False  # only for the verbs that list it
    see: str = ""  # a Markdown link from its row in docs/rule.md

    @property
    def takes_none(self) -> bool:
        return self.nullable or self.by_name or self.default is None


def option(kind: Kind, default: Any, help: str, **details: Any) -> Any:
    """Declare a field as an option. `default` is as a user would write it, and the field holds the checked value."""
    return field(metadata={"option": Option(kind, default, help, **details)})


@cache
def declared_in(cls: type) -> dict[str, Option]:
    """The options of a dataclass and of its bases, in order."""
    return {entry.name: _completed(entry.metadata["option"], entry, cls) for entry in fields(cls)}


def _completed(declared: Option, entry: Field[Any], cls: type) -> Option:
    choices = get_args(entry.type) if get_origin(entry.type) is Literal else ()
    if declared.kind == "choice" and not choices:
        raise TypeError(f"`{entry.name}` needs a `Literal` type, in a module that does not postpone its annotations")
    return replace(declared, name=entry.name, choices=choices, group=getattr(cls, "group", declared.group))
