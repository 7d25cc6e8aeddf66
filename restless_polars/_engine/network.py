"""A table's edges with what the kernel builds from them: an index each way in time, and its last windows."""

from __future__ import annotations

import os
from dataclasses import dataclass, field
from typing import Any

import polars as pl

from .._encoding.edges import Edges
from .._encoding.question import WaitRule
from .._ext.context import Control
from .._ext.index import Index
from .._ext.windows import Windows
from .._query.query import Table
from .supervisor import Supervisor

_NUMBER_BYTES = 8  # per row
_SORTING_BYTES = 32  # per row: about what numbering ids or building an index needs at the least


@dataclass(frozen=True, eq=False)
class Parcel:
    """Windows, with what it takes to send them to each worker only once."""

    rule: WaitRule
    windows: Windows
    token: bytes = field(default_factory=lambda: os.urandom(16))
    scattered: dict[str, Any] = field(default_factory=dict)  # by Dask client


class Network:
    """Safe under many threads without a lock, which a fork could leave held: at worst two build the same thing."""

    def __init__(self, frame: pl.DataFrame, table: Table, supervisor: Supervisor) -> None:
        supervisor.require(frame.height * (_NUMBER_BYTES + _SORTING_BYTES))
        self.edges = Edges(frame, table, supervisor.poll)
        supervisor.hold(frame.height * _NUMBER_BYTES)
        self._indexes: dict[bool, Index] = {}
        self._parcels: dict[bool, Parcel] = {}

    def __getstate__(self) -> dict[str, Any]:
        return self.__dict__ | {"_parcels": {}}

    def index(self, control: Control, *, backwards: bool = False) -> Index:
        if backwards not in self._indexes:
            self._indexes[backwards] = self._build_index(control, backwards)
        return self._indexes[backwards]

    def parcel(self, rule: WaitRule, supervisor: Supervisor, *, backwards: bool) -> Parcel:
        def build(control: Control) -> Windows:
            index = self.index(control, backwards=backwards)
            return Windows(index, rule.min_wait, rule.max_wait, strict=rule.strict, control=control)

        parcel = self._parcels.get(backwards)
        if parcel is None or not parcel.rule.same_as(rule):
            had_index = backwards in self._indexes
            parcel = self._parcels[backwards] = Parcel(rule, supervisor.run(build))
            if not had_index:
                supervisor.hold(parcel.windows.index.nbytes)
        return parcel

    def _build_index(self, control: Control, backwards: bool) -> Index:
        edges = self.edges
        src, dst, departures = edges.src, edges.dst, edges.departures()
        arrivals = None if edges.table.arrival_time is None else edges.arrivals()
        if backwards:
            src, dst = dst, src
            departures, arrivals = (~departures, None) if arrivals is None else (~arrivals, ~departures)
        kinds = {"directed": edges.directed, "float_times": edges.clock.is_float}
        return Index(len(edges.ids), src, dst, departures, arrivals, **kinds, control=control)
