"""A timetable question on kuopio, and a motif on the hospital ward."""

from __future__ import annotations

from datetime import datetime
from functools import partial
from zoneinfo import ZoneInfo

import polars as pl

from .harness import Report, Row, Settings, cpu_time
from .harness.datasets import real


def run(settings: Settings, report: Report) -> None:
    for ask in (_timetable, _motif):
        with report.skipping():
            ask(settings, report)


def _timetable(settings: Settings, report: Report) -> None:
    data = real(settings, "kuopio")
    eight = int(datetime(2016, 12, 12, 8, tzinfo=ZoneInfo("Europe/Helsinki")).timestamp())
    sources = data.shuffled_vertices()[: settings.size(quick=20, full=None)]
    ask = partial(data.reach, sources=sources, since=eight, max_wait=600, undecided="keep", progress=False)
    paths, seconds = cpu_time(ask)
    _add(report, "kuopio: stops reached after 08:00, no wait over 10 minutes", "auto", len(sources), paths, seconds)
    beyond_walks = paths.join(ask(mode="walk"), on=["source", "vertex"], how="anti")
    report.check("kuopio: walks reach every stop that paths do", beyond_walks.is_empty())


def _motif(settings: Settings, report: Report) -> None:
    data = real(settings, "hospital")
    ends = (data.edges.select(vertex=end, color=role) for end, role in (("src", "column_4"), ("dst", "column_5")))
    roles = pl.concat(ends).unique()
    ask = partial(data.reach, motif=["MED", "NUR", "NUR", "PAT", "PAT"], vertices=roles, max_wait=300, paths=True)
    answers = []
    for method in ("auto", "sieve", "search"):
        rows, seconds = cpu_time(partial(ask, method=method, undecided="keep", progress=False))
        question = "hospital: chains of a doctor, two nurses and two patients, no wait over 5 minutes"
        _add(report, question, method, roles.height, rows, seconds)
        answers.append(rows)
    for other in answers[1:]:
        report.agree("the hospital's chains, by each method", answers[0], other)


def _add(report: Report, question: str, method: str, n_sources: int, rows: pl.DataFrame, seconds: float) -> None:
    cells: Row = {
        "Sources": n_sources,
        "Rows": rows.height,
        "Undecided": int((~rows["proven"]).sum()),
        "Time (s)": seconds,
    }
    report.row("times", {"Question": question, "Method": method, **cells})
