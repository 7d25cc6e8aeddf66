"""Reticula and TGLib, which run in another Python by way of `library_runner.py`."""

from __future__ import annotations

import subprocess
import tempfile
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

import numpy as np
import polars as pl

from ..harness import Settings, Skip

_RUNNER = Path(__file__).with_name("library_runner.py")
_NOT_INSTALLED = 3


@dataclass(frozen=True)
class Run:
    rows: pl.DataFrame  # `source, vertex, arrival`
    build_seconds: float
    query_seconds: float  # CPU time in the library's own calls alone


def run(
    settings: Settings, library: Literal["reticula", "tglib"], arcs: pl.DataFrame, sources: Sequence[Any], wait: int = 0
) -> Run:
    """Find earliest walks with strictly increasing times. TGLib has no waiting limit, and takes no `wait`."""
    if settings.peer_python is None:
        raise Skip("Reticula and TGLib are absent; name a Python that has them with --peer-python")
    ids = pl.concat([arcs["src"], arcs["dst"]]).unique().sort()
    numbered = arcs.select(ids.search_sorted(arcs["src"]).alias("u"), ids.search_sorted(arcs["dst"]), "time")
    source_numbers = ids.search_sorted(pl.Series(sources, dtype=ids.dtype)).to_numpy()
    with tempfile.TemporaryDirectory() as folder:
        given, answer = Path(folder) / "given.npz", Path(folder) / "answer.npz"
        np.savez(given, arcs=numbered.cast(pl.Int64).to_numpy(), sources=source_numbers, wait=wait)
        done = subprocess.run([settings.peer_python, "-I", _RUNNER, library, given, answer])
        if done.returncode == _NOT_INSTALLED:
            raise Skip(f"{settings.peer_python} lacks {library} or NumPy")
        done.check_returncode()
        with np.load(answer) as saved:
            (source, vertex, arrival), seconds = saved["rows"].T, saved["seconds"].tolist()
    return Run(pl.DataFrame({"source": ids.gather(source), "vertex": ids.gather(vertex), "arrival": arrival}), *seconds)
