"""Times at the ends of their types, where a sum or a difference would wrap or round."""

from dataclasses import replace
from random import Random

import polars as pl
import pytest
from oracle import expected
from oracle.case import METHODS, Asker, Run
from oracle.generate import draw_case

import restless_polars as rp

LOW, HIGH = -(2**63), 2**63 - 1
INTEGERS = [LOW, LOW + 1, LOW + 2, -2, -1, 0, 1, HIGH - 2, HIGH - 1, HIGH]
INTEGER_WAITS = [0, 1, 2, HIGH - 1, HIGH]
FLOATS = [-1.7e308, -(2.0**53), -1.0, -0.0, 0.0, 5e-324, 1e-17, 1.0, 2.0**53, 2.0**53 + 2, 1.7e308]
FLOAT_WAITS = [0.0, 5e-324, 1.0, 2.0, 2.0**53, 1.7e308]


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(("times", "waits"), [(INTEGERS, INTEGER_WAITS), (FLOATS, FLOAT_WAITS)], ids=["int", "float"])
def test_extreme_times_and_waits_match_brute_force(times, waits, method):
    for seed in range(20):
        rng = Random(seed)
        edges = [(rng.randrange(7), rng.randrange(7), rng.choice(times)) for _ in range(18)]
        min_wait, max_wait = sorted(rng.choices(waits, k=2))
        options = {
            "max_wait": rng.choice((max_wait, max_wait, None)),
            "min_wait": rng.choice((0, min_wait)),
            "strict": max_wait > 0 and rng.random() < 0.3,
            "min_hops": rng.randint(1, 2),
            "max_hops": 5,
        }
        graph = rp.Graph(pl.DataFrame(edges, schema=["src", "dst", "time"], orient="row"))
        assert graph.reach(method=method, **options).drop("hops").rows() == expected.reach(edges, **options)
        assert graph.origins(method=method, **options).drop("hops").rows() == expected.origins(edges, **options)
        assert graph.arrivals(method=method, **options).rows() == expected.arrivals(edges, **options)


@pytest.mark.parametrize("objective", expected.COSTS)
def test_a_cost_in_inexact_floats_is_the_least_up_to_rounding(objective):
    rank = expected.ranking(objective)
    for seed in range(25):
        unwanted = {"merge_sources", "starts"}
        case = draw_case(Random(seed), verb="reach", instances=8, wanted=[objective], unwanted=unwanted)
        case = replace(case, ids="small", clock="tenths")
        best = expected.best_outcomes(expected.all_outcomes(case.rule()), rank)
        answer, _ = Asker(case)(Run())
        costs = {
            (source, vertex): cost * 10 for source, vertex, cost in answer.select("source", "vertex", "cost").rows()
        }
        assert costs == pytest.approx({pair: rank(outcome)[0] for pair, outcome in best.items()}, abs=1e-9)
