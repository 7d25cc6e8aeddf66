"""Results in the fixed types that the functions return. The macros cast them to the input's: see `sql/types.sql`."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import polars as pl
import pyarrow as pa
from numpy.typing import NDArray

from .._tables.times import DAY
from .._verbs.catalog import VERBS
from .._verbs.columns import Column
from .parameters import INDEX_COLUMNS

SHOWN = Column("shown", "id")  # which edge a row shows: its number, or its columns as text
# By function: every column that it may return. Those that were not asked for are null.
HIT_COLUMNS = {
    **{name: (*verb.columns, SHOWN) if verb.shows_edges else verb.columns for name, verb in VERBS.items()},
    "create_index": INDEX_COLUMNS,
    "look_up": (Column("text", "text"),),
}
ARROW_TYPES = {
    "UINTEGER": pa.uint32(), "BIGINT": pa.int64(), "DOUBLE": pa.float64(), "BOOLEAN": pa.bool_(),
    "VARCHAR": pa.large_string(), "BIGINT[]": pa.large_list(pa.int64()), "VARCHAR[]": pa.large_list(pa.large_string()),
}  # fmt: skip
PLAIN_TYPES = {"count": "UINTEGER", "size": "BIGINT", "number": "DOUBLE", "flag": "BOOLEAN", "text": "VARCHAR"}


def carriers_of(column: Column) -> dict[str, str]:
    """The fields that carry a column, with their SQL types."""
    if column.kind in PLAIN_TYPES and not column.other_kinds:
        return {f"_{column.name}": PLAIN_TYPES[column.kind]}
    many = "[]" * (column.kind == "ids")
    return {f"_{column.name}_whole": f"BIGINT{many}", f"_{column.name}_text": f"VARCHAR{many}"}


def fields_of(function: str) -> dict[str, str]:
    return {name: sql_type for column in HIT_COLUMNS[function] for name, sql_type in carriers_of(column).items()}


def carried(columns: Iterable[Column], rows: pl.DataFrame) -> list[pa.Array | None]:
    """An array for each field, or None if it is all null."""
    return [array for column in columns for array in _carried(column, rows.get_column(column.name, default=None))]


def _carried(column: Column, values: pl.Series | None) -> Sequence[pa.Array | None]:
    if values is None:
        return [None] * len(carriers_of(column))
    if len(carriers_of(column)) == 1:
        return [in_arrow(values)]
    items = values.explode(empty_as_null=False, keep_nulls=False) if column.kind == "ids" else values
    plain = _whole_or_text(_as_id(items) if column.kind == "key" else items)
    array = in_arrow(plain)
    if column.kind == "ids":
        array = as_lists(array, values.list.len().fill_null(0).to_numpy(), values.is_null().to_arrow())
    return (None, array) if plain.dtype == pl.String else (array, None)


def in_arrow(values: pl.Series) -> pa.Array:
    """Text comes as offsets and bytes, and not as views."""
    return values.to_arrow(compat_level=pl.CompatLevel.oldest())


def as_lists(items: pa.Array, lengths: NDArray[Any], is_null: pa.Array | None = None) -> pa.Array:
    offsets = pl.Series(np.append(0, np.cumsum(lengths, dtype=np.int64)))  # for NumPy's, Arrow would import pandas
    return pa.LargeListArray.from_arrays(offsets.to_arrow(), items, mask=is_null)


def _as_id(keys: pl.Series) -> pl.Series:
    """Keys are cast as ids are, which is quick to bind. So those that are times go as text that SQL reads."""
    if isinstance(keys.dtype, pl.Duration):
        return keys.dt.total_microseconds().cast(pl.String) + " microseconds"
    return keys.dt.to_string("iso") if keys.dtype.is_temporal() else keys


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
