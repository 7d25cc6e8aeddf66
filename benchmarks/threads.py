"""Two threads against one."""

from __future__ import annotations

from functools import partial
from typing import Any

from .harness import Report, Settings, Skip, machine
from .harness.datasets import DAY, Dataset, generated, real
from .harness.timing import in_turns


def run(settings: Settings, report: Report) -> None:
    if machine.cores() < 2:
        raise Skip("this needs two cores and a build with OpenMP")
    lh10, emails = real(settings, "LH10"), real(settings, "email_eu")
    cases: list[tuple[str, Dataset, dict[str, Any]]] = [
        ("LH10, sieve, source 57, 13 hops", lh10, {"method": "sieve", "max_hops": 13}),
        ("LH10, all sources, 9 hops", lh10, {"max_hops": 9, "sources": None}),
    ]
    if settings.full:
        large = generated("regular", 10**7)
        cases += [
            ("LH10, sieve, source 57, 17 hops", lh10, {"method": "sieve", "max_hops": 17}),
            ("regular, 10,000,000 edges, one source, 9 hops", large, {"max_hops": 9}),
            ("LH10, all sources, no hop limit", lh10, {"sources": None}),
            ("email_eu, all sources, 1 day", emails, {"sources": None, "max_wait": DAY}),
            ("email_eu, all sources, any wait", emails, {"sources": None, "max_wait": None}),
        ]
    for question, data, options in cases:
        calls = {f"{threads}": partial(data.reach, threads, progress=False, **options) for threads in (1, 2)}
        (one, one_seconds), (two, two_seconds) = in_turns(calls, settings.size(quick=1, full=2)).values()
        report.agree(question, one, two, one.columns)
        report.row("times", {"Question": question, "One thread (s)": one_seconds, "Two threads (s)": two_seconds})
        if "sources" in options or one_seconds >= 1:
            report.target(f"Two threads against one: {question}", one_seconds / two_seconds, at_least=1.7)
