"""The sieve and auto against the authors' program and an earlier release, on LH10."""

from __future__ import annotations

from functools import partial
from typing import Any

import restless_polars as rp

from .harness import Report, Settings, cpu_time
from .harness.datasets import real
from .peers import authors
from .peers.builds import then_and_now

_TARGETS = {"sieve": 500, "auto": 2000}


def run(settings: Settings, report: Report) -> None:
    data, hops = real(settings, "LH10"), settings.size(quick=5, full=9)
    theirs = None
    with report.skipping():
        theirs = authors.run(settings, data, hops)
        report.row("times", {"Program": "authors'", "Answer": "each length", "Time (ms)": 1e3 * theirs.seconds})

    def add(method: str, answer: str, seconds: float) -> None:
        ratio = theirs.seconds / seconds if theirs else None
        report.row("times", {"Program": method, "Answer": answer, "Time (ms)": 1e3 * seconds, "Times faster": ratio})

    for method, target in _TARGETS.items():
        reach, seconds = cpu_time(partial(data.reach, max_hops=hops, method=method))
        add(method, "`reach`", seconds)
        options: dict[str, Any] = {**data.table, **data.own_waits, "max_hops": hops, "method": method, "threads": 1}
        lengths, length_seconds = cpu_time(partial(rp.on(data.edges).arrivals, data.source, first=True, **options))
        add(method, "each length", length_seconds)
        if theirs:
            report.agree(f"reach by {method}", theirs.reach, reach)
            report.agree(f"arrivals by {method}", theirs.arrivals, lengths, ["vertex", "hops", "arrival"])
            answer, ours = ("each length", length_seconds) if method == "sieve" else ("`reach`", seconds)
            claim = f"LH10, {hops} hops, {answer} by {method}: times faster than the authors' program"
            report.target(claim, theirs.seconds / ours, at_least=target)
    with report.skipping():
        assert data.waits is not None
        asked = data.own_waits | {"vertices": data.waits.to_dict(as_series=False), "sources": data.source}
        then, now = then_and_now(settings, report, "reach", data.edges, **asked, max_hops=hops, directed=False)
        report.target(
            f"LH10, {hops} hops, index included: times faster than the first release", then / now, at_least=2.5
        )
