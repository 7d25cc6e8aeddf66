"""`ext/include/restless.h` for Python. A call that works lets go of the GIL, and a status becomes an exception."""

from typing import Any, Self, TypedDict

import numpy as np
from numpy.typing import NDArray

HAS_OPENMP: bool
TECHNIQUES: tuple[str, ...]
BACKENDS: tuple[str, ...]  # of the sieve: those that this build and this CPU can run, best first
MAX_VERTICES: int
MAX_ARCS: int
MAX_SIEVE_HOPS: int
MAX_MOTIF: int
NONE: int  # in place of a vertex or a row
OWN_LIMITS: np.dtype[Any]  # `restless_start`
WINDOW: np.dtype[Any]  # `restless_window`
SIZE: np.dtype[Any]  # `restless_size`

class Cancelled(Exception):
    """The work stopped because `Control.cancel` was called."""

class OutOfMemory(MemoryError):
    """An allocation was refused, by the limit or by the system."""

    needed: int  # bytes held plus bytes asked for
    for_result: bool  # the rows of the result took the room, not the work
    def __init__(self, needed: int, for_result: bool) -> None: ...

class _Progress(TypedDict):
    threads: int
    starts_done: int
    allocations: int
    peak_bytes: int
    scratch_bytes: int

class Control:
    """The threads and memory that calls may use, and the means to watch and stop one from another thread."""

    def __init__(self, *, threads: int = 1, memory_limit: int = ..., fail_allocation: int = 0) -> None: ...
    def cancel(self) -> None: ...
    def progress(self) -> _Progress: ...

class _IndexFacts(TypedDict):
    n_vertices: int
    n_rows: int
    n_states: int
    n_slots: int
    n_arcs: int
    n_bytes: int
    backward: int
    float_times: int
    has_rows: int

class Index:
    """The edges, sorted and merged. Immutable, shareable between threads, and picklable."""

    def facts(self) -> _IndexFacts: ...

def build_index(
    n_vertices: int,
    src: NDArray[np.uint32],
    dst: NDArray[np.uint32],
    departure: NDArray[np.int64],
    arrival: NDArray[np.int64] | None,
    *,
    directed: bool,
    float_times: bool,
    backward: bool,
    control: Control,
    end: NDArray[np.int64] | None = None,
    every: float = 0,
    anchor: int = 0,
    every_divisor: float = 1,
    amount: NDArray[Any] | None = None,
    amount_high: NDArray[Any] | None = None,
    same: NDArray[Any] | None = None,
    trip: NDArray[Any] | None = None,
    by_id: NDArray[Any] | None = None,
    keep_rows: bool = False,
    scope: object = None,
) -> Index: ...

class WaitGraph:
    """An index under one wait rule. Immutable, shareable between threads, and picklable with its index.

    Each array has one entry, or one per vertex: uint64 ticks, or float64 for float times.
    A ratio is a numerator, a denominator and a float.
    """

    @property
    def n_bytes(self) -> int:
        """Beside its index's."""

    def __init__(
        self,
        index: Index,
        min_wait: NDArray[Any],
        max_wait: NDArray[Any],
        strict: bool,
        terminal: NDArray[np.bool_] | None = None,
        min_ratio: tuple[int, int, float] | None = None,
        max_ratio: tuple[int, int, float] | None = None,
        windows: NDArray[Any] | None = None,
        *,
        control: Control | None = None,
    ) -> None: ...
    @property
    def index(self) -> Index: ...

def check(question: object) -> None:
    """Raise unless the options go together. It reads no array."""

class Cursor:
    def __init__(self, graph: WaitGraph, question: object, control: Control) -> None: ...
    def techniques(self) -> list[str]:
        """Name those that may work on the question."""
    def next(self, control: Control, max_starts: int = ...) -> tuple[dict[str, Any], dict[str, int]]:
        """Answer more starts, by default all. Return the columns of `restless_batch`, and its counters."""

def sum_blocks(
    plan: NDArray[np.uint64], first: int, stop: int, backend: str | None, control: Control
) -> NDArray[np.uint64]:
    """Sum a sieve's plan over a range of its blocks of token subsets. The parts of one plan add up by XOR."""

class InterruptWatch:
    """Notices SIGINT on any thread while the block runs. The handler that was there still runs too."""

    def __enter__(self) -> Self: ...
    def __exit__(self, *_: object) -> None: ...
    def keep(self) -> None:
        """Pass the signal on to no other handler until the watch ends."""
    @property
    def fired(self) -> bool: ...
