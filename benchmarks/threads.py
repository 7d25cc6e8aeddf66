"""Two threads against one."""

from __future__ import annotations

from functools import partial
from typing import Any

from .harness import Report, Settings, Skip, machine
from .harness.datasets import real
from .harness.timing import in_turns


def run(settings: Settings, report: Report) -> None:
    if machine.cores() < 2:
        raise Skip("this needs two cores and a build with OpenMP")
    cases: list[tuple[str, dict[str, Any], float]] = [
        *(
            (f"sieve, source 57, {hops} hops", {"method": "sieve", "max_hops": hops}, 1.7)
            for hops in settings.size(quick=[9, 13], full=[9, 13, 17])
        ),
        ("sieve, all sources, 9 hops", {"method": "sieve", "max_hops": 9, "sources": None}, 1.8),
        ("auto, all sources, 9 hops", {"max_hops": 9, "sources": None}, 1.8),
    ]
    if settings.full:
        cases.append(("auto, all sources, no hop limit", {"sources": None}, 1.8))
    data = real(settings, "LH10")
    for question, options, target in cases:
        calls = {f"{threads}": partial(data.reach, threads, progress=False, **options) for threads in (1, 2)}
        (one, one_seconds), (two, two_seconds) = in_turns(calls, settings.size(quick=1, full=2)).values()
        report.agree(question, one, two, one.columns)
        report.row("times", {"Question": question, "One thread (s)": one_seconds, "Two threads (s)": two_seconds})
        report.target(f"Two threads against one: {question}", one_seconds / two_seconds, at_least=target)
