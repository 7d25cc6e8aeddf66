"""How well the greedy strategy chooses."""

from itertools import product

import polars as pl
import pytest

import restless_polars as rp
from analysis.buildings import MAX_WAIT, OUTSIDES, building
from analysis.truth import ask, draw, optimum
from restless_polars._isolation import greedy

SIZES = {
    "small": {"width": 8, "depth": 1, "n_outside": 12},
    "deep": {"width": 12, "depth": 6, "n_outside": 60, "n_sources": 3, "decoys": 30},
    "large": {"width": 400, "depth": 3, "n_outside": 100, "keys": 5},
    "few outside": {"width": 100, "depth": 4, "n_outside": 8},
}


def table(rows):
    return pl.DataFrame(rows, schema=["src", "dst", "time"], orient="row")


@pytest.mark.parametrize(
    ("size", "outside"),
    [*product(["small", "deep"], OUTSIDES), ("large", "room"), ("large", "tree"), ("few outside", "star")],
)
def test_a_budget_of_two_finds_two_quiet_doors(size, outside):
    house = building(outside=outside, **SIZES[size])
    plan = house.edges.restless.isolate(house.sources, budget=2, max_wait=MAX_WAIT)
    assert set(plan["vertex"]) == house.doors


@pytest.mark.parametrize("options", [{"directed": False}, {"mode": "walk"}, {"merge_sources": True}], ids=str)
def test_the_doors_are_found_under_other_options_and_degree_misses_them(options):
    house = building(width=20, depth=3, n_outside=50, n_sources=2)
    options = {"sources": house.sources, "budget": 2, "max_wait": MAX_WAIT, **options}
    assert set(house.edges.restless.isolate(**options)["vertex"]) == house.doors
    assert not set(house.edges.restless.isolate(strategy="degree", **options)["vertex"]) & house.doors


@pytest.mark.parametrize(("n_doors", "budget"), [(2, 12), (4, 4), (7, 9)])
def test_more_doors_are_found_and_with_budget_to_spare(n_doors, budget):
    house = building(width=40, depth=3, n_doors=n_doors, n_outside=150)
    plan = house.edges.restless.isolate(house.sources, budget=budget, max_wait=MAX_WAIT)
    assert plan["reached"][-1] <= 40 * 3 - (budget - n_doors)


def test_doors_are_found_behind_rooms_that_are_nearly_as_narrow():
    house = building(width=8, depth=2, n_doors=5, n_outside=100, keys=6)
    plan = house.edges.restless.isolate(house.sources, budget=5, max_wait=MAX_WAIT, directed=False)
    assert set(plan["vertex"]) == house.doors


def test_a_source_is_fenced_in_if_the_budget_allows():
    house = building(width=40, depth=2, degree=40, keys=40, n_doors=45, n_outside=50)
    assert house.edges.restless.isolate(house.sources, budget=40, max_wait=MAX_WAIT)["reached"][-1] == 0


def test_the_best_single_vertex_gives_way_to_a_better_pair():
    rows = [(0, 1, 1), (0, 2, 1), (0, 3, 1)]
    rows += [(1, leaf, 2) for leaf in range(10, 16)] + [(door, leaf, 2) for door in (2, 3) for leaf in range(20, 30)]
    assert table(rows).restless.isolate(0, budget=1, max_wait=1).rows() == [(1, 1, 12.0)]
    assert table(rows).restless.isolate(0, budget=2, max_wait=1).rows() == [(1, 2, 18.0), (2, 3, 7.0)]
    assert table(rows).restless.isolate(0, budget=3, max_wait=1)["reached"].to_list() == [12, 11, 0]


@pytest.mark.parametrize("budget", [1, 2, 3])
def test_tiny_graphs_get_the_optimum(budget):
    n_compared = 0
    for seed in range(25):
        case = draw("isolate", seed, instances=2, richness=0.4).having(budget=budget)
        plan = ask(case)
        if plan.height == budget:
            assert plan["reached"][-1] == optimum(case, budget), case
            n_compared += 1
    assert n_compared > 20


@pytest.mark.parametrize("sources", [None, [0, 1, 2]])
def test_with_no_work_to_spare_it_is_exact_and_no_worse_than_degree(monkeypatch, sources):
    for name in vars(greedy):
        if name.endswith(("_TO_GROW", "_TO_IMPROVE", "_TO_CUT")):
            monkeypatch.setattr(greedy, name, 0)
    for seed in range(4):
        graph = rp.Graph(rp.generate.power_law(80, 8, support=20, time_steps=10, seed=seed).edges, directed=False)
        plan, busiest = (graph.isolate(sources, budget=20, max_wait=3, strategy=name) for name in ("greedy", "degree"))
        n_pairs = graph.reach(sources, max_wait=3, blocked=plan["vertex"]).height
        assert plan["vertex"].n_unique() == 20
        assert plan["reached"][-1] == n_pairs / (3 if sources else 80) <= busiest["reached"][-1]
