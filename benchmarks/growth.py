"""The paper's experiments on random graphs: hops, wait, degree and span; deciding against extracting paths."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from typing import Any

import polars as pl

from .harness import Report, Row, Settings, cpu_time
from .harness.datasets import FAMILIES, Dataset, generated

_HOPS = 9
_METHODS = ("auto", "sieve")


def run(settings: Settings, report: Report) -> None:
    n_edges = settings.size(quick=5 * 10**4, full=10**6)
    for family in FAMILIES:
        for varied, value, data, hops in _experiments(settings, family, n_edges):
            answers = []
            for method in _METHODS:
                rows, seconds = cpu_time(partial(data.reach, max_hops=hops, method=method, time_limit=None), 2)
                answers.append(rows)
                cells: Row = {"Method": method, "Reached": rows.height, "Time (s)": seconds}
                report.row("times", {"Graph": family, "Varied": varied, "Value": value, **cells})
            report.agree(f"{family}, {varied} {value}", answers[0], answers[1])
        _extraction(report, generated(family, n_edges // 2))


def _experiments(settings: Settings, family: str, n_edges: int) -> Iterator[tuple[str, int, Dataset, int]]:
    """Vary one thing at a time, around degree 200, 100 time steps, waits up to 10 and nine hops."""
    usual = generated(family, n_edges)
    for hops in settings.size(quick=[5, 9], full=[3, 5, 7, 9, 11]):
        yield "Hops", hops, usual, hops
    for wait in settings.size(quick=[1, 100], full=[1, 3, 30, 100]):
        yield "Longest wait", wait, generated(family, n_edges, max_wait=wait), _HOPS
    for degree in settings.size(quick=[20], full=[5, 20, 100, 500, 2000]):
        yield "Degree", degree, generated(family, n_edges, degree), _HOPS
    for steps in settings.size(quick=[10**6], full=[10**2, 10**4, 10**6, 10**9]):
        yield "Time steps", steps, generated(family, n_edges, time_steps=steps, max_wait=steps // 10), _HOPS


def _extraction(report: Report, data: Dataset) -> None:
    for method in _METHODS:
        ask = partial(data.reach, max_hops=_HOPS, method=method, time_limit=None)
        (decided, deciding), (extracted, extracting) = cpu_time(ask), cpu_time(partial(ask, paths=True))
        report.agree(f"{data.name}, {method}, with and without paths", decided, extracted)
        report.check("paths repeat no vertex", (extracted["path"].list.n_unique() == extracted["hops"] + 1).all())
        cells: Row = {"Paths": extracted.height, "Deciding (s)": deciding, "Extracting too (s)": extracting}
        report.row("extraction", {"Graph": data.name, "Method": method, **cells})


def charts(report: Report) -> dict[str, Any]:
    from .harness.charts import grid, lines

    panels = [
        lines(rows.with_columns(pl.col("Value").alias(x)), x, "Time (s)", "Method", dash="Graph", log_x=x != "Hops")
        for (x,), rows in report.frame("times").group_by("Varied", maintain_order=True)
    ]
    return {"growth.svg": grid(panels, 2)}
