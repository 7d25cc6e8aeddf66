"""Many sources that are merged by joining them get the rows that they would get one by one."""

import numpy as np
import polars as pl
import pytest
from polars.testing import assert_frame_equal

import restless_polars as rp
from core.samples import lopsided_biclique, random_edges
from restless_polars._runtime import request
from restless_polars._runtime.switches import switched


@pytest.fixture
def joined(monkeypatch):
    """Joins even a few sources, and lists what that left open."""
    left, solve = [], request.solve_joined
    monkeypatch.setattr(request, "FEWEST_JOINED_SOURCES", 1)
    monkeypatch.setattr(request, "JOINING_STEPS_PER_ARC", 0)
    monkeypatch.setattr(request, "solve_joined", lambda *arguments: left.append(solve(*arguments)) or left[-1])
    return left


def random_case(seed):
    random = np.random.default_rng(seed)
    edges = random_edges(25, int(random.integers(40, 160)), 20, seed)
    edges = edges.with_columns(end=pl.col("time") + pl.Series(random.integers(0, 2, edges.height)))
    if seed % 4 == 0:
        edges = edges.with_columns(pl.col("time", "end") / 2 - 3)

    def some(count):
        return random.choice(25, count, replace=False)

    def times(count):
        return random.integers(0, 9, count)

    sources = pl.DataFrame({"vertex": some(int(random.integers(2, 12)))})
    choices = {
        "directed": False,
        "arrival_time": "end",
        "strict": True,
        "min_wait": 1,
        "max_hops": 3,
        "since": 2,
        "until": 15,
        "blocked": some(3),
        "terminal": some(4),
        "targets": some(12),
        "sources": sources.with_columns(since=times(sources.height)),
        "vertices": pl.DataFrame({"vertex": some(6), "max_wait": times(6)}),
        "windows": pl.DataFrame({"vertex": some(8), "arrive_since": times(8), "leave_by": 8 + times(8)}),
    }
    options = {name: value for name, value in choices.items() if random.random() < 0.25}
    return edges, {"sources": sources, "max_wait": int(random.integers(1, 5)), "missing": "ignore", **options}


@pytest.mark.parametrize("seed", range(120))
def test_joined_sources_give_each_vertex_to_the_earliest_and_smallest(seed, joined):
    edges, options = random_case(seed)
    each = edges.restless.reach(**options).filter(~pl.col("vertex").is_in(options["sources"]["vertex"].implode()))
    best = each.sort("arrival", "source").unique("vertex", keep="first").sort("source", "vertex")
    merged = edges.restless.reach(**options, merge_sources=True, paths=True)
    assert joined
    assert_frame_equal(merged.select("source", "vertex", "arrival"), best.drop("hops"))
    assert_frame_equal(edges.restless.reach(**options, merge_sources=True), merged.drop("path"))

    # Each path is one that `chains` lists for its pair.
    steps = edges.restless.paths(**options, merge_sources=True)
    assert steps["hop"].len() == merged["hops"].sum()
    chains = edges.restless.chains(**options | {"max_hops": merged["hops"].max() or 1})
    whole = pl.concat_str("src", "dst", "time", separator=" ").str.join(",").alias("edges")
    listed = chains.group_by("source", "vertex", "chain").agg(whole)
    assert steps.group_by("source", "vertex").agg(whole).join(listed, ["vertex", "edges"], "anti").is_empty()


def test_what_joining_leaves_open_is_asked_source_by_source(joined):
    late = pl.DataFrame({"src": [0, 1], "dst": [50, 51], "time": [5, 5]})
    edges = pl.concat([lopsided_biclique(), late], how="vertical_relaxed")
    options = {"sources": [2, 3], "directed": False, "max_wait": 1, "merge_sources": True, "method": "search"}
    with switched(off=["certify"]), pytest.raises(rp.UndecidedError) as caught:
        edges.restless.reach(**options, time_limit=0)
    assert len(joined[0][1]) == caught.value.partial.height == 37


def test_many_sources_cost_as_much_as_a_few():
    graph = rp.Graph(random_edges(600, 20_000, 400))
    with switched() as few:
        graph.reach(range(20), max_wait=20)
    with switched() as many:
        graph.reach(range(300), max_wait=20, merge_sources=True)
    assert many["steps"] < few["steps"]


@pytest.mark.parametrize("first", [-1e308, -(2**63), -(2**63) + 2, -1e300])
def test_times_that_leave_no_room_before_them(first, joined):
    edges = pl.DataFrame({"src": [0, 1, 2, 3], "dst": [3, 3, 3, 4], "time": [first] * 3 + [type(first)(0)]})
    found = edges.restless.reach([0, 1, 2], max_wait=None, merge_sources=True)
    assert found.rows() == [(0, 3, first, 1), (0, 4, 0, 2)]
