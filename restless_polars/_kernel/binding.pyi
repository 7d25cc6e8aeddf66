"""The kernel: exact restless paths on integers. `structs.py` has what goes in and comes out.

    build_index     edges               -> index    once for each direction in time
    WaitGraph       index, waits        -> graph    once for each wait rule
    Cursor          graph, question     -> cursor
    Cursor.next                         -> batch

Every call lets go of the GIL. One that fails leaks nothing, and spoils nothing. A cursor and a control serve one call
at a time.
"""

from typing import Any, Self, TypedDict

import numpy as np
from numpy.typing import NDArray

from .structs import Asked, EdgeList, Waits

HAS_OPENMP: bool
TECHNIQUES: tuple[str, ...]
BACKENDS: tuple[str, ...]  # of the sieve: those that this build and this CPU can run, best first
MAX_VERTICES: int
MAX_ARCS: int
MAX_SIEVE_HOPS: int
MAX_MOTIF: int
NONE: int  # in place of a vertex or a row
OWN_LIMITS: np.dtype[Any]  # `structs.OwnLimits`
WINDOW: np.dtype[Any]  # `structs.Window`
SIZE: np.dtype[Any]  # `structs.Size`

class Cancelled(Exception):
    """The work stopped because `Control.cancel` was called."""

class OutOfMemory(MemoryError):
    """An allocation was refused, by the limit or by the system."""

    needed: int  # bytes held plus bytes asked for
    for_result: bool  # the rows of the result took the memory, not the work
    def __init__(self, needed: int, for_result: bool) -> None: ...

class _Progress(TypedDict):
    threads: int  # as granted: 1 in a build without OpenMP
    starts_done: int  # over all calls, as are the next two
    allocations: int
    peak_bytes: int
    scratch_bytes: int  # not yet freed: 0 between calls, whether they failed or not

class Control:
    """The threads and memory that calls may use, and the means to watch and stop one from another thread."""

    def __init__(self, *, threads: int = 1, memory_limit: int = ..., fail_allocation: int = 0) -> None: ...
    def cancel(self) -> None:
        """Every later call fails too."""
    def progress(self) -> _Progress: ...

class _IndexFacts(TypedDict):
    n_vertices: int
    n_rows: int
    n_states: int
    n_slots: int
    n_arcs: int
    n_bytes: int
    backward: bool
    float_times: bool
    has_rows: bool

class Index:
    """The edges, sorted and merged. Immutable, shareable between threads, and picklable."""

    def facts(self) -> _IndexFacts: ...
    def first_like(self) -> NDArray[np.uint32]:
        """If it has rows: for each, the one that stands for it and for all that are like it."""

def build_index(edges: EdgeList, control: Control) -> Index:
    """The index keeps nothing of `edges`."""

def against_gap(earlier: NDArray[np.int64], later: NDArray[np.int64], bound: float) -> NDArray[np.intc]:
    """For keys of float times: -1 where the gap is below the bound, 0 where it meets it as a wait would, else 1."""

def open_image(parts: list[NDArray[np.uint8]], control: Control | None = None) -> Index:
    """Unpickle an index of this same build, with no copy."""

class WaitGraph:
    """An index under one wait rule. Immutable, shareable between threads, and picklable with its index."""

    def __init__(self, index: Index, waits: Waits, control: Control | None = None) -> None: ...
    @property
    def index(self) -> Index: ...
    @property
    def n_bytes(self) -> int:
        """Beside its index's."""

def check(question: Asked) -> None:
    """Raise unless the options go together. It reads no array."""

class Cursor:
    def __init__(self, graph: WaitGraph, question: Asked, control: Control) -> None: ...
    def techniques(self) -> list[str]:
        """Name those that may work on the question."""
    def next(self, control: Control, max_starts: int = ...) -> tuple[dict[str, Any], dict[str, int]]:
        """Answer more starts, by default all. Return the columns of a `Batch`, and its counters."""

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
