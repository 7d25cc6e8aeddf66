"""Whatever a strategy picks, the picks are allowed and `reached` is exact."""

from concurrent.futures import ThreadPoolExecutor

import polars as pl
import pytest
from oracle.generate import CHANCES, OBJECTIVES
from oracle.spelling import IDS

import restless_polars as rp
from analysis.truth import ask, candidates, draw, mean_reach, optimum

STRATEGIES = ("greedy", "degree", "random")
FEATURES = sorted(CHANCES.keys() - OBJECTIVES - {"paths", "first", "starts", "top"})
FORK = pl.DataFrame({"src": list("aabb"), "dst": list("becd"), "time": [1, 1, 2, 2]})


def check_plan(case, plan):
    chosen = [IDS[case.ids].read(vertex) for vertex in plan["vertex"]]
    assert len(set(chosen)) == len(chosen) == min(case.options["budget"], len(candidates(case))), case
    assert set(chosen) <= candidates(case), case
    assert plan["rank"].to_list() == list(range(1, len(chosen) + 1))
    assert plan["reached"].to_list() == [mean_reach(case, chosen[:rank]) for rank in plan["rank"]], case


@pytest.mark.parametrize("feature", FEATURES)
def test_reached_is_that_of_the_brute_force(feature):
    for seed, budget in enumerate((1, 2, 3, 100)):
        case = draw("isolate", f"{feature} {seed}", wanted=[feature], instances=1 + seed % 2, richness=0.6)
        for strategy in STRATEGIES:
            case = case.having(budget=budget, strategy=strategy)
            check_plan(case, ask(case))


@pytest.mark.parametrize("strategy", STRATEGIES)
def test_only_candidates_are_blocked(strategy):
    for seed in range(40):
        case = draw("isolate", seed, instances=1 + seed % 2, richness=0.5).having(budget=2, strategy=strategy)
        case = case.having(candidates=[vertex for vertex in range(20) if (vertex + seed) % 3])
        plan = ask(case)
        check_plan(case, plan)
        if strategy == "greedy" and plan.height:
            assert plan["reached"][-1] == optimum(case, plan.height), case


@pytest.mark.parametrize("method", ["search", "sieve"])
def test_every_method_serves(method):
    for seed in range(8):
        case = draw("isolate", seed).for_sieve(5).having(budget=3)
        check_plan(case, ask(case, method))


@pytest.mark.parametrize("strategy", STRATEGIES)
def test_nothing_to_block_gives_an_empty_table(strategy):
    full = FORK.restless.isolate("a", budget=1, max_wait=2, strategy=strategy)
    for edges, sources, budget in [(FORK, "a", 0), (FORK, [], 2), (FORK, list("abcde"), 2), (FORK.clear(), "a", 2)]:
        plan = edges.restless.isolate(sources, budget=budget, max_wait=2, strategy=strategy)
        assert (plan.height, plan.schema) == (0, full.schema)


@pytest.mark.parametrize("strategy", STRATEGIES)
def test_sources_that_reach_nothing_still_get_their_rows(strategy):
    assert FORK.restless.isolate("c", budget=2, max_wait=2, strategy=strategy)["reached"].to_list() == [0, 0]


def test_the_mean_is_over_every_source_that_counts():
    idle = pl.DataFrame({"vertex": ["z"], "max_wait": [1]})
    options = {"budget": 1, "max_wait": 2, "vertices": idle, "missing": "ignore"}
    assert FORK.restless.isolate(["a", "z", "unknown"], **options).rows() == [(1, "b", 0.5)]
    assert FORK.restless.isolate("z", **options).rows() == [(1, "b", 0.0)]
    assert FORK.restless.isolate(**options).rows() == [(1, "b", 0.2)]


def test_degree_counts_distinct_edges_in_the_window():
    rows = [("s", "x", 5), ("b", "c", 5), ("b", "c", 6), ("d", "b", 7)]
    rows += [("x", "x", time) for time in range(5, 9)] + [("x", "y", 5), ("y", "x", 5)] * 3
    rows += [("d", "e", time) for time in range(4)]
    edges = pl.DataFrame(rows, schema=["src", "dst", "time"], orient="row")

    def order(**options):
        return "".join(edges.restless.isolate("s", budget=9, strategy="degree", max_wait=1, **options)["vertex"])

    assert order() == "debxcy"
    assert order(since=4) == "bxcyde"
    assert order(since=4, directed=False) == "bcxdye"
    assert order(until=3, blocked="e") == "dbcxy"


def test_random_follows_its_seed_and_favours_nobody():
    graph = rp.Graph(FORK)

    def order(seed, budget=4):
        return "".join(graph.isolate("a", budget=budget, strategy="random", max_wait=2, seed=seed)["vertex"])

    assert order(7) == order(7)
    assert order(7, budget=2) == order(7)[:2]
    assert len(order(2**63)) == 4
    firsts = [order(seed, budget=1) for seed in range(100)]
    assert min(map(firsts.count, "bcde")) > 12


@pytest.mark.parametrize("strategy", STRATEGIES)
def test_threads_executors_and_row_order_change_nothing(strategy):
    edges = rp.generate.power_law(40, 6, support=10, time_steps=12).edges
    noisy = pl.concat([edges, edges.head(50), edges.with_columns(dst="src")]).sample(fraction=1, shuffle=True, seed=1)
    options = {"sources": range(6), "budget": 6, "max_wait": 3, "directed": False, "strategy": strategy}
    plan = edges.restless.isolate(threads=1, **options)
    assert noisy.restless.isolate(threads=3, **options).equals(plan)
    with ThreadPoolExecutor(2) as executor:
        assert edges.restless.isolate(executor=executor, **options).equals(plan)


@pytest.mark.parametrize("strategy", STRATEGIES)
def test_a_target_is_spared_unless_it_is_a_candidate(strategy):
    edges = pl.DataFrame({"src": ["ann", "mule", "zed"], "dst": ["mule", "exchange", "exchange"], "time": [1, 2, 3]})

    def blocked(*sources, **options):
        return set(
            edges.restless.isolate(*sources, targets="exchange", max_wait=5, strategy=strategy, **options)["vertex"]
        )

    assert blocked("ann", budget=9) == {"mule", "zed"}
    assert blocked("ann", budget=9, merge_sources=True) == {"mule", "zed"}
    assert blocked(budget=9) == {"ann", "mule", "zed"}
    assert blocked("ann", budget=9, candidates=["exchange", "zed"]) == {"exchange", "zed"}
    assert blocked("ann", budget=1) == {"mule"} or strategy == "random"
