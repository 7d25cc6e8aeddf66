"""Every way of stopping the kernel leaves nothing behind."""

import sys
import threading
import time

import numpy as np
import pytest

from restless_polars._kernel.binding import Cancelled, Control, Cursor, OutOfMemory
from restless_polars._kernel.question import Question
from restless_polars._kernel.structs import Switches

from .graphs import ask, control, graph_of, numbers


def two_rooms(size=4, **options):
    """Vertex 1 waits at the far end of two rooms, each of which is one person short of bridging the time to it."""
    edges = []
    for room in (range(2, 2 + size), range(2 + size, 2 + 2 * size)):
        edges += [(0, a, 0) for a in room] + [(a, 1, size + 1) for a in room]
        edges += [(a, b, t) for a in room for b in room if a != b for t in range(1, size + 1)]
    src, dst, time = np.array(edges).T
    return graph_of(2 + 2 * size, src, dst, time, max_wait=1, **options)


LATE_STAGES = Switches(off=frozenset({"search"}), first_budget=50)
QUESTIONS = {
    "search": {"paths": True},
    "late stages": {"switches": LATE_STAGES, "method": "search"},
    "cost": {"objective": "fastest", "min_hops": 2, "paths": True},
    "sieve": {"method": "sieve", "min_hops": 3, "max_hops": 5, "paths": True, "switches": LATE_STAGES},
    "arrivals": {"rows": "arrival", "max_hops": 5},
    "walks": {"walks": True, "objective": "least_waiting", "max_hops": 6},
}


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize("name", QUESTIONS)
def test_each_allocation_may_fail(name, threads):
    def run(under):
        return ask(two_rooms(under=under), [0, 2], under=under, **QUESTIONS[name])[0]

    counting = control(1)
    expected = run(counting)
    assert counting.progress()["allocations"] > 20
    assert counting.progress()["scratch_bytes"] == 0
    for number in range(1, counting.progress()["allocations"] + 1, 1 if threads == 1 else 29):
        failing = control(threads, fail_allocation=number)
        try:
            answers = run(failing)
        except OutOfMemory:
            assert failing.progress()["allocations"] >= number
        else:  # two threads grow their arrays in other steps than one
            assert failing.progress()["allocations"] < number
            assert answers.time.tolist() == expected.time.tolist()
        assert failing.progress()["scratch_bytes"] == 0


def test_the_peak_stays_under_the_limit():
    graph, roomy = two_rooms(), control()
    expected, _ = ask(graph, [0], under=roomy)
    enough = Control(threads=1, memory_limit=4 * roomy.progress()["peak_bytes"])
    assert ask(graph, [0], under=enough)[0].time.tolist() == expected.time.tolist()
    with pytest.raises(OutOfMemory) as refusal:
        ask(graph, [0], under=Control(threads=1, memory_limit=roomy.progress()["peak_bytes"] // 2))
    assert refusal.value.needed > roomy.progress()["peak_bytes"] // 2


@pytest.mark.parametrize("size", [2**62, 2**63, 2**64 - 1])
@pytest.mark.parametrize("field", ["bytes_per_row", "bytes_per_step"])
def test_a_client_size_does_not_wrap_round(field, size):
    with pytest.raises(OutOfMemory) as refusal:
        ask(two_rooms(), [0], paths=True, under=Control(), **{field: size})
    assert refusal.value.for_result


def test_forgetting_blockers_changes_no_answer():
    graph, only_search = two_rooms(size=8), Switches(off=frozenset({"retracing"}), first_budget=10**9)
    roomy, roomy_counters = ask(graph, [0], method="search", switches=only_search)
    cramped, cramped_counters = ask(
        graph, [0], method="search", switches=only_search, under=Control(threads=1, memory_limit=1 << 19)
    )
    assert cramped_counters["steps"] != roomy_counters["steps"]
    assert cramped.target.tolist() == roomy.target.tolist() == list(range(2, 18))


def test_a_cancelled_request_raises_and_frees():
    graph, cancelled = two_rooms(), control(2)
    cancelled.cancel()
    with pytest.raises(Cancelled):
        ask(graph, [0, 2], under=cancelled)
    with pytest.raises(Cancelled):
        Cursor(graph, Question(), cancelled)
    with pytest.raises(Cancelled):
        two_rooms(under=cancelled)
    assert cancelled.progress()["scratch_bytes"] == 0


@pytest.mark.parametrize("threads", [1, 2])
def test_deadlines_and_threads_need_no_gil(threads):
    """This thread keeps the GIL from the moment that the other lets go of it, until every start has run out of time."""
    under, n_starts, results = control(threads), 20, []
    only_search = Switches(off=frozenset({"retracing"}), first_budget=10**12)
    question = Question(sources=numbers([0] * n_starts), method="search", time_limit=0.002, switches=only_search)
    cursor = Cursor(two_rooms(size=30), question, under)
    worker = threading.Thread(target=lambda: results.append(cursor.next(under)))
    interval, give_up = sys.getswitchinterval(), time.monotonic() + 60
    sys.setswitchinterval(1000)
    try:
        worker.start()
        while under.progress()["starts_done"] < n_starts:
            assert time.monotonic() < give_up
        assert results == []
    finally:
        sys.setswitchinterval(interval)
        worker.join()
    assert (~results[0][0]["proven"]).sum() >= n_starts
