"""Times as the kernel's int64 keys, and back. All arithmetic on whole ticks is exact."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

from .._errors import InputError, LimitError
from .._kernel.structs import EARLIEST_TIME, LATEST_TIME
from .._tables.series import as_printed, unnamed
from .._tables.times import unit_of


def float_keys(times: NDArray[np.float64]) -> NDArray[np.int64]:
    return _flip_negatives((times + 0.0).view(np.int64))  # adding 0.0 copies, and turns -0.0 into 0.0


def _flip_negatives(bits: NDArray[np.int64]) -> NDArray[np.int64]:
    np.bitwise_xor(bits, LATEST_TIME, out=bits, where=bits < 0)
    return bits


def is_wide(dtype: pl.DataType) -> bool:
    """Whether the stored integers may not fit in int64."""
    return isinstance(dtype, pl.UInt64 | pl.Int128 | pl.UInt128 | pl.Decimal)


def _survives(column: pl.Series, dtype: pl.DataType) -> bool:
    if column.dtype.is_float() and dtype.is_float():
        return True
    return column.cast(dtype, strict=False).cast(column.dtype, strict=False).equals(column)


def _wide(number: int) -> pl.Series:
    return pl.Series([number], dtype=pl.Int128)


@dataclass(frozen=True)
class Clock:
    """A key stands for the time `(origin + key * stride) * unit`, or holds the bits of a float.

    `origin` and `stride` are 0 and 1 unless the times do not fit in int64 as they are.
    """

    is_float: bool = False
    unit: int | Fraction = 1  # in nanoseconds for temporal columns
    origin: int = 0
    stride: int = 1

    @classmethod
    def fit(cls, columns: Sequence[pl.Series]) -> Clock:
        """Choose keys that hold every time of the columns exactly. A second one may have nulls."""
        columns = [
            columns[0],
            *(unnamed(end).drop_nulls().alias(end.name) for end in columns[1:] if end.dtype != pl.Null),
        ]
        if any(column.dtype.is_float() for column in columns):
            return cls._fit_floats(columns)
        clock = cls(unit=min(unit_of(column.dtype) for column in columns))
        if columns[0].is_empty() or all(clock._holds_as_stored(column.dtype) for column in columns):
            return clock
        stored = [(unnamed(column).to_physical(), clock._factor(column.dtype)) for column in columns if column.len()]
        ends = [int(end) * factor for column, factor in stored for end in (column.min(), column.max())]  # type: ignore[arg-type]
        least, most = min(ends), max(ends)
        if least >= EARLIEST_TIME and most <= LATEST_TIME:
            return clock
        # A Decimal's scale, or a finer unit, often adds nothing but zeros.
        stride = 1
        while (most - least) // stride >= 2**64:
            stride *= 10
        if max(-least, most, most - least) >= 2**126 or (
            stride > 1
            and any(((clock._in_units(column) - _wide(least)) % _wide(stride) != 0).any() for column in columns)
        ):
            raise LimitError(
                f"the times in column {columns[0].name!r} span {most - least:,} steps of their finest unit, past "
                "the limit of 2**64; round them to a coarser unit"
            )
        middle = (most - least) // stride // 2 + 1
        return cls(unit=clock.unit, origin=least + min(middle, 2**63) * stride, stride=stride)

    @classmethod
    def _fit_floats(cls, columns: Sequence[pl.Series]) -> Clock:
        """Floats, unless they would round the times of another type."""
        rounded = next((column for column in columns if not _survives(column, pl.Float64())), None)
        if rounded is None:
            return cls(is_float=True)
        if all(_survives(column, pl.Int64()) for column in columns) and rounded.dtype.is_integer():
            return cls()
        floats = next(column for column in columns if column.dtype.is_float())
        raise InputError(
            f"column {floats.name!r} has type {floats.dtype}, which would round the times of {rounded.name!r}; "
            f"cast it to {rounded.dtype}"
        )

    def keys(self, column: pl.Series) -> NDArray[np.int64]:
        """Encode a column that the clock was fitted to. An int64 column in one chunk is not copied."""
        if self.is_float:
            return float_keys(as_printed(column).cast(pl.Float64).to_numpy())
        if self._holds_as_stored(column.dtype):
            return column.cast(pl.Int64).to_numpy()
        return ((self._in_units(column) - _wide(self.origin)) // _wide(self.stride)).cast(pl.Int64).to_numpy()

    def times(self, keys: NDArray[np.int64], dtype: pl.DataType) -> pl.Series:
        if self.is_float:
            return pl.Series(_flip_negatives(keys.copy()).view(np.float64)).cast(dtype)
        if self._holds_as_stored(dtype):
            return pl.Series(keys).cast(dtype)
        units = pl.Series(keys).cast(pl.Int128) * _wide(self.stride) + _wide(self.origin)
        return _from_stored(units // _wide(self._factor(dtype)), dtype)

    def costs(self, ticks: NDArray[Any], dtype: pl.DataType) -> pl.Series:
        """Decode differences between times."""
        if self.is_float:
            return pl.Series(ticks).cast(dtype)
        factor = self.stride * Fraction(self.unit) / unit_of(dtype)
        most = int(ticks.max(initial=0)) * factor
        if most > (math.inf if is_wide(dtype) else LATEST_TIME):
            raise LimitError(f"a cost of {most} does not fit in {dtype}; cast the times to Int128")
        if factor == 1 and not is_wide(dtype):
            return pl.Series(ticks.astype(np.int64)).cast(dtype)
        return _from_stored(pl.Series(ticks).cast(pl.Int128) * _wide(int(factor)), dtype)

    def _factor(self, dtype: pl.DataType) -> int:
        return unit_of(dtype) // self.unit

    def _holds_as_stored(self, dtype: pl.DataType) -> bool:
        return not is_wide(dtype) and (self.origin, self.stride, self._factor(dtype)) == (0, 1, 1)

    def _in_units(self, column: pl.Series) -> pl.Series:
        return unnamed(column).to_physical().cast(pl.Int128) * _wide(self._factor(column.dtype))


def _from_stored(stored: pl.Series, dtype: pl.DataType) -> pl.Series:
    if isinstance(dtype, pl.Decimal):
        import pyarrow as pa

        # A cast would keep the value. This keeps the digits and moves the point.
        return pl.Series(stored.cast(pl.Decimal(38, 0)).to_arrow().view(pa.decimal128(38, dtype.scale))).cast(dtype)
    return (stored.cast(pl.Int64) if dtype.is_temporal() else stored).cast(dtype)
