"""What is installed, and how the kernel runs on this machine."""

from __future__ import annotations

import platform
from importlib import metadata

from ._kernel.binding import BACKENDS, HAS_OPENMP
from ._kernel.resources import forced_backend, thread_count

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
    facts = {
        "restless-polars": version_of("restless-polars"),
        "Python": platform.python_version(),
        "Platform": platform.platform(),
        "OpenMP": "yes" if HAS_OPENMP else "no (built without it, so the kernel runs on one thread)",
        "Default threads": thread_count(None) if HAS_OPENMP else 1,
        "Sieve back end": f"{forced_backend() or BACKENDS[0]} (available: {', '.join(BACKENDS)})",
        **{library: version_of(library) for library in _LIBRARIES},
    }
    print("\n".join(f"{name + ':':<17}{value}" for name, value in facts.items()))
