"""Tables and lists from other libraries, as Polars ones."""

from __future__ import annotations

import sys
from collections.abc import Collection, Iterable, Sequence
from contextlib import suppress
from decimal import Decimal
from typing import Any
from uuid import UUID

import numpy as np
import polars as pl

from .._errors import InputError, did_you_mean

Frame = pl.DataFrame | pl.LazyFrame
_ID_CLASSES = (int, str, bytes, float, UUID, Decimal)


def _is_a(value: Any, module: str, *names: str) -> bool:
    """Like `isinstance`, without importing a library that the user has not."""
    library = sys.modules.get(module)
    return library is not None and isinstance(value, tuple(getattr(library, name) for name in names))


def is_table(value: Any) -> bool:
    return (
        isinstance(value, Frame)
        or _is_a(value, "pandas", "DataFrame")
        or _is_a(value, "pyarrow", "Table", "RecordBatch", "RecordBatchReader")
        or _is_a(value, "duckdb", "DuckDBPyRelation")
    )


def as_frame(label: str, table: Any, needed: Collection[str] = ()) -> Frame:
    """Convert any kind of table, of which the question reads the `needed` columns. A LazyFrame stays lazy."""
    if isinstance(table, Frame):
        return table.clone()  # costs nothing, and keeps later edits in place out of a `Graph`
    if isinstance(table, pl.Series) or not (is_table(table) or hasattr(table, "__arrow_c_stream__")):
        raise InputError(
            f"{label} must be a table (Polars, pandas, Arrow or a DuckDB relation), not {type(table).__name__}; "
            "build one with `pl.DataFrame(...)`, or read a file with `rp.read_edges(...)`"
        )
    try:
        if _is_a(table, "pandas", "DataFrame"):
            return pl.DataFrame([_from_pandas(column).alias(str(name)) for name, column in table.items()])
        if _is_a(table, "duckdb", "DuckDBPyRelation"):
            from .duckdb_columns import read_relation  # which loads PyArrow

            return read_relation(label, table, needed)
        return _from_arrow(label, table) if _is_a(table, "pyarrow", "Table") else pl.DataFrame(table)
    except InputError:
        raise
    except (TypeError, ValueError, pl.exceptions.PolarsError) as error:
        raise InputError(f"{label} cannot be read as a table ({error}); give each column one plain type") from error


def _from_pandas(column: Any) -> pl.Series:
    if column.dtype == object and column.empty:
        return pl.Series(dtype=pl.Null)
    if not (column.dtype == object and isinstance(column.iloc[0], UUID)):
        # A column of mixed objects matters only if it is used. The copy keeps later edits out of a `Graph`.
        with suppress(TypeError, ValueError, OverflowError, NotImplementedError):
            return pl.Series(pl.from_pandas(column.copy()))
    return pl.Series(column.to_list(), dtype=pl.Object)


def _from_arrow(label: str, table: Any) -> pl.DataFrame:
    import pyarrow as pa

    for position, field in enumerate(table.schema):
        if pa.types.is_interval(field.type):
            column = durations(f"column {field.name!r} of {label}", table.column(position).combine_chunks())
            table = table.set_column(position, field.name, column.to_arrow())
    return pl.DataFrame(table)


def durations(label: str, intervals: Any) -> pl.Series:
    """Read an Arrow array of SQL's INTERVAL, for which Polars has no type."""
    if len(intervals) == 0:
        return pl.Series(dtype=pl.Duration("us"))
    layout = np.dtype([("months", "i4"), ("days", "i4"), ("nanoseconds", "i8")])
    parts = np.frombuffer(intervals.buffers()[1], layout, len(intervals), intervals.offset * layout.itemsize)
    is_null = pl.Series(intervals.is_null())
    present = parts[~is_null.to_numpy()]
    if present["months"].any():
        raise InputError(
            f"{label} has an interval in months, which have no fixed length; give it in days, as in INTERVAL 30 DAY"
        )
    # DuckDB keeps microseconds, and wraps them on the way to nanoseconds if they pass 292 years.
    if (present["nanoseconds"] % 1_000).any() or (np.abs(present["days"].astype(np.int64)) > 10**8).any():
        raise InputError(f"{label} has an interval that is too long to read; write it in days, at most 100,000,000")
    microseconds = parts["days"].astype(np.int64) * 86_400_000_000 + parts["nanoseconds"] // 1_000
    return pl.Series(microseconds).set(is_null, None).cast(pl.Duration("us"))


def collected(frame: Frame) -> pl.DataFrame:
    return frame.collect() if isinstance(frame, pl.LazyFrame) else frame


def require_column(label: str, name: str, columns: Sequence[str], fix: str) -> None:
    if name not in columns:
        raise InputError(f"{label} has no column {name!r}{did_you_mean(name, columns)}, only {list(columns)}; {fix}")


def unnamed(column: pl.Series) -> pl.Series:
    """Polars takes a name like `^a$` for a pattern, even on a Series. So drop a user's name before any work."""
    return column.alias("")


def first_row(is_wrong: pl.Series | np.ndarray[Any, Any]) -> int:
    return int(np.argmax(np.asarray(is_wrong)))


def refuse_gaps(label: str, column: pl.Series, fix: str) -> None:
    """Raise if the column has a null or a NaN."""
    column = unnamed(column)
    if column.has_nulls():
        gap, is_gap = "null", column.is_null()
    elif column.dtype.is_float() and (is_gap := column.is_nan()).any():
        gap = "NaN"
    else:
        return
    raise InputError(
        f"{label} is {gap} in {is_gap.sum()} of {column.len()} rows, first in row {first_row(is_gap)}; {fix}"
    )


def as_series(label: str, values: Any) -> pl.Series:
    """Read one id or colour, or any iterable of them."""
    if isinstance(values, pl.Expr):
        raise InputError(f"{label} takes values, not an expression; evaluate it first, as in `df['column']`")
    if isinstance(values, pl.Series):
        series = unnamed(values)
    elif _is_a(values, "pyarrow", "Array", "ChunkedArray") or (
        isinstance(values, np.ndarray) and values.ndim == 1 and values.dtype.kind in "iuf"
    ):
        series = pl.Series(values)
    elif isinstance(values, str | bytes) or not isinstance(values, Iterable):
        series = _from_list(label, [values])
    else:
        series = _from_list(label, list(np.atleast_1d(values) if isinstance(values, np.ndarray) else values))
    refuse_gaps(label, series, "leave those out")
    return series


def _from_list(label: str, values: list[Any]) -> pl.Series:
    classes = set(map(type, values)) - {type(None)}
    if any(issubclass(kind, np.generic) for kind in classes):
        return _from_list(label, [value.item() if isinstance(value, np.generic) else value for value in values])
    for kind in classes:
        if issubclass(kind, bool) or not issubclass(kind, _ID_CLASSES):
            example = next(value for value in values if isinstance(value, kind))
            raise InputError(f"{label} has {example!r} of type {kind.__name__}; use integers, strings, bytes or UUIDs")
    kinds = {next(base for base in _ID_CLASSES if issubclass(kind, base)) for kind in classes}
    if len(kinds) > 1:
        raise InputError(f"{label} mixes {' and '.join(sorted(kind.__name__ for kind in kinds))}; use one type")
    if kinds != {int} or None in values:
        return pl.Series(values, strict=False)
    least, most = min(values), max(values)
    for dtype, start, stop in ((pl.Int64, -(2**63), 2**63), (pl.Int128, -(2**127), 2**127), (pl.UInt128, 0, 2**128)):
        if start <= least and most < stop:
            return pl.Series(values, dtype=dtype)
    raise InputError(f"{label} has integers that do not fit in 128 bits; use strings for such ids")
