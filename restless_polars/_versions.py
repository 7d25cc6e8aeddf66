"""What is installed, and how the kernel runs on this machine."""

from __future__ import annotations

import platform
from importlib import metadata

from ._engine.resources import forced_backend, thread_count
from ._ext import context, sieve

_LIBRARIES = ("polars", "duckdb", "numpy", "pyarrow", "altair", "distributed", "pandas")


def version_of(distribution: str) -> str:
    try:
        return metadata.version(distribution)
    except metadata.PackageNotFoundError:
        return "not installed"


def show_versions() -> None:
    """Print the versions in use, whether the kernel has OpenMP, and the sieve's back end.

    Examples
    --------
    >>> rp.show_versions()
    restless-polars: ...
    OpenMP: ...
    """
    backends = sieve.backends()
    facts = {
        "restless-polars": version_of("restless-polars"),
        "Python": platform.python_version(),
        "Platform": platform.platform(),
        "OpenMP": "yes" if context.HAS_OPENMP else "no (built without it, so the kernel runs on one thread)",
        "Default threads": thread_count(None) if context.HAS_OPENMP else 1,
        "Sieve back end": f"{forced_backend() or backends[0]} (available: {', '.join(backends)})",
        **{library: version_of(library) for library in _LIBRARIES},
    }
    print("\n".join(f"{name + ':':<17}{value}" for name, value in facts.items()))
