"""Every source of the sparse sets with no hop limit, and what unreachable edges add to a source's cost."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import polars as pl

from .harness import Report, Settings
from .harness.datasets import DAY, HOUR, WAIT_NAMES, WEEK, generated, real
from .harness.sweep import sweep
from .harness.timing import in_turns

_SETS = ("college_msg", "email_eu", "cattle", "copenhagen_calls", "copenhagen_sms")


def run(settings: Settings, report: Report) -> None:
    _padding(settings, report)
    for name in _SETS:
        data = real(settings, name)
        graph, sources = data.graph(), data.shuffled_vertices()
        shorter = None
        for wait in (HOUR, DAY, WEEK):
            done = sweep(graph, sources, settings.patience, max_wait=wait, **settings.hurry)
            report.row("sources", {"Set": name, "Wait": WAIT_NAMES[wait], **done.cells()})
            if shorter:
                before = shorter.rows.filter("proven", pl.col("source").is_in(list(done.seconds)))
                lost = before.join(done.rows, on=["source", "vertex"], how="anti")
                report.check(f"{name}: a wait of {WAIT_NAMES[wait]} loses no vertex", lost.is_empty())
            shorter = done


def _padding(settings: Settings, report: Report) -> None:
    """Add a random graph on new vertices, over the same span of time, and ask the same of the indexed graph."""
    data = real(settings, "college_msg")
    sources, times = data.shuffled_vertices()[:200], data.edges["time"].to_numpy()
    extra = generated("regular", settings.size(quick=10**6, full=10**7), 20, time_steps=int(np.ptp(times))).edges
    extra = extra.cast(pl.Int64).select(
        pl.col("src", "dst") + max(data.shuffled_vertices()) + 1, pl.col("time") + times.min()
    )
    padded = replace(data, edges=pl.concat([data.edges, extra], how="vertical_relaxed"))

    graphs = {f"{each.edges.height}": each.graph() for each in (data, padded)}
    options: dict[str, Any] = {"max_wait": DAY, "threads": 1, "progress": False}
    timed = in_turns({edges: partial(graph.reach, sources, **options) for edges, graph in graphs.items()}, rounds=3)
    answers, together = [rows for rows, _ in timed.values()], [seconds / len(sources) for _, seconds in timed.values()]
    alone = [sweep(graph, sources, 60, max_wait=DAY).mean for graph in graphs.values()]
    for edges, in_one, each in zip(graphs, together, alone, strict=True):
        cells = {"In one call (ms per source)": 1e3 * in_one, "A call each (ms per source)": 1e3 * each}
        report.row("padding", {"Edges": int(edges), **cells})
    report.agree("with and without padding", answers[0], answers[1])
    claim = f"A source's cost with {padded.edges.height // data.edges.height} times the edges, out of its reach: ratio"
    report.target(f"{claim}, in one call", together[1] / together[0], at_most=1.5)
    report.target(f"{claim}, a call each", alone[1] / alone[0], at_most=1.5)
