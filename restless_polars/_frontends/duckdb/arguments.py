"""The tables and options that a macro hands over in Arrow form, as Polars frames and Python values."""

from __future__ import annotations

import re
from collections.abc import Collection
from decimal import Decimal
from functools import lru_cache
from typing import Any

import polars as pl
import pyarrow as pa

from ..._macros import LEFT_OUT
from ..._tables.duckdb_columns import read_column
from ..._verbs.catalog import OPTIONS

NULL_TYPE = '"NULL"'
_TYPE_TOKEN = re.compile(r"""[(),]|"[^"]*"|'[^']*'""")
_FIELD = re.compile(r' ?(?:"((?:[^"]|"")*)"|(\S+)) (.*?)(?: COLLATE \S+)?', re.DOTALL)


@lru_cache(maxsize=64)
def field_types(struct_type: str) -> dict[str, str]:
    """Split a type such as `STRUCT(a INTEGER, "b c" DECIMAL(9,2))`."""
    types, depth, start = {}, 0, len("STRUCT(")
    for token in _TYPE_TOKEN.finditer(struct_type):
        depth += (token[0] == "(") - (token[0] == ")")
        if (token[0], depth) in ((",", 1), (")", 0)):
            field = _FIELD.fullmatch(struct_type, start, token.start())
            assert field is not None
            types[field[2] or field[1].replace('""', '"')] = field[3]
            start = token.end()
    return types


class HandedTable:
    """One row of an array of tables, as `PythonRoute.table` builds them."""

    def __init__(self, tables: pa.StructArray, row: int) -> None:
        self.types = field_types(tables.field("columns")[row].as_py())
        self._rows = _items(tables.field("rows"), row)

    def spelling(self, name: Any) -> Any:
        """The table's own spelling of a column's name, as SQL minds no case. Any other value stays as it is."""
        if isinstance(name, list):
            return list(map(self.spelling, name))
        if not isinstance(name, str) or name in self.types:
            return name
        return next((own for own in self.types if own.lower() == name.lower()), name)

    def frame(self, names: Collection[str]) -> pl.DataFrame:
        """Read the named columns. The others are there as nulls, for messages that list or suggest columns."""
        return pl.DataFrame(
            [
                read_column(f"column {name!r}", self._rows.field(name), sql_type).alias(name)
                if name in names
                else pl.Series(name, pa.nulls(len(self._rows)))
                for name, sql_type in self.types.items()
                if name in names or not name.startswith("_restless_")
            ]
        )


def read_options(options: pa.StructArray, struct_type: str, row: int) -> dict[str, Any]:
    """Read the options that one question gives."""
    return {
        name: _value(name, values.slice(row, 1), sql_type)
        for (name, sql_type), values in zip(field_types(struct_type).items(), options.flatten(), strict=True)
        if name in OPTIONS and (sql_type != "VARCHAR" or values[row].as_py() != LEFT_OUT)
    }


def _value(name: str, one: pa.Array, sql_type: str) -> Any:
    label, kind = f"`{name}`", OPTIONS[name].kind
    # `list(id)` over no rows is a null list, which must mean no ids and not all of them.
    if sql_type == NULL_TYPE or (one.null_count and kind not in ("ids", "sources")):
        return None
    if kind not in ("ids", "sources", "colors") and sql_type in ("VARCHAR", "INTEGER"):
        return one[0].as_py()
    if kind in ("ids", "sources", "colors"):
        if sql_type.endswith("]"):
            return read_column(label, _items(one, 0), sql_type[: sql_type.rindex("[")])
        return read_column(label, one, sql_type)
    series = read_column(label, one, sql_type)
    if series.dtype.is_temporal() and kind in ("wait", "time"):
        return series  # Python's own types would lose the nanoseconds
    value = series.to_numpy()[0] if kind == "ratio" and series.dtype == pl.Float32 else series.to_list()[0]
    # In SQL, 0.5 is a DECIMAL. Only waits, times and ratios need it exact.
    return float(value) if isinstance(value, Decimal) and kind not in ("wait", "time", "ratio") else value


def _items(lists: pa.Array, row: int) -> pa.Array:
    """One list's items. Aggregating no rows gives a null list."""
    return lists[row].values if lists[row].is_valid else lists.values.slice(0, 0)
