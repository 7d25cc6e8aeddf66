"""A table's edges with what the kernel builds from them: an index each way in time, and the last waits on it."""

from __future__ import annotations

import os
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import polars as pl

from .._encoding.edges import Edges
from .._errors import LimitError
from .._kernel.binding import Control, Index, OutOfMemory, WaitGraph, build_index
from .._kernel.question import Question
from .._kernel.structs import EdgeList, Purpose, Waits
from .._options.query import Table
from .._tuning import FEWEST_NARROWED_ROWS, NARROWING_DIVISOR, TINY_ROWS
from .estimates import encoding_bytes, kept_bytes
from .lending import Loan, lend
from .supervisor import Supervisor, T
from .switches import current_experiment


@dataclass(frozen=True, eq=False)
class SharedGraph:
    """The kernel's graph, with what it takes to send it to each worker only once."""

    waits: Waits
    graph: WaitGraph
    token: bytes = field(default_factory=lambda: os.urandom(16))
    scattered: dict[str, Any] = field(default_factory=dict)  # by Dask client

    @cached_property
    def loan(self) -> Loan | None:
        return lend(self.graph, self)

    def serves(self, waits: Waits, keep_rows: bool) -> bool:
        return keep_rows <= self.graph.index.facts()["has_rows"] and all(map(_are_equal, self.waits, waits))


def _are_equal(ours: Any, theirs: Any) -> bool:
    if ours is theirs:
        return True
    return np.array_equal(ours, theirs) if np.ndarray in (type(ours), type(theirs)) else bool(ours == theirs)


class Network:
    """Safe under many threads without a lock, which a fork could leave held: at worst two build the same thing."""

    def __init__(self, edges: Edges, supervisor: Supervisor) -> None:
        self.edges = edges
        supervisor.hold(kept_bytes(edges))
        self._indexes: dict[bool, Index] = {}
        self._graphs: dict[bool, SharedGraph] = {}

    @classmethod
    def of(cls, frame: pl.DataFrame, table: Table, supervisor: Supervisor) -> Network:
        supervisor.require(encoding_bytes(frame, table, supervisor.room))
        return cls(Edges(frame, table, supervisor.poll), supervisor)

    def __getstate__(self) -> dict[str, Any]:
        return self.__dict__ | {"_graphs": {}}

    @property
    def is_tiny(self) -> bool:
        return self.edges.frame.height <= TINY_ROWS and self.edges.step is None

    def build(self, work: Callable[[Control], T], supervisor: Supervisor) -> T:
        """Run work that passes over the edges."""
        return work(supervisor.control) if self.is_tiny else supervisor.run(work)

    def index(self, control: Control, *, backward: bool = False, keep_rows: bool = False) -> Index:
        """One with rows serves every question, so it takes the place of one without."""
        index = self._indexes.get(backward)
        if index is None or (keep_rows and not index.facts()["has_rows"]):
            index = self._indexes[backward] = self._build_index(control, backward, keep_rows)
        return index

    def graph_for(self, question: Question, waits: Waits, supervisor: Supervisor, *, keep_rows: bool) -> SharedGraph:
        """For this question and those that ask less. Unless an index is held, it may lack what is out of reach."""
        backward, purpose = question.backward, None if self._indexes else self._purpose(question, waits)
        shared = self._graphs.get(backward)
        if shared is not None and shared.serves(waits, keep_rows):
            return shared

        def build(control: Control) -> WaitGraph:
            old_index = self._indexes.get(backward)
            if purpose is None:
                index = self.index(control, backward=backward, keep_rows=keep_rows)
            else:
                index = self._build_index(control, backward, keep_rows, purpose)
            if index is not old_index:
                supervisor.hold(index.facts()["n_bytes"])
            return WaitGraph(index, waits, supervisor.control)

        shared = SharedGraph(waits, self.build(build, supervisor))
        supervisor.hold(shared.graph.n_bytes)
        if purpose is None:
            self._graphs[backward] = shared
        return shared

    def _purpose(self, question: Question, waits: Waits) -> Purpose | None:
        n_rows, always = self.edges.frame.height, current_experiment().always_narrow
        has_few_starts = len(question.starts) * NARROWING_DIVISOR <= len(self.edges.ids)
        if not always and not (has_few_starts and n_rows >= FEWEST_NARROWED_ROWS):
            return None
        return Purpose(
            starts=question.starts,
            max_wait=waits.max_wait,
            max_hops=question.max_hops or question.motif_length,
            since=question.since,
            until=question.until,
            most_rows=n_rows if always else n_rows // NARROWING_DIVISOR,
        )

    def _build_index(self, control: Control, backward: bool, keep_rows: bool, purpose: Purpose | None = None) -> Index:
        edges = edge_list(self.edges)._replace(backward=backward, keep_rows=keep_rows, purpose=purpose)
        try:
            return build_index(edges, control)
        except OutOfMemory:
            if self.edges.step is None:
                raise
            fix = "raise `every`, keep fewer contacts, or raise `memory_limit`"
            raise LimitError(f"the contacts' crossings need more memory than the limit; {fix}") from None


def edge_list(edges: Edges) -> EdgeList:
    details: dict[str, Any] = edges.details.arrays
    if edges.step is not None:
        details = details | {"end": edges.last_times(), **edges.step._asdict()}
    return EdgeList(
        n_vertices=len(edges.ids),
        src=edges.src,
        dst=edges.dst,
        departure=edges.departures(),
        arrival=None if edges.table.arrival_time is None else edges.last_times(),
        directed=edges.directed,
        float_times=edges.clock.is_float,
        **details,
    )
