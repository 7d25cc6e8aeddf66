"""Time and peak memory from 10^5 to 10^8 edges."""

from __future__ import annotations

import itertools
from functools import partial
from typing import Any

import polars as pl

from .harness import Report, Row, Settings
from .harness.apart import Usage, reach_apart
from .harness.datasets import FAMILIES, generated

_MOST_SIEVE_EDGES = 10**7
_BYTES = "bytes per directed edge"


def run(settings: Settings, report: Report) -> None:
    sizes = settings.size(quick=[10**5, 10**6], full=[10**5, 10**6, 10**7, 10**8])
    series = {family: [_measure(report, family, n_edges) for n_edges in sizes] for family in FAMILIES}
    steps = [large.seconds / small.seconds for usages in series.values() for small, large in itertools.pairwise(usages)]
    report.target("Time for ten times the edges: auto, the worst step", max(steps), at_most=13)
    peak = max(usages[-1].peak_bytes for usages in series.values())
    report.target(f"Peak {_BYTES}: auto, {sizes[-1]:,} undirected edges", peak / (2 * sizes[-1]), at_most=30)

    n_edges = sizes[-2]
    one_way = reach_apart(partial(generated, "regular", n_edges, directed=True), threads=None, max_hops=9)
    report.target(f"Peak {_BYTES}: auto, {n_edges:,} directed edges", one_way.peak_bytes / n_edges, at_most=80)

    for family, (*_, before, last) in series.items():
        cells = {"Estimated time (s)": last.seconds**2 / before.seconds, "Estimated peak (GB)": last.peak_bytes / 1e8}
        report.row("estimate", {"Graph": family, "Edges": 10 * sizes[-1], **cells})


def _measure(report: Report, family: str, n_edges: int) -> Usage:
    measure = partial(reach_apart, partial(generated, family, n_edges), threads=None, max_hops=9, time_limit=None)
    usages = {"auto": measure()}
    if n_edges <= _MOST_SIEVE_EDGES:
        usages["sieve"] = measure(method="sieve")
        report.agree(f"{family}, {n_edges:,} edges", usages["auto"].rows, usages["sieve"].rows)
    cells: Row = {"Graph": family, "Edges": n_edges, "Reached": usages["auto"].rows.height}
    for method, usage in usages.items():
        cells |= {f"{method} (s)": usage.seconds, f"{method} ({_BYTES})": usage.peak_bytes / (2 * n_edges)}
    report.row("usage", cells)
    return usages["auto"]


def charts(report: Report) -> dict[str, Any]:
    from .harness.charts import lines

    times = report.frame("usage").unpivot(
        ["auto (s)", "sieve (s)"], index=["Graph", "Edges"], variable_name="Method", value_name="Time (s)"
    )
    times = times.with_columns(pl.col("Method").str.strip_suffix(" (s)"))
    return {"scale.svg": lines(times, "Edges", "Time (s)", "Method", dash="Graph").properties(width=480, height=260)}
