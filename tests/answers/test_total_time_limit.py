"""`total_time_limit` leaves nothing open while time remains, and once it has run out, costs little more.

No test here waits for a clock. The limit is either ample or long past.
"""

import os
import pickle
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from itertools import count
from random import Random

import polars as pl
import pytest
from core.samples import random_edges
from oracle import brute_force
from oracle.case import Asker, Run
from oracle.generate import LISTINGS, VERBS, draw_case
from oracle.listings import judge_for
from polars.testing import assert_frame_equal

import restless_polars as rp
from restless_polars._kernel.question import Question
from restless_polars._runtime import request, solving
from restless_polars._runtime.switches import switched

AMPLE = {"total_time_limit": 3600, "time_limit": None}
NO_EASY_ANSWERS = ["certify", "shortcuts"]
OPTIONS = {
    "reach": {"paths": True},
    "paths": {"objective": "fastest"},
    "origins": {},
    "arrivals": {"max_hops": 3},
    "spread": {},
    "sizes": {},
    "between": {"min_hops": 2, "max_hops": 3},
    "tree": {"targets": [1, 2]},
    "isolate": {"budget": 2},
    "chains": {"max_hops": 3},
    "cycles": {"max_hops": 3},
}
KEEPING = [verb for verb in OPTIONS if verb not in ("chains", "cycles")]
MERGING = ["reach", "paths", "arrivals", "spread", "sizes", "isolate"]


@pytest.fixture
def crowded(monkeypatch):
    """So many sources seem to be waiting that each gives way as soon as its walks are done."""
    monkeypatch.setattr(request, "first_turn", lambda question: replace(question, later_starts=2**60))


@pytest.fixture
def overdue(monkeypatch):
    monkeypatch.setattr(Question, "deadline", property(lambda _: 0, lambda *_: None))  # long past, whatever is set


@pytest.mark.parametrize("shared", [False, True], ids=["here", "executor"])
@pytest.mark.parametrize(
    ("verb", "merged"), [*((verb, False) for verb in KEEPING), *((verb, True) for verb in MERGING)]
)
def test_a_source_that_gave_way_gets_a_second_turn(crowded, verb, merged, shared):
    ask = getattr(rp.Graph(random_edges(20, 100, 20)), verb)
    options = OPTIONS[verb] | {"max_wait": 3, "undecided": "keep"}
    options |= {"sources": range(12), "merge_sources": True} if merged else {}
    with ThreadPoolExecutor(2) as pool, switched(off=NO_EASY_ANSWERS) as counters:
        unlimited = ask(**options)
        limited = ask(**options, **AMPLE, executor=pool if shared else None)
    assert counters["gave_way"] or verb == "between"
    assert limited["proven"].all()
    assert_frame_equal(limited, unlimited)


@pytest.mark.parametrize("memory_limit", [None, 2**20])
def test_so_it_does_in_batches_starts_and_groups(crowded, memory_limit):
    edges = random_edges(120, 900, 20).with_columns(group=pl.int_range(pl.len()) % 3)
    graph, rule = rp.Graph(edges), {"max_wait": 3, "max_hops": 4, "undecided": "keep"}
    starts = pl.DataFrame({"start": list("dcba"), "source": [5, 3, 5, 1]})
    edge = pl.struct("src", "dst", "time").restless

    def ask(**limits):
        batches = graph.iter_batches("reach", batch_size=7, memory_limit=memory_limit, threads=1, **rule, **limits)
        grouped = edges.group_by("group", maintain_order=True).agg(edge.reach(**rule, **limits))
        return [*batches, graph.reach(starts=starts, **rule, **limits), grouped]

    with switched(off=NO_EASY_ANSWERS) as counters:
        for limited, unlimited in zip(ask(**AMPLE), ask(), strict=True):
            assert_frame_equal(limited, unlimited)
    assert counters["gave_way"]


@pytest.mark.parametrize("verb", ["chains", "reach", "between"])
def test_a_busy_source_among_many_has_its_time(verb):
    n = pl.int_range(50_000)
    hub = pl.select(src=(n + 1) * (1 - n % 2), dst=(n + 1) * (n % 2), time=n)
    with switched() as counters:
        limited = getattr(hub.restless, verb)(max_wait=5, total_time_limit=600)
    assert_frame_equal(limited, getattr(hub.restless, verb)(max_wait=5))
    assert not counters["gave_way"]


@pytest.mark.parametrize("verb", [*VERBS, *LISTINGS, "sizes", "tree"])
def test_what_is_known_is_true_when_some_sources_come_too_late(monkeypatch, crowded, verb):
    solve, turns = solving.solve, count()

    def solve_some(graph, question, control):
        return solve(graph, replace(question, deadline=0) if next(turns) % 3 == 1 else question, control)

    n_raised = 0
    with ThreadPoolExecutor(1) as pool, monkeypatch.context() as patch:
        patch.setattr(solving, "solve", solve_some)
        for seed in range(12 * int(os.environ.get("RESTLESS_TEST_SEEDS", "1"))):
            rng = Random(f"{verb} {seed}")
            wanted = ["merge_sources"] * (seed % 3 == 0)
            case = draw_case(rng, verb=verb, instances=1 if verb == "tree" else 6, wanted=wanted, richness=0.7)
            ask, judge = Asker(case), judge_for(case, brute_force)
            run = Run("auto", AMPLE | {"executor": pool}, {"off": NO_EASY_ANSWERS * (seed % 2)})
            try:
                judge.check(ask(run)[0])
            except rp.UndecidedError as error:
                n_raised += 1
                judge.check(error.partial, **{"whole": False} if verb not in KEEPING else {})
            if verb in KEEPING:
                judge.check(ask(replace(run, controls=run.controls | {"undecided": "keep"}))[0])
    assert n_raised


@pytest.fixture(scope="module")
def wide():
    """A row for each of its pairs would take gigabytes."""
    return rp.Graph(rp.generate.regular(20_000, 4).edges)


@pytest.mark.parametrize(
    ("verb", "merged"), [*((verb, False) for verb in OPTIONS), *((verb, True) for verb in MERGING)]
)
def test_late_sources_cost_neither_their_walks_nor_their_rows(overdue, wide, verb, merged):
    options = OPTIONS[verb] | {"max_wait": 50, "total_time_limit": 0, "memory_limit": 2**28}
    options |= {"sources": range(10_000), "merge_sources": True} if merged else {}
    with switched() as counters, pytest.raises(rp.UndecidedError, match="0 s in all"):
        getattr(wide, verb)(**options)
    assert counters["steps"] < 20 * 20_000
    if merged or verb in ("spread", "sizes", "between", "tree", "isolate"):
        assert not getattr(wide, verb)(**options, undecided="keep")["proven"].all()


def test_rows_that_cannot_fit_are_refused_before_they_fill_the_memory(overdue, monkeypatch):
    dense = rp.Graph(rp.generate.regular(20_000, 20).edges, directed=False)
    done, solve = [], solving.solve

    def solve_and_note(graph, question, control):
        try:
            return solve(graph, question, control)
        finally:
            done.append(control.progress()["starts_done"])

    monkeypatch.setattr(solving, "solve", solve_and_note)
    with pytest.raises(rp.LimitError, match="the result needs more memory"):
        dense.reach(max_wait=None, paths=True, undecided="keep", threads=1, memory_limit=2**31)
    assert done[-1] < 100


def test_a_partial_that_does_not_fit_says_so_when_it_is_read(overdue, wide):
    with pytest.raises(rp.UndecidedError, match=r"left 3\d\d,\d\d\d,\d\d\d pairs open") as caught:
        wide.reach(max_wait=50, total_time_limit=0, memory_limit=2**28)
    with pytest.raises(rp.LimitError, match="the result needs more memory"):
        _ = caught.value.partial
    sent = pickle.loads(pickle.dumps(caught.value))
    assert (type(sent), str(sent), sent.partial) == (rp.UndecidedError, str(caught.value), None)


@pytest.mark.parametrize("verb", ["reach", "paths", "origins", "arrivals"])
def test_the_error_counts_the_open_rows_of_its_partial(overdue, verb):
    with pytest.raises(rp.UndecidedError) as caught:
        getattr(random_edges().restless, verb)(max_wait=5, total_time_limit=0, blocked=[3], **OPTIONS[verb])
    partial = caught.value.partial
    assert f"left {(~partial['proven']).sum():,} " in str(caught.value)
    assert partial.equals(partial.sort(partial.columns[:3], maintain_order=True))


def test_a_file_gets_the_same_error_however_many_sources_are_late(overdue, wide, tmp_path):
    with pytest.raises(rp.UndecidedError) as caught:
        wide.write_parquet(tmp_path / "rows.parquet", "reach", batch_size=20_000, max_wait=50, memory_limit=2**28)
    assert caught.value.partial.height == 19_999
