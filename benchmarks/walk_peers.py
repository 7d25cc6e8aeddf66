"""Walks against Reticula and TGLib."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import Any, Literal

import polars as pl

from .harness import Report, Row, Settings, cpu_time
from .harness.datasets import COPRESENCE, Dataset, generated, real
from .peers import libraries
from .wrong_walks import WAITS

_COPRESENCE_WAIT = 10  # Reticula has one wait for all vertices


def run(settings: Settings, report: Report) -> None:
    random = generated("regular", settings.size(quick=10**5, full=10**6))
    compare = partial(_compare, settings, report)
    with report.skipping():
        compare("times", "reticula", random, [random.source], 5)
        data = real(settings, "LH10")
        sources = data.shuffled_vertices()[: settings.size(quick=3, full=None)]
        ratio = compare("times", "reticula", data, sources, _COPRESENCE_WAIT)
        report.target(f"Walks from {len(sources)} sources of LH10: times faster than Reticula", ratio, at_least=20)
        for name in settings.size(quick=["hospital", "college_msg"], full=[*list(COPRESENCE)[1:], *WAITS]):
            data = real(settings, name)
            sources = data.shuffled_vertices()[: 2 if name in COPRESENCE else 20]
            compare("other_sets", "reticula", data, sources, WAITS.get(name, _COPRESENCE_WAIT))
    with report.skipping():
        compare("times", "tglib", random, [random.source], None)
        for name in settings.size(quick=["LH10"], full=["LH10", "college_msg", "email_eu"]):
            data = real(settings, name)
            compare("times", "tglib", data, data.shuffled_vertices(), None)


def _compare(
    settings: Settings,
    report: Report,
    table: str,
    library: Literal["reticula", "tglib"],
    data: Dataset,
    sources: list[Any],
    wait: int | None,
) -> float:
    """Return their time for the queries alone over ours from table to table."""
    data = replace(data, edges=data.edges.select("src", "dst", pl.col("time").cast(pl.Int64)))
    theirs = libraries.run(settings, library, data.arcs(), sources, wait or 0)
    graph, build_seconds = cpu_time(data.graph)
    options: dict[str, Any] = {"mode": "walk", "strict": True, "max_wait": wait, "threads": 1, "progress": False}
    rows, query_seconds = cpu_time(partial(graph.reach, sources, **options))
    report.agree(f"{library} on {data.name}", rows, theirs.rows)
    cells: Row = {
        "Peer": {"reticula": "Reticula", "tglib": "TGLib"}[library],
        "Graph": f"{data.name}, {data.edges.height:,} edges",
        "Sources": len(sources),
        "Their build (ms)": 1e3 * theirs.build_seconds,
        "Our build (ms)": 1e3 * build_seconds,
        "Their queries (ms)": 1e3 * theirs.query_seconds,
        "Our queries (ms)": 1e3 * query_seconds,
    }
    report.row(table, cells)
    return theirs.query_seconds / cpu_time(partial(data.reach, sources=sources, **options))[1]
