"""An index of the edges near a few starts gives the very rows of a whole one, paths included."""

import numpy as np
import polars as pl
import pytest
from polars.testing import assert_frame_equal

import restless_polars as rp
from restless_polars._kernel.binding import build_index
from restless_polars._kernel.structs import EARLIEST_TIME, LATEST_TIME, EdgeList, Purpose
from restless_polars._runtime.switches import switched

from .graphs import control, numbers
from .test_scan import cliques


@pytest.mark.parametrize("seed", range(40))
def test_rows_equal_those_of_a_graph(seed):
    src, dst, time = cliques(seed, 300, 3 + seed % 4, 4000, 300)
    edges = pl.DataFrame({"src": src, "dst": dst, "time": time, "then": time + src % 3})
    table = {"directed": seed % 2 == 0} | [{}, {"arrival_time": "then"}, {"end_time": "then", "every": 1}][seed % 3]
    options = {"max_wait": 5 + seed % 7 * 4, "max_hops": (None, 3, 6, None, 9)[seed % 5], "paths": True}
    options |= {"since": 20, "until": 250} if seed % 4 == 0 else {}
    graph, starts = rp.Graph(edges, **table), src[:3].tolist()
    for verb in ("reach", "origins"):
        with switched(always_narrow=True):
            narrow = getattr(rp.on(edges), verb)(starts, **table, **options)
        assert narrow.height
        assert_frame_equal(narrow, getattr(graph, verb)(starts, **options))


def test_a_seated_rider_may_wait_longer_than_the_limit():
    legs = pl.DataFrame({"src": [0, 1, 1], "dst": [1, 2, 3], "time": [0, 50, 50], "trip": ["a", "a", "b"]})
    with switched(always_narrow=True):
        assert legs.restless.reach(0, trip="trip", max_wait=5)["vertex"].to_list() == [1, 2]
        assert legs.restless.origins(2, trip="trip", max_wait=5).height == 2


def n_arcs(order, *, wait=1, max_hops=0, most_rows=100, backward=False):
    """On a chain of 100 edges, with a wait of 2 after the tenth."""
    steps = np.arange(100)[order]
    purpose = Purpose(
        starts=numbers([100 if backward else 0]),
        max_wait=np.array([wait], np.uint64),
        max_hops=max_hops,
        since=EARLIEST_TIME,
        until=LATEST_TIME,
        most_rows=most_rows,
    )
    edges = EdgeList(101, numbers(steps), numbers(steps + 1), steps + (steps >= 10), backward=backward, purpose=purpose)
    return build_index(edges, control()).facts()["n_arcs"]


def test_only_the_edges_in_reach_stay():
    in_order, reversed_order = slice(None), slice(None, None, -1)
    assert n_arcs(in_order) == n_arcs(reversed_order) == 10
    assert n_arcs(in_order, backward=True) == 90
    assert n_arcs(in_order, max_hops=4) == n_arcs(reversed_order, max_hops=4) == 4


def test_all_stay_where_looking_costs_too_much():
    assert n_arcs(slice(None), most_rows=9) == 100
    assert n_arcs(slice(None, None, -1), backward=True) == 100
