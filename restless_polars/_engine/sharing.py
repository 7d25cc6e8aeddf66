"""One question, shared among workers: by sources, or by label subsets when the sources are few."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial, reduce
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from .._ext import sieve
from .._ext.question import Question
from .._ext.windows import Windows
from .rows import question_for
from .solving import Solved, hurried, solve_here
from .supervisor import Supervisor
from .workers import Work, Workers

_JOBS_PER_WORKER = 8  # enough to even out hard sources
_MOST_SOURCES_PER_JOB = 1024
LEAST_SHARED_SIEVE = 5 * 10**7  # words of the plan times blocks: below this, sending costs more than summing


def solve_shared(
    windows: Windows, question: Question, workers: Workers, supervisor: Supervisor, advance: Callable[[int], None]
) -> Iterator[tuple[int, Solved]]:
    """Yield parts of the answer, in any order, each with its position."""
    n_sources = len(question.sources)
    may_sieve = question.method != "search" and question.max_hops is not None and not question.walks
    if may_sieve and n_sources < workers.count:
        for position in range(n_sources):
            single = question_for(question, slice(position, position + 1))
            sharer = _SieveSharer(workers, supervisor, single)
            yield position, solve_here(windows, replace(single, share_sieve=sharer), supervisor, lambda: None)
            advance(1)
        return

    size = min(math.ceil(n_sources / (_JOBS_PER_WORKER * workers.count)), _MOST_SOURCES_PER_JOB)

    def works() -> Iterator[Work]:
        for start in range(0, n_sources, size):
            yield partial(_solve_part, question_for(question, slice(start, start + size)))

    for position, (rows, tally) in workers.map(works(), supervisor.poll):
        if question.stop_if_undecided and not rows.proven.all():
            question = hurried(question)
        advance(size)
        yield position, (rows, tally)


def _solve_part(question: Question, windows: Windows, supervisor: Supervisor, poll: Callable[[], None]) -> Solved:
    return solve_here(windows, question, supervisor, poll)


def _sum_part(
    plan: NDArray[np.uint64],
    blocks: tuple[int, int],
    backend: str | None,
    _windows: None,
    supervisor: Supervisor,
    poll: Callable[[], None],
) -> NDArray[np.uint64]:
    return supervisor.run(lambda control: sieve.sum_blocks(plan, *blocks, backend, control), poll)


class _Stopped(Exception):
    pass


class _SieveSharer:
    """The kernel's `share_sieve`, for one source. When time is up it declines, and the kernel sees its own deadline."""

    def __init__(self, workers: Workers, supervisor: Supervisor, question: Question) -> None:
        self._workers = workers
        self._supervisor = supervisor
        self._backend = question.tuning.backend
        self._deadline = math.inf if question.time_limit is None else time.monotonic() + question.time_limit

    def __call__(self, plan: NDArray[np.uint64], n_blocks: int) -> NDArray[np.uint64] | None:
        if n_blocks < 2 or n_blocks * plan.size < LEAST_SHARED_SIEVE:
            return None
        n_parts = min(self._workers.count, n_blocks)
        cuts = [n_blocks * part // n_parts for part in range(n_parts + 1)]
        plan = plan.copy()  # a job that is given up may outlive the kernel's own array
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
