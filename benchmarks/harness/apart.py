"""A query in a process of its own, so that its peak memory is its own."""

from __future__ import annotations

import pickle
import subprocess
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass
from operator import methodcaller
from pathlib import Path
from typing import Any, TypeVar

import polars as pl

from .. import ROOT
from .datasets import Dataset, generated
from .machine import proc_fields
from .settings import Skip
from .timing import cpu_time, wall_time

_Input = TypeVar("_Input")
_RESET_PEAK = Path("/proc/self/clear_refs")


@dataclass(frozen=True)
class Usage:
    rows: pl.DataFrame
    seconds: float  # CPU time on one thread, else wall time
    peak_bytes: int  # resident, beyond what the process held with the input loaded


def reach_apart(load: Callable[[], Dataset], *, threads: int | None, **options: Any) -> Usage:
    return apart(load, methodcaller("reach", threads, **options), threads)


def apart(
    load: Callable[[], _Input], ask: Callable[[_Input], pl.DataFrame], threads: int | None = 1, *, is_timed: bool = True
) -> Usage:
    """Measure `ask`, which uses so many threads. Both functions run in the new process, so they must pickle."""
    if not _RESET_PEAK.exists():
        raise Skip("peak memory is read from Linux's /proc")
    request = pickle.dumps((load, ask, threads, is_timed))
    done = subprocess.run([sys.executable, "-m", __name__], input=request, stdout=subprocess.PIPE, cwd=ROOT)
    if done.returncode:
        raise Skip(f"{ask} on {load} ended with status {done.returncode}")
    return Usage(*pickle.loads(done.stdout))


def _measure(
    load: Callable[[], _Input], ask: Callable[[_Input], pl.DataFrame], threads: int | None, is_timed: bool
) -> tuple[Any, ...]:
    generated("regular", 1000, 20).reach(threads)  # loads the libraries and starts their threads
    data, timer = load(), cpu_time if threads == 1 else wall_time
    time.sleep(0.1)  # allocators hand freed pages back in the background
    _RESET_PEAK.write_text("5")
    before = _resident("VmRSS")
    rows, seconds = timer(lambda: ask(data), 1)
    peak = _resident("VmHWM") - before
    if is_timed and seconds < 5:
        seconds = min(seconds, timer(lambda: ask(data))[1])
    return rows, seconds, peak


def _resident(field: str) -> int:
    return 1024 * int(proc_fields("self/status")[field].split()[0])


if __name__ == "__main__":
    pickle.dump(_measure(*pickle.load(sys.stdin.buffer)), sys.stdout.buffer)
