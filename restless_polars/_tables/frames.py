"""Tables from other libraries, as Polars ones."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from contextlib import suppress
from typing import Any
from uuid import UUID

import polars as pl

from .._errors import InputError, did_you_mean
from .series import is_a
from .times import durations
from .zones import has_odd_zone, in_named_zone

Frame = pl.DataFrame | pl.LazyFrame
MAX_ROWS = 2**32 - 2  # Polars numbers rows in 32 bits


def is_table(value: Any) -> bool:
    return (
        isinstance(value, Frame)
        or is_a(value, "pandas", "DataFrame")
        or is_a(value, "pyarrow", "Table", "RecordBatch", "RecordBatchReader")
        or is_a(value, "duckdb", "DuckDBPyRelation")
    )


def as_frame(label: str, table: Any, needed: Collection[str] = ()) -> Frame:
    """Convert any kind of table, of which the question reads the `needed` columns. A LazyFrame stays lazy."""
    if isinstance(table, Frame):
        return table.clone()  # costs nothing, and keeps later edits in place out of a `Graph`
    if isinstance(table, pl.Series) or not (is_table(table) or hasattr(table, "__arrow_c_stream__")):
        raise InputError(
            f"{label} must be a table (Polars, pandas, Arrow or a DuckDB relation), not {type(table).__name__}; "
            "build one with `pl.DataFrame(...)`, or read a file of edges with `rp.read_edges(...)`"
        )
    try:
        if is_a(table, "pandas", "DataFrame"):
            return pl.DataFrame([_from_pandas(column).alias(str(name)) for name, column in table.items()])
        if is_a(table, "duckdb", "DuckDBPyRelation"):
            from .duckdb_columns import read_relation  # which loads PyArrow

            return read_relation(label, table, needed)
        return _from_arrow(label, table) if is_a(table, "pyarrow", "Table") else pl.DataFrame(table)
    except InputError:
        raise
    except (TypeError, ValueError, pl.exceptions.PolarsError) as error:
        raise InputError(f"{label} cannot be read as a table ({error}); give each column one plain type") from error


def _from_pandas(column: Any) -> pl.Series:
    if column.dtype == object and column.empty:
        return pl.Series(dtype=pl.Null)
    if getattr(column.dtype, "tz", None) is not None:
        import pyarrow as pa

        return pl.Series(in_named_zone(pa.array(column.copy())))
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
        elif has_odd_zone(field.type):
            table = table.set_column(position, field.name, in_named_zone(table.column(position)))
    return pl.DataFrame(table)


def collected(frame: Frame) -> pl.DataFrame:
    return frame.collect() if isinstance(frame, pl.LazyFrame) else frame


def require_column(label: str, name: str, columns: Sequence[str], fix: str) -> None:
    if name not in columns:
        raise InputError(f"{label} has no column {name!r}{did_you_mean(name, columns)}, only {list(columns)}; {fix}")
