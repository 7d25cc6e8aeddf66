"""One source at a time, on one thread, with what each cost."""

from __future__ import annotations

import time
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import polars as pl

import restless_polars as rp

from .report import Row


@dataclass(frozen=True)
class Sweep:
    rows: pl.DataFrame  # of `reach`, with the undecided pairs kept
    seconds: dict[Any, float]  # CPU time by source
    n_wanted: int

    @property
    def undecided(self) -> int:
        return int((~self.rows["proven"]).sum())

    @property
    def mean(self) -> float:
        return sum(self.seconds.values()) / len(self.seconds)

    @property
    def coverage(self) -> str:
        n_done = len(self.seconds)
        return f"all {n_done:,}" if n_done == self.n_wanted else f"{n_done:,} of {self.n_wanted:,}"

    def cells(self) -> Row:
        slowest = max(self.seconds, key=self.seconds.__getitem__)
        return {
            "Sources": self.coverage,
            "Pairs reached": self.rows["arrival"].count(),
            "Undecided": self.undecided,
            "Mean (ms)": 1e3 * self.mean,
            "Slowest (ms)": 1e3 * self.seconds[slowest],
            "Slowest source": str(slowest),
        }


def sweep(graph: rp.Graph, sources: Sequence[Any], patience: float, **options: Any) -> Sweep:
    """Take the sources in order until all are done or they have used `patience` seconds."""
    parts, seconds, spent = [], {}, 0.0
    for source in sources:
        start = time.process_time()
        parts.append(graph.reach([source], undecided="keep", threads=1, progress=False, **options))
        seconds[source] = time.process_time() - start
        spent += seconds[source]
        if spent > patience:
            break
    return Sweep(pl.concat(parts), seconds, len(sources))
