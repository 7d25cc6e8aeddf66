"""Time and memory as the span of the timestamps and the size of the wait grow."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

import polars as pl

from .harness import Report, Settings
from .harness.apart import reach_apart
from .harness.datasets import Dataset, real

_HUGE = 10**12
_NOISE = 1.25  # the largest ratio that still counts as no change


def run(settings: Settings, report: Report) -> None:
    real(settings, "LH10")  # skips here, and not in the other process, if it is absent
    same_answer = {
        "as published": partial(_stretched, settings),
        "idle gaps 10^12 longer": partial(_stretched, settings, gap=_HUGE),
        "times and waits 10^12 times as large": partial(_stretched, settings, scale=_HUGE),
    }
    for method in settings.size(quick=["sieve"], full=["sieve", "auto"]):
        measure = partial(reach_apart, threads=1, method=method, max_hops=9)
        usages = {name: measure(load) for name, load in same_answer.items()}
        for name, usage in usages.items():
            report.agree(f"{method}, {name}", _ranked(usage.rows), _ranked(usages["as published"].rows))
        for what, figure in {"time": "seconds", "memory": "peak_bytes"}.items():
            first, *others = (getattr(usage, figure) for usage in usages.values())
            report.target(f"Span and wait 10^12 larger: {method}, ratio of {what}", max(others) / first, at_most=_NOISE)

        # A longer wait alone is another question: it lets more arcs take part.
        for wait in settings.size(quick=[_HUGE], full=[1000, _HUGE]):
            usages[f"every wait {wait:,}"] = measure(same_answer["as published"], max_wait=wait)
        for name, usage in usages.items():
            cells = {"Time (ms)": 1e3 * usage.seconds, "Peak (MB)": usage.peak_bytes / 1e6}
            report.row("usage", {"Method": method, "LH10": name, **cells})


def _ranked(rows: pl.DataFrame) -> pl.DataFrame:
    return rows.select("vertex", pl.col("arrival").rank())


def _stretched(settings: Settings, *, scale: int = 1, gap: int = 0) -> Dataset:
    """Multiply times and waits, and lengthen each gap that no wait bridges. The same paths exist."""
    data = real(settings, "LH10")
    assert data.waits is not None
    time = pl.col("time").cast(pl.Int64)
    gaps_before = (time.diff().fill_null(0) > data.waits["max_wait"].max()).cum_sum().cast(pl.Int64)
    edges = data.edges.sort("time").with_columns(time * scale + gaps_before * gap)
    return replace(data, edges=edges, waits=data.waits.with_columns(pl.col("max_wait") * scale))
