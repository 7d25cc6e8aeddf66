"""A pair that the time limit leaves open never passes for unreachable."""

import math
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from itertools import count
from types import SimpleNamespace

import numpy as np
import polars as pl
import pytest
from core.samples import HARD, lopsided_biclique
from oracle.spelling import IDS

import restless_polars as rp
from analysis.truth import ask, draw, mean_reach
from restless_polars._isolation import trials
from restless_polars._runtime import solving
from restless_polars._runtime.request import Request


@pytest.fixture
def forgetful(monkeypatch):
    """Make the kernel run out of time on a third of the pairs, at the same ones on any machine."""
    solve = Request._solve

    def solve_some(request, question, advance):
        rows = solve(request, question, advance)
        n_blocked = 0 if question.blocked is None else int(question.blocked.sum())
        luck = (rows.source.astype(int) + rows.target + n_blocked * (rows.target % 2)) % 6
        found = luck != 0
        proven = found & (luck != 1)
        bound = np.where(proven, rows.bound, np.iinfo(np.int64).min)
        return replace(rows, found=found, proven=proven, bound=bound)

    return lambda: monkeypatch.setattr(Request, "_solve", solve_some)


@pytest.mark.parametrize("strategy", ["greedy", "degree", "random"])
def test_the_true_reach_lies_between_bound_and_reached(forgetful, strategy):
    forgetful()
    proven = []
    for seed in range(10):
        case = draw("isolate", seed, instances=3, richness=0.3).having(budget=4, strategy=strategy)
        plan = ask(case, undecided="keep")
        chosen = [IDS[case.ids].read(vertex) for vertex in plan["vertex"]]
        for rank, _, reached, is_proven, bound in plan.rows():
            assert bound <= mean_reach(case, chosen[:rank]) <= reached, case
            assert is_proven == (bound == reached)
            proven.append(is_proven)
    assert set(proven) == {True, False}


@pytest.mark.parametrize("wanted", [[], ["merge_sources"]], ids=str)
def test_the_true_spread_lies_between_reached_and_bound(forgetful, wanted):
    cases = [draw("spread", seed, wanted=wanted, unwanted=["static"], instances=3) for seed in range(15)]
    truths = [ask(case) for case in cases]
    forgetful()
    n_unproven = 0
    for case, truth in zip(cases, truths, strict=True):
        kept = ask(case, undecided="keep")
        n_unproven += (~kept["proven"]).sum()
        both = kept.join(truth, on=["source", "time"], how="full", coalesce=True).sort("source", "time")
        both = both.select(pl.col("reached", "reached_right", "bound").forward_fill().over("source").fill_null(0))
        assert both.select(pl.col("reached_right").is_between("reached", "bound").all()).item(), case
    assert n_unproven


@pytest.mark.parametrize(("verb", "options"), [("spread", {}), ("isolate", {"budget": 2, "strategy": "degree"})])
def test_a_real_time_limit_raises_with_what_is_known(verb, options):
    ask_graph = getattr(rp.Graph(lopsided_biclique(16), directed=False), verb)
    options = {**HARD, "min_hops": 34, "max_hops": 34, "time_limit": 0.01, **options}
    with pytest.raises(rp.UndecidedError, match="undecided='keep'") as caught:
        ask_graph(0, **options)
    kept = ask_graph(0, undecided="keep", **options)
    assert kept.schema == caught.value.partial.schema
    assert kept.columns[-2:] == ["proven", "bound"]
    for answer in (kept, caught.value.partial):
        assert answer.height
        assert not answer["proven"].any()
        assert answer["bound" if verb == "spread" else "reached"].min() >= 13


@pytest.mark.parametrize("merged", [[], ["merge_sources"]], ids=str)
def test_the_reach_of_sources_that_come_too_late_is_bounded_too(monkeypatch, merged):
    solve, turns, proven = solving.solve, count(), set()

    def solve_some(graph, question, control):
        return solve(graph, replace(question, deadline=0) if next(turns) % 4 == 1 else question, control)

    monkeypatch.setattr(solving, "solve", solve_some)
    for seed in range(12):
        case = draw("isolate", seed, instances=3, wanted=merged or ["all_sources"] * (seed % 2), richness=0.3)
        case = case.having(budget=4, strategy=("greedy", "degree", "random")[seed % 3])
        with ThreadPoolExecutor(1) as pool:
            plan = ask(case, undecided="keep", executor=pool)
        chosen = [IDS[case.ids].read(vertex) for vertex in plan["vertex"]]
        for rank, _, reached, is_proven, bound in plan.rows():
            assert bound <= mean_reach(case, chosen[:rank]) <= reached, case
            proven.add(is_proven)
    assert False in proven


@pytest.mark.parametrize("n_looks", [1, 2, 5, 30, 60, 100])
def test_greedy_stops_at_the_total_limit_with_the_best_plan_so_far(monkeypatch, n_looks):
    graph = rp.Graph(rp.generate.power_law(40, 6, support=10, time_steps=12).edges, directed=False)
    options = {"sources": range(3), "max_wait": 3}

    def isolate(**more):
        looks = count()
        monkeypatch.setattr(trials, "time", SimpleNamespace(time=lambda: 0 if next(looks) < n_looks else math.inf))
        plan = graph.isolate(budget=6, total_time_limit=3600, **options, **more)
        assert next(looks) <= n_looks + 4
        return plan

    plan = isolate(undecided="keep")
    assert plan["vertex"].n_unique() == 6
    assert plan["proven"].all()
    assert plan["reached"][-1] == graph.reach(blocked=plan["vertex"], **options).height / 3
    with pytest.raises(rp.UndecidedError, match="ended the search for the best vertices") as caught:
        isolate()
    assert caught.value.partial.equals(plan)
