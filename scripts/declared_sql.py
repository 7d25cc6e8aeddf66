"""The SQL that follows from the declarations: `sql/templates/` filled in for each verb, and the functions' types."""

import re
import textwrap
from collections.abc import Iterable, Sequence
from itertools import groupby
from pathlib import Path

from restless_polars._sql.carriers import HIT_COLUMNS, PLAIN_TYPES, carriers_of, fields_of
from restless_polars._sql.parameters import (
    COLUMN_OPTIONS,
    INDEX_COLUMNS,
    LEFT_OUT,
    TABLE_PARAMETERS,
    VALUE_OPTIONS,
    options_of_kind,
)
from restless_polars._verbs.catalog import GRAPH_OPTIONS, OPTIONS, VERBS, options_of
from restless_polars._verbs.columns import Column, When
from restless_polars._verbs.verb import Verb

SQL = Path(__file__).resolve().parent.parent / "sql"
WRITTEN = "-- Written by scripts/update_reference.py, from the verbs' declarations: do not edit.\n--\n"
ABOUT_VERBS = """\
-- Every macro takes every option, so that one which does not suit the verb meets our message, and not the binder's.
-- NULL is a value, as in `max_wait := NULL`, so an option that is left out needs another.
"""
BY_NAME = [name for name, option in GRAPH_OPTIONS.items() if option.by_name]
ABOUT_HITS = "-- A column for each function `_restless_route_<name>` that gives rows, of the type that it returns.\n"


def filled(template: str, **parts: str) -> str:
    """A part of several lines keeps the indent of the line that it starts on."""

    def fill(line: str) -> str:
        margin = "\n" + " " * (len(line) - len(line.lstrip()))
        return re.sub(r"\$(\w+)", lambda place: parts[place[1]].replace("\n", margin), line)

    return "\n".join(map(fill, (SQL / "templates" / f"{template}.sql").read_text(encoding="utf-8").splitlines()))


def flowing(items: Iterable[str]) -> str:
    """As many to a line as fit."""
    unbroken = ", ".join(item.replace(" ", "\0") for item in items)
    return textwrap.fill(unbroken, 92, break_long_words=False, break_on_hyphens=False).replace("\0", " ")


def stacked(items: Iterable[str]) -> str:
    return ",\n".join(items)


def enclosed(opening: str, inside: str, closing: str) -> str:
    return f"{opening}\n{textwrap.indent(inside, '    ')}\n{closing}"


def struct_of(names: Iterable[str]) -> str:
    return enclosed("{", flowing(f"'{name}': \"{name}\"" for name in dict.fromkeys(names)), "}")


def parameters(positional: list[str], subject: str, found_by_name: Iterable[str] = ()) -> str:
    defaults = dict.fromkeys((subject, *VALUE_OPTIONS), f"'{LEFT_OUT}'") | dict.fromkeys(TABLE_PARAMETERS, "NULL")
    defaults |= {name: repr(OPTIONS[name].default).replace("None", "NULL") for name in COLUMN_OPTIONS}
    defaults |= dict.fromkeys(found_by_name, f"'{LEFT_OUT}'")
    named = (f'"{name}" := {default}' for name, default in defaults.items() if name not in positional)
    return flowing([*(f'"{name}"' for name in positional), *named])


def side_tables(reader: str) -> str:
    return stacked(f"'{name}': restless.{reader}(restless._given({name}), {name})" for name in TABLE_PARAMETERS)


def holds(when: When) -> str:
    value = f'"{when.option}"'
    if when.option in COLUMN_OPTIONS:
        value = f"nullif(restless._column(edges, '{when.option}', {value})::VARCHAR, '{LEFT_OUT}')"
    choices = ", ".join(f"'{str(choice).lower()}'" for choice in when.values)
    return f"{value}::VARCHAR IN ({choices})" if choices else f"{value} IS NOT NULL"


def is_by_name(when: When | None) -> bool:
    """Whether the table's own columns may decide it, of which only their types tell while a query is bound."""
    return when is not None and when.option in BY_NAME


def own_names(columns: Iterable[Column], *, surely: bool = True) -> str:
    """A pattern for the columns that the verb writes itself. Some are there only if asked for, as in Polars."""
    parts = ["'|', '_restless_none'"]
    for when, run in groupby(columns, lambda column: column.when):
        names = "|".join(column.name for column in run)
        parts.append(
            f"CASE WHEN {holds(when)} THEN '{names}' END" if when and (surely or not is_by_name(when)) else f"'{names}'"
        )
    return enclosed("concat_ws(", flowing(parts), ")")


def model(column: Column) -> str:
    def of_kind(kind: str) -> str:
        if kind == "ids":
            return f"[{of_kind('id')}]"
        return f"NULL::{PLAIN_TYPES[kind]}" if kind in PLAIN_TYPES else f"_restless_{kind}"

    chosen = of_kind(column.kind)
    for when, kind in reversed(column.other_kinds):
        chosen = enclosed("restless._if(", f"{holds(when)}, {of_kind(kind)},\n{chosen}", ")")
    return chosen


def value(column: Column, its_model: str, hit: str = "{}") -> str:
    carriers = list(map(hit.format, carriers_of(column)))
    if len(carriers) == 1:
        return carriers[0]
    cast = "_as_id" if column.kind in ("id", "ids", "key") else "_as_time"
    if cast == "_as_time" and column.when and column.when.values:
        cast, carriers = "_as_time_if", [f"restless._if({holds(column.when)}, 1, false)", *carriers]
    arguments = ", ".join([*carriers, its_model])
    return (
        f"restless.{cast}({arguments})"
        if len(arguments) < 70
        else enclosed(f"restless.{cast}(", flowing([*carriers, its_model]), ")")
    )


def table_macro(
    name: str, summary: str, subject: str, columns: Sequence[Column], shows: str | None, reads_all: str | None
) -> str:
    # A model that takes some work is bound once, and not wherever its cast mentions it.
    models = [f"{model(column)} AS _{column.name}_model" for column in columns if column.other_kinds]
    leading: list[str] = []
    trailing = ["unnest(restless._edge(edges, _shown_whole, _shown_text, _restless_shown))"] if shows else []
    for column in columns:
        cast = value(column, f"_{column.name}_model" if column.other_kinds else model(column))
        part = leading if column.when is None or column.leads else trailing
        own = f'"{"_restless_own_" * bool(shows)}{column.name}"'
        if column.when and is_by_name(column.when):
            ways = (f"struct_pack({own} := {cast})", "struct_pack(_restless_own_none := NULL)")
            inside = stacked([f"restless._is_typed(_restless_{column.when.option})", *ways])
            part.append(enclosed("unnest(restless._if(", inside, "))"))
        else:
            part.append(f"{cast} AS {own}")
    listed = "concat({})".format(", ".join(f'"{option}"::VARCHAR' for option in options_of_kind("columns")))
    rows = filled(
        "rows",
        name=name,
        columns=stacked(leading + trailing),
        hits=stacked(
            ["*", f"unnest(_restless_route_{name}(_restless_job, _restless_is_last), max_depth := 2)", *models]
        ),
        options=struct_of([*COLUMN_OPTIONS, *VALUE_OPTIONS, *TABLE_PARAMETERS, subject]),
        side_tables=enclosed("{", side_tables("_side_table"), "}"),
        named=flowing([*(f'"{option}"' for option in options_of_kind("column")), *map(repr, BY_NAME)]),
        listed={None: listed, "true": "NULL::VARCHAR"}.get(reads_all, f"CASE WHEN NOT {reads_all} THEN {listed} END"),
        shows=repr(shows) if shows else "false",
    )
    selection = filled(
        "asked_and_edge_columns" if shows else "asked_columns",
        own=own_names(columns),
        kept=own_names(columns, surely=False),
        rows=rows,
    )
    return filled(
        "verb", name=name, summary=summary, parameters=parameters(["edges"], subject, BY_NAME), selection=selection
    )


def verb_macro(verb: type[Verb]) -> str:
    # A probability may name a column, and vary by row.
    names_any = any(option.kind == "probability" for option in options_of(verb.name).values())
    reads_all = "true" if names_any else '"edge_id" IS NULL' if verb.counts_every_row else None
    return table_macro(verb.name, verb.summary(), verb.subject, verb.columns, verb.shows_edges, reads_all)


def groups_macro() -> str:
    columns = VERBS["reach"].columns
    fields = (value(column, f"_restless_call['models']['{column.name}']", "_restless_hit['{}']") for column in columns)
    return filled(
        "reach_list",
        parameters=parameters(["src", "dst", "time"], "sources"),
        own=own_names(columns),
        models=flowing(f"'{column.name}': \"{column.name}\"" for column in columns),
        empty_columns=stacked(f'{model(column)} AS "{column.name}"' for column in columns),
        options=struct_of([*VALUE_OPTIONS, *TABLE_PARAMETERS]),
        row=struct_of(COLUMN_OPTIONS),
        side_tables=side_tables("_group_side_table"),
        fields=stacked(f"'{column.name}': {field}" for column, field in zip(columns, fields, strict=True)),
    )


def verbs_sql() -> str:
    index = table_macro("create_index", "Index a table once, under a name.", "name", INDEX_COLUMNS, None, "true")
    return (
        WRITTEN
        + ABOUT_VERBS
        + "".join(f"\n{text}\n" for text in [*map(verb_macro, VERBS.values()), groups_macro(), index])
    )


def hits_sql() -> str:
    types = (
        enclosed("NULL::STRUCT(", flowing(map(" ".join, fields_of(function).items())), f')[] AS "{function}"')
        for function in HIT_COLUMNS
    )
    return f"{WRITTEN}{ABOUT_HITS}SELECT\n{textwrap.indent(stacked(types), '    ')};\n"


def handed_side_tables() -> str:
    return stacked(f"    '{name}': restless._hand_column(tables['{name}'], question)" for name in TABLE_PARAMETERS)
