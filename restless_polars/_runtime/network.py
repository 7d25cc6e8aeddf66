"""A table's edges with what the kernel builds from them: an index each way in time, and the last waits on it."""

from __future__ import annotations

import os
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import Any, NamedTuple

import numpy as np
import polars as pl
from numpy.typing import NDArray

from .._encoding.edges import Edges
from .._encoding.twins import OtherColumns, kinds_of_rows
from .._errors import LimitError
from .._kernel.binding import Control, Index, OutOfMemory, WaitGraph, build_index
from .._kernel.question import Question
from .._kernel.structs import EARLIEST_TIME, LATEST_TIME, EdgeList, Purpose, Waits
from .._options.query import Table
from .._tables.series import unnamed
from .._tuning import FEWEST_NARROWED_ROWS, NARROWING_DIVISOR, TINY_ROWS
from .estimates import encoding_bytes, kept_bytes
from .lending import Loan, lend
from .supervisor import Supervisor, T
from .switches import current_experiment

_COUNT_EVERY_ROW = ("chains", "cycles", "outbreaks")
Cut = tuple[int, int]  # the first and the last time at which contacts may be crossed


class _Use(NamedTuple):
    """Each needs an index of its own."""

    backward: bool = False
    by_all_columns: bool = False  # rows that differ in any are different edges


@dataclass(frozen=True, eq=False)
class SharedGraph:
    """The kernel's graph, with what it takes to send it to each worker only once."""

    waits: Waits
    graph: WaitGraph
    cut: Cut | None = None
    token: bytes = field(default_factory=lambda: os.urandom(16))
    scattered: dict[str, Any] = field(default_factory=dict)  # by Dask client

    @cached_property
    def loan(self) -> Loan | None:
        return lend(self.graph, self)

    def serves(self, waits: Waits, keep_rows: bool, cut: Cut | None) -> bool:
        has_enough = cut == self.cut and keep_rows <= self.graph.index.facts()["has_rows"]
        return has_enough and all(map(_are_equal, self.waits, waits))


def _are_equal(ours: Any, theirs: Any) -> bool:
    if ours is theirs:
        return True
    return np.array_equal(ours, theirs) if np.ndarray in (type(ours), type(theirs)) else bool(ours == theirs)


class Network:
    """Safe under many threads without a lock, which a fork could leave held: at worst two build the same thing."""

    def __init__(self, edges: Edges, supervisor: Supervisor) -> None:
        self.edges = edges
        supervisor.hold(kept_bytes(edges))
        self.other_columns: OtherColumns = partial(_other_columns, edges)
        self._indexes: dict[_Use, Index] = {}
        self._graphs: dict[_Use, SharedGraph] = {}
        self._twins_may_differ = edges.table.edge_id is None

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
        return self._held_index(control, _Use(backward), keep_rows)

    def index_ahead(self, supervisor: Supervisor, *, backward: bool = False, keep_rows: bool = False) -> int:
        """Give its bytes. Contacts with too many crossings wait for a question, whose bounds may leave few enough."""
        with suppress(*() if self.edges.step is None else (LimitError,)):
            index = self.build(partial(self.index, backward=backward, keep_rows=keep_rows), supervisor)
            return index.facts()["n_bytes"]
        return 0

    def graph_for(self, question: Question, waits: Waits, supervisor: Supervisor, *, keep_rows: bool) -> SharedGraph:
        """For this question and those that ask less. Unless an index is held, it may lack what is out of reach."""
        use = _Use(question.backward, keep_rows and self._twins_may_differ and question.listing in _COUNT_EVERY_ROW)
        cut, purpose = self._cut(question), None if self._indexes else self._purpose(question, waits)
        shared = self._graphs.get(use)
        if shared is not None and shared.serves(waits, keep_rows, cut):
            return shared

        def build(control: Control) -> WaitGraph:
            held = list(self._indexes.values())
            if purpose is None and cut is None:
                index = self._held_index(control, use, keep_rows)
            else:
                index, _ = self._build_index(
                    control, use, edge_list(self.edges, cut)._replace(keep_rows=keep_rows, purpose=purpose)
                )
            if index not in held:
                supervisor.hold(index.facts()["n_bytes"])
            return WaitGraph(index, waits, supervisor.control)

        shared = SharedGraph(waits, self.build(build, supervisor), cut)
        supervisor.hold(shared.graph.n_bytes)
        if purpose is None:
            self._graphs[use if self._twins_may_differ else _Use(use.backward)] = shared
        return shared

    def _cut(self, question: Question) -> Cut | None:
        """None if the index of the whole table serves as well."""
        if self.edges.step is None:
            return None
        first, last = self.edges.departure_range
        is_whole = self._indexes or (question.since <= first and last <= question.until)
        return None if is_whole and self.edges.open_end(question.until) == last else (question.since, question.until)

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

    def _held_index(self, control: Control, use: _Use, keep_rows: bool) -> Index:
        """One with rows serves every question, so it takes the place of one without."""
        index = self._indexes.get(use)
        if index is None or (keep_rows and not index.facts()["has_rows"]):
            plain = self._indexes.get(_Use(use.backward))
            plain = plain if plain is not None and plain.facts()["has_rows"] else None
            index, built_for = self._build_index(
                control, use, edge_list(self.edges)._replace(keep_rows=keep_rows), plain
            )
            self._indexes[built_for] = index
            self._twins_may_differ &= built_for == use or self.edges.has_open_contacts  # whose ends are not settled
        return index

    def _build_index(
        self, control: Control, use: _Use, edges: EdgeList, plain: Index | None = None
    ) -> tuple[Index, _Use]:
        """Twins are rare, and a first index shows them. If they are all copies, it is the one for other uses too."""
        edges = edges._replace(backward=use.backward)
        try:
            plain = plain or build_index(edges, control)
            kind = kinds_of_rows(plain.first_like(), edges.kind, self.other_columns) if use.by_all_columns else None
            if kind is None:
                return plain, _Use(use.backward)
            del plain
            return build_index(edges._replace(kind=kind), control), use
        except OutOfMemory:
            if self.edges.step is None:
                raise
            fix = "raise `every`, set `since` and `until`, keep fewer contacts, or raise `memory_limit`"
            raise LimitError(f"the contacts' crossings need more memory than the limit; {fix}") from None


def _other_columns(edges: Edges, rows: NDArray[np.intp]) -> list[pl.Series]:
    return [unnamed(edges.frame[name])[rows] for name in edges.types.other_columns]


def edge_list(edges: Edges, cut: Cut | None = None) -> EdgeList:
    details: dict[str, Any] = edges.details.arrays
    if edges.step is not None:
        since, until = cut or (EARLIEST_TIME, LATEST_TIME)
        details |= {"end": edges.contact_ends(until), "since": since, "until": until, **edges.step._asdict()}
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
