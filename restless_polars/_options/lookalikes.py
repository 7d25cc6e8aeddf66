"""Columns that are probably meant as instructions, and have no effect where they are."""

from __future__ import annotations

import re
from collections.abc import Collection, Mapping

from .._errors import warn
from .declaring import Option, declared_in
from .query import Query, Table
from .values import columns_of

_SYNONYMS = {
    "wait": "max_wait", "maxwaiting": "max_wait", "waitlimit": "max_wait", "hoplimit": "max_hops", "colour": "color",
    "sources": "source", "targets": "target", "arriveuntil": "arrive_by", "leaveuntil": "leave_by", "deadline": "until",
}  # fmt: skip
# Results and people's own tables often have these.
_EVERYDAY_WORDS = {
    "paths",
    "mode",
    "method",
    "missing",
    "seed",
    "progress",
    "top",
    "objective",
    "start",
    "edge",
    "color",
}
_IN_STARTS = {"since": "leave_since", "until": "arrive_by"}
_OWN_NAMES = {"starts": _IN_STARTS, "sources": {"leave_since": "since"}}
_SECOND_TIMES = {"arrivaltime": "arrival_time", "arrival": "arrival_time", "endtime": "end_time"}


def _plain(name: str) -> str:
    return re.sub(r"[\W_]", "", name).lower()


def warn_of_side_columns(query: Query) -> None:
    cls: type = type(query)
    options = declared_in(cls)
    tables = {name: columns_of(table) for name, table in query.tables.items()}
    for name, columns in tables.items():
        # One table may serve several options, and SQL minds no case.
        alike = [other for other in tables if set(map(str.lower, tables[other])) == set(map(str.lower, columns))]
        for column in columns:
            spellings = {column, *(own for other in alike for own in tables[other] if own.lower() == column.lower())}
            if any(not spellings.isdisjoint((*options[other].keys, *options[other].columns)) for other in alike):
                continue
            if advice := _advice(column, name, options):
                warn(f"column {column!r} of `{name}` has no effect there; {advice}, or drop it")


def _advice(column: str, table: str, taken: Mapping[str, Option]) -> str | None:
    options = declared_in(Query)
    known = {_plain(name): name for option in options.values() for name in (option.name, *option.keys, *option.columns)}
    meant = _SYNONYMS.get(_plain(column), known.get(_plain(column)))
    if meant is None or meant in _EVERYDAY_WORDS or meant == "vertex" or (meant == "source" and table == "sources"):
        return None
    if (renamed := _OWN_NAMES.get(table, {}).get(meant, meant)) in taken[table].columns:
        return f"rename it to {renamed!r}"
    places = [
        f"as the column {meant!r} of `{name}`"
        for name, option in options.items()
        if meant in (*option.keys, *option.columns)
    ]
    places += [f"as the option `{meant}`"] * (meant in options)
    places += [f"as the column {_IN_STARTS[meant]!r} of `starts`"] if meant in _IN_STARTS else []
    return f"give it {' or '.join(places)}"


def warn_of_edge_columns(columns: Collection[str], table: Table) -> None:
    for column in () if table.time is None else columns:
        if (option := _SECOND_TIMES.get(_plain(column))) and column not in table.needed:
            warn(
                f"the edges have a column {column!r} that no option names, so it has no effect; pass "
                f"{option}={column!r}, or drop it"
            )
