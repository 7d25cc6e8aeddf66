"""When rows start and end, checked and as keys that sort as the times do."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

from .._encoding.clock import Clock
from .._encoding.columns import check_time_types, refuse_backwards, refuse_infinite
from .._tables.series import refuse_gaps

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
        check_time_types({column.name: column.dtype for column in (start, end)}, start.name, end.name, "end_time")
        fill = f"`pl.col({end.name!r}).fill_null(last_day)`"
        open_ends = f"give what has not ended, such as a patient still admitted, the end of the study: {fill}"
        for column, fix in ((start, "fill those in, or drop the rows"), (end, open_ends)):
            refuse_gaps(f"column {column.name!r}", column, fix)
            refuse_infinite(column, "rows")
        clock = Clock.fit([start, end])
        starts, ends = clock.keys(start), clock.keys(end)
        refuse_backwards(start, end, ends < starts, "nothing ends before it starts")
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
