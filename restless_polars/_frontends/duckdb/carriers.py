"""Results in the fixed types that the Python functions return. The macros cast them to the input's types."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
import polars as pl
import pyarrow as pa
from numpy.typing import NDArray

from ..._tables.times import DAY
from ..._tuning import SQL_BYTES_PER_VALUE
from ..._verbs.catalog import VERBS
from ..._verbs.verb import Verb

_CARRIER = pa.struct({"whole": pa.int64(), "text": pa.large_string()})
_SQL_NAMES = {
    _CARRIER: "STRUCT(whole BIGINT, text VARCHAR)",
    pa.large_list(_CARRIER): "STRUCT(whole BIGINT, text VARCHAR)[]",
    pa.bool_(): "BOOLEAN",
    pa.uint32(): "UINTEGER",
    pa.int64(): "BIGINT",
    pa.float64(): "DOUBLE",
}

_BY_KIND = {"ids": pa.large_list(_CARRIER), "count": pa.uint32(), "number": pa.float64(), "flag": pa.bool_()}


def _columns(verb: type[Verb]) -> dict[str, pa.DataType]:
    """Every column that the verb may give. Those that were not asked for are returned as nulls."""
    columns = {
        column.name: _CARRIER if column.other_kinds else _BY_KIND.get(column.kind, _CARRIER) for column in verb.columns
    }
    return columns | ({"_restless_row": pa.int64()} if verb.shows_edges else {})


_COLUMNS = {name: _columns(verb) for name, verb in VERBS.items()}


def return_type(verb: str) -> str:
    fields = ", ".join(f'"{name}" {_SQL_NAMES[dtype]}' for name, dtype in _COLUMNS[verb].items())
    return f"STRUCT({fields})[]"


def as_lists(verb: str, results: Sequence[pl.DataFrame]) -> pa.Array:
    """Make each result one list of rows."""
    rows = pl.concat(results, rechunk=True)
    if "start" in _COLUMNS[verb] and rows.columns[0] == "start":
        rows = rows.with_columns(_as_id(rows["start"]))
    columns = {
        name: _column(rows[name], dtype) if name in rows else pa.nulls(rows.height, dtype)
        for name, dtype in _COLUMNS[verb].items()
    }
    structs = pa.StructArray.from_arrays(list(columns.values()), list(columns))
    return _copied(_lists(structs, np.array([result.height for result in results])))


def _copied(values: pa.Array) -> pa.Array:
    """Freeing NumPy's memory takes the GIL, which DuckDB 1.4 may hold while it waits for the thread that frees it."""
    return pa.concat_arrays([values])


def _as_id(keys: pl.Series) -> pl.Series:
    """Keys are cast as ids are, which is quick to bind. So those that are times go as text that SQL reads."""
    if isinstance(keys.dtype, pl.Duration):
        return keys.dt.total_microseconds().cast(pl.String) + " microseconds"
    return keys.dt.to_string("iso") if keys.dtype.is_temporal() else keys


def _lists(items: pa.Array, lengths: NDArray[Any], is_null: pa.Array | None = None) -> pa.Array:
    offsets = pl.Series(np.append(0, np.cumsum(lengths, dtype=np.int64)))  # for NumPy's, Arrow would import pandas
    return pa.LargeListArray.from_arrays(offsets.to_arrow(), items, mask=is_null)


def _column(values: pl.Series, dtype: pa.DataType) -> pa.Array:
    if dtype == _CARRIER:
        return _carried(values)
    if pa.types.is_large_list(dtype):
        items = _carried(values.explode(empty_as_null=False, keep_nulls=False))
        return _lists(items, values.list.len().fill_null(0).to_numpy(), values.is_null().to_arrow())
    return values.to_arrow().cast(dtype)


def _carried(values: pl.Series) -> pa.Array:
    plain = _whole_or_text(values)
    parts = [pa.nulls(values.len(), field.type) for field in _CARRIER]
    parts[plain.dtype == pl.String] = plain.to_arrow(compat_level=pl.CompatLevel.oldest())
    return pa.StructArray.from_arrays(parts, fields=list(_CARRIER))


def _whole_or_text(values: pl.Series) -> pl.Series:
    """Whole numbers are quick, so they carry all that fits in one. Text carries the rest exactly."""
    dtype = values.dtype
    if isinstance(dtype, pl.Datetime):
        if dtype.time_unit != "ns":
            return values.dt.epoch("us")
        return values.dt.to_string("%Y-%m-%d %H:%M:%S%.9f%:z") if dtype.time_zone else values.dt.epoch("ns")
    if isinstance(dtype, pl.Duration):
        return values.dt.total_microseconds()
    if isinstance(dtype, pl.Time):
        return values.dt.to_string("%H:%M:%S%.9f")
    if isinstance(dtype, pl.Binary):
        return values.bin.encode("hex").str.replace_all("(..)", r"\x$1")
    if dtype == pl.Date:  # as a timestamp, where that is in range
        days = values.cast(pl.Int64)
        return (
            days * (DAY // 1_000)
            if (days.abs() < 10**8).all()
            else values.dt.to_string("%Y-%m-%d").str.strip_prefix("+")
        )
    if dtype.is_integer() or dtype == pl.Null:
        whole = values.cast(pl.Int64, strict=False)
        if whole.null_count() == values.null_count():
            return whole
    return values.cast(pl.String)


def size_in_duckdb(verb: str, result: pl.DataFrame) -> int:
    """About how many bytes the result takes on its way into DuckDB, where a null is as wide as a value."""
    lists = [column.name for column in VERBS[verb].columns if column.kind == "ids" and column.name in result]
    n_items = sum(int(result[name].list.len().cast(pl.Int64).sum()) for name in lists)
    return SQL_BYTES_PER_VALUE * (result.height * len(_COLUMNS[verb]) + n_items)
