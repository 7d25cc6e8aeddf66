"""Every source of three real sets, against an earlier release and against TGLib."""

from __future__ import annotations

from functools import partial
from statistics import geometric_mean
from typing import Any

from .harness import Report, Row, Settings, cpu_time
from .harness.datasets import DAY, WAIT_NAMES, Dataset, real
from .peers import libraries
from .peers.builds import then_and_now

_WAITS = {"college_msg": DAY, "email_eu": DAY, "high_school": 300}
# With the options that differ, and how many times faster than the earlier release each should be.
_QUESTIONS: dict[str, tuple[dict[str, Any], int]] = {
    "paths": ({}, 3),
    "paths with no limit on the wait": ({"max_wait": None}, 50),
    "walks": ({"mode": "walk"}, 3),
}


def run(settings: Settings, report: Report) -> None:
    sets = [real(settings, name) for name in list(_WAITS)[: settings.size(quick=1, full=None)]]
    with report.skipping():
        for question, (options, target) in list(_QUESTIONS.items())[settings.size(quick=1, full=0) :]:
            ratio = geometric_mean(_against_release(settings, report, data, question, options) for data in sets)
            report.target(f"All sources, {question}: times faster than the first release", ratio, at_least=target)
    with report.skipping():
        ratio = geometric_mean(_against_tglib(settings, report, data) for data in sets)
        report.target("All sources, paths with no limit on the wait: times faster than TGLib", ratio, at_least=3)


def _against_release(settings: Settings, report: Report, data: Dataset, question: str, options: Any) -> float:
    options = {"max_wait": _WAITS[data.name], "directed": data.directed} | options
    then, now = then_and_now(settings, report, "reach", data.edges.select("src", "dst", "time"), **options)
    cells: Row = {"Question": question.split()[0], "Set": data.name, "Wait": WAIT_NAMES.get(options["max_wait"], "any")}
    report.row("release", cells | {"Earlier (s)": then, "Now (s)": now, "Times faster": then / now})
    return then / now


def _against_tglib(settings: Settings, report: Report, data: Dataset) -> float:
    theirs = libraries.run(settings, "tglib", data.arcs(), data.shuffled_vertices())
    rows, seconds = cpu_time(partial(data.reach, sources=None, max_wait=None, strict=True, progress=False))
    report.agree(f"TGLib on {data.name}", rows, theirs.rows)
    cells: Row = {"Set": data.name, "Rows": rows.height, "Ours (s)": seconds}
    report.row("tglib", cells | {"Their build (s)": theirs.build_seconds, "Their queries (s)": theirs.query_seconds})
    return (theirs.build_seconds + theirs.query_seconds) / seconds
