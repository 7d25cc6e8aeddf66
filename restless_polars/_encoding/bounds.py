"""Limits on waits and on times, from options or from columns, in the clock's ticks. They round inward."""

from __future__ import annotations

import datetime as dt
import math
from dataclasses import dataclass
from fractions import Fraction
from typing import Any
from zoneinfo import ZoneInfo

import numpy as np
import polars as pl
from numpy.typing import NDArray

from .._errors import InputError
from .._kernel.structs import EARLIEST_TIME, LATEST_TIME
from .._options.quantities import EPOCH, INFINITY, Quantity, nanoseconds_in, read_time, read_wait
from .._records import replace
from .._tables.series import as_printed
from .._tables.times import Family, are_comparable, family_of, unit_of
from .clock import Clock, float_keys

_MOST_FLOAT = int(np.finfo(np.float64).max)
_EXAMPLES: dict[Family, str] = {
    "number": "a number",
    "duration": "a timedelta or a duration with a unit, such as '5m'",
    "time of day": "a time of day",
    "naive": "a datetime without a time zone",
    "zoned": "a datetime with a time zone",
    "local": "a date",
}


@dataclass(frozen=True)
class Limit:
    """One end of a range: an option, and a column whose entries take its place where they are not null."""

    label: str
    option: Quantity | None = None
    column: pl.Series | None = None
    column_label: str = ""


@dataclass(frozen=True)
class BoundEncoder:
    """Encodes bounds on waits, or on times, for one time column."""

    clock: Clock
    dtype: pl.DataType
    of_waits: bool

    def range(self, lower: Limit, upper: Limit) -> tuple[NDArray[Any], NDArray[Any]]:
        """Inclusive ends, in the kernel's types: one entry, or one for each row of the columns."""
        low, high = self._ticks(lower, is_lower=True), self._ticks(upper, is_lower=False)
        if len(low) != len(high):
            low, high = np.broadcast_arrays(low, high)
        if self.clock.is_float:
            ends = low.astype(np.float64), high.astype(np.float64)
            return ends if self.of_waits else (float_keys(ends[0]), float_keys(ends[1]))
        least, most, dtype = (0, 2**64 - 1, np.uint64) if self.of_waits else (EARLIEST_TIME, LATEST_TIME, np.int64)
        # Clipping a range that lies wholly outside would let the extreme value in.
        outside = (low > most) | (high < least)
        low, high = (
            (np.minimum(np.maximum(end, least), most) if end.dtype == object else end).astype(dtype)
            for end in (low, high)
        )
        low[outside], high[outside] = most, least
        return low, high

    def _ticks(self, limit: Limit, *, is_lower: bool) -> NDArray[Any]:
        if limit.option is not None:
            fallback = self._tick(limit.label, limit.option, is_lower)
        elif self.clock.is_float:
            fallback = -math.inf if is_lower else math.inf
        else:
            fallback = -INFINITY if is_lower else INFINITY
        if limit.column is None:
            return np.array([fallback], dtype=object)
        column = as_printed(limit.column)
        if not column.has_nulls():
            return self._column_ticks(limit.column_label, column, np.arange(column.len()), is_lower)
        ticks = np.full(column.len(), fallback, dtype=object)
        rows = np.flatnonzero(column.is_not_null().to_numpy())
        ticks[rows] = self._column_ticks(limit.column_label, column.drop_nulls(), rows, is_lower)
        return ticks

    def _tick(self, label: str, quantity: Quantity, is_lower: bool) -> int | float:
        if quantity.length and not is_lower:
            return self._tick(label, replace(quantity, amount=quantity.amount + quantity.length), is_lower=True) - 1
        amount = self.amount(label, quantity)
        if self.clock.is_float:
            return float(amount) if -_MOST_FLOAT <= amount <= _MOST_FLOAT else math.inf if amount > 0 else -math.inf
        tick: int = self._scaled(
            amount.numerator, 1 if amount.denominator == 1 else Fraction(1, amount.denominator), is_lower
        )
        return tick

    def _scaled(self, counts: Any, unit: int | Fraction, is_lower: bool) -> Any:
        """Turn so many units into ticks. `counts` is an integer or an array of them."""
        ratio = 1 if unit == self.clock.unit else Fraction(unit, self.clock.unit)
        shift = 0 if self.of_waits else self.clock.origin * ratio.denominator
        divisor = ratio.denominator * self.clock.stride
        if isinstance(counts, np.ndarray):
            largest = max(-int(counts.min()), int(counts.max()), 1) * ratio.numerator + abs(shift)
            counts = counts if max(largest, divisor) <= LATEST_TIME else counts.astype(object)
        scaled = counts * ratio.numerator - shift
        return -(-scaled // divisor) if is_lower else scaled // divisor

    def _column_ticks(self, label: str, column: pl.Series, rows: NDArray[np.intp], is_lower: bool) -> NDArray[Any]:
        if column.is_empty():
            return np.empty(0, np.int64)
        family = family_of(column.dtype)
        if family == self._family and self.clock.is_float:
            ticks = column.cast(pl.Float64).to_numpy()
            if (ticks >= (0 if self.of_waits else -math.inf)).all():
                return ticks
        elif family == self._family and column.dtype.is_float() and self.clock == Clock():
            numbers = column.cast(pl.Float64).to_numpy()
            if ((numbers >= (0 if self.of_waits else -(2**62))) & (numbers <= 2**62)).all():
                return np.asarray(np.ceil(numbers) if is_lower else np.floor(numbers), np.int64)
        elif are_comparable(family, self._family) and not (column.dtype.is_float() or self.clock.is_float):
            counts = column.to_physical().cast(pl.Int64, strict=False)
            if not counts.has_nulls() and (not self.of_waits or (counts >= 0).all()):
                ends_day = family == "local" and not is_lower
                scaled = self._scaled(counts.to_numpy() + ends_day, unit_of(column.dtype), is_lower or ends_day)
                return np.asarray(scaled - ends_day)
        if column.dtype.is_nested() or column.dtype == pl.Object:
            raise InputError(
                f"{label} has type {column.dtype}; each entry must be {_EXAMPLES[self._family or 'number']}"
            )
        return self._ticks_by_value(label, column, rows, is_lower)

    def _ticks_by_value(self, label: str, column: pl.Series, rows: NDArray[np.intp], is_lower: bool) -> NDArray[Any]:
        """Read each distinct entry as an option would be read. This also words every complaint about a column."""
        read = read_wait if self.of_waits else read_time
        groups = column.rank("dense").to_numpy() - 1
        _, firsts = np.unique(groups, return_index=True)
        ticks = np.empty(len(firsts), dtype=object)
        for first in np.sort(firsts).tolist():
            where = f"{label}, in row {rows[first]},"
            value = column.slice(first, 1) if column.dtype.is_temporal() else column[first]
            ticks[groups[first]] = self._tick(where, read(where, value), is_lower)
        return np.asarray(ticks[groups])

    @property
    def _family(self) -> Family | None:
        family = family_of(self.dtype)
        return "duration" if self.of_waits and self.dtype.is_temporal() else family

    def amount(self, label: str, quantity: Quantity) -> int | Fraction:
        expected = self._family
        if expected in (quantity.family, None) or (self.of_waits and quantity.amount == 0):
            return quantity.amount
        is_since_midnight = (expected, quantity.family) == ("duration", "time of day")
        if are_comparable(expected, quantity.family) or is_since_midnight:
            return quantity.amount
        if isinstance(self.dtype, pl.Datetime) and (expected, quantity.family) == ("zoned", "local"):
            return quantity.amount - _utc_offset(label, quantity, ZoneInfo(str(self.dtype.time_zone)))
        raise InputError(
            f"{label} is {quantity.written!r}, which does not suit times of type {self.dtype}; "
            f"give {_EXAMPLES[expected or 'number']}"
        )


def _utc_offset(label: str, local: Quantity, zone: ZoneInfo) -> int:
    wall_clock = EPOCH + min(dt.timedelta(microseconds=local.amount // 1_000), dt.datetime.max - EPOCH)
    offset = zone.utcoffset(wall_clock)
    # A day begins at its first instant, whatever the clocks do at midnight.
    if offset is None or (offset != zone.utcoffset(wall_clock.replace(fold=1)) and not local.length):
        raise InputError(
            f"{label} is {local.written!r}, which a clock change in {zone} skips or repeats; add its offset"
        )
    return nanoseconds_in(offset)
