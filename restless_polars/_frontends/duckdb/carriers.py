"""Results in the fixed types that the Python functions return. `sql/types.sql` casts them to the input's types."""

from __future__ import annotations

from collections.abc import Sequence

import polars as pl
import pyarrow as pa

_CARRIER = pa.struct({"whole": pa.int64(), "text": pa.large_string()})
_SQL_NAMES = {
    _CARRIER: "STRUCT(whole BIGINT, text VARCHAR)",
    pa.large_list(_CARRIER): "STRUCT(whole BIGINT, text VARCHAR)[]",
    pa.bool_(): "BOOLEAN",
    pa.uint32(): "UINTEGER",
    pa.int64(): "BIGINT",
    pa.float64(): "DOUBLE",
}

_BYTES_PER_VALUE = 32

_PROOF = {"proven": pa.bool_(), "bound": _CARRIER}
_ROUTE = {"hops": pa.uint32(), "cost": _CARRIER, "path": pa.large_list(_CARRIER), **_PROOF}
# Every column that a verb may give. Those that were not asked for are returned as nulls.
_COLUMNS = {
    "reach": {"source": _CARRIER, "vertex": _CARRIER, "arrival": _CARRIER, **_ROUTE},
    "origins": {"target": _CARRIER, "vertex": _CARRIER, "departure": _CARRIER, **_ROUTE},
    "arrivals": {"source": _CARRIER, "vertex": _CARRIER, "hops": pa.uint32(), "arrival": _CARRIER, **_PROOF},
    "paths": {
        **dict.fromkeys(("source", "vertex", "src", "dst", "time", "cost"), _CARRIER),
        "hop": pa.uint32(),
        "_restless_row": pa.int64(),
        "_restless_position": pa.int64(),
        **_PROOF,
    },
    "spread": {"source": _CARRIER, "time": _CARRIER, "reached": pa.uint32(), "share": pa.float64(), **_PROOF},
    "isolate": {"rank": pa.uint32(), "vertex": _CARRIER, "reached": pa.float64(), **_PROOF},
}


def return_type(verb: str) -> str:
    fields = ", ".join(f'"{name}" {_SQL_NAMES[dtype]}' for name, dtype in _COLUMNS[verb].items())
    return f"STRUCT({fields})[]"


def as_lists(verb: str, results: Sequence[pl.DataFrame]) -> pa.Array:
    """Make each result one list of rows."""
    rows = pl.concat(results, rechunk=True)
    if verb == "paths":
        rows = rows.with_row_index("_restless_position")
    columns = {
        name: _column(rows[name], dtype) if name in rows else pa.nulls(rows.height, dtype)
        for name, dtype in _COLUMNS[verb].items()
    }
    structs = pa.StructArray.from_arrays(list(columns.values()), list(columns))
    return _lists(structs, pl.Series([result.height for result in results]))


def _lists(items: pa.Array, lengths: pl.Series) -> pa.Array:
    """Cut the items into lists. A null length makes a null list."""
    offsets = pl.Series([0]).append(lengths.fill_null(0).cast(pl.Int64)).cum_sum()
    return pa.LargeListArray.from_arrays(offsets.to_arrow(), items, mask=lengths.is_null().to_arrow())


def _column(values: pl.Series, dtype: pa.DataType) -> pa.Array:
    if dtype == _CARRIER:
        return _carried(values)
    if pa.types.is_large_list(dtype):
        return _lists(_carried(values.explode(empty_as_null=False, keep_nulls=False)), values.list.len())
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
    if dtype.is_integer() or dtype in (pl.Date, pl.Null):
        whole = values.cast(pl.Int64, strict=False)
        if whole.null_count() == values.null_count():
            return whole
    return values.cast(pl.String)


def size_in_duckdb(verb: str, result: pl.DataFrame) -> int:
    """About how many bytes the result takes on its way into DuckDB, where a null is as wide as a value."""
    steps = result["path"].list.len().cast(pl.Int64).sum() if verb != "paths" and "path" in result else 0
    return _BYTES_PER_VALUE * (result.height * len(_COLUMNS[verb]) + int(steps))
