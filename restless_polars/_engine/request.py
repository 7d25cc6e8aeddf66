"""A query on a network, ready to be put to the kernel as often as a verb needs."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cached_property

from .._encoding.question import encode_query
from .._ext.context import OutOfMemory
from .._ext.question import Question
from .._query.query import Query
from .merge import merge_sources
from .network import Network
from .resources import forced_backend
from .results import bytes_per_row, bytes_per_step
from .rows import Rows, question_for
from .sharing import solve_shared
from .solving import Solved, hurried, solve_here, solve_if_tiny
from .supervisor import Supervisor
from .tuning import switches
from .workers import Workers, workers_of

BATCH_BYTES = 2**26  # of encoded rows


class Request:
    def __init__(self, network: Network, query: Query, supervisor: Supervisor) -> None:
        self.query = query
        self.edges = network.edges
        self.progress = supervisor.progress
        self.poll = supervisor.poll
        self.tally: Counter[str] = Counter()  # what the kernel has done for this request
        self._supervisor = supervisor
        self._switches = switches()
        question, rule, self.n_idle_sources = encode_query(query, self.edges)
        tuning = self._switches.tuning
        self.question = replace(
            question,
            bytes_per_row=bytes_per_row(query, self.edges),
            bytes_per_step=bytes_per_step(query, self.edges),
            tuning=replace(tuning, backend=tuning.backend or forced_backend()),
        )
        self._parcel = network.parcel(rule, supervisor, backwards=query.backwards)

    def rows(self) -> Rows:
        """Answer the user's own question."""
        if self.query.merge_sources:
            return merge_sources(self.batches(), self.question)
        return self.solve(self._own_question)

    def solve(self, question: Question) -> Rows:
        """Answer any question on the same edges and waits. Rows that the time limit left open are marked."""
        with self.progress(len(question.sources), "sources") as advance:
            return self._solve(question, advance)

    def batches(self, batch_size: int | None = None) -> Iterator[Rows]:
        """Answer the user's own question for a few sources at a time. Without a size, batches grow to suit memory."""
        question = self._own_question
        n_sources = len(question.sources)
        at_once = self._supervisor.control.threads if self.query.executor is None else self._workers.count
        size = batch_size or 4 * at_once
        room = min(BATCH_BYTES, self._supervisor.memory_limit // 16)
        start = 0
        with self.progress(n_sources, "sources") as advance:
            while start < max(n_sources, 1):
                try:
                    rows = self._solve(question_for(question, slice(start, start + size)), advance)
                except OutOfMemory as error:
                    if batch_size is not None or size == 1 or not error.for_result:
                        raise
                    size = max(size // 4, 1)
                    continue
                start += size
                size = batch_size or max(min(4 * size, size * room // max(rows.nbytes, 1)), min(size, at_once))
                if question.stop_if_undecided and not rows.proven.all():
                    question = hurried(question)
                yield rows

    @property
    def _own_question(self) -> Question:
        # Under `merge_sources` another source may yet make an unproven row irrelevant.
        will_raise = self.query.undecided == "raise" and not self.query.merge_sources
        return replace(self.question, stop_if_undecided=will_raise)

    @cached_property
    def _workers(self) -> Workers:
        return workers_of(self.query.executor, self._parcel, self.query.threads, self.query.memory_limit)

    def _solve(self, question: Question, advance: Callable[[int], None]) -> Rows:
        if self.query.executor is None or len(question.sources) == 0:
            rows, tally = self._solve_here(question, advance)
            self._switches.record(tally)
            self.tally.update(tally)
            return rows
        parts: dict[int, Rows] = {}
        needed = 0
        shared = solve_shared(self._parcel.windows, question, self._workers, self._supervisor, advance)
        for position, (rows, tally) in shared:
            parts[position] = rows
            self._switches.record(tally)
            self.tally.update(tally)
            n_steps = 0 if rows.step_vertex is None else len(rows.step_vertex)
            needed += rows.nbytes + len(rows) * question.bytes_per_row + n_steps * question.bytes_per_step
            self._supervisor.require(needed, for_result=True)
        return Rows.concatenate([parts[position] for position in sorted(parts)])

    def _solve_here(self, question: Question, advance: Callable[[int], None]) -> Solved:
        control = self._supervisor.control
        before = counted = control.sources_done

        def count_sources() -> None:
            nonlocal counted
            done = control.sources_done
            advance(done - counted)
            counted = done

        windows = self._parcel.windows
        solved = solve_if_tiny(windows, question, self._supervisor) if self.query.threads is None else None
        solved = solved or solve_here(windows, question, self._supervisor, count_sources)
        advance(len(question.sources) - (counted - before))
        return solved
