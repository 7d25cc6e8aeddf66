"""A verb's columns as SQL, from what its Python function returned (`hit`) and the input's types (`likes`)."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import groupby

from ..._verbs.columns import Column, ColumnKind, When
from ..._verbs.verb import Verb
from .carriers import PLAIN_TYPES


def row_macros(verb: type[Verb]) -> str:
    """Define the macros behind `leading`, `on_request` and `own_names`."""
    bodies = {
        leading(verb, "hit", "likes"): _structs([column for column in verb.columns if _leads(column)]),
        on_request(verb, "hit", "likes"): _structs([column for column in verb.columns if not _leads(column)]),
    }
    if verb.shows_edges:
        bodies[own_names(verb)] = " || ".join(
            f"CASE WHEN {_holds(when)} THEN '|{_pattern(columns)}' ELSE '' END" for when, columns in _runs(verb.columns)
        )
    return "\n".join(f"CREATE OR REPLACE TEMP MACRO {head} AS {body};" for head, body in bodies.items())


def leading(verb: type[Verb], hit: str, likes: str) -> str:
    """A struct of the columns that come before an edge's own."""
    return f"_restless_{verb.name}_leading({', '.join([hit, likes, *_deciding_options(verb)])})"


def on_request(verb: type[Verb], hit: str, likes: str) -> str:
    """A struct of the others, which are there only if asked for, as in Polars."""
    return f"_restless_{verb.name}_on_request({', '.join([hit, likes, *_deciding_options(verb)])})"


def own_names(verb: type[Verb]) -> str:
    """A pattern for the name of every column that the verb writes itself."""
    return f"_restless_{verb.name}_own_names({', '.join(_deciding_options(verb))})"


def _deciding_options(verb: type[Verb]) -> list[str]:
    whens = [when for column in verb.columns for when in (column.when, *dict(column.other_kinds)) if when]
    return list(dict.fromkeys(f'"{when.option}"' for when in whens))


def _leads(column: Column) -> bool:
    return column.when is None or column.leads


def _runs(columns: Iterable[Column]) -> list[tuple[When | None, list[Column]]]:
    return [(when, list(run)) for when, run in groupby(columns, lambda column: column.when)]


def _structs(columns: list[Column]) -> str:
    structs = [
        f"_restless_if({_holds(when)}, {_struct(run)}, struct_pack())" if when else _struct(run)
        for when, run in _runs(columns)
    ]
    return f"struct_concat({', '.join(structs)})" if structs else "struct_pack()"


def _holds(when: When | None) -> str:
    if when is None:
        return "true"
    if not when.values:
        return f'"{when.option}" IS NOT NULL'
    values = ", ".join(f"'{str(value).lower()}'" for value in when.values)
    return f'"{when.option}"::VARCHAR IN ({values})'


def _pattern(columns: list[Column]) -> str:
    return "|".join(column.name for column in columns)


def _struct(columns: list[Column]) -> str:
    return "{" + ", ".join(f"'{column.name}': {_value(column)}" for column in columns) + "}"


def _value(column: Column) -> str:
    carried = f"hit['{column.name}']"
    if column.other_kinds:
        likes = ", ".join(map(_like, [*(kind for _, kind in column.other_kinds), column.kind]))
        cases = " ".join(f"WHEN {_holds(when)} THEN {place}" for place, (when, _) in enumerate(column.other_kinds, 1))
        like = f"struct_extract_at(row({likes}), CASE {cases} ELSE {len(column.other_kinds) + 1} END)"
        return f"_restless_time({carried}, cast_to_type(NULL, {like}))"
    if column.kind in ("id", "key"):
        return f"_restless_id({carried}, likes['{column.kind}'])"
    if column.kind == "ids":
        return f"list_transform({carried}, lambda _restless_step: _restless_id(_restless_step, likes['id']))"
    return carried if column.kind in PLAIN_TYPES else f"_restless_time({carried}, {_like(column.kind)})"


def _like(kind: ColumnKind) -> str:
    return f"NULL::{PLAIN_TYPES[kind]}" if kind in PLAIN_TYPES else f"likes['{kind}']"
