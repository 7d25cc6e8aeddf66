"""The verbs' declarations as plain data, which the extension's build reads as JSON."""

from __future__ import annotations

from typing import Any, TypedDict


class When(TypedDict):
    option: str
    values: list[str]  # as SQL casts them to text; none means that the option is given


class Column(TypedDict):
    name: str
    kind: str
    when: When | None
    other_kinds: list[tuple[When, str]]
    leads: bool


class Verb(TypedDict):
    name: str
    subject: str
    shows_edges: str | None
    options: list[str]
    required: dict[str, str]  # each with its help
    columns: list[Column]


class Option(TypedDict):
    name: str
    kind: str
    default: Any
    group: str
    choices: list[str]
    keys: list[str]
    columns: list[str]
    least: int
    takes_none: bool
    about_time: bool


class Declared(TypedDict):
    options: list[Option]
    verbs: list[Verb]


def names_of(declared: Declared, *kinds: str) -> list[str]:
    return [option["name"] for option in declared["options"] if option["kind"] in kinds]


def table_parameters(declared: Declared) -> list[str]:
    return [*names_of(declared, "frame"), "source_table"]


def column_parameters(declared: Declared) -> list[str]:
    return names_of(declared, "column", "columns")


def value_parameters(declared: Declared) -> list[str]:
    others = ("column", "columns", "frame", "executor")
    return [option["name"] for option in declared["options"] if option["kind"] not in others]
