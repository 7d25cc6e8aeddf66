"""Timers. Each gives a call's result and its fastest run, of up to five or as many as fit in a few seconds."""

from __future__ import annotations

import time
from collections.abc import Callable, Mapping
from typing import TypeVar

_Result = TypeVar("_Result")
_REPEAT_FOR_SECONDS = 2.0


def cpu_time(call: Callable[[], _Result], runs: int = 5) -> tuple[_Result, float]:
    """For one-thread comparisons: load barely shows in it, and the helper threads of Polars count against us."""
    return _fastest(call, time.process_time, runs)


def wall_time(call: Callable[[], _Result], runs: int = 5) -> tuple[_Result, float]:
    return _fastest(call, time.perf_counter, runs)


def in_turns(
    calls: Mapping[str, Callable[[], _Result]],
    rounds: int,
    timer: Callable[[Callable[[], _Result]], tuple[_Result, float]] = wall_time,
) -> dict[str, tuple[_Result, float]]:
    """Time rivals alternately, so that a slow spell of the machine falls on all of them."""
    best: dict[str, tuple[_Result, float]] = {}
    for _ in range(rounds):
        for name, call in calls.items():
            result, seconds = timer(call)
            if name not in best or seconds < best[name][1]:
                best[name] = result, seconds
    return best


def _fastest(call: Callable[[], _Result], clock: Callable[[], float], runs: int) -> tuple[_Result, float]:
    times: list[float] = []
    while True:
        start = clock()
        result = call()
        times.append(clock() - start)
        if len(times) == runs or sum(times) > _REPEAT_FOR_SECONDS:
            return result, min(times)
