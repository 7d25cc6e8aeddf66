"""A table of edges, checked and encoded for the kernel."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import polars as pl
from numpy.typing import NDArray

from .._errors import LimitError
from .._kernel.binding import MAX_ARCS, MAX_VERTICES
from .._options.query import Table
from .._records import replace
from .._tables.frames import require_column
from .._tables.series import refuse_gaps
from .._tables.times import unit_of
from .clock import Clock, is_wide
from .columns import check_time_types, id_type, refuse_backwards, refuse_infinite
from .crossings import crossing_type, encode_step, step_of
from .details import Details, check_detail_types
from .ids import Ids
from .numbering import Poll


@dataclass(frozen=True)
class EdgeTypes:
    """The types that results take. They follow from the table's schema alone."""

    table: Table
    id: pl.DataType
    departure: pl.DataType
    arrival: pl.DataType
    all_columns: dict[str, pl.DataType]
    other_columns: dict[str, pl.DataType]  # than the ends and the time

    @classmethod
    def of(cls, schema: pl.Schema, table: Table) -> EdgeTypes:
        for column, option in table.needed.items():
            fix = f"name the right one with `{option}=`" + (", or None for a static graph" if option == "time" else "")
            require_column("the table of edges", column, schema.names(), fix)
        check_detail_types(schema, table)
        departure: pl.DataType = pl.Int64()
        arrival = departure
        if table.time is not None:
            second = table.time if table.second_time is None else table.second_time
            check_time_types(schema, table.time, second, "arrival_time" if table.end_time is None else "end_time")
            departure, arrival = schema[table.time], schema[second]
        if table.end_time is not None:
            departure = arrival = crossing_type(departure, arrival)
            step_of(table.every, departure)
        others = {name: dtype for name, dtype in schema.items() if name not in (table.src, table.dst, table.time)}
        return cls(table, id_type(schema, table.src, table.dst), departure, arrival, dict(schema), others)

    @property
    def cost(self) -> pl.DataType:
        both = (self.departure, self.arrival)
        finest = min(both, key=unit_of)
        if any(dtype.is_float() for dtype in both):
            return pl.Float64()
        if isinstance(finest, pl.Datetime | pl.Duration):
            return pl.Duration(finest.time_unit)
        if finest.is_temporal():
            return pl.Duration("us" if finest == pl.Date else "ns")
        if isinstance(finest, pl.Decimal):
            return pl.Decimal(38, finest.scale)
        if not any(map(is_wide, both)):
            return pl.Int64()
        return finest if self.departure == self.arrival else pl.Int128()


class Edges:
    """Keeps the table and two vertex numbers per row. Time keys are made when needed, mostly without a copy."""

    def __init__(
        self, frame: pl.DataFrame, table: Table, poll: Poll, *, numbered_as: tuple[Ids, EdgeTypes] | None = None
    ) -> None:
        """With `numbered_as`, the frame has the numbers of those ids in their place."""
        for name in replace(table, trip=None).needed:
            if name in frame:
                refuse_gaps(f"column {name!r}", frame[name], "fill those in, or drop the rows")
        self.frame = frame
        self.table = table
        self.directed = table.directed
        self.types = EdgeTypes.of(frame.schema, table) if numbered_as is None else numbered_as[1]
        _refuse_past("edges (an undirected row counts twice)", frame.height * (1 if table.directed else 2), MAX_ARCS)

        times = [frame[name] for name in (table.time, table.second_time) if name is not None]
        for column in times:
            refuse_infinite(column, "edges")
        self.clock = Clock.fit(times) if times else Clock()
        if len(times) == 2:
            why = (
                "a contact cannot end before it begins" if table.end_time else "an edge cannot arrive before it leaves"
            )
            refuse_backwards(times[0], times[1], self.last_times() < self.departures(), why)
        self.step = None if table.end_time is None else encode_step(table.every, self.types.departure, self.clock)
        ends = {name: frame[name] for name in (table.src, table.dst)}
        if numbered_as is None:
            self.ids, (self.src, self.dst) = Ids.of_columns(ends, self.types.id, poll)
        else:
            self.ids, (self.src, self.dst) = numbered_as[0], [numbers.to_numpy() for numbers in ends.values()]
        _refuse_past("vertices", len(self.ids), MAX_VERTICES)
        self.details = Details.of(frame, table, poll)

    def departures(self) -> NDArray[np.int64]:
        if self.table.time is None:
            return np.zeros(self.frame.height, np.int64)
        return self.clock.keys(self.frame[self.table.time])

    def last_times(self) -> NDArray[np.int64]:
        """When each edge arrives, or each contact ends."""
        name = self.table.second_time
        return self.departures() if name is None else self.clock.keys(self.frame[name])

    def decode_departures(self, keys: NDArray[np.int64]) -> pl.Series:
        return self._decode(keys, self.types.departure)

    def decode_arrivals(self, keys: NDArray[np.int64]) -> pl.Series:
        return self._decode(keys, self.types.arrival)

    def _decode(self, keys: NDArray[np.int64], dtype: pl.DataType) -> pl.Series:
        if self.table.time is None or len(keys) == 0:
            return pl.Series(dtype=dtype).clear(len(keys))
        return self.clock.times(keys, dtype)

    @cached_property
    def departure_range(self) -> tuple[int, int]:
        first, last = _extremes(self.departures())
        return first, last if self.step is None else _extremes(self.last_times())[1]

    @cached_property
    def arrival_range(self) -> tuple[int, int]:
        return _extremes(self.last_times()) if self.step is None else self.departure_range


def _extremes(keys: NDArray[np.int64]) -> tuple[int, int]:
    return (int(keys.min()), int(keys.max())) if len(keys) else (0, 0)


def _refuse_past(what: str, count: int, limit: int) -> None:
    if count > limit:
        raise LimitError(f"the table has {count:,} {what}, past the limit of {limit:,}; filter it, or split it by time")
