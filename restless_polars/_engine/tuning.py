"""Process-wide switches with which tests and benchmarks steer the kernel and see what it did."""

from __future__ import annotations

import threading
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from typing import get_args

from .._ext.question import Technique, Tuning

_tally_lock = threading.Lock()


@dataclass(frozen=True)
class Switches:
    tuning: Tuning
    fail_allocation: int = 0
    tally: Counter[str] | None = None

    def record(self, tally: Mapping[str, int]) -> None:
        if self.tally is not None:
            with _tally_lock:
                self.tally.update(tally)


_current = Switches(Tuning())


def switches() -> Switches:
    return _current


@contextmanager
def tuned(
    *,
    off: Iterable[Technique] = (),
    first_budget: int = Tuning.first_budget,
    backend: str | None = None,
    fail_allocation: int = 0,
) -> Iterator[Counter[str]]:
    """Apply the switches to every query in the process, and yield the sum of the kernel's tallies."""
    global _current
    tuning = Tuning(off=frozenset(off), first_budget=first_budget, backend=backend)
    if unknown := tuning.off.difference(get_args(Technique)):
        raise ValueError(f"no such technique: {sorted(unknown)}")
    tally: Counter[str] = Counter()
    before, _current = _current, Switches(tuning, fail_allocation, tally)
    try:
        yield tally
    finally:
        _current = before
