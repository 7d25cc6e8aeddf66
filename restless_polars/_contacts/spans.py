"""When rows start and end, checked and as keys that sort as the times do."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

from .._encoding.clock import Clock
from .._encoding.columns import check_time_types, refuse_backwards, refuse_infinite
from .._encoding.crossings import end_keys, last_instants
from .._kernel.binding import against_gap
from .._kernel.structs import LATEST_TIME
from .._tables.series import refuse_gaps, spread_over

Keys = NDArray[np.int64]


@dataclass(frozen=True)
class Spans:
    clock: Clock
    starts: Keys
    ends: Keys
    start_type: pl.DataType
    end_type: pl.DataType
    ends_on_dates: bool  # among times of day
    has_open: bool  # rows that have not ended, and so have the last key

    @classmethod
    def of(cls, start: pl.Series, end: pl.Series) -> Spans:
        check_time_types({column.name: column.dtype for column in (start, end)}, start.name, end.name, "end_time")
        refuse_gaps(f"column {start.name!r}", start, "fill those in, or drop the rows")
        last = last_instants(end, start.dtype)
        for column in (start, last):
            refuse_infinite(column, "rows")
        clock = Clock.fit([start, last])
        starts, ends = clock.keys(start), end_keys(clock, last)
        refuse_backwards(start, end, ends < starts, "nothing ends before it starts")
        return cls(
            clock, starts, ends, start.dtype, last.dtype, ends_on_dates=last is not end, has_open=end.has_nulls()
        )

    def start_times(self, keys: Keys) -> pl.Series:
        return self._times(keys, self.start_type)

    def end_times(self, keys: Keys) -> pl.Series:
        has_ended = keys != LATEST_TIME if self.has_open else np.ones(len(keys), np.bool_)
        times = spread_over(self._times(keys[has_ended], self.end_type), has_ended)
        return times.dt.date() if self.ends_on_dates else times

    def closed(self, ends: Keys) -> Keys:
        """What has not ended lasts to the table's last time."""
        if not self.has_open:
            return ends
        return ends.clip(max=self.ends.max(initial=self.starts.max(), where=self.ends != LATEST_TIME))

    def against(self, earlier: Keys, later: Keys, bound: NDArray[Any]) -> NDArray[np.signedinteger[Any]]:
        """Whether the time between keys, or zero if that is negative, is below (-1), at or above a wait."""
        later = np.maximum(earlier, later)
        if self.clock.is_float:
            return against_gap(earlier, later, float(bound[0]))
        ticks = (later - earlier).view(np.uint64)  # right even if the difference wraps
        return (ticks > bound).view(np.int8) - (ticks < bound).view(np.int8)

    def _times(self, keys: Keys, dtype: pl.DataType) -> pl.Series:
        return self.clock.times(keys, dtype) if len(keys) else pl.Series(dtype=dtype)
