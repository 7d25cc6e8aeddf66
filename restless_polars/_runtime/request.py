"""A query on a network, ready to be put to the kernel as often as a verb needs."""

from __future__ import annotations

import math
import time
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from functools import cached_property, partial

import numpy as np
from numpy.typing import NDArray

from .._encoding.question import encode_query
from .._errors import LimitError
from .._kernel.binding import OWN_LIMITS, OutOfMemory, WaitGraph
from .._kernel.question import Question
from .._kernel.resources import forced_backend
from .._kernel.structs import Switches
from .._options.query import Query
from .._records import replace
from .._tuning import (
    BATCH_BYTES,
    BATCH_GROWTH,
    BATCH_MEMORY_DIVISOR,
    FEWEST_JOINED_SOURCES,
    FIRST_BATCH_PER_THREAD,
    JOINING_BYTES_PER_EDGE,
    JOINING_STEPS_PER_ARC,
    LISTING_BYTES,
    LISTING_MEMORY_DIVISOR,
    SAMPLED_SOURCES,
)
from .blanks import is_blank, leaving_blanks, spelled_out, widths
from .estimates import lookup_bytes, question_bytes
from .joining import can_join, joined_graph, solve_joined
from .merge import merge_sources
from .network import Network, SharedGraph
from .rows import Rows
from .sharing import solve_shared
from .solving import Solved, hurried, ready_to_hurry, solve_here, solve_if_tiny
from .supervisor import Supervisor
from .switches import current_experiment
from .turns import GAVE_WAY, first_turn, with_second_turn
from .workers import Workers, workers_of


class Request:
    def __init__(
        self, network: Network, query: Query, outline: Question, supervisor: Supervisor, *, keep_rows: bool
    ) -> None:
        self.query = query
        self.edges = network.edges
        self.progress = supervisor.progress
        self.poll, self.require, self.hold = supervisor.poll, supervisor.require, supervisor.hold
        self.counters: Counter[str] = Counter()  # what the kernel has done for this request
        self.paused_seconds = 0.0  # between batches, if those do not count against `total_time_limit`
        self._supervisor = supervisor
        self._experiment = experiment = current_experiment()
        supervisor.require(lookup_bytes(query))
        encoded = encode_query(query, outline, self.edges)
        supervisor.hold(question_bytes(encoded))
        self.n_idle_sources, self.start_keys = encoded.n_idle_sources, encoded.start_keys
        backend = experiment.backend or forced_backend()
        deadline = math.inf if query.total_time_limit is None else supervisor.began + query.total_time_limit
        self.question = replace(encoded.question, backend=backend, switches=experiment.switches, deadline=deadline)
        self.waits, self._widest = encoded.waits, encoded.question
        self._network, self._keep_rows, self._waits_for = network, keep_rows, encoded.waits_for
        self._graph_bytes = 0
        self._batch_bytes = min(BATCH_BYTES, supervisor.memory_limit // BATCH_MEMORY_DIVISOR)

    def change_waits(self, query: Query) -> None:
        """Go on to a query that differs in `WAIT_OPTIONS` alone."""
        self.query, self.waits = query, self._waits_for(query)
        if vars(self).pop("_shared", None):
            self.hold(-self._graph_bytes)

    @property
    def is_overdue(self) -> bool:
        return time.time() >= self.question.deadline + self.paused_seconds

    def first_turn(self, question: Question) -> Question:
        """Where one open row makes the call raise, nothing is gained by giving way."""
        return question if self._will_raise or question.deadline == math.inf else first_turn(question)

    def widths(self, rows: Rows) -> NDArray[np.int64]:
        """How many rows each stands for, which is more than one for a blank."""
        return widths(rows, self.question, len(self.edges.ids))

    def rows(self) -> Rows:
        """Answer the user's own question."""
        if self.query.merge_sources:
            return merge_sources(self.batches_to_merge(), self.question)
        return self.solve(self.own_question)

    def solve(self, question: Question) -> Rows:
        """Answer a question that has no more starts, hops or time than the user's. Rows left open are marked."""
        if question.runs is not None:
            self.require(question.n_starts * 2 * OWN_LIMITS.itemsize, for_result=True)
            question = question.for_starts(slice(None))
        with self.progress(len(question.starts), "sources") as advance:
            rows = self._solve(self.first_turn(question), advance)
            return self._second_turn(rows, question) if self._gave_way() else rows

    def sizes(self) -> Iterator[Rows]:
        """Answer the user's own question, in parts that have only `sizes`. The last has the rows that those lack."""
        question, uncounted = leaving_blanks(self.own_question), []
        with self.progress(len(question.starts), "sources") as advance:
            for _, rows in self._parts(self.first_turn(question), advance):
                uncounted.append(replace(rows, sizes=None))
                yield rows
            rows = Rows.concatenate(uncounted)
            yield self._second_turn(rows, question) if self._gave_way() else rows

    def batches(self, batch_size: int | None = None, question: Question | None = None) -> Iterator[Rows]:
        """Answer the user's own question for a few sources at a time. Without a size, batches grow to suit memory.

        A batch in which a source gave way waits for its second turn, with those after it, as long as memory allows.
        """
        waiting: list[tuple[Rows, Question, bool]] = []
        n_bytes = 0

        def finished() -> Iterator[Rows]:
            yield from (self._second_turn(rows, part) if gave_way else rows for rows, part, gave_way in waiting)
            waiting.clear()

        for rows, part in self._first_turns(batch_size, self.first_turn(question or self.own_question)):
            gave_way = self._gave_way()
            if not (gave_way or waiting):
                yield rows
                continue
            n_bytes = rows.nbytes + (n_bytes if waiting else 0)
            waiting.append((rows, part, gave_way))
            if n_bytes > self._batch_bytes or self.is_overdue:
                yield from finished()
        yield from finished()

    def _first_turns(self, batch_size: int | None, question: Question) -> Iterator[tuple[Rows, Question]]:
        n_starts = question.n_starts
        at_once = self._supervisor.threads if self.query.executor is None else self._workers.count
        size = batch_size or FIRST_BATCH_PER_THREAD * at_once
        if question.listing in ("chains", "cycles") and batch_size is None and self.query.executor is None:
            most = min(LISTING_BYTES, self._supervisor.memory_limit // LISTING_MEMORY_DIVISOR)
            question = replace(question, listing_bytes=max(most, 1))
        start = 0
        with self.progress(n_starts, "sources") as advance:
            while start < max(n_starts, 1):
                part = question.for_starts(slice(start, start + size))
                try:
                    rows = self._solve(part, advance)
                except OutOfMemory as error:
                    if batch_size is not None or not error.for_result or (size == 1 and not part.listing_bytes):
                        raise
                    if size == 1:
                        halves = self._in_halves(replace(part, stop_listed=len(self.edges.ids)))
                        yield from ((half, part) for half in halves)
                        advance(1)
                        start += 1
                    size = max(min(size, len(part.starts)) // BATCH_GROWTH, 1)
                    continue
                start += size
                if start >= n_starts:
                    yield rows, part
                    return
                fitting = min(BATCH_GROWTH * size, size * self._batch_bytes // max(rows.nbytes, 1))
                if question.listing_bytes:  # leave half, since the next sources may have more
                    fitting = min(fitting, size * question.listing_bytes // max(2 * rows.decoding_bytes(part), 1))
                size = batch_size or max(fitting, min(size, at_once))
                if not rows.proven.all():
                    question = hurried(question)
                yield rows, part

    def _gave_way(self) -> bool:
        """Whether some start has, since this was last asked."""
        return self.counters.pop(GAVE_WAY, 0) > 0

    def _second_turn(self, rows: Rows, question: Question) -> Rows:
        if self.is_overdue:
            return rows
        return with_second_turn(rows, question, lambda again: self._solve(again, lambda _: None))

    def batches_to_merge(self) -> Iterator[Rows]:
        """Like `batches`, but it may leave out the rows that lose to another source's."""
        question = leaving_blanks(self.own_question)
        if (joined := self._solve_joined()) is not None:
            yield joined[0]
            if len(joined[1]) == 0:
                return
            question = replace(question, targets=joined[1])
        is_spelled = False
        for rows in self.batches(question=question):
            # No source is a target, so one blank contests every vertex as well as all of them would.
            if not is_spelled and (blank := is_blank(rows)).any():
                first = blank & (rows.source == rows.source[blank][0])
                rows, is_spelled = spelled_out(rows, first, question, len(self.edges.ids)), True
            yield rows

    def _solve_joined(self) -> tuple[Rows, NDArray[np.uint32]] | None:
        """Only if the walks of a few sources say that all would cost more than another index."""
        question, supervisor = self.question, self._supervisor
        if len(question.starts) < FEWEST_JOINED_SOURCES or self._keep_rows or not can_join(self.edges, question):
            return None
        graph = self._shared.graph
        n_arcs, stride = graph.index.facts()["n_arcs"], len(question.starts) // SAMPLED_SOURCES + 1
        sample = question.keeping(slice(None, None, stride), len(question.starts))
        alone = Switches(off=frozenset({"many_walks", "from_ends"}))  # or the steps would depend on the threads
        walks = replace(sample, walks=True, paths=False, switches=alone)

        def solve(graph: WaitGraph, question: Question) -> Rows:
            rows, counters = solve_here(graph, question, supervisor, lambda: None)
            self._experiment.record(counters)
            return rows

        try:
            if solve_here(graph, walks, supervisor, lambda: None)[1]["steps"] * stride < JOINING_STEPS_PER_ARC * n_arcs:
                return None
            if self.is_overdue:
                return None
            self.require(JOINING_BYTES_PER_EDGE * self.edges.frame.height * (1 if self.edges.directed else 2))
            joined = supervisor.run(partial(joined_graph, self.edges, question, self.waits))
            with supervisor.holding(joined.index.facts()["n_bytes"] + joined.n_bytes):
                return solve_joined(joined, question, solve)
        except (OutOfMemory, LimitError):  # the sources alone may be within the limit
            return None

    def _in_halves(self, question: Question) -> Iterator[Rows]:
        """List one source's chains, which are too many for a batch, by ranges of their ends. A pair stays whole."""
        first, stop = question.first_listed, question.stop_listed
        if question.listing == "cycles" or stop - first == 1:
            yield self._solve(replace(question, listing_bytes=None), lambda _: None)
            return
        for low, high in ((first, (first + stop) // 2), ((first + stop) // 2, stop)):
            half = replace(question, first_listed=low, stop_listed=high)
            try:
                rows = self._solve(half, lambda _: None)
            except OutOfMemory as error:
                if not error.for_result:
                    raise
                yield from self._in_halves(half)
            else:
                yield from [rows] if len(rows) else []

    @property
    def own_question(self) -> Question:
        return ready_to_hurry(self.question) if self._will_raise else self.question

    @property
    def _will_raise(self) -> bool:
        # Under `merge_sources` another source may yet make an unproven row irrelevant.
        return self.query.undecided == "raise" and not self.query.merge_sources

    @cached_property
    def _shared(self) -> SharedGraph:
        room = self._supervisor.room
        shared = self._network.graph_for(self._widest, self.waits, self._supervisor, keep_rows=self._keep_rows)
        self._graph_bytes = min(room - self._supervisor.room, shared.graph.n_bytes)
        return shared

    @cached_property
    def _workers(self) -> Workers:
        workers = workers_of(self.query.executor, self._shared, self.query.threads, self.query.memory_limit)
        workers.wake(self.poll)
        return workers

    def _parts(self, question: Question, advance: Callable[[int], None]) -> Iterator[tuple[int, Rows]]:
        solved: Iterable[tuple[int, Solved]]
        if self.query.executor is None or len(question.starts) == 0:
            solved = [(0, self._solve_here(question, advance))]
        else:
            solved = solve_shared(self._shared.graph, question, self._workers, self._supervisor, advance)
        for position, (rows, counters) in solved:
            self._experiment.record(counters)
            self.counters.update(counters)
            yield position, rows

    def _solve(self, question: Question, advance: Callable[[int], None]) -> Rows:
        if self.paused_seconds and question.deadline < math.inf:
            question = replace(question, deadline=question.deadline + self.paused_seconds)
        parts: dict[int, Rows] = {}
        needed = 0
        for position, rows in self._parts(question, advance):
            parts[position] = rows
            if self.query.executor is not None:  # here the kernel has seen to it
                needed += rows.nbytes + rows.decoding_bytes(question)
                self.require(needed, for_result=True)
        return Rows.concatenate([parts[position] for position in sorted(parts)])

    def _solve_here(self, question: Question, advance: Callable[[int], None]) -> Solved:
        graph = self._shared.graph  # building it may renew the control
        control = self._supervisor.control
        before = counted = control.progress()["starts_done"]

        def count_sources() -> None:
            nonlocal counted
            done = control.progress()["starts_done"]
            advance(done - counted)
            counted = done

        solved = solve_if_tiny(graph, question, self._supervisor) if self.query.threads in (None, 1) else None
        solved = solved or solve_here(graph, question, self._supervisor, count_sources)
        advance(len(question.starts) - (counted - before))
        return solved
