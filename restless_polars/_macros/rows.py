"""A verb's columns as SQL, from what its function returned (`_restless_hit`) and the input's types (`likes`)."""

from __future__ import annotations

from collections.abc import Mapping
from itertools import groupby

from .declared import Column, Verb, When
from .likes import PLAIN_TYPES, Varying, as_id, as_time


def holds(when: When, columns: Mapping[str, str] | None = None) -> str:
    option = (columns or {}).get(when["option"], f'"{when["option"]}"')
    if not when["values"]:
        return f"{option} IS NOT NULL"
    return f"{option}::VARCHAR IN ({', '.join(map(repr, when['values']))})"


def own_names(verb: Verb, columns: Mapping[str, str]) -> str:
    """A pattern for the columns that the verb writes itself. Some are there only if asked for, as in Polars.

    `columns` has the SQL for the options that name a column, since a named index may set them.
    """
    parts = []
    for when, run in groupby(verb["columns"], lambda column: column["when"]):
        names = "|".join(column["name"] for column in run)
        parts.append(f"CASE WHEN {holds(when, columns)} THEN '{names}' END" if when else f"'{names}'")
    return f"concat_ws('|', '_restless_none', {', '.join(parts)})"


def varying_likes(verb: Verb) -> Varying:
    return {
        column["name"]: ([(holds(when), kind) for when, kind in column["other_kinds"]], column["kind"])
        for column in verb["columns"]
        if column["other_kinds"]
    }


def select_list(verb: Verb, edge: str) -> str:
    """Every column that the verb may give. `edge` is a struct of an edge's own, if it shows them."""
    if not verb["shows_edges"]:
        return ", ".join(f'{value(column)} AS "{column["name"]}"' for column in verb["columns"])
    leading: list[str] = []
    trailing = [f"unnest({edge})"]
    for column in verb["columns"]:
        part = leading if column["when"] is None or column["leads"] else trailing
        part.append(f"{value(column)} AS _restless_own_{column['name']}")
    return ", ".join(leading + trailing)


def value(column: Column, likes: str = "_restless_likes") -> str:
    name, kind = column["name"], column["kind"]
    carried = f"_restless_hit['{name}']"
    if column["other_kinds"]:
        return as_time(carried, f"{likes}['{name}']")
    if kind == "ids":
        step = as_id("_restless_step", f"{likes}['id']")
        return f"list_transform({carried}, lambda _restless_step: {step})"
    if kind in PLAIN_TYPES:
        return carried
    return (as_id if kind in ("id", "key") else as_time)(carried, f"{likes}['{kind}']")


def like(column: Column) -> str:
    name, kind = column["name"], column["kind"]
    if kind == "ids":
        return "[_restless_likes['id']]"
    if kind in PLAIN_TYPES and not column["other_kinds"]:
        return f"NULL::{PLAIN_TYPES[kind]}"
    return f"_restless_likes['{name if column['other_kinds'] else kind}']"
