"""Questions that name many sources or groups, and need far less than the work of each alone."""

from __future__ import annotations

from functools import partial

import numpy as np
import polars as pl

import restless_polars as rp

from .harness import Report, Row, Settings, cpu_time
from .harness.apart import apart
from .harness.datasets import DAY, real
from .peers.builds import then_and_now


def run(settings: Settings, report: Report) -> None:
    for measure in (_one_target, _merged, _filtered, _groups, _tiny_sql, _isolation):
        with report.skipping():
            measure(settings, report)


def _row(report: Report, question: str, seconds: float, other: str, its_seconds: float) -> float:
    cells: Row = {"Question": question, "Time (ms)": 1e3 * seconds}
    report.row("times", cells | {"Against": other, "Its time (ms)": 1e3 * its_seconds})
    return seconds / its_seconds


def _chain(n: int) -> pl.DataFrame:
    return pl.DataFrame({"src": np.arange(n), "dst": np.arange(n) + 1, "time": np.arange(n)})


def _one_target(settings: Settings, report: Report) -> None:
    def timed(n: int) -> float:
        ask = partial(rp.on(_chain(n)).reach, np.arange(n), targets=n, max_wait=1, threads=1, progress=False)
        rows, seconds = cpu_time(ask)
        report.check(f"a chain of {n}", rows["hops"].to_list() == list(range(n, 0, -1)))
        return seconds

    n = settings.size(quick=2_000, full=20_000)
    ratio = _row(report, f"All sources to one target, on a chain of {10 * n:,}", timed(10 * n), f"{n:,}", timed(n))
    report.target("All sources to one target: time for ten times the chain", ratio, at_most=13)


def _merged(settings: Settings, report: Report) -> None:
    data, n = real(settings, "college_msg"), settings.size(quick=100, full=600)
    sources = sorted(data.shuffled_vertices())[:n]
    ask = partial(data.reach, sources=sources, max_wait=DAY, progress=False)
    (merged, seconds), (each, all_seconds) = cpu_time(partial(ask, merge_sources=True)), cpu_time(ask)
    best = each.filter(~pl.col("vertex").is_in(sources)).sort("arrival", "source").unique("vertex", keep="first")
    report.agree("merged sources", merged, best)
    ratio = _row(report, f"{n} sources of `college_msg`, merged", seconds, "each alone", all_seconds)
    report.target(f"`merge_sources` of {n}: its time, in single sources", n * ratio, at_most=60)


def _filtered(settings: Settings, report: Report) -> None:
    data = real(settings, "college_msg")
    sources, edges = data.shuffled_vertices()[:10], rp.on(data.edges.lazy())
    options = {"max_wait": DAY, "threads": 1, "progress": False}
    filtered, seconds = cpu_time(edges.reach(**options).filter(pl.col("source").is_in(sources)).collect)
    named, named_seconds = cpu_time(edges.reach(sources, **options).collect)
    report.agree("a filter on the sources", filtered, named, named.columns)
    ratio = _row(report, "A lazy result, filtered to 10 sources", seconds, "naming them", named_seconds)
    report.target("A filter on `source` over naming the sources", ratio, at_most=1.25)


def _groups(settings: Settings, report: Report) -> None:
    n = settings.size(quick=200, full=2000)
    src, dst, time = np.random.RandomState(0).randint(0, [[8], [8], [10]], (3, 20 * n))
    edges = pl.DataFrame({"group": np.arange(20 * n) // 20, "src": src, "dst": dst, "time": time})
    for kind, dtype, source in (("integer", pl.Int64, 0), ("text", pl.String, "0")):
        typed = edges.cast({"src": dtype, "dst": dtype})
        then, now = then_and_now(settings, report, "per_group", typed, sources=source, max_wait=2)
        ratio = _row(report, f"An expression on {n:,} groups of 20 edges, {kind} ids", now, "the first release", then)
        report.target(f"An expression per group, {kind} ids: time now over then", ratio, at_most=0.1)


def _tiny_sql(settings: Settings, report: Report) -> None:
    query = "FROM restless_reach('edges', sources := [0], max_wait := 2)"
    then, now = then_and_now(settings, report, "in_sql", _chain(20), query=query)
    ratio = _row(report, "SQL on 20 edges, by the Python route", now, "the first release", then)
    report.target("A tiny SQL call by the Python route: time now over then", ratio, at_most=0.25)


def _isolate(edges: pl.DataFrame) -> pl.DataFrame:
    return rp.on(edges).isolate(0, budget=3, max_wait=1, threads=1, progress=False)


def _isolation(settings: Settings, report: Report) -> None:
    sizes, peaks = settings.size(quick=(1_500, 15_000), full=(30_000, 300_000)), []
    for n in sizes:
        usage = apart(partial(_chain, n), _isolate)
        report.check(f"`isolate` on a chain of {n}", usage.rows.row(0) == (1, 1, 0))
        report.row("isolate", {"Edges": n, "Time (s)": usage.seconds, "Peak (MiB)": usage.peak_bytes / 2**20})
        peaks.append(usage.peak_bytes)
    report.target("`isolate`: memory for ten times the chain", peaks[1] / peaks[0], at_most=15)
