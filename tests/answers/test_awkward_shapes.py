"""Shapes that random graphs hardly ever take. Work is counted in the kernel's steps, not in seconds."""

import numpy as np
import polars as pl
import pytest

import restless_polars as rp
from restless_polars._runtime.switches import switched


def table(rows, *more_columns):
    return pl.DataFrame(rows, schema=["src", "dst", "time", *more_columns], orient="row")


@pytest.mark.parametrize("n_early", range(8))
def test_a_walk_back_to_the_source_does_not_make_the_source_wait(n_early):
    rows = [("s", "a", 0, 1), ("a", "s", 1, 100), ("s", "y", 100, 101), ("s", "z", 105, 106)]
    edges = table(rows + [("s", "x", time, time) for time in range(2, 2 + n_early)], "end")
    found = edges.restless.reach("s", max_wait=10, arrival_time="end", objective="least_waiting", mode="walk")
    assert found.filter(vertex="z").select("cost", "hops").row(0) == (0, 1)


@pytest.mark.parametrize("mode", ["path", "walk"])
def test_between_keeps_every_edge_of_a_star_with_more_leaves_than_a_byte_can_number(mode):
    edges = table([(0, leaf, leaf) for leaf in range(1, 601)])
    assert edges.restless.between(0, max_wait=1, mode=mode)["dst"].to_list() == list(range(1, 601))


def test_a_long_chain_behind_a_repeating_walk_takes_linear_work():
    n = 30_000
    start = [(0, 1, 0), (1, 2, 1), (2, 1, 2), (1, 9, 3), (0, 3, 0), (3, 4, 1), (4, 5, 2), (5, 6, 2), (6, 9, 3)]
    edges = table(start + [(9 + i, 10 + i, 4 + i) for i in range(n)])
    with switched() as counters:
        found = edges.restless.reach(0, max_wait=1)
    assert found.row(-1) == (0, 9 + n, 3 + n, 5 + n)
    assert counters["steps"] < 200 * n


def test_many_walks_through_a_hub_with_wide_windows_take_linear_work():
    n, hub, leaf = 6000, -1, -2
    edges = table([row for i in range(n) for row in ((i, i + 1, i), (i, hub, i), (hub, leaf, i))])
    with switched() as counters:
        found = edges.restless.reach(range(12), max_wait=n // 2, mode="walk", threads=1)
    assert counters["many_walks"]
    assert found.height == sum(n - source + 2 for source in range(12))
    assert counters["steps"] < 12 * 40 * n


def test_the_scan_gives_way_where_many_edges_meet_in_one_instant():
    n = 5000
    edges = table([row for i in range(2, n + 2) for row in ((0, i, 0), (i, 1, 0))])
    with switched() as counters:
        found = edges.restless.reach(0, max_wait=1, paths=True)
    assert found["hops"].to_list() == [2] + [1] * n
    assert (counters["scan"], counters["certify"]) == (0, n + 1)


def test_the_scan_gives_way_where_many_visits_have_yet_to_wait():
    n = 5000
    edges = table([row for i in range(n) for row in ((0, 1, i), (1, 2, i))] + [(3, 4, 0)])
    with switched() as counters:
        found = edges.restless.reach(0, min_wait=n // 2, max_wait=n // 2 + 10)
    assert found.rows() == [(0, 1, 0, 1), (0, 2, n // 2, 2)]
    assert (counters["scan"], counters["certify"]) == (0, 2)


@pytest.mark.parametrize("objective", ["fastest", "least_waiting"])
def test_float_costs_along_a_long_chain(objective):
    places = np.arange(200_000)
    edges = pl.DataFrame({"src": places, "dst": places + 1, "time": places / 4})
    assert edges.restless.reach(0, max_wait=1, objective=objective)["cost"].equals(edges["time"], check_names=False)


def test_a_float_time_that_would_blur_all_costs_is_refused():
    edges = table([("s", "a", 1.0), ("a", "t", 6.0), ("s", "b", 7.0), ("b", "t", 8.0), ("x", "y", 1e20)])
    with pytest.raises(rp.LimitError, match="drop the outlying rows"):
        edges.restless.reach("s", max_wait=9, objective="fastest")
    assert edges.restless.reach("s", max_wait=9)["arrival"].to_list() == [1.0, 7.0, 6.0]
    assert edges.head(4).restless.reach("s", max_wait=9, objective="fastest")["cost"].to_list() == [0.0, 0.0, 1.0]
