"""Sources that share their walks get the rows that each would get alone."""

import numpy as np
import pytest

from restless_polars._kernel.binding import Control, OutOfMemory
from restless_polars._kernel.structs import Switches

from .graphs import ask, control, graph_of, numbers, random_edges

NO_LIMIT = 2**64 - 1
ALONE = Switches(off=frozenset({"shortcuts", "many_walks", "from_ends"}))


def random_question(seed, max_wait, n, degree, span, share_of_ends):
    random = np.random.default_rng(seed)
    src, dst, time = random_edges(seed, n, degree * n, span)
    arrival = time + random.integers(0, 3, len(time)) // 2 if seed % 2 else None
    backward = seed % 4 == 3
    graph = graph_of(n, src, dst, time, arrival, max_wait=max_wait, directed=seed % 3 > 0, backward=backward)
    choices = {
        "max_hops": int(random.integers(5, 9)),
        "blocked": random.random(n) < 0.1,
        "leave_since": random.integers(0, span // 6, n),
        **({} if backward else {"leave_by": random.integers(span // 10, span, n)}),
        "since": 2,
        "until": span * 5 // 6,
    }
    options = {name: value for name, value in choices.items() if random.random() < 0.3}
    if share_of_ends < 1:
        ends = random.choice(n, max(int(share_of_ends * n), 2), replace=False)
        options["sources" if backward else "targets"] = numbers(ends)
    return graph, options


def compare(graph, starts, *, under=None, off=(), **options):
    """Return the counters of the run in which the sources may share."""
    together, shared = ask(graph, starts, under=under, switches=Switches(off=frozenset(off)), **options)
    alone, unshared = ask(graph, starts, switches=ALONE, **options)
    assert unshared["many_walks"] == unshared["from_ends"] == unshared["shortcuts"] == 0
    for column in ("source", "target", "time", "hops", "proven"):
        assert np.array_equal(getattr(together, column), getattr(alone, column)), column
    return shared


@pytest.mark.parametrize("max_wait", [0, 2, 9, 40, NO_LIMIT])
@pytest.mark.parametrize("seed", range(24))
def test_walks_together_equal_walks_alone(seed, max_wait):
    n = 60 + 23 * seed
    graph, options = random_question(seed, max_wait, n, 25, 8 if max_wait == 0 else 60, 0.9 if seed % 5 else 1)
    switches = Switches(off=frozenset({"early_stop"}))  # or sources that reach everyone early stay alone
    together, shared = ask(graph, range(n), walks=True, under=control(1 + seed % 2), switches=switches, **options)
    alone, _ = ask(graph, range(n), walks=True, switches=ALONE, **options)
    assert shared["many_walks"] > 0 or seed % 2  # which sources meet on one of two threads is a matter of chance
    for column in ("source", "target", "time", "hops"):
        assert np.array_equal(getattr(together, column), getattr(alone, column)), column


@pytest.mark.parametrize("seed", range(24))
def test_paths_without_a_limit_on_the_wait_are_the_walks(seed):
    graph, options = random_question(seed, NO_LIMIT, 150, 4, 60, 0.9)
    counters = compare(graph, range(150), **options)
    must_leave_in_time = "leave_by" in options
    assert (counters["shortcuts"] == 0) == must_leave_in_time
    assert (counters["many_walks"] == 0) == must_leave_in_time


@pytest.mark.parametrize("walks", [False, True])
@pytest.mark.parametrize("max_wait", [3, 8, NO_LIMIT])
def test_many_sources_to_few_ends(max_wait, walks):
    n_served = 0
    for seed in range(40):
        graph, options = random_question(seed, max_wait, 120, 4 + seed % 7, 30, 0)
        n_served += compare(graph, range(120), walks=walks, off=["many_walks"], **options)["from_ends"]
    assert n_served > 500


def test_all_sources_to_one_end_take_linear_work():
    n = 20_000
    chain = np.arange(n)
    graph = graph_of(n + 1, np.tile(chain, 2), np.tile(chain + 1, 2), np.append(2 * chain, 2 * chain + 1), max_wait=3)
    rows, counters = ask(graph, range(n), targets=numbers([n]))
    assert np.array_equal(rows.hops, n - chain)
    assert set(rows.time) == {2 * n - 2}
    assert counters["steps"] < 200 * n


def test_more_hops_than_a_lane_can_count():
    n = 32_700
    chain = np.arange(n)
    counters = compare(graph_of(n + 1, chain, chain + 1, chain, max_wait=1), range(40, 90), walks=True)
    assert 20 < counters["many_walks"] < 30  # those with fewer than 32,638 hops to go


def test_a_group_that_runs_out_of_room_leaves_its_sources_to_go_alone():
    graph = graph_of(40, *random_edges(0, 40, 8000, 8000), max_wait=4000)
    options = {"walks": True, "switches": Switches(off=frozenset({"early_stop"}))}
    roomy, shared = ask(graph, [*range(40)] * 6, **options)
    cramped, unshared = ask(graph, [*range(40)] * 6, under=Control(memory_limit=2**25), **options)
    assert shared["many_walks"] > 0 == unshared["many_walks"]
    assert np.array_equal(roomy.hops, cramped.hops)
    assert np.array_equal(roomy.time, cramped.time)


@pytest.mark.parametrize(
    ("technique", "options"),
    [("many_walks", {"walks": True}), ("from_ends", {"targets": numbers([3])}), ("scan", {"shares_steps": True})],
)
def test_any_allocation_may_fail(technique, options):
    graph = graph_of(40, *random_edges(0, 40, 300, 30), max_wait=NO_LIMIT if technique == "scan" else 12)
    options = {"paths": technique == "scan", **options}
    counting = control()
    assert ask(graph, range(40), under=counting, **options)[1][technique]
    for number in range(1, counting.progress()["allocations"] + 1):
        failing = control(fail_allocation=number)
        with pytest.raises(OutOfMemory):
            ask(graph, range(40), under=failing, **options)
        assert failing.progress()["scratch_bytes"] == 0
