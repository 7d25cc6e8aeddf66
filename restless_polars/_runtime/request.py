"""A query on a network, ready to be put to the kernel as often as a verb needs."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cached_property

from .._encoding.question import encode_query
from .._kernel.binding import OutOfMemory
from .._kernel.question import Question
from .._options.query import Query
from .._tuning import BATCH_BYTES, BATCH_GROWTH, BATCH_MEMORY_DIVISOR, FIRST_BATCH_PER_THREAD
from .merge import merge_sources
from .network import Network
from .resources import forced_backend
from .rows import Rows
from .sharing import solve_shared
from .solving import Solved, hurried, ready_to_hurry, solve_here, solve_if_tiny
from .supervisor import Supervisor
from .switches import current_experiment
from .workers import Workers, workers_of


class Request:
    def __init__(self, network: Network, query: Query, outline: Question, supervisor: Supervisor) -> None:
        self.query = query
        self.edges = network.edges
        self.progress = supervisor.progress
        self.poll = supervisor.poll
        self.counters: Counter[str] = Counter()  # what the kernel has done for this request
        self._supervisor = supervisor
        self._experiment = experiment = current_experiment()
        question, rule, self.n_idle_sources = encode_query(query, outline, self.edges)
        self.question = replace(question, backend=experiment.backend or forced_backend(), switches=experiment.switches)
        self._shared = network.shared_graph(rule, supervisor, backward=question.backward)

    def rows(self) -> Rows:
        """Answer the user's own question."""
        if self.query.merge_sources:
            return merge_sources(self.batches(), self.question)
        return self.solve(self._own_question)

    def solve(self, question: Question) -> Rows:
        """Answer any question on the same edges and waits. Rows that the time limit left open are marked."""
        with self.progress(len(question.starts), "sources") as advance:
            return self._solve(question, advance)

    def batches(self, batch_size: int | None = None) -> Iterator[Rows]:
        """Answer the user's own question for a few sources at a time. Without a size, batches grow to suit memory."""
        question = self._own_question
        n_starts = len(question.starts)
        at_once = self._supervisor.threads if self.query.executor is None else self._workers.count
        size = batch_size or FIRST_BATCH_PER_THREAD * at_once
        room = min(BATCH_BYTES, self._supervisor.memory_limit // BATCH_MEMORY_DIVISOR)
        start = 0
        with self.progress(n_starts, "sources") as advance:
            while start < max(n_starts, 1):
                try:
                    rows = self._solve(question.for_starts(slice(start, start + size)), advance)
                except OutOfMemory as error:
                    if batch_size is not None or size == 1 or not error.for_result:
                        raise
                    size = max(size // BATCH_GROWTH, 1)
                    continue
                start += size
                fitting = min(BATCH_GROWTH * size, size * room // max(rows.nbytes, 1))
                size = batch_size or max(fitting, min(size, at_once))
                if not rows.proven.all():
                    question = hurried(question)
                yield rows

    @property
    def _own_question(self) -> Question:
        # Under `merge_sources` another source may yet make an unproven row irrelevant.
        will_raise = self.query.undecided == "raise" and not self.query.merge_sources
        return ready_to_hurry(self.question) if will_raise else self.question

    @cached_property
    def _workers(self) -> Workers:
        return workers_of(self.query.executor, self._shared, self.query.threads, self.query.memory_limit)

    def _solve(self, question: Question, advance: Callable[[int], None]) -> Rows:
        if self.query.executor is None or len(question.starts) == 0:
            rows, counters = self._solve_here(question, advance)
            self._experiment.record(counters)
            self.counters.update(counters)
            return rows
        parts: dict[int, Rows] = {}
        needed = 0
        shared = solve_shared(self._shared.graph, question, self._workers, self._supervisor, advance)
        for position, (rows, counters) in shared:
            parts[position] = rows
            self._experiment.record(counters)
            self.counters.update(counters)
            n_steps = 0 if rows.step_dst is None else len(rows.step_dst)
            needed += rows.nbytes + len(rows) * question.bytes_per_row + n_steps * question.bytes_per_step
            self._supervisor.require(needed, for_result=True)
        return Rows.concatenate([parts[position] for position in sorted(parts)])

    def _solve_here(self, question: Question, advance: Callable[[int], None]) -> Solved:
        control = self._supervisor.control
        before = counted = control.progress()["starts_done"]

        def count_sources() -> None:
            nonlocal counted
            done = control.progress()["starts_done"]
            advance(done - counted)
            counted = done

        graph = self._shared.graph
        solved = solve_if_tiny(graph, question, self._supervisor) if self.query.threads is None else None
        solved = solved or solve_here(graph, question, self._supervisor, count_sources)
        advance(len(question.starts) - (counted - before))
        return solved
