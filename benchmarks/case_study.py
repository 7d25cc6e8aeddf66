"""Whom to isolate: the paper's case study, and greedy against the optimum."""

from __future__ import annotations

import time
from functools import partial
from itertools import combinations
from statistics import mean
from typing import Any, Final

import numpy as np
import polars as pl

import restless_polars as rp

from .harness import Report, Row, Settings
from .harness.datasets import COPRESENCE, real

STRATEGIES: Final = ("greedy", "degree", "random")
N_SOURCES, MAX_HOPS, PERCENTS = 5, 9, (5, 10, 25)


def run(settings: Settings, report: Report) -> None:
    with report.skipping():
        _case_study(settings, report)
    _against_optimum(settings, report)


def _case_study(settings: Settings, report: Report) -> None:
    losses, slowest = 0, 0.0
    for name in settings.size(quick=["InVS13"], full=list(COPRESENCE)):
        data = real(settings, name)
        graph, vertices = data.graph(threads=2), data.shuffled_vertices()
        question: dict[str, Any] = {"sources": vertices[:N_SOURCES], "max_hops": MAX_HOPS, "threads": 2}
        question |= data.own_waits
        unblocked = graph.reach(**question).height / N_SOURCES
        for percent in settings.size(quick=PERCENTS[-1:], full=PERCENTS):
            budget = round(len(vertices) * percent / 100)
            left, seconds = {}, {}
            for strategy in STRATEGIES:
                start = time.process_time()
                plan = graph.isolate(budget=budget, strategy=strategy, **question)
                left[strategy], seconds[strategy] = plan["reached"][-1], time.process_time() - start
                n_pairs = graph.reach(blocked=plan["vertex"], **question).height
                report.check(f"{name}, {percent}%, {strategy}: `reached`", left[strategy] == n_pairs / N_SOURCES)
                if percent == PERCENTS[-1]:
                    report.row("curves", _curve(name, strategy, unblocked, plan))
            cells: Row = {"Set": name, "Blocked": f"{percent}%", "Budget": budget}
            cells |= {heading: f"{reach:.1f}" for heading, reach in {"Nobody": unblocked, **left}.items()}
            report.row("reach", {**cells, "greedy (CPU s)": seconds["greedy"]})
            losses += left["greedy"] > min(left["degree"], left["random"])
            slowest = max(slowest, seconds["greedy"])
    report.target("Isolation: settings in which greedy leaves more reach than degree or random", losses, at_most=0)
    report.target("Isolation: CPU seconds of the slowest greedy plan", slowest, at_most=60)


def _curve(name: str, strategy: str, unblocked: float, plan: pl.DataFrame) -> dict[str, Any]:
    reached = " ".join(f"{reach:g}" for reach in [unblocked, *plan["reached"]])
    return {"Set": name, "Strategy": strategy, "Reach by vertices blocked": reached}


def _against_optimum(settings: Settings, report: Report) -> None:
    for family, generate in (
        ("regular", rp.generate.regular),
        ("power-law", partial(rp.generate.power_law, support=6)),
    ):
        for n_vertices, budget in settings.size(quick=[(20, 2)], full=[(100, 2), (36, 3), (22, 4)]):
            seeds = range(settings.size(quick=3, full=10))
            tables = (generate(n_vertices, 8, time_steps=12, seed=seed).edges for seed in seeds)
            left = [_reach_left(edges, n_vertices, budget) for edges in tables]
            cells: Row = {"Graphs": f"{len(left)} {family}", "Vertices": n_vertices, "Budget": budget}
            cells |= {heading: f"{mean(each[heading] for each in left):.2f}" for heading in left[0]}
            n_optimal = sum(each["greedy"] == each["Optimum"] for each in left)
            report.row("optimum", {**cells, "greedy is optimal in": n_optimal})
            is_least = all(each["Optimum"] == min(each.values()) for each in left)
            report.check(f"{family}, {n_vertices} vertices: nothing beats the optimum", is_least)


def _reach_left(edges: pl.DataFrame, n_vertices: int, budget: int) -> dict[str, float]:
    """The sources are the first vertex and the last. One `reach` tries every set, each on its own copy of the graph."""
    sources = np.array([0, n_vertices - 1])
    question: dict[str, Any] = {"max_wait": 2, "directed": False}
    sets = np.array(list(combinations(range(1, n_vertices - 1), budget)))
    offsets = n_vertices * np.arange(len(sets))[:, None]
    copies = pl.DataFrame({"offset": offsets.ravel()}).join(edges, how="cross")
    copies = copies.select(pl.col("src", "dst") + pl.col("offset"), "time")
    pairs = rp.on(copies).reach((offsets + sources).ravel(), blocked=(offsets + sets).ravel(), **question)
    least = np.bincount(pairs["source"].to_numpy() // n_vertices, minlength=len(sets)).min()
    plans = {name: rp.on(edges).isolate(sources, budget=budget, strategy=name, **question) for name in STRATEGIES}
    return {"Optimum": int(least) / len(sources)} | {name: plan["reached"][-1] for name, plan in plans.items()}


def charts(report: Report) -> dict[str, Any]:
    import altair as alt

    if "curves" not in report.tables:
        return {}
    panels = []
    for (name,), curves in report.frame("curves").group_by("Set", maintain_order=True):
        plans = {}
        for _, strategy, text in curves.rows():
            unblocked, *reached = map(float, text.split())
            plans[strategy] = pl.DataFrame({"vertex": "", "reached": reached}).with_row_index("rank", offset=1)
        panels.append(rp.plot.isolate(plans, unblocked=unblocked).properties(title=name, width=330, height=230))
    return {"isolation-case-study.svg": alt.concat(*panels, columns=2)}
