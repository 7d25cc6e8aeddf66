"""A table's edges with what the kernel builds from them: an index each way in time, and the last waits on it."""

from __future__ import annotations

import os
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import polars as pl

from .._encoding.edges import Edges
from .._encoding.question import Rule
from .._errors import LimitError
from .._kernel.binding import Control, Index, OutOfMemory, WaitGraph, build_index
from .._kernel.question import Question, Scope
from .._options.query import Table
from .._tuning import FEWEST_NARROWED_ROWS, NARROWING_DIVISOR
from .estimates import encoding_bytes, kept_bytes
from .lending import Loan, lend
from .supervisor import Supervisor
from .switches import current_experiment


@dataclass(frozen=True, eq=False)
class SharedGraph:
    """The kernel's graph, with what it takes to send it to each worker only once."""

    rule: Rule
    graph: WaitGraph
    token: bytes = field(default_factory=lambda: os.urandom(16))
    scattered: dict[str, Any] = field(default_factory=dict)  # by Dask client

    @cached_property
    def loan(self) -> Loan | None:
        return lend(self.graph, self)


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

    def index(self, control: Control, *, backward: bool = False, keep_rows: bool = False) -> Index:
        """One with rows serves every question, so it takes the place of one without."""
        index = self._indexes.get(backward)
        if index is None or (keep_rows and not index.facts()["has_rows"]):
            index = self._indexes[backward] = self._build_index(control, backward, keep_rows)
        return index

    def graph_for(self, question: Question, rule: Rule, supervisor: Supervisor, *, keep_rows: bool) -> SharedGraph:
        """For this question and those that ask less. Unless an index is held, it may lack what is out of reach."""
        backward, scope = question.backward, None if self._indexes else self._scope(question, rule)
        shared = self._graphs.get(backward)
        if shared is not None and shared.rule.same_as(rule) and keep_rows <= shared.graph.index.facts()["has_rows"]:
            return shared

        def build(control: Control) -> WaitGraph:
            old_index = self._indexes.get(backward)
            if scope is None:
                index = self.index(control, backward=backward, keep_rows=keep_rows)
            else:
                index = self._build_index(control, backward, keep_rows, scope)
            if index is not old_index:
                supervisor.hold(index.facts()["n_bytes"])
            return WaitGraph(index, *rule, control=supervisor.control)

        shared = SharedGraph(rule, supervisor.run(build))
        supervisor.hold(shared.graph.n_bytes)
        if scope is None:
            self._graphs[backward] = shared
        return shared

    def _scope(self, question: Question, rule: Rule) -> Scope | None:
        n_rows, always = self.edges.frame.height, current_experiment().always_narrow
        has_few_starts = len(question.starts) * NARROWING_DIVISOR <= len(self.edges.ids)
        if not always and not (has_few_starts and n_rows >= FEWEST_NARROWED_ROWS):
            return None
        return Scope(
            starts=question.starts,
            max_wait=rule.max_wait,
            max_hops=question.max_hops or question.motif_length,
            since=question.since,
            until=question.until,
            most_rows=n_rows if always else n_rows // NARROWING_DIVISOR,
        )

    def _build_index(self, control: Control, backward: bool, keep_rows: bool, scope: Scope | None = None) -> Index:
        arguments = index_arguments(self.edges)
        arguments.update(backward=backward, keep_rows=keep_rows, scope=scope)
        try:
            return build_index(len(self.edges.ids), **arguments, control=control)
        except OutOfMemory:
            if self.edges.step is None:
                raise
            fix = "raise `every`, keep fewer contacts, or raise `memory_limit`"
            raise LimitError(f"the contacts' crossings need more memory than the limit; {fix}") from None


def index_arguments(edges: Edges) -> dict[str, Any]:
    """What `build_index` takes from the edges. Each array has an entry per row."""
    arguments = {
        "src": edges.src,
        "dst": edges.dst,
        "departure": edges.departures(),
        "arrival": None if edges.table.arrival_time is None else edges.last_times(),
        "directed": edges.directed,
        "float_times": edges.clock.is_float,
    }
    lasting = {} if edges.step is None else {"end": edges.last_times(), **edges.step._asdict()}
    return arguments | edges.details.arrays | lasting
