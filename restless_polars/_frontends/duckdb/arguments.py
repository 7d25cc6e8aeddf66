"""The tables and options that a macro hands over in Arrow form, as Polars frames and Python values."""

from __future__ import annotations

from collections.abc import Collection
from decimal import Decimal
from typing import Any

import polars as pl
import pyarrow as pa

from ..._tables.duckdb_columns import read_column
from ..._verbs.catalog import OPTIONS
from .macros import LEFT_OUT_TYPE, NULL_TYPE


class HandedTable:
    """One row of an array of tables, as `_restless_table` builds them."""

    def __init__(self, tables: pa.StructArray, row: int) -> None:
        self.types: dict[str, str] = {column["name"]: column["type"] for column in tables.field("columns")[row].as_py()}
        self._rows = _items(tables.field("rows"), row)

    @property
    def exists(self) -> bool:
        return "_restless_no_table" not in self.types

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


def read_options(options: pa.StructArray, row: int) -> dict[str, Any]:
    """Read the options that one question gives."""
    values = options.field("values")
    return {
        field.name: _value(field.name, values.field(field.name).slice(row, 1), sql_type)
        for field, sql_type in zip(values.type, options.field("types")[row].as_py(), strict=True)
        if sql_type != LEFT_OUT_TYPE
    }


def _value(name: str, one: pa.Array, sql_type: str) -> Any:
    label, kind = f"`{name}`", OPTIONS[name].kind
    # `list(id)` over no rows is a null list, which must mean no ids and not all of them.
    if sql_type == NULL_TYPE or (one.null_count and kind not in ("ids", "sources")):
        return None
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
