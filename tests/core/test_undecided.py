import pickle
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import polars as pl
import pytest
from polars.testing import assert_frame_equal

import restless_polars as rp
from core.samples import HARD, lopsided_biclique, random_edges, with_time_limit
from restless_polars._kernel.question import Question
from restless_polars._runtime import solving
from restless_polars._runtime.merge import merge_sources
from restless_polars._runtime.rows import Rows
from restless_polars._runtime.switches import switched
from restless_polars._runtime.turns import first_turn
from restless_polars._verbs.calls import parse

OUT_OF_TIME = {**HARD, "time_limit": 0.02}


@pytest.fixture(scope="module")
def hard_graph():
    return rp.Graph(lopsided_biclique().cast({"time": pl.Date}), directed=False)


@pytest.mark.parametrize("verb", ["reach", "arrivals", "paths", "origins"])
def test_running_out_of_time_never_looks_like_no(hard_graph, verb):
    with pytest.raises(rp.UndecidedError, match=r"raise `time_limit`.*undecided='keep'") as caught:
        getattr(hard_graph, verb)(0, **OUT_OF_TIME)
    kept = getattr(hard_graph, verb)(0, undecided="keep", **OUT_OF_TIME)
    assert_frame_equal(pickle.loads(pickle.dumps(caught.value)).partial, kept)
    assert set(kept["vertex"]) >= set(range(1, 13))
    assert not kept["proven"].any()
    assert kept["bound"].null_count() == 0
    unknown = {"reach": "arrival", "arrivals": "arrival", "paths": "hop", "origins": "departure"}[verb]
    assert kept[unknown].is_null().all()


def test_the_error_counts_the_open_pairs_and_says_when_any_path_would_do():
    late = pl.DataFrame({"src": [0], "dst": [1], "time": [99]})
    edges = pl.concat([lopsided_biclique(), late], how="vertical_relaxed")
    options = {"sources": 0, "directed": False, "max_wait": 100, "time_limit": 0, "method": "search"}
    with switched(off=["certify", "shortcuts"]), pytest.raises(rp.UndecidedError) as caught:
        edges.restless.reach(**options)
    assert f"left {(~caught.value.partial['proven']).sum()} pairs open; raise" in str(caught.value)
    message = str(parse("reach", {"max_wait": 1})[1].undecided_error(5, edges, n_found=2))
    assert "5 pairs open (2 with a path that may not be the best); pass `objective='any'`" in message


@pytest.mark.parametrize("executor", [False, True])
@with_time_limit(0.3)
def test_a_limit_on_the_whole_call_ends_it_and_spares_the_easy_sources(limit, executor):
    easy = pl.DataFrame({"src": range(100, 128), "dst": range(101, 129), "time": 0}).cast(pl.Int64)
    options = {**HARD, "directed": False, "time_limit": None, "total_time_limit": limit, "threads": 1}
    with (
        ThreadPoolExecutor(1) as pool,
        pytest.raises(rp.UndecidedError, match=f"{limit:g} s in all.*`total_time") as caught,
    ):
        pl.concat([lopsided_biclique(), easy]).restless.reach(
            [0, 1, 100], executor=pool if executor else None, **options
        )
    assert set(caught.value.partial.filter(source=0)["vertex"]) >= set(range(1, 13))
    if not executor:
        assert caught.value.partial.filter("proven").select("source", "vertex").rows() == [(100, 128)]


@with_time_limit(2)
def test_a_hard_source_leaves_between_time_for_the_others(limit):
    n, size = 3000, 30
    people = range(10, 10 + size)
    room = [(a, b, time) for a in people for b in people for time in range(1, size + 1)]
    room += [row for a in people for row in ((0, a, 0), (a, 1, size + 1))]
    sources = range(1000, 1000 + 5 * n, 5)
    loops = [(s + a, s + b, time) for s in sources for time, (a, b) in enumerate(((0, 1), (1, 2), (2, 1), (1, 4)))]
    edges = pl.DataFrame(room + loops + [(500, 501, 1)], schema=["src", "dst", "time"], orient="row")
    options = {"max_wait": 1, "strict": True, "threads": 1, "undecided": "keep", "total_time_limit": limit}
    with switched(off=["prices", "packing", "far_goals", "probes"]):
        found = edges.restless.between([0, *sources], targets=[1, *(s + 4 for s in sources)], **options)
    assert found.height
    assert 500 not in found["src"]


def test_a_batch_of_a_first_turn_knows_how_many_starts_share_its_time():
    question = Question(sources=np.arange(10, dtype=np.uint32))
    assert question.for_starts(slice(0, 4)).later_starts == 0
    assert [first_turn(question).for_starts(slice(first, first + 4)).later_starts for first in (0, 4, 8)] == [7, 3, 1]
    assert first_turn(question).for_starts(slice(0, 4)).for_starts(slice(0, 1)).later_starts == 10


def test_sources_that_are_overdue_do_no_more_work_than_their_targets_are_worth(monkeypatch):
    monkeypatch.setattr(Question, "deadline", property(lambda _: 0, lambda *_: None))  # long past, whatever is set
    src, dst, time = np.random.default_rng(0).integers(0, [[1000], [1000], [100]], (3, 14_000))
    edges = pl.DataFrame({"src": src, "dst": dst, "time": time})
    graph = rp.Graph(edges)
    graph.reach([], max_wait=60)
    with switched() as counters:
        rows = graph.reach(targets=[2, 1], max_wait=60, total_time_limit=0, undecided="keep", threads=1)
    assert rows["vertex"].unique().sort().to_list() == [1, 2]
    assert rows.filter(~pl.col("proven")).height
    assert counters["steps"] < 2000 * 1000


@pytest.mark.parametrize("verb", ["chains", "cycles"])
def test_chains_cannot_be_ranked_by_any(verb):
    with pytest.raises(rp.InputError, match="`objective='any'`; leave it out"):
        getattr(random_edges().restless, verb)(max_wait=1, objective="any")


@pytest.mark.parametrize("name", ["reach", "arrival"])
def test_an_expression_gives_advice_that_can_be_followed(name):
    edge = pl.struct("src", "dst", "time").restless
    with pytest.raises(rp.UndecidedError, match=r"pairs open; raise `time_limit`.*use `reach` with") as caught:
        lopsided_biclique().select(getattr(edge, name)(0, directed=False, **OUT_OF_TIME))
    assert "partial" not in str(caught.value)
    kept = lopsided_biclique().select(edge.reach(0, directed=False, undecided="keep", **OUT_OF_TIME))
    assert not kept["reach"][0].struct["proven"].any()


@with_time_limit(0.1)
def test_sources_after_the_first_undecided_one_are_hurried_but_keep_their_rows(limit, monkeypatch):
    asked, solve = [], solving.solve
    monkeypatch.setattr(solving, "HURRIED_SECONDS", limit)
    monkeypatch.setattr(solving, "solve", lambda *args: asked.append(args[1]) or solve(*args))
    edges = pl.concat(
        [lopsided_biclique(), pl.DataFrame({"src": range(100, 128), "dst": range(101, 129), "time": 0}).cast(pl.Int64)]
    )
    with pytest.raises(rp.UndecidedError) as caught:
        edges.restless.reach([0, 1, 100], directed=False, threads=1, time_limit=2 * limit, **HARD)
    partial = caught.value.partial
    assert [(question.time_limit, question.hurried_time_limit) for question in asked[1:]] == [
        (2 * limit, limit)
    ]  # after a try
    assert partial["source"].unique(maintain_order=True).to_list() == [0, 1, 100]
    assert partial.filter("proven").select("source", "vertex").rows() == [(100, 128)]


@pytest.mark.parametrize("verb", ["reach", "origins"])
@pytest.mark.parametrize("objective", ["earliest", "fewest_hops", "fastest"])
def test_bounds_hold_without_any_time(verb, objective):
    edges = random_edges(12, 150, 30).cast({"time": pl.UInt8})
    options = {"max_wait": 2, "min_hops": 5, "objective": objective, "undecided": "keep", "paths": True}
    exact, rough = (getattr(edges.restless, verb)(time_limit=limit, **options) for limit in (None, 0))
    pairs = exact.join(rough, on=exact.columns[:2], how="left", suffix="_rough")
    is_upper_limit = verb == "origins" and objective == "earliest"
    holds = pairs["bound_rough"] >= pairs["bound"] if is_upper_limit else pairs["bound_rough"] <= pairs["bound"]
    assert holds.all(ignore_nulls=False)
    assert (rough["path"].list.len() - 1).equals(rough["hops"])


def one_row(source, arrival, bound):
    return Rows(
        source=np.array([source], np.uint32),
        target=np.array([9], np.uint32),
        hops=np.array([1], np.uint32),
        time=np.array([arrival or -1]),
        cost=None,
        proven=np.array([arrival == bound]),
        found=np.array([arrival is not None]),
        bound=np.array([bound]),
        step_dst=None,
        step_departure=None,
        step_arrival=None,
    )


@pytest.mark.parametrize(
    ("arrivals_and_bounds", "source", "proven", "bound"),
    [
        ([(5, 5), (None, 6)], 0, True, 5),
        ([(5, 5), (None, 5)], 0, True, 5),
        ([(None, 5), (5, 5)], 1, False, 5),
        ([(None, 7), (9, 4), (5, 5), (None, 6)], 2, False, 4),
        ([(6, 2), (7, 7)], 0, False, 2),
        ([(None, 4), (None, 3)], 1, False, 3),
    ],
)
def test_a_merged_row_is_proven_only_if_no_other_source_could_win(arrivals_and_bounds, source, proven, bound):
    batches = [one_row(number, *row) for number, row in enumerate(arrivals_and_bounds)]
    merged = merge_sources(batches, Question(sources=np.arange(len(batches), dtype=np.uint32)))
    assert (merged.source.item(), merged.proven.item(), merged.bound.item()) == (source, proven, bound)


def test_an_equal_bound_on_hops_may_hide_an_earlier_arrival():
    batches = [replace(one_row(0, 5, 5), bound=np.array([1])), one_row(1, None, 1)]
    merged = merge_sources(batches, Question(sources=np.arange(2, dtype=np.uint32), objective="fewest_hops"))
    assert not merged.proven.item()
