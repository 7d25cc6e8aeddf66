"""Try out sets of vertices to block, and keep count of the work that this takes.

Work is counted in the kernel's steps and not in seconds, so that neither load nor threads change a plan. Only
`total_time_limit` ends the trials by the clock.
"""

from __future__ import annotations

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from .._tuning import ENTRIES_PER_STEP, PAIRS_PER_STEP, STEPS_PER_CALL, STEPS_PER_PASS
from .paths import Mask, Numbers, Paths
from .witnesses import Cases, mask_of


class OutOfTime(Exception):
    """From any method of `Trials`."""


@dataclass(frozen=True, eq=False)
class Trial:
    """Some blocked vertices, and the cases that hold in spite of them. An undecided case is taken to hold."""

    blocked: Mask
    holds: Mask

    @property
    def reach(self) -> int:
        return int(np.count_nonzero(self.holds))

    @property
    def size(self) -> int:
        return int(np.count_nonzero(self.blocked))


class Trials:
    """Keeps every witness that it sees, so its limits on what a vertex can do tighten as it goes."""

    def __init__(self, cases: Cases, deadline: float = math.inf) -> None:
        self.cases = cases
        self.known = cases.first_paths
        self.start = Trial(np.zeros(cases.n_vertices, np.bool_), np.ones(len(cases), np.bool_))
        self._own_steps = 0
        self._n_runs = 1
        self._in_a_hurry = not mask_of(self.known.case, len(cases)).all()
        self._deadline, self.ran_out = math.inf, False
        self.charge(self.known, passes=3)
        self._deadline = deadline

    @property
    def work(self) -> int:
        return self._own_steps + self.cases.request.counters["steps"]

    @property
    def work_per_run(self) -> int:
        return self.work // self._n_runs

    def run(self, blocked: Mask, among: Mask | None = None, *, to_beat: int | None = None) -> Trial:
        """Find which of some cases hold. If witnesses show that reach is not below `to_beat`, stop at those."""
        among = self.start.holds if among is None else among
        self.charge(self.known)
        holds = among & mask_of(self.known.case[self.known.hits(blocked) == 0], len(among))
        if to_beat is not None and np.count_nonzero(holds) >= to_beat:
            return Trial(blocked, holds)
        paths, is_open = self.cases.find_paths(among & ~holds, blocked, in_a_hurry=self._in_a_hurry)
        self._own_steps += STEPS_PER_CALL + len(self.cases.source) // PAIRS_PER_STEP
        self._n_runs += 1
        self._in_a_hurry |= bool(is_open.any())
        self.known += paths
        holds[paths.case] = True
        return Trial(blocked, holds | is_open)

    def adding(self, trial: Trial, vertices: Numbers | int, *, to_beat: int | None = None) -> Trial:
        return self.run(trial.blocked | mask_of(vertices, len(trial.blocked)), trial.holds, to_beat=to_beat)

    def dropping(self, trial: Trial, vertex: int, *, to_beat: int | None = None) -> Trial:
        return self.run(trial.blocked & ~mask_of(vertex, len(trial.blocked)), to_beat=to_beat)

    def witnesses(self, trial: Trial) -> Paths:
        self.charge(self.known)
        return self.known.where((self.known.hits(trial.blocked) == 0) & trial.holds[self.known.case])

    @contextmanager
    def narrowed_to(self, trial: Trial) -> Iterator[None]:
        """Set all other witnesses aside for a while, which makes runs that add to this trial cheap."""
        whole, self.known = self.known, self.witnesses(trial)
        n_old = len(self.known)
        try:
            yield
        finally:
            self.known = whole + self.known.where(np.arange(len(self.known)) >= n_old)

    def coverage(self, paths: Paths) -> NDArray[np.float64]:
        """For each vertex, the share of a case's witnesses that it is on, summed over the cases.

        To end a case, a set must hit all its witnesses. So a set ends no more cases than the sum of its coverage.
        """
        self.charge(paths)
        share = 1 / np.bincount(paths.case)[paths.case]
        return paths.loads(share, self.cases.n_vertices).round(9)  # so that rounding errors break no ties

    def most_gained(self, paths: Paths) -> Numbers:
        """For each vertex, the cases that have it on every witness. Blocking it alone ends no others."""
        self.charge(paths, passes=2)
        n_vertices, n_witnesses = self.cases.n_vertices, np.bincount(paths.case)
        is_alone = n_witnesses[paths.case] == 1
        gained = paths.loads(is_alone, n_vertices).astype(np.intp)
        for case, vertex in paths.where(~is_alone).entries():
            self._poll()
            keys, counts = np.unique(case * n_vertices + vertex, return_counts=True)
            case, vertex = np.divmod(keys, n_vertices)
            gained += np.bincount(vertex[counts >= n_witnesses[case]], minlength=n_vertices)
        return gained

    def least_lost(self, trial: Trial) -> Numbers:
        """For each blocked vertex, the cases that have a witness which it alone stops."""
        self.charge(self.known, passes=2)
        paths = self.known.where((self.known.hits(trial.blocked) == 1) & ~trial.holds[self.known.case])
        stoppers = paths.sums(np.arange(self.cases.n_vertices) * trial.blocked)
        keys = np.unique(paths.case * self.cases.n_vertices + stoppers, return_counts=True)[0]
        return np.bincount(keys % self.cases.n_vertices, minlength=self.cases.n_vertices)

    def charge(self, paths: Paths, passes: int = 1) -> None:
        self._poll()
        self.cases.request.require(paths.n_bytes)
        n_entries = int(paths.size.sum()) + len(paths) + self.cases.n_vertices
        self._own_steps += passes * (STEPS_PER_PASS + n_entries // ENTRIES_PER_STEP)

    def _poll(self) -> None:
        self.cases.request.poll()
        if time.time() >= self._deadline:
            self.ran_out = True
            raise OutOfTime
