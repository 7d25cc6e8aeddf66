"""The hardware and the software that a figure was measured on."""

from __future__ import annotations

import os
import platform
from importlib.metadata import version
from pathlib import Path

from restless_polars._kernel.binding import BACKENDS, HAS_OPENMP
from restless_polars._kernel.resources import forced_backend, thread_count


def cores() -> int:
    return thread_count(None) if HAS_OPENMP else 1


def backend() -> str:
    return forced_backend() or BACKENDS[0]


def describe() -> str:
    memory = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") / 2**30
    return (
        f"{_processor()}, {cores()} usable cores, {memory:.0f} GiB, {platform.system()} {platform.machine()}; "
        f"back end {backend()}, {'with' if HAS_OPENMP else 'without'} OpenMP; "
        f"Python {platform.python_version()}, Polars {version('polars')}, DuckDB {version('duckdb')}"
    )


def proc_fields(name: str) -> dict[str, str]:
    """Read one of Linux's files of `key: value` lines. Elsewhere there are none."""
    file = Path("/proc") / name
    pairs = (line.partition(":") for line in file.read_text().splitlines()) if file.exists() else ()
    return {key.strip(): value.strip() for key, _, value in pairs}


def _processor() -> str:
    cpu = proc_fields("cpuinfo")
    if "model name" not in cpu:
        return platform.processor() or "unknown processor"
    return f"{cpu['model name']} (family {cpu.get('cpu family', '?')}, model {cpu.get('model', '?')})"
