"""Exact answers from every source of the paper's four sets."""

from __future__ import annotations

from .harness import Report, Settings
from .harness.datasets import COPRESENCE, real
from .harness.sweep import sweep


def run(settings: Settings, report: Report) -> None:
    sweeps = []
    for name in COPRESENCE:
        data = real(settings, name)
        graph, sources = data.graph(), data.shuffled_vertices()
        options = data.own_waits | settings.hurry
        free, limited = (sweep(graph, sources, settings.patience, max_hops=hops, **options) for hops in (None, 19))
        report.row("sources", {"Set": name, "Hop limit": "none", **free.cells()})
        report.row("sources", {"Set": name, "Hop limit": "19", **limited.cells()})
        sweeps += [free, limited]

        short = free.rows.filter("proven", free.rows["hops"] <= 19, free.rows["source"].is_in(list(limited.seconds)))
        same_pairs = limited.rows.join(short, on=["source", "vertex"], how="semi")
        report.agree(f"{name}: a limit keeps the paths within it", short, same_pairs, ["source", "vertex", "arrival"])
    report.target("Copresence: undecided pairs", sum(each.undecided for each in sweeps), at_most=0)
    report.target("Copresence: the worst set's mean seconds per source", max(each.mean for each in sweeps), at_most=1)
