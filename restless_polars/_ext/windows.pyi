import numpy as np
from numpy.typing import NDArray

from .context import Control
from .index import Index

class Windows:
    """An index under one wait rule. Immutable, shareable between threads, and picklable with its index.

    Each wait array has one entry, or one per vertex: uint64 ticks, or float64 for float times.
    No limit is `2**64 - 1` or infinity.
    """

    def __init__(
        self,
        index: Index,
        min_wait: NDArray[np.uint64] | NDArray[np.float64],
        max_wait: NDArray[np.uint64] | NDArray[np.float64],
        *,
        strict: bool,
        control: Control,
    ) -> None: ...
    @property
    def index(self) -> Index: ...
