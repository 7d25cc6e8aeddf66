"""Paths against a recursive CTE in DuckDB and plain depth-first search."""

from __future__ import annotations

from functools import partial

from .harness import Report, Row, Settings, cpu_time
from .harness.datasets import Dataset, generated, real
from .peers import depth_first, recursive_cte


def run(settings: Settings, report: Report) -> None:
    compare = partial(_compare, report, seconds=settings.size(quick=1, full=10))
    n_edges = settings.size(quick=10**5, full=10**6)
    for degree, hops in [(20, 3), (20, 9), (200, 3), (200, 5), (200, 9)]:
        cells = compare(f"regular, {n_edges:,} edges, degree {degree}", generated("regular", n_edges, degree), hops)
        if degree == 20 and isinstance(theirs := cells["Recursive CTE (ms)"], float):
            claim = f"A source that reaches {cells['Reached']} vertices, asked once: time over the recursive CTE's"
            report.target(claim, cells["auto (ms)"] / theirs, at_most=1)
    for hops in (2, 3, 5, 9):
        compare("LH10", real(settings, "LH10"), hops)


def _compare(report: Report, name: str, data: Dataset, hops: int, *, seconds: int) -> Row:
    ours, our_seconds = cpu_time(partial(data.reach, max_hops=hops))
    cells: Row = {"Graph": name, "Hops": hops, "Reached": ours.height, "auto (ms)": 1e3 * our_seconds}
    with recursive_cte.connect(data) as con:
        rivals = {"Recursive CTE (ms)": partial(recursive_cte.reach, con, data.source, hops, seconds)}
        with report.skipping():
            depth_first.compiled()
            rivals["Depth-first (ms)"] = partial(depth_first.reach, data, hops, seconds)
        for rival, call in rivals.items():
            theirs, their_seconds = cpu_time(call)
            cells[rival] = f"> {1000 * min(seconds, round(their_seconds)):,}" if theirs is None else 1e3 * their_seconds
            if theirs is not None:
                report.agree(f"{rival} on {name}, {hops} hops", theirs, ours)
    report.row("times", cells)
    return cells
