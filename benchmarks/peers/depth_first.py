"""Plain depth-first search in C, over arcs that Polars sorts."""

from __future__ import annotations

import ctypes
from pathlib import Path

import numpy as np
import polars as pl

from ..harness.datasets import Dataset
from ..harness.native import library

_NEVER = np.iinfo(np.int64).max


def compiled() -> ctypes.CDLL:
    return library(Path(__file__).with_suffix(".c"))


def reach(data: Dataset, max_hops: int, seconds: float) -> pl.DataFrame | None:
    """Return `vertex, arrival`, or None if time runs out. Ids must be small integers, and times below 2^31."""
    assert data.waits is not None
    assert data.source is not None
    n_vertices = int(data.waits["vertex"].to_numpy().max()) + 1
    order = pl.col("src").cast(pl.Int64) * 2**31 + pl.col("time")  # one key sorts quicker than two
    arcs = data.arcs().sort(order).cast(pl.Int64)
    first_arc = np.searchsorted(arcs["src"].to_numpy(), np.arange(n_vertices + 1))
    max_wait = np.zeros(n_vertices, np.int64)
    max_wait[data.waits["vertex"].to_numpy()] = data.waits["max_wait"].to_numpy()
    earliest, on_path = np.full(n_vertices, _NEVER), np.zeros(n_vertices, np.uint8)
    arrays = first_arc, arcs["dst"].to_numpy(), arcs["time"].to_numpy(), max_wait, earliest, on_path
    limits = ctypes.c_int64(data.source), ctypes.c_int64(max_hops), ctypes.c_double(seconds)
    if not compiled().search(*(array.ctypes.data_as(ctypes.c_void_p) for array in arrays), *limits):
        return None
    reached = np.flatnonzero(earliest != _NEVER)
    return pl.DataFrame({"vertex": reached, "arrival": earliest[reached]})
