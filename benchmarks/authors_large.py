"""Auto and the sieve against the authors' program, on a large random graph."""

from __future__ import annotations

from functools import partial

from .harness import Report, Settings
from .harness.apart import reach_apart
from .harness.datasets import generated
from .peers import authors

_HOPS = 9
_GOAL_EDGES = 10**7
# About as many as their program does in 20 minutes, on the machine named in the docs.
_THEIR_EDGES = 10**6


def run(settings: Settings, report: Report) -> None:
    n_edges, goal_edges = settings.size(quick=(10**4, 10**5), full=(_THEIR_EDGES, _GOAL_EDGES))
    theirs = authors.run(settings, generated("regular", n_edges), _HOPS)

    def add(program: str, edges: int, seconds: float, peak_bytes: int) -> None:
        report.row("times", {"Program": program, "Edges": edges, "Time (s)": seconds, "Peak (MB)": peak_bytes / 1e6})

    def ours(method: str, edges: int) -> float:
        load = partial(generated, "regular", edges)
        usage = reach_apart(load, threads=1, max_hops=_HOPS, method=method, time_limit=None)
        add(method, edges, usage.seconds, usage.peak_bytes)
        if edges == n_edges:
            report.agree(f"{method} and the authors' program", theirs.reach, usage.rows)
        return usage.seconds

    add("authors'", n_edges, theirs.seconds, theirs.peak_bytes)
    ours("sieve", n_edges)
    claim = "Regular graph, {:,} edges: auto, times faster than the authors' program"
    report.target(claim.format(n_edges), theirs.seconds / ours("auto", n_edges), at_least=300)
    estimate = theirs.seconds * goal_edges / n_edges
    claim = f"{claim.format(goal_edges)} (their time is a linear **estimate**)"
    report.target(claim, estimate / ours("auto", goal_edges), at_least=300)
