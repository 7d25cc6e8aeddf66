"""Write a case's plain numbers as the ids, times and waits that users have, and read the answers back."""

from collections.abc import Callable
from datetime import UTC, date, datetime, timedelta
from decimal import Decimal
from typing import NamedTuple

import polars as pl


class Ids(NamedTuple):
    """A spelling of vertex numbers that keeps their order."""

    dtype: pl.DataType
    write: Callable
    read: Callable


class Amounts(NamedTuple):
    dtype: pl.DataType
    write: Callable


class Clock(NamedTuple):
    dtype: pl.DataType
    origin: object
    step: object
    wait_unit: str | None = None  # write waits as duration strings in this unit
    is_rounded: bool = False  # floats stand for the short decimals that they print as

    def time(self, ticks):
        return None if ticks is None else self._rounded(self.origin + ticks * self.step)

    def wait(self, ticks):
        return None if ticks is None else self._rounded(ticks * self.step)

    def _rounded(self, value):
        return round(value, 3) if self.is_rounded else value

    def wait_option(self, ticks):
        return f"{ticks}{self.wait_unit}" if self.wait_unit and ticks is not None else self.wait(ticks)

    @property
    def wait_dtype(self):
        return pl.Duration("us") if self.dtype.is_temporal() else self.dtype

    @property
    def zero(self):
        """The tick at which the times are zero, or at the epoch."""
        if not self.dtype.is_temporal():
            return self._rounded(-self.origin / self.step)
        return (self.origin.replace(1970, 1, 1, *[0, 0] * (self.dtype != pl.Date)) - self.origin) / self.step

    def read_wait(self, value):
        return None if value is None else self._rounded(value / self.step)

    def read_time(self, value):
        return None if value is None else self._rounded((value - self.origin) / self.step)


IDS = {
    "small": Ids(pl.Int64, int, int),
    "unsigned": Ids(pl.UInt32, int, int),
    "sparse": Ids(pl.Int64, lambda vertex: vertex * 10**9 - 2**62, lambda value: (value + 2**62) // 10**9),
    "text": Ids(pl.String, "v{:06}".format, lambda value: int(value[1:])),
}

AMOUNTS = {
    "whole": Amounts(pl.Int64, int),
    "cents": Amounts(pl.Decimal(18, 2), lambda amount: Decimal(amount).scaleb(-2)),
    # No float tells these from the amounts that lie on a bound.
    "vast": Amounts(pl.Int128, lambda amount: amount * 10**35 + amount % 3),
    "unsigned": Amounts(pl.UInt128, lambda amount: amount << 121),
    "float": Amounts(pl.Float64, lambda amount: amount / 10),
    "narrow float": Amounts(pl.Float32, lambda amount: amount / 100),
}

CLOCKS = {
    "integer": Clock(pl.Int64, 0, 1),
    "narrow": Clock(pl.Int32, -7, 3),
    "vast": Clock(pl.Int64, -(2**62), 10**12 + 1),
    "float": Clock(pl.Float64, 0.0, 1.0),
    "quarters": Clock(pl.Float64, -1.5, 0.25),
    "tenths": Clock(pl.Float64, -0.6, 0.1, is_rounded=True),
    "narrow tenths": Clock(pl.Float32, 0.0, 0.1, is_rounded=True),
    "minutes": Clock(pl.Datetime("us"), datetime(1969, 12, 31, 23, 55), timedelta(minutes=1), "m"),
    # The clocks go back in the fourth hour.
    "zoned": Clock(pl.Datetime("ns", "Europe/Helsinki"), datetime(2023, 10, 28, 22, tzinfo=UTC), timedelta(hours=1)),
    "days": Clock(pl.Date, date(2024, 2, 26), timedelta(days=1), "d"),
}
