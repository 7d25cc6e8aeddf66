"""The scan through time gives the arrivals of the other stages, on graphs too large for an oracle."""

from itertools import pairwise

import numpy as np
import pytest

from restless_polars._kernel.binding import Control
from restless_polars._kernel.structs import Switches

from .graphs import ask, control, graph_of, numbers, random_edges


def cliques(seed, n, size, n_edges, span):
    """Most contacts stay within a small group, so most walks go to and fro."""
    random = np.random.default_rng(seed)
    src = random.integers(0, n, n_edges)
    near = (src - src % size + random.integers(0, size, n_edges)) % n
    dst = np.where(random.random(n_edges) < 0.9, near, random.integers(0, n, n_edges))
    return src, dst, random.integers(0, span, n_edges)


def without(*techniques, **more):
    return Switches(off=frozenset(techniques), **more)


@pytest.mark.parametrize("seed", range(30))
def test_arrivals_equal_those_without_the_scan(seed):
    n, span = 90, (12, 60, 400)[seed % 3]
    edges = cliques(seed, n, 3 + seed % 4, 700, span)
    graph = graph_of(n, *edges, max_wait=span // (6 + seed % 5 * 2), directed=seed % 2 == 0)
    options = {"targets": numbers(range(0, n, 2))} if seed % 4 == 0 else {}
    expected, unscanned = ask(graph, range(n), switches=without("scan"), **options)
    assert unscanned["scan"] == unscanned["retracing"] == 0
    for switches in (without(), without("retracing"), without(first_budget=2), without(first_budget=30)):
        rows, counters = ask(graph, range(n), switches=switches, **options)
        assert counters["scan"]
        for column in ("source", "target", "time", "proven"):
            assert np.array_equal(getattr(rows, column), getattr(expected, column)), column


@pytest.mark.parametrize("seed", range(6))
def test_a_source_gets_the_same_paths_alone_and_after_the_graph_is_copied(seed):
    n = 120
    graph = graph_of(n, *cliques(seed, n, 4, 1500, 100), max_wait=9, directed=False)
    roomy, cramped = control(), Control(threads=1, memory_limit=2**22)
    copied, counters = ask(graph, range(n), paths=True, under=roomy)
    uncopied, _ = ask(graph, range(n), paths=True, under=cramped)
    assert counters["retracing"]
    assert roomy.progress()["peak_bytes"] > cramped.progress()["peak_bytes"]
    for column in ("source", "target", "time", "hops", "step_dst", "step_departure"):
        assert np.array_equal(getattr(copied, column), getattr(uncopied, column)), column


def arrivals_from_s(edges, max_wait):
    src, dst, time = zip(*edges, strict=True)
    names = sorted({*src, *dst})
    graph = graph_of(
        len(names), *([names.index(v) for v in ends] for ends in (src, dst)), np.array(time), max_wait=max_wait
    )
    rows, counters = ask(graph, [names.index("s")])
    assert counters["scan"]
    return {names[target]: time for target, time in zip(rows.target, rows.time, strict=True)}


def test_an_old_visit_stays_if_all_newer_ones_have_passed_a_vertex_that_it_has_not():
    old = [("s", "b1", 1), ("b1", "b2", 2), ("b2", "hub", 3)]
    newer = [("s", "x", 1), *(edge for i in range(3) for edge in [("x", f"a{i}", 2), (f"a{i}", "hub", 4 + i)])]
    assert arrivals_from_s([*old, *newer, ("hub", "x", 7), ("x", "end", 8)], max_wait=5)["end"] == 8


def test_an_old_visit_comes_back_if_the_one_that_replaced_it_has_no_path():
    way = ["s", "m", "p", "q", "r", *(f"c{i}" for i in range(24)), "hub"]
    old = [(tail, head, time) for time, (tail, head) in enumerate(pairwise(way), start=1)]
    # These reach m by p, q or r, and then need all three, which no set of vertices that all have passed shows.
    newer = [edge for vertex in "pqr" for edge in [("s", vertex, 20), (vertex, "m", 22)]]
    newer += [("m", "p", 26), ("p", "q", 27), ("q", "r", 28), *(("r", "hub", time) for time in (30, 31, 32))]
    arrivals = arrivals_from_s([*old, *newer, ("hub", "first", 32), ("hub", "second", 33)], max_wait=4)
    assert (arrivals["first"], arrivals["second"]) == (32, 33)


def test_walks_that_seldom_meet_go_breadth_first():
    n = 30_000
    _, counters = ask(graph_of(n, *random_edges(0, n, 10 * n, 100), max_wait=50), range(3))
    assert counters["certify"] > n
    assert counters["scan"] < 2048
