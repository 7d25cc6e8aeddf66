"""What this process may use: cores, memory and the sieve's back end."""

from __future__ import annotations

import math
import os
import resource
import time
from collections.abc import Iterator
from functools import cache, lru_cache
from pathlib import Path

import polars as pl

from .._errors import InputError
from .._tuning import SHARE_OF_FREE_MEMORY
from .binding import BACKENDS

BACKEND_VARIABLE = "RESTLESS_POLARS_BACKEND"
THREADS_VARIABLE = "OMP_NUM_THREADS"
_DASK_MARK = "MALLOC_TRIM_THRESHOLD_"
_ROOT = Path("/")
_UNLIMITED = 2**62
_LEAST_BUDGET = 2**22  # What is free is an estimate, and a running process can find this much.


def thread_count(requested: int | None) -> int:
    if requested is not None:
        return min(requested, max(os.cpu_count() or 1, 64))
    cores = pl.thread_pool_size()  # which heeds the CPU affinity and a container's quota
    outer_level = threads_asked_of(os.getpid()).partition(",")[0].strip()
    if outer_level.isdecimal() and int(outer_level) > 0:
        cores = min(cores, int(outer_level))
    return cores


def threads_asked_of(process: int) -> str:
    """`OMP_NUM_THREADS` as the user set it for this process, or for the one whose variables it has inherited.

    A local Dask cluster sets its workers' variables in the process that starts it too, and leaves them there.
    """
    asked = os.environ.get(THREADS_VARIABLE, "")
    if asked != "1" or _DASK_MARK not in os.environ:
        return asked
    at_start = dict(entry.partition("=")[::2] for entry in _read(_ROOT / f"proc/{process}/environ").split("\0"))
    return asked if _DASK_MARK in at_start else at_start.get(THREADS_VARIABLE, "")


def memory_budget(requested: int | None) -> int:
    """The user's limit holds as given, except that no limit gets past a cap on the address space."""
    usable = _free_address_space() * SHARE_OF_FREE_MEMORY
    if requested is None:
        usable = min(usable, _recent_free_memory(int(time.monotonic() * 10)) * SHARE_OF_FREE_MEMORY)
    return int(min(max(usable, _LEAST_BUDGET), requested or math.inf))


def forced_backend() -> str | None:
    name = os.environ.get(BACKEND_VARIABLE) or None
    if name is not None and name not in BACKENDS:
        raise InputError(
            f"{BACKEND_VARIABLE} is {name!r}, which this build cannot run on this CPU; "
            f"unset it, or choose from {', '.join(BACKENDS)}"
        )
    return name


def free_memory(root: Path) -> int:
    """The least that the machine and the process's control groups have left. What Linux can reclaim counts as free."""
    physical = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    free = _sum_of(root / "proc/meminfo", "MemAvailable:") * 1024 or physical
    for limit, used, reclaimable in _memory_caps(root):
        free = min(free, _number(limit) - _number(used, 0) + _sum_of(limit.with_name("memory.stat"), *reclaimable))
    return free


@cache
def _memory_caps(root: Path) -> list[tuple[Path, Path, tuple[str, ...]]]:
    """Of each control group that limits memory. `memory.high` is no limit: past it a process only slows down."""
    versions = (
        ("memory.max", "memory.current", ("active_file", "inactive_file", "slab_reclaimable")),
        ("memory.limit_in_bytes", "memory.usage_in_bytes", ("total_active_file", "total_inactive_file")),
    )
    return [
        (folder / limit, folder / used, reclaimable)
        for folder in _cgroup_folders(root)
        for limit, used, reclaimable in versions
        if _number(folder / limit) < _UNLIMITED
    ]


@lru_cache(maxsize=1)
def _recent_free_memory(_moment: int) -> int:
    """Reading the files takes longer than a small query does."""
    return free_memory(_ROOT)


def _free_address_space() -> float:
    cap, _ = resource.getrlimit(resource.RLIMIT_AS)
    if cap == resource.RLIM_INFINITY:
        return math.inf
    return cap - _sum_of(_ROOT / "proc/self/status", "VmSize:") * 1024


def _cgroup_folders(root: Path) -> Iterator[Path]:
    """The process's group and those above it, under either version of cgroups."""
    for line in _read(root / "proc/self/cgroup").splitlines():
        _, controllers, group = line.split(":", 2)
        if not controllers or "memory" in controllers.split(","):
            relative = Path(group.lstrip("/"))
            yield from (root / "sys/fs/cgroup" / controllers / level for level in (relative, *relative.parents))


def _number(file: Path, otherwise: int = _UNLIMITED) -> int:
    text = _read(file).strip()
    return int(text) if text.isdecimal() else otherwise


def _sum_of(file: Path, *names: str) -> int:
    words = _read(file).split()
    return sum(int(words[words.index(name) + 1]) for name in names if name in words)


def _read(file: Path) -> str:
    try:
        return os.fsdecode(file.read_bytes())
    except OSError:
        return ""
