"""Outbreaks and timetables: simulation, trees, a year of stays, sizes, and a feed."""

from __future__ import annotations

import time
from collections.abc import Iterator
from functools import partial
from itertools import count, islice
from random import Random
from typing import Any

import numpy as np
import polars as pl

import restless_polars as rp
from restless_polars._runtime.switches import switched

from .harness import Report, Settings, cpu_time
from .harness.apart import apart
from .harness.datasets import DAY, HOUR, WAIT_NAMES, WEEK, Dataset, real
from .harness.timing import in_turns
from .peers.python_outbreak import outbreak_sizes

_ONE_THREAD: dict[str, Any] = {"threads": 1, "progress": False}
_INFECTIOUS: dict[str, Any] = {"min_wait": "2d", "max_wait": "7d", "directed": False}
_N_TARGETS = 10
_MIB = 2**20


def run(settings: Settings, report: Report) -> None:
    with report.skipping():
        hospital = real(settings, "hospital")
        _simulations(settings, hospital, report)
        _trees(settings, hospital, report)
        _suspects(settings, hospital, report)
    _year_of_stays(settings, report)
    with report.skipping():
        _sizes(settings, report)
    _sizes_in_memory(settings, report)
    with report.skipping():
        _feed(settings, report)


def _simulations(settings: Settings, data: Dataset, report: Report) -> None:
    runs = settings.size(quick=100, full=1000)
    contacts = data.edges.select("src", "dst", "time").sort("time").rows()
    source, worst = data.shuffled_vertices()[0], np.inf
    for probability, wait in ((0.01, DAY), (0.05, HOUR), (0.05, DAY), (0.5, HOUR), (0.5, DAY)):
        options: dict[str, Any] = {"max_wait": wait, "probability": probability, "runs": runs}
        ours = partial(rp.on(data.edges).simulate, source, strict=True, **data.table, **options, **_ONE_THREAD)
        (rows, seconds), (sizes, their_seconds) = in_turns(
            {"ours": ours, "loop": partial(outbreak_sizes, contacts, source, **options)}, 2, cpu_time
        ).values()
        margin = 5 * np.std(sizes) * np.sqrt(2 / runs)
        report.check(f"the mean outbreak at {probability}", abs(rows.height / runs - np.mean(sizes)) <= margin + 0.05)
        cells = {"Probability": probability, "Wait": WAIT_NAMES[wait], "Mean size": rows.height / runs}
        cells |= {"Ours (ms)": 1e3 * seconds, "Python loop (ms)": 1e3 * their_seconds, "Ratio": their_seconds / seconds}
        report.row("simulate", cells)
        worst = min(worst, their_seconds / seconds)
    report.target("`simulate` on `hospital`: a Python loop's time over ours, at worst", worst, at_least=50)


def _clusters(data: Dataset, wait: int, probability: float) -> Iterator[tuple[Any, list[Any]]]:
    """A random source, with some of those whom it infected."""
    graph, vertices, rng = data.graph(), data.shuffled_vertices(), Random(0)
    for seed in count():
        source = rng.choice(vertices)
        cases = graph.simulate(source, max_wait=wait, probability=probability, seed=seed)["vertex"].to_list()
        if len(cases) >= _N_TARGETS:
            yield source, rng.sample(cases, _N_TARGETS)


def _trees(settings: Settings, data: Dataset, report: Report) -> None:
    n_clusters, worst = settings.size(quick=10, full=100), np.inf
    for probability, wait in ((0.5, 300), (0.1, HOUR), (0.02, DAY)):
        times, n_found = [], 0
        for source, targets in islice(_clusters(data, wait, probability), n_clusters):
            options = {"targets": targets, "max_wait": wait, "time_limit": 1, "undecided": "keep", **_ONE_THREAD}
            start = time.perf_counter()
            tree = rp.on(data.edges).tree(source, **data.table, **options)
            times.append(time.perf_counter() - start)
            report.check("a simulated outbreak's tree is not refuted", tree.height > 0)
            n_found += bool(tree["proven"].all()) and times[-1] <= 1
        cells = {"Probability": probability, "Wait": WAIT_NAMES[wait], "Clusters": n_clusters, "Found in 1 s": n_found}
        report.row("tree", cells | {"Median (ms)": 1e3 * float(np.median(times)), "Slowest (ms)": 1e3 * max(times)})
        worst = min(worst, 100 * n_found // n_clusters)
    report.target("`tree` on `hospital`: found within 1 s, of 100, at worst", worst, at_least=95)


def _suspects(settings: Settings, data: Dataset, report: Report) -> None:
    """Every vertex as the source, so that many have no tree."""
    graph = data.graph()
    for wait in (300, HOUR):
        clusters = [targets for _, targets in islice(_clusters(data, wait, 0.5), settings.size(quick=2, full=20))]
        for off in ((), ("negotiation",)):
            options = {"max_wait": wait, "time_limit": 1, "undecided": "keep", **_ONE_THREAD}
            with switched(off=off):
                start = time.process_time()
                trees = [graph.tree(targets=targets, **options).unique("source") for targets in clusters]
            n_sources, proven = len(clusters) * len(data.shuffled_vertices()), pl.concat(trees)["proven"]
            cells = {"Wait": WAIT_NAMES[wait], "Switched off": ", ".join(off) or "nothing", "A tree": int(proven.sum())}
            cells |= {"None": n_sources - proven.len(), "Undecided": int((~proven).sum())}
            report.row("suspects", cells | {"Per cluster (s)": (time.process_time() - start) / len(clusters)})


def _first_patient(stays: pl.DataFrame) -> Any:
    return stays["vertex"][stays.height // 100]


def _by_overlaps(stays: pl.DataFrame) -> pl.DataFrame:
    contacts = rp.overlaps(stays)
    return rp.on(contacts).reach(_first_patient(stays), end_time="end_time", **_INFECTIOUS, **_ONE_THREAD)


def _daily_contacts(stays: pl.DataFrame) -> pl.DataFrame:
    days = stays.lazy().select("place", src="vertex", time=pl.date_ranges("time", "end_time")).explode("time")
    pairs = days.join(days.rename({"src": "dst"}), on=["place", "time"])
    return pairs.filter(pl.col("src") < pl.col("dst")).select("src", "dst", "time").collect()


def _by_hand(stays: pl.DataFrame) -> pl.DataFrame:
    return rp.on(_daily_contacts(stays)).reach(_first_patient(stays), **_INFECTIOUS, **_ONE_THREAD)


def _year_of_stays(settings: Settings, report: Report) -> None:
    scale = settings.size(quick=1, full=5)
    year = partial(rp.generate.stays, 15_000 * scale, patients=10_000 * scale, wards=8 * scale, days=365)
    ways = {
        "`overlaps` and `end_time`": (_by_overlaps, rp.overlaps),
        "A row per patient and day": (_by_hand, _daily_contacts),
    }
    turns = [[apart(year, ask) for ask, _ in ways.values()] for _ in range(settings.size(quick=1, full=5))]
    ours, by_hand = usages = [min(way, key=lambda usage: usage.seconds) for way in zip(*turns, strict=True)]
    report.agree("a year of stays, by overlaps and by hand", ours.rows, by_hand.rows)
    for (name, (_, edges_of)), usage in zip(ways.items(), usages, strict=True):
        cells = {"Way": name, "Rows of edges": edges_of(year()).height, "Reached": usage.rows.height}
        report.row("stays", cells | {"Time (s)": usage.seconds, "Peak (MiB)": usage.peak_bytes / _MIB})
    report.target("A year of stays: time over joining by hand", ours.seconds / by_hand.seconds, at_most=1)
    report.target("A year of stays: memory over joining by hand", ours.peak_bytes / by_hand.peak_bytes, at_most=1)


def _sizes(settings: Settings, report: Report) -> None:
    questions = [("hospital", 300), ("cattle", WEEK), ("college_msg", DAY), ("email_eu", HOUR), ("high_school", 300)]
    worst = 0.0
    for name, wait in questions[: settings.size(quick=2, full=None)]:
        data = real(settings, name)
        options = {"max_wait": wait, **data.table, **_ONE_THREAD}
        calls = {verb: partial(getattr(rp.on(data.edges), verb), **options) for verb in ("reach", "sizes")}
        rounds = 15 if cpu_time(calls["sizes"], 1)[1] < 0.5 else 2
        (pairs, reach_seconds), (sizes, seconds) = in_turns(calls, rounds, cpu_time).values()
        for end, column in (("source", "reaches"), ("vertex", "reached_by")):
            counted = pairs.group_by(vertex=end).len(column)
            report.agree(f"{name}: {column}", counted, sizes.filter(pl.col(column) > 0))
        cells = {"Set": f"`{name}`", "Wait": WAIT_NAMES[wait], "Pairs": pairs.height, "`reach` (s)": reach_seconds}
        report.row("sizes", cells | {"`sizes` (s)": seconds, "Ratio": seconds / reach_seconds})
        worst = max(worst, seconds / reach_seconds)
    report.target("`sizes` over `reach`, at worst", worst, at_most=1)


def _chain(n_edges: int) -> pl.DataFrame:
    return pl.select(src=pl.int_range(n_edges)).with_columns(dst=pl.col("src") + 1, time="src")


def _on_chain(verb: str, max_hops: int, chain: pl.DataFrame) -> pl.DataFrame:
    rows: pl.DataFrame = getattr(rp.on(chain), verb)(max_wait=1, max_hops=max_hops, **_ONE_THREAD)
    return rows.select(pairs=pl.len() if verb == "reach" else pl.col("reaches").sum())


def _sizes_in_memory(settings: Settings, report: Report) -> None:
    """One chain, on which the hop limit sets the number of pairs."""
    chain, peaks = partial(_chain, settings.size(quick=20_000, full=100_000)), []
    for max_hops in (5, 500):
        reach, sizes = (apart(chain, partial(_on_chain, verb, max_hops)) for verb in ("reach", "sizes"))
        report.agree("the pairs on a chain", reach.rows, sizes.rows)
        cells = {"`reach` (MiB)": reach.peak_bytes / _MIB, "`sizes` (MiB)": sizes.peak_bytes / _MIB}
        report.row("memory", {"Pairs": sizes.rows.item(), **cells})
        peaks.append(sizes.peak_bytes)
    report.target("`sizes` with 100 times the pairs: ratio of memory", peaks[1] / peaks[0], at_most=1.25)


def _feed(settings: Settings, report: Report) -> None:
    connections, reading = cpu_time(partial(rp.read_gtfs, settings.file("cairns/cairns_gtfs.zip"), "2014-06-02"))
    options: dict[str, Any] = {"arrival_time": "arrival_time", "min_wait": "3m", "max_wait": "20m", **_ONE_THREAD}
    for name, trip in (("Every stop is a change", None), ("`trip`", "trip")):
        rows, seconds = cpu_time(partial(rp.on(connections).reach, trip=trip, **options))
        cells = {"Rule": name, "Connections": connections.height, "Reading (s)": reading, "Pairs": rows.height}
        report.row("feed", cells | {"All stops (s)": seconds})
