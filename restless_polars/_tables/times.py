"""The types of time columns, and their units."""

from __future__ import annotations

from fractions import Fraction
from typing import Any, Literal

import numpy as np
import polars as pl
from numpy.typing import NDArray

from .._errors import InputError

SECOND = 10**9
DAY = 86_400 * SECOND
NANOSECONDS = {
    "ns": 1, "us": 10**3, "µs": 10**3, "ms": 10**6, "s": SECOND, "m": 60 * SECOND, "h": 3_600 * SECOND, "d": DAY,
    "w": 7 * DAY,
}  # fmt: skip

# A "local" time is a date, or text without an offset: it is read in the zone of the column, if that has one.
Family = Literal["number", "duration", "time of day", "naive", "zoned", "local"]


def family_of(dtype: pl.DataType) -> Family | None:
    if isinstance(dtype, pl.Datetime):
        return "zoned" if dtype.time_zone else "naive"
    if isinstance(dtype, pl.Date):
        return "local"
    if isinstance(dtype, pl.Time):
        return "time of day"
    if isinstance(dtype, pl.Duration):
        return "duration"
    return "number" if dtype.is_numeric() else None


def are_comparable(one: Family | None, other: Family | None) -> bool:
    return one is not None and (one == other or {one, other} == {"local", "naive"})


def unit_of(dtype: pl.DataType) -> int | Fraction:
    """What one step of a column's stored integers amounts to."""
    if isinstance(dtype, pl.Datetime | pl.Duration):
        return NANOSECONDS[dtype.time_unit]
    if isinstance(dtype, pl.Decimal):
        return Fraction(1, 10**dtype.scale)
    return DAY if isinstance(dtype, pl.Date) else 1


def printable(times: pl.Series, row: int) -> object:
    """A time for a message. Polars panics over one that Python's calendar cannot hold."""
    if times.dtype.is_temporal() and abs((stored := times.cast(pl.Int64)[row]) * unit_of(times.dtype)) > 700_000 * DAY:
        return stored
    return times[row]


def interval_parts(intervals: Any) -> NDArray[Any]:
    layout = np.dtype([("months", "i4"), ("days", "i4"), ("nanoseconds", "i8")])
    return np.frombuffer(intervals.buffers()[1] or b"", layout, len(intervals), intervals.offset * layout.itemsize)


def has_wrapped(parts: NDArray[Any]) -> bool:
    """DuckDB keeps microseconds, and wraps them on the way to nanoseconds if they pass 292 years."""
    return bool((parts["nanoseconds"] % 1_000).any())


def durations(label: str, intervals: Any) -> pl.Series:
    """Read an Arrow array of SQL's INTERVAL, for which Polars has no type."""
    if len(intervals) == 0:
        return pl.Series(dtype=pl.Duration("us"))
    parts = interval_parts(intervals)
    is_null = pl.Series(intervals.is_null())
    present = parts[~is_null.to_numpy()]
    if present["months"].any():
        raise InputError(
            f"{label} has an interval in months, which have no fixed length; give it in days, as in INTERVAL 30 DAY"
        )
    if has_wrapped(present) or (np.abs(present["days"].astype(np.int64)) > 10**8).any():
        raise InputError(f"{label} has an interval that is too long to read; write it in days, at most 100,000,000")
    microseconds = parts["days"].astype(np.int64) * 86_400_000_000 + parts["nanoseconds"] // 1_000
    return pl.Series(microseconds).set(is_null, None).cast(pl.Duration("us"))
