"""What each technique earns: the same questions with one of them switched off."""

from __future__ import annotations

import polars as pl

from restless_polars._kernel.binding import TECHNIQUES
from restless_polars._runtime.switches import switched

from .harness import Report, Row, Settings
from .harness.datasets import real
from .harness.sweep import sweep

_FOR_OTHER_QUESTIONS = ("shortcuts", "from_ends", "nearness", "shortest_way_on", "negotiation", "branching")
_OFF = [(), *((name,) for name in TECHNIQUES if name not in _FOR_OTHER_QUESTIONS), ("certify", "greedy")]


def run(settings: Settings, report: Report) -> None:
    n_sources, time_limit = settings.size(quick=(2, 0.5), full=(8, 2))
    cases = [("LH10", None), ("InVS15", None), ("InVS15", 9)][: settings.size(quick=1, full=None)]
    rows: dict[tuple[str, ...], Row] = {off: {"Switched off": ", ".join(off) or "nothing"} for off in _OFF}
    for name, max_hops in cases:
        data = real(settings, name)
        graph, sources = data.graph(), data.shuffled_vertices()[:n_sources]
        best = None
        for off in _OFF:
            with switched(off=off):
                done = sweep(graph, sources, float("inf"), max_hops=max_hops, time_limit=time_limit, **data.own_waits)
            best = done.rows if best is None else best
            report.check(f"{name} without {off}", _consistent(best, done.rows))
            heading = f"{name}, {max_hops or 'any'} hops"
            rows[off] |= {f"{heading} (ms)": 1e3 * done.mean, f"{heading}: undecided": done.undecided}
    for row in rows.values():
        report.row("cost", row)


def _consistent(one: pl.DataFrame, other: pl.DataFrame) -> bool:
    """Pairs that neither side left open must have the same arrival, or no row."""
    pairs = one.join(other, on=["source", "vertex"], how="full")
    pairs = pairs.filter(pl.all_horizontal(pl.col("proven", "proven_right").fill_null(True)))
    return pairs["arrival"].equals(pairs["arrival_right"])
