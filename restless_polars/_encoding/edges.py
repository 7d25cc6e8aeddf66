"""A table of edges, checked and encoded for the kernel."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import polars as pl
from numpy.typing import NDArray
from polars.datatypes import IntegerType

from .._errors import LimitError
from .._kernel.binding import MAX_ARCS, MAX_VERTICES
from .._kernel.structs import LATEST_TIME
from .._options.query import Table
from .._records import replace
from .._tables.frames import require_column
from .._tables.series import as_printed, refuse_gaps, unnamed
from .._tables.times import unit_of
from .clock import Clock, float_keys, is_wide
from .columns import check_time_types, id_type, refuse_backwards, refuse_infinite
from .crossings import crossing_type, encode_step, end_keys, last_instants, step_of
from .details import Details, check_detail_types
from .ids import Ids
from .numbering import Poll

_INFINITE_KEY = int(float_keys(np.array([np.inf]))[0])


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
        for name in replace(table, trip=None, end_time=None).needed:
            if name in frame:
                refuse_gaps(f"column {name!r}", frame[name], "fill those in, or drop the rows")
        self.frame = frame
        self.table = table
        self.types = EdgeTypes.of(frame.schema, table) if numbered_as is None else numbered_as[1]
        self.directed = (
            table.directed if isinstance(table.directed, bool) else bool(frame[table.directed].to_numpy().all())
        )
        _refuse_past("edges (an undirected row counts twice)", frame.height * (1 if self.directed else 2), MAX_ARCS)

        times = [frame[name] for name in (table.time, table.second_time) if name is not None]
        if table.end_time is not None:
            times[1] = last_instants(times[1], times[0].dtype)
        for column in times:
            refuse_infinite(column, "edges")
        self.clock = Clock.fit(times) if times else Clock()
        self._times = [as_printed(column) if self.clock.is_float else column for column in times]
        self.has_open_contacts = any(column.has_nulls() for column in times)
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
        self.ids.refuse_shared({table.src: self.src, table.dst: self.dst})
        _refuse_past("vertices", len(self.ids), MAX_VERTICES)
        self.details = Details.of(frame, table, poll)

    def departures(self) -> NDArray[np.int64]:
        return self.clock.keys(self._times[0]) if self._times else np.zeros(self.frame.height, np.int64)

    def last_times(self) -> NDArray[np.int64]:
        """When each edge arrives, or each contact ends. One that has not ended has the last key."""
        return self.departures() if len(self._times) < 2 else end_keys(self.clock, self._times[1])

    def contact_ends(self, until: int) -> NDArray[np.int64]:
        if not self.has_open_contacts:
            return self.last_times()
        open_ends = np.maximum(self.departures(), self.open_end(until))
        return np.where(unnamed(self._times[1]).is_null().to_numpy(), open_ends, self.last_times())

    def open_end(self, until: int) -> int:
        """How long a contact lasts that has not ended: to `until`, or else to the table's last time."""
        if not self.has_open_contacts or until >= (_INFINITE_KEY if self.clock.is_float else LATEST_TIME):
            return self.departure_range[1]
        dtype = self.types.departure
        return (
            min(until, pl.select(dtype.max()).item())
            if isinstance(dtype, IntegerType) and self.clock == Clock()
            else until
        )

    def decode_departures(self, keys: NDArray[np.int64]) -> pl.Series:
        return self._decode(keys, self.types.departure)

    def decode_arrivals(self, keys: NDArray[np.int64]) -> pl.Series:
        return self._decode(keys, self.types.arrival)

    def _decode(self, keys: NDArray[np.int64], dtype: pl.DataType) -> pl.Series:
        if self.table.time is None or len(keys) == 0:
            return pl.Series(dtype=dtype).clear(len(keys))
        return self.clock.times(keys, dtype)

    def span(self, until: int, *, of_departures: bool = False) -> tuple[int, int]:
        """The first and the last time at which an edge can arrive, or leave."""
        first, last = self.departure_range if of_departures else self.arrival_range
        return first, max(last, self.open_end(until)) if self.has_open_contacts else last

    @cached_property
    def departure_range(self) -> tuple[int, int]:
        first, last = _extremes(self.departures())
        if self.step is not None and (ends := unnamed(self._times[1]).drop_nulls()).len():
            last = max(last, _extremes(self.clock.keys(ends))[1])
        return first, last

    @cached_property
    def arrival_range(self) -> tuple[int, int]:
        return _extremes(self.last_times()) if self.step is None else self.departure_range


def _extremes(keys: NDArray[np.int64]) -> tuple[int, int]:
    return (int(keys.min()), int(keys.max())) if len(keys) else (0, 0)


def _refuse_past(what: str, count: int, limit: int) -> None:
    if count > limit:
        raise LimitError(f"the table has {count:,} {what}, past the limit of {limit:,}; filter it, or split it by time")
