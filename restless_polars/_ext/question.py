"""What goes into the kernel and what comes out, as plain arrays. Vertices are numbers and times are int64 keys."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Literal

import numpy as np
from numpy.typing import NDArray

MAX_MOTIF = 64
EARLIEST_TIME = -(2**63)
LATEST_TIME = 2**63 - 1

Technique = Literal[
    "certify",
    "greedy",
    "search",
    "blockers",
    "must_visit",
    "prices",
    "priced_search",
    "tighten",
    "probes",
    "many_walks",
    "sieve",
]


@dataclass(frozen=True, kw_only=True)
class Tuning:
    """Switches that let tests and benchmarks show what each technique earns. None changes a proven value."""

    off: frozenset[Technique] = frozenset()
    first_budget: int = 20_000  # search steps per open vertex in the first round
    backend: str | None = None  # one of `sieve.backends()`; None for the best


@dataclass(frozen=True, kw_only=True)
class Question:
    """One question, asked from each source in turn. The caller has checked that its parts make sense together."""

    sources: NDArray[np.uint32]
    # Inclusive bounds on each source's first departure.
    leave_from: NDArray[np.int64] | None = None
    leave_by: NDArray[np.int64] | None = None
    since: int = EARLIEST_TIME
    until: int = LATEST_TIME

    # One entry per vertex. `end_from` and `end_by` bound the last arrival of a path that ends there.
    blocked: NDArray[np.bool_] | None = None
    wanted: NDArray[np.bool_] | None = None
    end_from: NDArray[np.int64] | None = None
    end_by: NDArray[np.int64] | None = None

    min_hops: int = 1
    max_hops: int | None = None
    # Per vertex, a bit for each entry of the motif whose colour it has. The motif has `max_hops + 1` entries,
    # and `min_hops` equals `max_hops`.
    motif: NDArray[np.uint64] | None = None

    # One row per vertex, per vertex and length, or per vertex, length and time. The last two need `max_hops`.
    rows: Literal["vertex", "length", "arrival"] = "vertex"
    # "any" settles for the first path found, which is quicker when only the set of vertices matters.
    objective: Literal["earliest", "fewest_hops", "least_waiting", "fastest", "any"] = "earliest"
    walks: bool = False
    paths: bool = False

    method: Literal["auto", "search", "sieve"] = "auto"
    time_limit: float | None = None  # seconds per source
    stop_if_undecided: bool = False  # start no more sources once one has an unproven row
    seed: int = 0
    # What the caller will spend on each row and each path edge, so that a result that cannot fit is refused early.
    bytes_per_row: int = 0
    bytes_per_step: int = 0
    # Called as (plan, number of blocks) in place of `sieve.sum_blocks`, to run a large sieve elsewhere.
    # It returns None to decline.
    share_sieve: Callable[[NDArray[np.uint64], int], NDArray[np.uint64] | None] | None = None
    tuning: Tuning = field(default_factory=Tuning)


@dataclass(frozen=True, kw_only=True)
class Answers:
    """Rows in the order of the question's sources, then by vertex, hops and arrival."""

    row_counts: NDArray[np.int64]  # one per source
    skipped: NDArray[np.bool_]  # one per source: left out by `stop_if_undecided`

    vertex: NDArray[np.uint32]
    hops: NDArray[np.uint32]  # where no path is known: 0 for `rows="vertex"`, else the length in question
    arrival: NDArray[np.int64]
    cost: NDArray[np.uint64] | NDArray[np.float64] | None  # for "least_waiting" and "fastest"

    # The rows that the time limit left unproven, in ascending order, with one entry each in the next two.
    unproven: NDArray[np.int64]
    # False where no path is known, so that the row's arrival and cost mean nothing.
    unproven_found: NDArray[np.bool_]
    # No path does better: a time key for "earliest" and "any", else hops or a cost, typed like `cost`.
    unproven_bound: NDArray[np.int64] | NDArray[np.uint64] | NDArray[np.float64]

    # With `paths`: the edges of every known path, `hops` to a row, in travel order.
    step_vertex: NDArray[np.uint32] | None  # where the edge leads
    step_departure: NDArray[np.int64] | None
    step_arrival: NDArray[np.int64] | None

    tally: dict[str, int]  # how much each technique did
