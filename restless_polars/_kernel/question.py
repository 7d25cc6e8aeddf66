"""`restless_question` of `ext/include/restless.h`, which documents each field. Times are int64 keys."""

from __future__ import annotations

import math
import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from .binding import NONE, OWN_LIMITS

EARLIEST_TIME = -(2**63)
LATEST_TIME = 2**63 - 1


@dataclass(frozen=True, kw_only=True)
class Switches:
    off: frozenset[str] = frozenset()  # of `binding.TECHNIQUES`
    first_budget: int | None = None
    unknown_feature: bool = False


@dataclass(frozen=True, kw_only=True)
class Scope:
    """`restless_scope`."""

    starts: NDArray[np.uint32]
    max_wait: NDArray[Any]
    max_hops: int
    since: int
    until: int
    most_rows: int


@dataclass(frozen=True, kw_only=True)
class Question:
    sources: NDArray[np.uint32] | None = None  # None is every vertex
    targets: NDArray[np.uint32] | None = None
    own_limits: NDArray[Any] | None = None  # of `binding.OWN_LIMITS`
    backward: bool = False

    since: int = EARLIEST_TIME
    until: int = LATEST_TIME
    leave_since: NDArray[np.int64] | None = None
    leave_by: NDArray[np.int64] | None = None
    arrive_at: NDArray[np.int64] | None = None
    blocked: NDArray[np.bool_] | None = None
    min_hops: int = 1
    max_hops: int | None = None
    motif_length: int = 0
    colors: NDArray[np.uint64] | None = None
    walks: bool = False
    max_duration: int | float | None = None  # a float just for float times
    probability: float = 1
    probabilities: NDArray[np.float64] | None = None

    rows: Literal["pair", "length", "arrival"] = "pair"
    objective: Literal["earliest", "fewest_hops", "least_waiting", "fastest", "any"] = "earliest"
    paths: bool = False
    shares_steps: bool = False
    sizes: bool = False
    listing: Literal["chains", "cycles", "edges", "trees", "outbreaks"] | None = None
    top: int | None = None
    listed: tuple[int, int] = (0, 2**32 - 1)  # the first vertex to list chains to, and the one after the last

    method: Literal["auto", "search", "sieve"] = "auto"
    time_limit: float = math.inf
    hurried_time_limit: float = math.inf
    deadline: float = math.inf  # by `time.time`, which other machines can read too
    later_starts: int = 0
    seed: int = 0
    backend: str | None = None
    bytes_per_row: int = 0
    bytes_per_step: int = 0
    listing_bytes: int | None = None
    # Called with a plan and its number of blocks. It returns the sums, or None to decline.
    share_sieve: Callable[[NDArray[np.uint64], int], NDArray[np.uint64] | None] | None = None
    switches: Switches = Switches()

    # Not in the header, which takes each run of each source as a start. They may be many, so `for_starts` lists them.
    runs: int | None = None

    @property
    def starts(self) -> NDArray[np.uint32]:
        """The vertices that are answered one by one, where the question lists them."""
        starts = self.targets if self.backward else self.sources
        assert starts is not None
        return starts

    @property
    def seconds_left(self) -> float:
        return self.deadline - time.time()

    @property
    def n_starts(self) -> int:
        return len(self.starts) * (self.runs or 1)

    def for_starts(self, chosen: slice | NDArray[Any]) -> Question:
        later = self.later_starts
        if isinstance(chosen, slice):
            later += self.n_starts - chosen.indices(self.n_starts)[1]
        if self.runs is not None:
            numbers = np.arange(*chosen.indices(self.n_starts)) if isinstance(chosen, slice) else chosen
            limits = np.full(len(numbers), np.array((0, NONE, NONE, *(EARLIEST_TIME, LATEST_TIME) * 2), OWN_LIMITS))
            limits["number"], places = np.divmod(numbers, max(len(self.starts), 1))
            return replace(self, sources=self.starts[places], own_limits=limits, runs=None, later_starts=later)
        return self.keeping(chosen, later)

    def keeping(self, chosen: slice | NDArray[Any], later: int = 0) -> Question:
        """Some of `starts`, with all their runs."""
        starts = self.starts[chosen]
        if self.backward:
            return replace(self, targets=starts, later_starts=later)
        own_limits = None if self.own_limits is None else self.own_limits[chosen]
        return replace(self, sources=starts, own_limits=own_limits, later_starts=later)
