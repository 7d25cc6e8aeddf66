"""What this process may use: cores, memory and the sieve's back end."""

from __future__ import annotations

import math
import os
import resource
import time
from collections.abc import Iterator
from functools import cache, lru_cache
from pathlib import Path

from .._errors import InputError
from .._tuning import SHARE_OF_FREE_MEMORY
from . import CPUS_AT_IMPORT, allowed_cores
from .binding import BACKENDS

BACKEND_VARIABLE = "RESTLESS_POLARS_BACKEND"
THREADS_VARIABLE = "OMP_NUM_THREADS"
_BINDING_VARIABLES = ("OMP_PROC_BIND", "OMP_PLACES", "GOMP_CPU_AFFINITY")
_DASK_MARK = "MALLOC_TRIM_THRESHOLD_"
_ROOT = Path("/")
_UNLIMITED = 2**62


def thread_count(requested: int | None) -> int:
    if requested is not None:
        return min(requested, max(os.cpu_count() or 1, 64))  # OpenMP ends the process if it cannot start a thread
    cores = allowed_cores()
    if any(name in os.environ for name in _BINDING_VARIABLES):  # OpenMP then pins this thread when it is loaded
        cores = max(cores, CPUS_AT_IMPORT)
    outer_level = threads_asked_of(os.getpid()).partition(",")[0].strip()
    if outer_level.isdecimal() and int(outer_level) > 0:
        cores = min(cores, int(outer_level))
    return min(cores, cpu_quota(_ROOT) or cores)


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
    return max(int(min(usable, requested or math.inf)), 1)


def forced_backend() -> str | None:
    name = os.environ.get(BACKEND_VARIABLE) or None
    if name is not None and name not in BACKENDS:
        raise InputError(
            f"{BACKEND_VARIABLE} is {name!r}, which this build cannot run on this CPU; "
            f"unset it, or choose from {', '.join(BACKENDS)}"
        )
    return name


@cache
def cpu_quota(root: Path) -> int | None:
    """The cores that the process's control groups allow, rounded up."""
    quotas = []
    for folder in _cgroup_folders(root, "cpu"):
        words = _read(folder / "cpu.max") or _read(folder / "cpu.cfs_quota_us") + _read(folder / "cpu.cfs_period_us")
        match words.split():
            case [quota, period] if quota.isdecimal():
                quotas.append(math.ceil(int(quota) / int(period)))
    return min(quotas, default=None)


def free_memory(root: Path) -> int:
    """The least that the machine and the process's control groups have left. File cache counts as free."""
    physical = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    free = _statistic(root / "proc/meminfo", "MemAvailable:") * 1024 or physical
    for limit, used, statistics, prefix in _memory_caps(root):
        cached = sum(_statistic(statistics, f"{prefix}{age}_file") for age in ("active", "inactive"))
        free = min(free, _number(limit) - _number(used, 0) + cached)
    return free


@cache
def _memory_caps(root: Path) -> list[tuple[Path, Path, Path, str]]:
    """The files of each control group that limits memory, and how its statistics are named."""
    versions = (
        ("memory.max", "memory.current", ""),
        ("memory.high", "memory.current", ""),
        ("memory.limit_in_bytes", "memory.usage_in_bytes", "total_"),
    )
    return [
        (folder / limit, folder / used, folder / "memory.stat", prefix)
        for folder in _cgroup_folders(root, "memory")
        for limit, used, prefix in versions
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
    return cap - _statistic(_ROOT / "proc/self/status", "VmSize:") * 1024


def _cgroup_folders(root: Path, controller: str) -> Iterator[Path]:
    """The process's group and those above it, under either version of cgroups."""
    for line in _read(root / "proc/self/cgroup").splitlines():
        _, controllers, group = line.split(":", 2)
        if not controllers or controller in controllers.split(","):
            relative = Path(group.lstrip("/"))
            yield from (root / "sys/fs/cgroup" / controllers / level for level in (relative, *relative.parents))


def _number(file: Path, otherwise: int = _UNLIMITED) -> int:
    text = _read(file).strip()
    return int(text) if text.isdecimal() else otherwise


def _statistic(file: Path, name: str) -> int:
    words = _read(file).split()
    return int(words[words.index(name) + 1]) if name in words else 0


def _read(file: Path) -> str:
    try:
        return os.fsdecode(file.read_bytes())
    except OSError:
        return ""
