"""What the binding promises: batches, time reversal, and checks."""

import subprocess
import sys
from dataclasses import fields
from pathlib import Path

import numpy as np
import pytest
from core.samples import lopsided_biclique, with_time_limit

import restless_polars as rp
from restless_polars._kernel.binding import OWN_LIMITS, Cursor, WaitGraph, build_index, check
from restless_polars._kernel.question import Question
from restless_polars._kernel.structs import EdgeList, Switches, Waits
from restless_polars._runtime.rows import Rows

from .graphs import ask, control, graph_of, numbers, random_edges

N = 12


def trips(seed):
    src, dst, time = random_edges(seed, N, 70, 20)
    return src, dst, time, time + np.random.default_rng(seed).integers(0, 3, len(time))


def pairs_of(rows):
    return zip(rows.source.tolist(), rows.target.tolist(), strict=True)


def as_lists(rows):
    return {field.name: np.asarray(getattr(rows, field.name)).tolist() for field in fields(rows)}


@pytest.mark.parametrize("backward", [False, True])
@pytest.mark.parametrize("size", [1, 5, N])
def test_batches_end_to_end_are_the_whole_answer(size, backward):
    graph, under = graph_of(N, *trips(1), max_wait=4, backward=backward), control(2)
    whole, _ = ask(graph, range(N), paths=True, objective="fastest")
    question = Question(backward=backward, paths=True, objective="fastest")
    cursor = Cursor(graph, question, under)
    batches = [Rows.of(cursor.next(under, size)[0], question) for _ in range(0, N + size, size)]
    assert len(whole) > N
    assert len(batches[-1]) == 0
    assert as_lists(Rows.concatenate(batches)) == as_lists(whole)
    assert under.progress()["starts_done"] == N


@pytest.mark.parametrize("seed", range(10))
def test_backward_rows_are_stated_forward(seed):
    src, dst, time, arrival = trips(seed)
    forward, backward = (graph_of(N, src, dst, time, arrival, max_wait=4, backward=way) for way in (False, True))
    limits = {"since": 2, "until": 18, "leave_since": np.arange(N) % 5, "leave_by": 9 + np.arange(N) % 7}
    rows, _ = ask(backward, range(N), paths=True, **limits)

    # The latest departure is the last one from which the target is still reached.
    latest = {}
    for departure in range(20):
        only_then = {"leave_since": np.maximum(limits["leave_since"], departure)}
        reached, _ = ask(forward, range(N), **limits | only_then)
        latest |= dict.fromkeys(pairs_of(reached), departure)
    assert dict(zip(pairs_of(rows), rows.time.tolist(), strict=True)) == latest

    tails = np.roll(rows.step_dst, 1)
    tails[rows.first_steps] = rows.source
    steps = np.column_stack([tails, rows.step_dst, rows.step_departure, rows.step_arrival])
    assert set(map(tuple, steps.tolist())) <= set(map(tuple, np.column_stack([src, dst, time, arrival]).tolist()))
    assert rows.step_departure[rows.first_steps].tolist() == rows.time.tolist()
    assert rows.step_dst[np.cumsum(rows.hops) - 1].tolist() == rows.target.tolist()


@pytest.mark.parametrize(
    ("options", "complaint"),
    [
        ({"min_hops": 0}, "`min_hops` is 0"),
        ({"min_hops": 3, "max_hops": 2}, r"`min_hops` \(3\) is above `max_hops` \(2\)"),
        ({"rows": "length"}, "needs `max_hops`"),
        ({"rows": "length", "max_hops": 2, "objective": "fastest"}, "carry no cost"),
        ({"motif_length": 65}, "2 to 64"),
        ({"motif_length": 3, "walks": True}, "walks take none"),
        ({"motif_length": 3, "max_hops": 1}, "fixes the hops at 2"),
        ({"method": "sieve"}, "needs `max_hops`"),
        ({"time_limit": float("nan")}, "not a number"),
    ],
)
def test_options_that_do_not_go_together_are_refused_with_or_without_a_graph(options, complaint):
    with pytest.raises(rp.InputError, match=complaint):
        check(Question(**options))
    with pytest.raises(rp.InputError, match=complaint):
        ask(graph_of(N, *trips(0), max_wait=4), [0], **options)


@pytest.mark.parametrize(
    ("options", "complaint"),
    [
        ({"sources": numbers([N])}, "not a vertex"),
        ({"targets": numbers([0, N])}, "not a vertex"),
        ({"backward": True}, "differ in direction"),
        ({"motif_length": 3}, "go together"),
        ({"motif_length": 3, "colors": np.full(N, 0b1001, np.uint64)}, "past the `motif`"),
        ({"sources": numbers([0, 1]), "own_limits": np.zeros(1, OWN_LIMITS)}, "one each"),
        ({"backend": "abacus"}, "back end"),
    ],
)
def test_a_question_must_suit_its_graph(options, complaint):
    with pytest.raises(rp.InputError, match=complaint):
        Cursor(graph_of(N, *trips(0), max_wait=4), Question(**options), control())


def index_of_two_edges(**options):
    return build_index(EdgeList(3, numbers([0, 1]), numbers([1, 2]), np.zeros(2, np.int64), **options), control())


@pytest.mark.parametrize("lasting", [{}, {"end": np.ones(2, np.int64), "every": 1}])
@pytest.mark.parametrize("by_id", [[1, 1], [0, 2]])
def test_ids_list_every_row_once(by_id, lasting):
    with pytest.raises(rp.InputError, match="twice or out of range"):
        index_of_two_edges(by_id=numbers(by_id), **lasting)


@pytest.mark.parametrize(("least", "most"), [([np.nan], [1.0]), ([0.0], [1.0, 1.0, np.nan])])
def test_a_wait_is_a_number(least, most):
    with pytest.raises(rp.InputError, match="not a number"):
        WaitGraph(index_of_two_edges(float_times=True), Waits(np.array(least), np.array(most)))


def test_waits_are_of_the_kind_of_the_times():
    with pytest.raises(rp.InputError, match="differ in kind"):
        WaitGraph(index_of_two_edges(), Waits(np.zeros(1), np.ones(1)))


@pytest.mark.parametrize("wrong", [np.zeros(3, np.int64), np.zeros(2, np.int32), np.zeros((2, 1), np.int64)])
def test_an_array_of_the_edges_is_held_to_its_type_and_length(wrong):
    with pytest.raises(TypeError, match="expected 2 of int64"):
        index_of_two_edges(arrival=wrong)


@pytest.mark.parametrize(("name", "dtype"), [("blocked", np.bool_), ("probabilities", np.float64)])
def test_an_array_of_a_question_is_held_to_its_length(name, dtype):
    with pytest.raises(TypeError, match="expected"):
        ask(graph_of(N, *trips(0), max_wait=4), [0], **{name: np.zeros(N - 1, dtype)})


def test_random_calls_keep_every_promise():
    subprocess.run([sys.executable, Path(__file__).with_name("fuzz_binding.py"), "200"], check=True)


@with_time_limit(0.3)
def test_starts_after_an_unproven_row_get_the_hurried_limit(limit):
    """Vertex 0 starts in a pigeonhole that no search gets out of. Vertex 100 needs a little search, along a chain."""
    chain = np.array([range(100, 128), range(101, 129), [0] * 28])
    graph = graph_of(129, *np.hstack([lopsided_biclique().to_numpy().T, chain]), max_wait=0, directed=False)
    options = {"min_hops": 28, "max_hops": 28, "time_limit": limit, "switches": Switches(off=frozenset({"certify"}))}

    def is_proven(starts, hurried_time_limit):
        rows, _ = ask(graph, starts, hurried_time_limit=hurried_time_limit, **options)
        return rows.proven[rows.source == 100].all()

    assert is_proven([100], 0)
    assert is_proven([0, 100], limit)
    assert not is_proven([0, 100], 0)
