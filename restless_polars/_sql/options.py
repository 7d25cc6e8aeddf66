"""The options of a job's questions, as the core takes them."""

from __future__ import annotations

from collections.abc import Mapping
from decimal import Decimal
from typing import Any

import polars as pl
import pyarrow as pa

from .._errors import InputError
from .._kernel.resources import thread_count
from .._tables.duckdb_columns import read_column, respelt_uuids
from .._tables.series import as_printed
from .._tables.sql_types import NULL_TYPE, field_types
from .._verbs.catalog import OPTIONS
from .parameters import LEFT_OUT, NAMING_OPTIONS, TABLE_PARAMETERS
from .tables import HandedTable, Tables

_LISTS = ("ids", "sources", "colors")


class Options:
    """In a lateral call or a GROUP BY most are the same for every question, and are read once."""

    def __init__(
        self,
        values: pa.StructArray,
        types: str,
        side_tables: Mapping[str, Tables],
        threads: int,
        defaults: Mapping[str, Any],
        subject: str,
    ) -> None:
        self._constant = dict(defaults)
        self._varying: dict[str, tuple[pa.Array, str]] = {}
        for (name, sql_type), column in zip(field_types(types).items(), values.flatten(), strict=True):
            if name in TABLE_PARAMETERS:
                _refuse_null_name(name, column, sql_type)
            elif len(column) > 1 and not column[1:].equals(column[:-1]):
                self._varying[name] = column, sql_type
            elif sql_type != "VARCHAR" or column[0].as_py() != LEFT_OUT:
                self._constant[name] = _value(name, column[:1], sql_type, subject)
        self._side_tables, self._most_threads = side_tables, threads
        self._usual_threads = threads if threads < thread_count(None) else None
        self._side_frames: dict[str, pl.DataFrame] = {}  # of the last question

    def repeats(self, question: int) -> bool:
        """Whether a question has the options of the one before it."""
        return all(column[question] == column[question - 1] for column, _ in self._varying.values()) and all(
            tables.keys[question] == tables.keys[question - 1] for tables in self._side_tables.values()
        )

    @property
    def varying(self) -> set[str]:
        """The parameters that are not the same in every question."""
        return {*self._varying, *(name for name, tables in self._side_tables.items() if not tables.are_the_same)}

    def single_ids(self, name: str) -> pl.Series | None:
        """An option of all questions, if each gives it one id."""
        column, sql_type = self._varying[name]
        if pa.types.is_nested(column.type):
            return None
        return read_column(f"`{name}`", column, sql_type)

    def own_to(self, question: int, but: str = "") -> dict[str, Any]:
        varying = (entry for entry in self._varying.items() if entry[0] != but)
        return {name: _value(name, column[question : question + 1], sql_type) for name, (column, sql_type) in varying}

    def of(self, question: int, edges: HandedTable) -> dict[str, Any]:
        options = self._constant | self.own_to(question)
        options |= {name: edges.spelling(options[name]) for name in NAMING_OPTIONS if name in options}
        if self._side_tables.keys() >= {"starts", "source_table"}:
            raise InputError("`starts` replaces `source_table`; leave that out, and use a column 'source'")
        for parameter, tables in self._side_tables.items():
            name = TABLE_PARAMETERS[parameter]
            if options.get(name) is not None:
                raise InputError(f"`{name}` and `{parameter}` both give the {name}; leave one out")
            if parameter not in self._side_frames or tables.keys[question] != tables.keys[question - 1]:
                self._side_frames[parameter] = _side_frame(name, tables[question])
            options[name] = self._side_frames[parameter]
        options["threads"] = self._threads(options.get("threads"))
        return options

    def _threads(self, given: Any) -> Any:
        """DuckDB's own number is the most."""
        if given is None:
            return self._usual_threads
        return min(given, self._most_threads) if type(given) is int else given


def _refuse_null_name(parameter: str, names: pa.Array, sql_type: str) -> None:
    if names.null_count and sql_type != NULL_TYPE:
        raise InputError(f"`{parameter}` is a NULL of type {sql_type}; give a table's name, or leave it out")


def _side_frame(option: str, table: HandedTable) -> pl.DataFrame:
    frame = table.frame_as((*OPTIONS[option].keys, *OPTIONS[option].columns))
    if option == "starts" and frame.schema.get("start", pl.Null).is_nested():
        raise InputError("column 'start' of `starts` is nested; cast it to VARCHAR, or number the rows and join")
    return frame


def _value(name: str, one: pa.Array, sql_type: str, subject: str = "sources") -> Any:
    label, kind = f"`{name}`", OPTIONS[name].kind if name in OPTIONS else "name"
    if sql_type == NULL_TYPE and name in ("sources", subject):
        raise InputError(f"{label} is NULL, as a parameter or a variable that is not set is; leave it out to mean all")
    if sql_type == NULL_TYPE or (one.null_count and kind in ("column", "columns", "name")):
        return None
    # `list(id)` over no rows is a null list, which must mean no ids and not all of them.
    if one.null_count and kind not in ("ids", "sources"):
        fix = f", or write a plain `{name} := NULL` if that is meant" if OPTIONS[name].takes_none else ""
        raise InputError(f"{label} is a NULL of type {sql_type}, as from a query that finds no row; give a value{fix}")
    if kind not in _LISTS and sql_type in ("VARCHAR", "INTEGER", "BIGINT"):
        return one[0].as_py()
    if kind in _LISTS:
        if sql_type.endswith("]"):
            items = one[0].values if one[0].is_valid else one.values[:0]
            return read_column(label, items, sql_type[: sql_type.rindex("[")])
        return read_column(label, one, sql_type)
    series = read_column(label, one, sql_type)
    if series.dtype.is_temporal() and kind in ("wait", "time"):
        return series  # Python's own types would lose the nanoseconds
    value = as_printed(series).to_list()[0]
    # In SQL, 0.5 is a DECIMAL. Only waits, times and ratios need it exact.
    return float(value) if isinstance(value, Decimal) and kind not in ("wait", "time", "ratio") else value


def matching_uuids(options: dict[str, Any], edges: HandedTable, columns: Mapping[str, Any]) -> dict[str, Any]:
    """UUIDs are compared as text, and SQL lets them be written in many ways. `columns` are by their options."""
    has_uuids = {option for option in ("src", "dst", "edge_id") if edges.types.get(str(columns.get(option))) == "UUID"}
    if has_uuids - {"edge_id"}:
        options = {name: _ids_as_uuids(name, value) for name, value in options.items()}
    if "edge_id" in has_uuids and "starts" in options:
        options = options | {"starts": as_uuids(options["starts"], "edge")}
    return options


def _ids_as_uuids(name: str, value: Any) -> Any:
    if isinstance(value, pl.DataFrame):
        return as_uuids(value, "vertex", "source", "target")
    is_text = isinstance(value, pl.Series) and value.dtype == pl.String
    return respelt_uuids(value) if is_text and OPTIONS[name].kind in ("ids", "sources") else value


def as_uuids(frame: pl.DataFrame, *names: str) -> pl.DataFrame:
    return frame.with_columns(respelt_uuids(frame[name]) for name in names if frame.schema.get(name) == pl.String)
