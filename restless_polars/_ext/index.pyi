import numpy as np
from numpy.typing import NDArray

from .context import Control

MAX_ARCS: int  # an undirected row makes two arcs
MAX_VERTICES: int

class Index:
    """The edges, sorted and merged. Immutable, shareable between threads, and picklable.

    Times are any int64. With `float_times` they are float64 bits in an order-preserving form:
    `bits ^ ((bits >> 63) & (2**63 - 1))`, with -0.0 written as 0.0. For both kinds `~time` reverses time.
    """

    def __init__(
        self,
        n_vertices: int,
        src: NDArray[np.uint32],
        dst: NDArray[np.uint32],
        departure: NDArray[np.int64],
        arrival: NDArray[np.int64] | None,
        *,
        directed: bool,
        float_times: bool,
        control: Control,
    ) -> None: ...
    @property
    def n_vertices(self) -> int: ...
    @property
    def n_states(self) -> int: ...
    @property
    def n_slots(self) -> int: ...
    @property
    def n_arcs(self) -> int: ...
    @property
    def nbytes(self) -> int: ...
