"""Lets tests and benchmarks steer the kernel, and see what it did."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass

from .._kernel.binding import TECHNIQUES
from .._kernel.structs import Switches


@dataclass(frozen=True)
class Experiment:
    switches: Switches
    backend: str | None = None
    fail_allocation: int = 0
    counters: Counter[str] | None = None
    always_narrow: bool = False

    def record(self, counters: Mapping[str, int]) -> None:
        if self.counters is not None:
            self.counters.update(counters)


_NO_EXPERIMENT = Experiment(Switches())
_experiment: ContextVar[Experiment] = ContextVar("experiment")


def current_experiment() -> Experiment:
    return _experiment.get(_NO_EXPERIMENT)


@contextmanager
def switched(
    *,
    off: Iterable[str] = (),
    first_budget: int | None = None,
    backend: str | None = None,
    fail_allocation: int = 0,
    always_narrow: bool = False,
) -> Iterator[Counter[str]]:
    """Apply the switches to the calls that this thread makes, and yield the sum of the kernel's counters."""
    switches = Switches(off=frozenset(off), first_budget=first_budget)
    if unknown := switches.off.difference(TECHNIQUES):
        raise ValueError(f"no such technique: {sorted(unknown)}")
    counters: Counter[str] = Counter()
    token = _experiment.set(Experiment(switches, backend, fail_allocation, counters, always_narrow))
    try:
        yield counters
    finally:
        _experiment.reset(token)
