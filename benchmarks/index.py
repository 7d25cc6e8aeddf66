"""Building a Graph against Polars' sort of the same frame."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import Any

import polars as pl

from .harness import Report, Settings
from .harness.datasets import FAMILIES, generated
from .harness.timing import in_turns


def run(settings: Settings, report: Report) -> None:
    n_edges = settings.size(quick=10**6, full=10**7)
    cases = {f"{family}, 100 time steps": partial(generated, family, n_edges) for family in FAMILIES}
    cases["regular, degree 20, 10^15 time steps"] = partial(generated, "regular", n_edges, 20, time_steps=10**15)
    ratios = []
    for name, load in cases.items():
        data = replace(load(), directed=True)
        calls: dict[str, partial[Any]] = {
            "Graph": partial(data.graph, None),
            "sort": partial(data.edges.sort, "src", "time"),
        }
        (graph, index_seconds), (ordered, sort_seconds) = in_turns(calls, 2).values()
        report.row("times", {"Graph": name, "`rp.Graph` (s)": index_seconds, "Polars' sort (s)": sort_seconds})
        ratios.append(index_seconds / sort_seconds)

        leaving = ordered.filter(pl.col("src") == data.source, pl.col("dst") != data.source)
        first_arcs = leaving.group_by(vertex="dst").agg(arrival=pl.col("time").first())
        report.agree(f"one hop on {name}", first_arcs, graph.reach(data.source, max_wait=None, max_hops=1))
    report.target(f"Index over Polars' sort, {n_edges:,} directed edges, the worst case", max(ratios), at_most=2)
