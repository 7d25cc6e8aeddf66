"""One question, shared among workers: by sources, or by token subsets when the sources are few."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Iterator
from functools import partial, reduce
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from .._kernel.binding import WaitGraph, sum_blocks
from .._kernel.question import Question
from .._records import replace
from .._tuning import JOBS_PER_WORKER, LEAST_SHARED_SIEVE, MOST_SOURCES_PER_JOB
from .solving import Solved, hurried, solve_here
from .supervisor import Supervisor
from .workers import Work, Workers


def solve_shared(
    graph: WaitGraph, question: Question, workers: Workers, supervisor: Supervisor, advance: Callable[[int], None]
) -> Iterator[tuple[int, Solved]]:
    """Yield parts of the answer, in any order, each with its position."""
    n_starts = len(question.starts)
    has_hop_limit = question.max_hops is not None or question.motif_length > 0
    may_sieve = has_hop_limit and question.method != "search" and not question.walks and question.max_duration is None
    if may_sieve and question.listing != "outbreaks" and n_starts < workers.count:
        for position in range(n_starts):
            single = question.for_starts(slice(position, position + 1))
            sharer = _SieveSharer(workers, supervisor, single)
            yield position, solve_here(graph, replace(single, share_sieve=sharer), supervisor, lambda: None)
            advance(1)
        return

    size = min(math.ceil(n_starts / (JOBS_PER_WORKER * workers.count)), MOST_SOURCES_PER_JOB)

    def works() -> Iterator[Work]:
        for start in range(0, n_starts, size):
            yield partial(_solve_part, question.for_starts(slice(start, start + size)))

    for position, (rows, counters) in workers.map(works(), supervisor.poll):
        if not rows.all_proven:
            question = hurried(question)
        advance(size)
        yield position, (rows, counters)


def _solve_part(question: Question, graph: WaitGraph, supervisor: Supervisor, poll: Callable[[], None]) -> Solved:
    return solve_here(graph, question, supervisor, poll)


def _sum_part(
    plan: NDArray[np.uint64],
    blocks: tuple[int, int],
    backend: str | None,
    _graph: None,
    supervisor: Supervisor,
    poll: Callable[[], None],
) -> NDArray[np.uint64]:
    return supervisor.run(lambda control: sum_blocks(plan, *blocks, backend, control), poll)


class _Stopped(Exception):
    pass


class _SieveSharer:
    """The kernel's `share_sieve`, for one source. When time is up it declines, and the kernel sees its own deadline."""

    def __init__(self, workers: Workers, supervisor: Supervisor, question: Question) -> None:
        self._workers = workers
        self._supervisor = supervisor
        self._backend = question.backend
        self._deadline = time.monotonic() + min(question.time_limit, question.deadline - time.time())

    def __call__(self, plan: NDArray[np.uint64], n_blocks: int) -> NDArray[np.uint64] | None:
        if n_blocks < 2 or n_blocks * plan.size < LEAST_SHARED_SIEVE:
            return None
        n_parts = min(self._workers.count, n_blocks)
        cuts = [n_blocks * part // n_parts for part in range(n_parts + 1)]
        works = (partial(_sum_part, plan, blocks, self._backend) for blocks in pairwise(cuts))
        try:
            sums: list[NDArray[np.uint64]] = [
                part for _, part in self._workers.map(works, self._poll, needs_index=False)
            ]
        except _Stopped:
            return None
        return reduce(np.bitwise_xor, sums)

    def _poll(self) -> None:
        if self._supervisor.cancelled or time.monotonic() > self._deadline:
            raise _Stopped
