"""A pair that the time limit leaves open never passes for unreachable."""

from dataclasses import replace

import numpy as np
import polars as pl
import pytest
from core.samples import HARD, lopsided_biclique
from oracle.spelling import IDS

import restless_polars as rp
from analysis.truth import ask, draw, mean_reach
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
