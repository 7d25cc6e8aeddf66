"""Undecided pairs over all real sets and a wide range of waits, and from every source of `email_eu`."""

from __future__ import annotations

import time

import polars as pl

from .harness import Report, Row, Settings
from .harness.datasets import COPRESENCE, DAY, HOUR, real

_MINUTE = 60
_CONTACTS = ("hospital", "primary_school", "high_school", "workplace", "conference", "village")
_MESSAGES = ("copenhagen_calls", "copenhagen_sms", "college_msg", "email_eu", "bitcoin_otc", "cattle")
# Sets, the unit of their waits with its length, and the waits.
_SWEEPS: list[tuple[tuple[str, ...], str, int, tuple[float, ...]]] = [
    ((*COPRESENCE, "amlsim"), "steps", 1, (1, 2, 3, 5, 15, 30, 100, 1000)),
    ((*_CONTACTS, "kuopio", "flights"), "minutes", _MINUTE, (0.5, 1, 2, 5, 10, 30, 240, 1440)),
    (_MESSAGES, "days", DAY, (HOUR / DAY, 0.25, 1, 2.5, 3, 7, 30, 365)),
]


def run(settings: Settings, report: Report) -> None:
    with report.skipping():
        _all_sets(settings, report)
    with report.skipping():
        _every_source(settings, report)


def _all_sets(settings: Settings, report: Report) -> None:
    n_sources, time_limit = settings.size(quick=(1, 0.1), full=(16, 5))
    n_asked = n_open_sources = n_pairs = n_open = 0
    for names, unit, length, waits in _SWEEPS[: settings.size(quick=1, full=None)]:
        for name in names[: settings.size(quick=1, full=None)]:
            data = real(settings, name)
            graph, sources = data.graph(None), data.shuffled_vertices()[:n_sources]
            cells: Row = {"Set": name}
            for wait in waits:
                options = {"max_wait": round(wait * length), "time_limit": time_limit}
                rows = graph.reach(sources, undecided="keep", progress=False, **options)
                undecided = rows.filter(~pl.col("proven"))
                cells["1/24" if wait * length == HOUR else f"{wait:,g}"] = undecided.height
                n_asked, n_open_sources = n_asked + len(sources), n_open_sources + undecided["source"].n_unique()
                n_pairs, n_open = n_pairs + rows.height, n_open + undecided.height
            report.row(unit, cells)
    totals = {"Sources and waits": n_asked, "With an open pair": n_open_sources, "Rows": n_pairs, "Open pairs": n_open}
    report.row("totals", {**totals})


def _every_source(settings: Settings, report: Report) -> None:
    data = real(settings, "email_eu")
    graph, sources = data.graph(None), data.shuffled_vertices()[: settings.size(quick=2, full=None)]
    for days in (1, 2.5, 3, 7):
        start = time.perf_counter()
        rows = graph.reach(sources, max_wait=round(days * DAY), undecided="keep", progress=False, **settings.hurry)
        undecided = rows.filter(~pl.col("proven"))
        cells: Row = {"Wait (days)": f"{days:g}", "Sources": len(sources), "Rows": rows.height}
        cells |= {"Open pairs": undecided.height, "Their sources": undecided["source"].n_unique()}
        report.row("email", cells | {"Time (s)": time.perf_counter() - start})
    n_open = int(report.frame("email")["Open pairs"].sum())
    report.target("`email_eu`, all sources at four waits: open pairs", n_open, at_most=0)
