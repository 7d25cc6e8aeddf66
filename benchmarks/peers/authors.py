"""The program of Thejaswi, Lauri and Gionis."""

from __future__ import annotations

import os
import re
import resource
import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path

import polars as pl

from ..harness import Settings, Skip
from ..harness.datasets import Dataset


@dataclass(frozen=True)
class Run:
    arrivals: pl.DataFrame  # `vertex, hops, arrival`: the earliest of each exact length
    seconds: float  # CPU time on one thread, less what it reports for reading its input
    peak_bytes: int

    @property
    def reach(self) -> pl.DataFrame:
        return self.arrivals.group_by("vertex").agg(pl.col("arrival").min())


def run(settings: Settings, data: Dataset, max_hops: int) -> Run:
    """The data's vertices must be consecutive integers, and its times positive."""
    if settings.authors is None:
        raise Skip("the authors' program is absent; name it with --authors")
    assert data.waits is not None
    id_shift = 1 - int(data.waits["vertex"].to_numpy().min())  # it counts from 1
    time_shift = max_hops  # it misses a path of h hops that arrives before step h
    with tempfile.TemporaryDirectory() as folder:
        given, answer = Path(folder) / "graph.txt", Path(folder) / "answer.csv"
        _write(given, data, id_shift, time_shift)
        command = [settings.authors.resolve(), "-finegrain-reach", "-k", max_hops + 1, "-in", given, "-out", answer]
        before = _child_seconds()
        log = subprocess.check_output(list(map(str, command)), env=os.environ | {"OMP_NUM_THREADS": "1"}, text=True)
        seconds = _child_seconds() - before
        table = pl.read_csv(answer, separator=";", has_header=False)
    lengths = pl.concat(
        table.select(vertex=pl.int_range(1, pl.len() + 1) - id_shift, hops=pl.lit(hops), arrival=pl.nth(hops - 1))
        for hops in range(1, max_hops + 1)
    )
    return Run(
        lengths.filter(pl.col("arrival") >= 0).with_columns(pl.col("arrival") - time_shift),
        seconds - _logged(r"input: .*?\[([\d.]+) ms", log) / 1e3,
        round(_logged(r"grand total .*peak: ([\d.]+)GiB", log) * 2**30),
    )


def _write(file: Path, data: Dataset, id_shift: int, time_shift: int) -> None:
    assert data.waits is not None
    assert data.source is not None
    edges = data.edges.select(pl.lit("e"), pl.col("src", "dst") + id_shift, pl.col("time") + time_shift)
    waits = data.waits.select(pl.lit("r"), pl.col("vertex") + id_shift, "max_wait")
    header = (
        f"p graph {waits.height} {edges.height}\np dir {data.directed:d}\np tmax {edges['time'].max()!s}\n"
        f"p rtmax {waits['max_wait'].max()!s}\np sources 1 {data.source + id_shift}\n"
    )
    with file.open("wb") as out:
        out.write(header.encode())
        for lines in (edges, waits):
            lines.write_csv(out, include_header=False, separator=" ")


def _child_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def _logged(pattern: str, log: str) -> float:
    found = re.search(pattern, log)
    if found is None:
        raise RuntimeError(f"the authors' program wrote a log that is not understood:\n{log}")
    return float(found[1])
