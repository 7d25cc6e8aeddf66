"""A question for the kernel, and its parts."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._records import replace
from .binding import NONE, OWN_LIMITS
from .structs import EARLIEST_TIME, LATEST_TIME, Asked


@dataclass(frozen=True, kw_only=True)
class Question(Asked):
    # The kernel takes each run of each source as a start. They may be many, so only `for_starts` lists them.
    runs: int | None = None

    @property
    def starts(self) -> NDArray[np.uint32]:
        """The vertices that are answered one by one, where the question lists them."""
        starts = self.targets if self.backward else self.sources
        assert starts is not None
        return starts

    @property
    def n_starts(self) -> int:
        return len(self.starts) * (self.runs or 1)

    def for_starts(self, chosen: slice | NDArray[Any]) -> Question:
        later = self.later_starts
        if later and isinstance(chosen, slice):  # with none, no start gives way to another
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
