"""What each technique earns: the kernel's steps on a question that suits it, with it and without."""

from __future__ import annotations

from functools import cache, partial
from random import Random
from typing import Any, NamedTuple

import polars as pl

from restless_polars._kernel.binding import TECHNIQUES
from restless_polars._runtime.switches import switched

from .harness import Report, Row, Settings
from .harness.datasets import DAY, HOUR, WEEK, Dataset, real

_SIEVE_PRODUCTS_PER_STEP = 8
# These are there for what they guarantee: a bound on the worst case, and an end to the search for a tree.
_GUARANTEES = ("sieve", "branching")


class _Trial(NamedTuple):
    data: str
    verb: str
    sources: int | list[int]  # how many, or which
    options: dict[str, Any]
    n_cases: int = 0  # targets, drawn from an outbreak at the first source


def _reach(data: str, sources: int | list[int], max_wait: int | None, **options: Any) -> _Trial:
    return _Trial(data, "reach", sources, {"max_wait": max_wait, **options})


_TIGHT_PAIR = _reach("SFHH", [166], 2, targets=[222], until=392)
_HARD_SOURCE = _reach("InVS15", [144], 2)
_FAR_SOURCE = _reach("email_eu", [896], 60 * HOUR)
_TRIALS = {
    "shortcuts": _reach("college_msg", 100, None),
    "many_walks": _reach("email_eu", 100, WEEK, mode="walk"),
    "from_ends": _reach("college_msg", 1500, DAY, targets=[9, 32]),
    "early_stop": _reach("primary_school", 10, HOUR, max_hops=9, targets=[1426, 1427]),
    "nearness": _Trial("email_eu", "cycles", 100, {"max_wait": WEEK, "max_hops": 3, "top": 1}),
    "certify": _reach("college_msg", 100, DAY, max_hops=9),
    "scan": _reach("email_eu", 30, DAY),
    "retracing": _reach("email_eu", 30, WEEK),
    "counting": _reach("hospital", 20, 300, min_hops=60, until=DAY),
    "search": _reach("college_msg", 30, DAY, max_hops=12),
    "blockers": _reach("hospital", 10, 600),
    "greedy": _reach("bitcoin_otc", 40, 30 * DAY, objective="fastest"),
    "must_visit": _FAR_SOURCE,
    "prices": _HARD_SOURCE,
    "priced_search": _reach("hospital", 8, 600, objective="fewest_hops"),
    "tighten": _HARD_SOURCE,
    "probes": _HARD_SOURCE,
    "sweep": _TIGHT_PAIR,
    "cliques": _TIGHT_PAIR,
    "packing": _TIGHT_PAIR,
    "repair": _reach("SFHH", [25], 3),
    "far_goals": _FAR_SOURCE,
    "shared_sinks": _reach("primary_school", [1715], 300),
    "free_end": _reach("LH10", 2, 10, max_hops=10, method="sieve"),
    "shortest_way_on": _Trial("bitcoin_otc", "between", 5, {"max_wait": 30 * DAY, "targets": [35]}),
    "negotiation": _Trial("college_msg", "tree", [32], {"max_wait": DAY}, n_cases=600),
}


def run(settings: Settings, report: Report) -> None:
    load, time_limit = cache(partial(real, settings)), settings.size(quick=0.3, full=5)
    techniques = [name for name in TECHNIQUES if name not in _GUARANTEES]
    for technique in techniques[: settings.size(quick=6, full=None)]:
        trial = _TRIALS[technique]
        rows, steps = _ask(load(trial.data), trial, time_limit)
        other_rows, other_steps = _ask(load(trial.data), trial, time_limit, technique)
        if trial.verb == "reach":
            report.check(f"{trial.data} without {technique}", _consistent(rows, other_rows))
        cells: Row = {"Technique": f"`{technique}`", "Question": _described(trial), "Steps (millions)": steps / 1e6}
        cells |= {"Without it, times": other_steps / steps, "Open": _n_open(rows), "Open without": _n_open(other_rows)}
        report.row("cost", cells)


def _ask(data: Dataset, trial: _Trial, time_limit: float, *off: str) -> tuple[pl.DataFrame, int]:
    sources = data.shuffled_vertices()[: trial.sources] if isinstance(trial.sources, int) else trial.sources
    graph = data.graph()
    ask = partial(getattr(graph, trial.verb), sources, threads=1, progress=False, time_limit=time_limit)
    if trial.n_cases:
        outbreak = graph.simulate(sources[0], max_wait=trial.options["max_wait"], probability=1)
        ask = partial(ask, targets=Random(0).sample(outbreak["vertex"].to_list(), trial.n_cases))
    with switched(off=off) as counters:
        rows = ask(**trial.options) if trial.verb == "cycles" else ask(**trial.options, undecided="keep")
    return rows, counters["steps"] + counters["sieve_products"] // _SIEVE_PRODUCTS_PER_STEP


def _described(trial: _Trial) -> str:
    sources = f"{trial.sources:,} sources" if isinstance(trial.sources, int) else f"source {trial.sources[0]}"
    options = ", ".join(f"{name}={value!r}" for name, value in trial.options.items())
    cases = f", {trial.n_cases} cases" if trial.n_cases else ""
    return f"`{trial.data}`, {sources}{cases}: `{trial.verb}({options})`"


def _n_open(rows: pl.DataFrame) -> int:
    return int((~rows["proven"]).sum()) if "proven" in rows else 0


def _consistent(one: pl.DataFrame, other: pl.DataFrame) -> bool:
    """Pairs that neither side left open must have the same arrival, or no row."""
    pairs = one.join(other, on=["source", "vertex"], how="full")
    pairs = pairs.filter(pl.all_horizontal(pl.col("proven", "proven_right").fill_null(True)))
    return pairs["arrival"].equals(pairs["arrival_right"])
