"""All that goes into the kernel, and comes out of it. Each class here is also a struct there, of the same name.

The build writes the structs and the code that copies them (`ext/python/declare.py`), so install again after a change.
Vertices are numbers from 0. Times are int64 keys, in the order of the times that they stand for. Bounds are inclusive.
A subclass of `np.void` is the item of a structured array. The binding has its dtype, such as `WINDOW` for `Window`.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

EARLIEST_TIME = -(2**63)
LATEST_TIME = 2**63 - 1

# Values
Time = int
Count = int  # of 64 bits, and not negative
Wide = int  # likewise, of 128
Number = int | float  # a float just for float times
Deadline = float  # by `time.time`, which other machines can read too
Techniques = frozenset[str]  # of `binding.TECHNIQUES`
# Called with a large sieve's plan and its number of blocks. It returns the sums (see `sum_blocks`), or None to decline.
SieveSharer = Callable[[NDArray[np.uint64], int], NDArray[np.uint64] | None]

# Arrays, by their lengths, and what they hold
_Item = TypeVar("_Item", bound=np.generic)
PerVertex = NDArray[_Item]
PerRow = NDArray[_Item]
PerStep = NDArray[_Item]
VertexId = np.uint32
RowId = np.uint32
TripId = np.uint32
Numbers = Any  # uint64, or float64 for float times and amounts


class Purpose(NamedTuple):
    """All that will be asked of an index. It may then leave out the edges that no walk from the starts can take."""

    starts: NDArray[VertexId]
    max_wait: NDArray[Numbers]  # as in `Waits`
    max_hops: Count  # 0 for no limit
    since: Time
    until: Time
    most_rows: Count  # if more would stay, it stops looking and keeps all


class EdgeList(NamedTuple):
    """What an index is built from."""

    n_vertices: Count
    src: PerRow[VertexId]
    dst: PerRow[VertexId]
    departure: PerRow[np.int64]  # all zero for a static graph
    arrival: PerRow[np.int64] | None = None  # None if edges take no time
    directed: bool = True
    one_way: PerRow[np.bool_] | None = (
        None  # among undirected rows, those that are not; they need a `kind` of their own
    )
    float_times: bool = False

    # Contacts that last have an `end`, and no `arrival`. Each may be crossed at its departure, at its end, and in
    # between at `anchor` plus any multiple of `every`. With float times the k-th multiple is
    # `k * every / every_divisor`, so that three tenths are 0.3.
    end: PerRow[np.int64] | None = None
    every: Number = 0
    anchor: Time = 0
    every_divisor: float = 1
    since: Time = EARLIEST_TIME  # the crossings outside these two are left out
    until: Time = LATEST_TIME

    # Rows that differ in one of these are different edges. Any implies `keep_rows`.
    amount: PerRow[Numbers] | None = None  # finite, and not negative
    amount_high: PerRow[np.uint64] | None = None  # the upper half of whole amounts of 128 bits
    same: PerRow[np.uint32] | None = None  # equal on consecutive edges
    trip: PerRow[TripId] | None = None  # no wait rule holds between two edges of one; `binding.NONE` is no trip
    kind: PerRow[np.uint32] | None = None  # means nothing else; edges side by side come in its order
    by_id: PerRow[RowId] | None = None  # every row, in the order of their ids: each is then an edge of its own

    keep_rows: bool = False  # so that answers can name rows, which listings and a start's `edge` need
    backward: bool = False  # it then serves backward questions, and only those
    purpose: Purpose | None = None  # nothing checks that a question keeps to it


class Ratio(NamedTuple):
    """Whole amounts are compared with the exact fraction, which is not 0/0."""

    numerator: Wide
    denominator: Wide
    real: float  # for float amounts


class Window(np.void):  # type: ignore[misc]
    """Bounds on every edge that arrives at, or leaves, a vertex."""

    arrive_since: np.int64
    arrive_by: np.int64
    leave_since: np.int64
    leave_by: np.int64


class Waits(NamedTuple):
    """Which edges count, and what may follow one."""

    min_wait: NDArray[Numbers]  # one entry, or one per vertex
    max_wait: NDArray[Numbers]  # likewise; no limit is the largest uint64, or infinity
    strict: bool = False  # forbids a wait of zero
    terminal: PerVertex[np.bool_] | None = None  # passes nothing on
    min_ratio: Ratio | None = None  # of an amount to the one before it
    max_ratio: Ratio | None = None
    windows: PerVertex[Window] | None = None


class OwnLimits(np.void):  # type: ignore[misc]
    """Those of one start alone."""

    number: np.uint32  # comes back in the column `start`; an outbreak's run
    edge: RowId  # the first, or `binding.NONE`; it is sought among those in the window
    target: VertexId  # or `binding.NONE`
    leave_since: np.int64
    leave_by: np.int64
    arrive_since: np.int64
    arrive_by: np.int64


class Switches(NamedTuple):
    """They let tests and benchmarks show what each technique earns. None changes a proven value.

    With a huge `first_budget`, a technique that cannot refute may keep its turn until the time limit.
    """

    off: Techniques = frozenset()
    first_budget: Count | None = None  # search steps per open goal in the first round
    unknown_feature: bool = False  # treat the question as having a feature that no technique has declared


@dataclass(frozen=True, kw_only=True)
class _Neutral:
    """The fields of a question that never change which rows are right. Each other one is a feature (`features.pxd`)."""

    shares_steps: bool = False  # with `paths`: a source's paths list what they have in common once
    sizes: bool = False  # count the rows per pair by their ends, and keep none

    method: Literal["auto", "search", "sieve"] = "auto"
    time_limit: float = math.inf  # seconds per start; what it cuts short is unproven, never absent
    hurried_time_limit: float = math.inf  # the most that a start gets once some row is unproven
    takes_blanks: bool = False  # a start whose walks are cut off gets one row, with `binding.NONE` as its other end
    deadline: Deadline = math.inf  # for all starts
    later_starts: Count = 0  # those of other cursors, and one for a second turn; with none, no start gives way
    seed: Count = 0
    backend: str | None = None  # of the sieve; None for the best
    share_sieve: SieveSharer | None = None

    # What the caller will spend on each row and each edge of a path, so that too large a result is refused early.
    bytes_per_row: Count = 0
    bytes_per_step: Count = 0
    listing_bytes: Count | None = None  # a batch of chains or cycles that takes more is out of memory


@dataclass(frozen=True, kw_only=True)
class Asked(_Neutral):
    """A question, always stated forward in time. By default: the earliest paths between all pairs, with no limit."""

    # Each start is answered on its own: the sources, or going backward the targets.
    sources: NDArray[VertexId] | None = None  # None is every vertex
    targets: NDArray[VertexId] | None = None
    own_limits: NDArray[OwnLimits] | None = None  # one for each listed source, which may then repeat
    backward: bool = False

    # Which paths count.
    since: Time = EARLIEST_TIME  # these two bound every edge
    until: Time = LATEST_TIME
    leave_since: PerVertex[np.int64] | None = None  # these two bound the first departure, by source
    leave_by: PerVertex[np.int64] | None = None
    arrive_at: PerVertex[np.int64] | None = None  # the very time of the last arrival, by target
    blocked: PerVertex[np.bool_] | None = None
    min_hops: Count = 1
    max_hops: Count | None = None
    motif_length: Count = 0  # 0 for no motif
    colors: PerVertex[np.uint64] | None = None  # a bit for each entry of the motif whose colour the vertex has
    walks: bool = False  # vertices may repeat
    max_duration: Number | None = None  # from the first departure to the last arrival
    probability: float = 1  # that an edge transmits in an outbreak
    probabilities: PerRow[np.float64] | None = None  # in its place

    # What to report: a row per pair, per pair and length, or per pair, length and time.
    rows: Literal["pair", "length", "arrival"] = "pair"
    # Going backward, the earliest arrival becomes the latest departure. "any" settles for the first path found.
    objective: Literal["earliest", "fewest_hops", "least_waiting", "fastest", "any"] = "earliest"
    paths: bool = False
    # In place of one best row per pair, a row for each
    #   chains      path, by pair, then objective, arrival and hops
    #   cycles      round trip, likewise; under a motif, the source spends one colour
    #   edges       input row on some path of the batch, with nothing but an entry in `step_row`
    #   trees       other vertex of one tree that holds every target, if the source has one
    #   outbreaks   vertex that one random outbreak infects
    listing: Literal["chains", "cycles", "edges", "trees", "outbreaks"] | None = None
    top: Count | None = None  # of each pair's chains or cycles, only so many
    first_listed: Count = 0  # chains to vertices outside this range are left for another call
    stop_listed: Count = 2**32 - 1

    switches: Switches = Switches()  # noqa: RUF009, since a tuple cannot change


class Size(np.void):  # type: ignore[misc]
    """How many rows have this source, and this target. The bounds count the unproven ones too."""

    vertex: VertexId
    reaches: np.uint32
    reached_by: np.uint32
    reaches_bound: np.uint32
    reached_by_bound: np.uint32


@dataclass(frozen=True, kw_only=True, eq=False)
class Batch:
    """Rows in the order of the starts, then by the other end, hops and time. A pair without a row is unreachable."""

    source: PerRow[VertexId]
    target: PerRow[VertexId]
    hops: PerRow[np.uint32]  # where no path is known: 0 for rows per pair, else the length in question
    time: PerRow[np.int64]  # the last arrival, or going backward the first departure
    cost: PerRow[Numbers] | None = None  # for "least_waiting" and "fastest"
    start: PerRow[np.uint32] | None = None  # with `own_limits`
    chain: PerRow[np.uint32] | None = None  # from 1 within a pair; an unfinished pair has one unproven row
    parent: PerRow[VertexId] | None = None  # in trees and outbreaks; an undecided tree has one unproven row

    # The kernel leaves these three out if every row is proven, and `Rows.of` then fills them in.
    proven: PerRow[np.bool_]
    found: PerRow[np.bool_]  # False where no path is known, so that time and cost mean nothing
    bound: PerRow[Numbers]  # no path does better: a cost, hops or else a time; a proven row's own value

    # With `paths`: the edges of every known path, `hops` to a row, in travel order from the row's source.
    step_dst: PerStep[VertexId] | None = None
    step_departure: PerStep[np.int64] | None = None
    step_arrival: PerStep[np.int64] | None = None
    step_row: PerStep[RowId] | None = None  # if the index has rows

    # With `shares_steps`, a row has only `own_steps`, which end its path. Each step lies so many after the one before
    # it on its path, or has 0 at the source.
    own_steps: PerRow[np.uint32] | None = None
    step_back: PerStep[np.uint32] | None = None

    sizes: NDArray[Size] | None = None  # by vertex, without those that have only zeros; a start that gave way has rows
