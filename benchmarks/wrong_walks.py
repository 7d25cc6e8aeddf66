"""How often restless walks give the wrong answer about paths, on each real set."""

from __future__ import annotations

import polars as pl

from .harness import Report, Row, Settings
from .harness.datasets import COPRESENCE, DAY, HOUR, WAIT_NAMES, WEEK, real
from .harness.sweep import sweep

# One wait to suit each kind of data. The copresence sets bring their own.
WAITS = {
    **dict.fromkeys(["hospital", "primary_school", "high_school", "workplace", "conference", "village"], 300),
    **dict.fromkeys(["copenhagen_calls", "copenhagen_sms", "college_msg", "email_eu", "bitcoin_otc"], DAY),
    "flights": HOUR,
    "cattle": WEEK,
    "kuopio": 600,
}
# For the README.
_HEADLINE = {
    "hospital": "Contacts on a hospital ward",
    "high_school": "Contacts in a high school",
    "copenhagen_sms": "Text messages among students",
    "email_eu": "E-mail in a research institution",
    "bitcoin_otc": "Ratings among Bitcoin traders",
    "kuopio": "A bus timetable",
}


def run(settings: Settings, report: Report) -> None:
    for name in (*COPRESENCE, *WAITS):
        with report.skipping():
            _compare(settings, report, name)


def _compare(settings: Settings, report: Report, name: str) -> None:
    data = real(settings, name)
    graph, waits = data.graph(), {"max_wait": WAITS[name]} if name in WAITS else data.own_waits
    paths = sweep(graph, data.shuffled_vertices(), settings.patience, **waits, **settings.hurry)
    walks = graph.reach(list(paths.seconds), mode="walk", threads=1, progress=False, **waits)
    pairs = walks.join(paths.rows, on=["source", "vertex"], how="left", suffix="_path")
    found_all = pairs["proven"].count() == paths.rows.height
    report.check(f"{name}: every path is a walk", found_all and not (pairs["arrival"] > pairs["arrival_path"]).any())

    # An undecided pair counts in the walks' favour.
    no_path = pairs["proven"].null_count()
    too_early = pairs.filter("proven", pl.col("arrival") < pl.col("arrival_path")).height
    cells: Row = {
        "Set": name,
        "Wait": WAIT_NAMES[WAITS[name]] if name in WAITS else "their own",
        "Sources": paths.coverage,
        "Pairs that walks reach": walks.height,
        "No path exists (%)": 100 * no_path / max(walks.height, 1),
        "Too early (%)": 100 * too_early / max(walks.height, 1),
        "Undecided": paths.undecided,
    }
    report.row("errors", cells)
    if name in _HEADLINE:
        shares = {heading: cell for heading, cell in cells.items() if "%" in heading}
        report.row("headline", {"Data": _HEADLINE[name], "Longest wait": cells["Wait"], **shares})
