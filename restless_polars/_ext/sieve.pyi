import numpy as np
from numpy.typing import NDArray

from .context import Control

MAX_HOPS: int

def backends() -> list[str]:
    """Name the sieve's inner loops that this build and this CPU can run, best first."""

def sum_blocks(
    plan: NDArray[np.uint64], first: int, stop: int, backend: str | None, control: Control
) -> NDArray[np.uint64]:
    """Sum a sieve's plan over a range of its blocks of label subsets. The parts of one plan add up by XOR."""
