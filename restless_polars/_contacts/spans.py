"""When rows start and end, checked and as keys that sort as the times do."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

from .._encoding.clock import Clock
from .._errors import InputError
from .._tables.series import first_row, refuse_gaps, unnamed
from .._tables.times import family_of, printable

Keys = NDArray[np.int64]


@dataclass(frozen=True)
class Spans:
    clock: Clock
    starts: Keys
    ends: Keys
    start_type: pl.DataType
    end_type: pl.DataType

    @classmethod
    def of(cls, start: pl.Series, end: pl.Series) -> Spans:
        _check_times(start, "fill those in, or drop the rows")
        fill = f"`pl.col({end.name!r}).fill_null(last_day)`"
        _check_times(end, f"give what has not ended, such as a patient still admitted, the end of the study: {fill}")
        families = {family_of(start.dtype), family_of(end.dtype)}
        if len(families - {None}) > 1 and families != {"local", "naive"}:
            raise InputError(
                f"column {start.name!r} has type {start.dtype} and {end.name!r} has {end.dtype}, which cannot be "
                "compared; `end_time` is a time and not a length, so give both one type"
            )
        clock = Clock.fit([start, end])
        starts, ends = clock.keys(start), clock.keys(end)
        if (is_backwards := ends < starts).any():
            row = first_row(is_backwards)
            raise InputError(
                f"column {end.name!r} is before {start.name!r} in {is_backwards.sum()} of {len(starts)} rows, first in "
                f"row {row} ({printable(end, row)} < {printable(start, row)}); nothing ends before it starts, so fix "
                "or drop those rows"
            )
        return cls(clock, starts, ends, start.dtype, end.dtype)

    def start_times(self, keys: Keys) -> pl.Series:
        return self._times(keys, self.start_type)

    def end_times(self, keys: Keys) -> pl.Series:
        return self._times(keys, self.end_type)

    def elapsed(self, earlier: Keys, later: Keys) -> NDArray[Any]:
        """Ticks between keys, as waits are measured. It is zero where they are the other way round."""
        later = np.maximum(earlier, later)
        if self.clock.is_float:
            return (self.clock.times(later, pl.Float64()) - self.clock.times(earlier, pl.Float64())).to_numpy()
        return (later - earlier).view(np.uint64)  # right even if the difference wraps

    def _times(self, keys: Keys, dtype: pl.DataType) -> pl.Series:
        return self.clock.times(keys, dtype) if len(keys) else pl.Series(dtype=dtype)


def _check_times(column: pl.Series, fix_for_gaps: str) -> None:
    name = column.name
    if family_of(column.dtype) is None and column.dtype != pl.Null:
        raise InputError(
            f"column {name!r} has type {column.dtype}, which cannot hold times; make it a number or a temporal type, "
            f"as with `pl.col({name!r}).str.to_datetime()`"
        )
    refuse_gaps(f"column {name!r}", column, fix_for_gaps)
    if column.dtype.is_float() and (is_infinite := unnamed(column).is_infinite()).any():
        raise InputError(
            f"column {name!r} is infinite in {is_infinite.sum()} of {column.len()} rows, first in row "
            f"{first_row(is_infinite)}; give those rows a finite time, or drop them"
        )
