"""Columns of side tables that are probably meant as instructions, and would have no effect where they are."""

from __future__ import annotations

from collections.abc import Mapping

from .._errors import InputError
from .by_name import plain
from .declaring import Option, declared_in
from .query import Query
from .values import columns_of

_SYNONYMS = {
    "wait": "max_wait", "maxwaiting": "max_wait", "waitlimit": "max_wait", "hoplimit": "max_hops", "colour": "color",
    "sources": "source", "targets": "target", "arriveuntil": "arrive_by", "leaveuntil": "leave_by", "deadline": "until",
    "departby": "leave_by", "leavebefore": "leave_by", "arrivebefore": "arrive_by", "leaveafter": "leave_since",
    "departsince": "leave_since", "arriveafter": "arrive_since",
}  # fmt: skip
# Results and people's own tables often have these.
_EVERYDAY_WORDS = {"paths", "mode", "missing", "top", "objective", "start", "edge", "color", "vertex"}
# A pair is meant only beside the other end. Elsewhere these say where a record came from, or are a model's label.
_OTHER_ENDS = {"source": "targets", "target": "sources"}
_IN_STARTS = {"since": "leave_since", "until": "arrive_by"}
_OWN_NAMES = {"starts": _IN_STARTS, "sources": {"leave_since": "since"}}
_ASKING = {name: option for name, option in declared_in(Query).items() if option.group == "question"}
_KNOWN = {plain(name): name for option in _ASKING.values() for name in (option.name, *option.keys, *option.columns)}


def refuse_side_columns(query: Query) -> None:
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
            if plain(column) in options and options[plain(column)].by_name:
                raise InputError(
                    f"column {column!r} of `{name}` would have no effect there; give it as a column of the edges, or "
                    "drop it"
                )
            meant = _SYNONYMS.get(plain(column), _KNOWN.get(plain(column)))
            if meant is not None and not _is_metadata(meant, name, columns):
                advice = _advice(meant, name, options)
                raise InputError(f"column {column!r} of `{name}` would have no effect there; {advice}, or drop it")


def _is_metadata(meant: str, table: str, columns: list[str]) -> bool:
    if meant in _OTHER_ENDS:
        is_result = "hops" in columns or "hop" in columns
        return is_result or table not in (_OTHER_ENDS[meant], "starts")
    return meant in _EVERYDAY_WORDS


def _advice(meant: str, table: str, taken: Mapping[str, Option]) -> str:
    if (renamed := _OWN_NAMES.get(table, {}).get(meant, meant)) in taken[table].columns:
        return f"rename it to {renamed!r}"
    places = [
        f"as the column {meant!r} of `{name}`"
        for name, option in _ASKING.items()
        if meant in (*option.keys, *option.columns)
    ]
    places += [f"as the option `{meant}`"] * (meant in _ASKING)
    places += [f"as the column {_IN_STARTS[meant]!r} of `starts`"] if meant in _IN_STARTS else []
    return f"give it {' or '.join(places)}"
