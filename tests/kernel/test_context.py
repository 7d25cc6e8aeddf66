"""Every way of stopping the kernel leaves nothing behind."""

import numpy as np
import pytest

from restless_polars._ext.context import Cancelled, Control, OutOfMemory
from restless_polars._ext.question import Tuning

from .graphs import ask, control, windows_of


def two_rooms(size=4, **options):
    """Vertex 1 waits at the far end of two rooms, each of which is one person short of bridging the time to it."""
    edges = []
    for room in (range(2, 2 + size), range(2 + size, 2 + 2 * size)):
        edges += [(0, a, 0) for a in room] + [(a, 1, size + 1) for a in room]
        edges += [(a, b, t) for a in room for b in room if a != b for t in range(1, size + 1)]
    src, dst, time = np.array(edges).T
    return windows_of(2 + 2 * size, src, dst, time, max_wait=1, **options)


LATE_STAGES = Tuning(off=frozenset({"search"}), first_budget=50)
QUESTIONS = {
    "search": {"paths": True},
    "late stages": {"tuning": LATE_STAGES, "method": "search"},
    "cost": {"objective": "fastest", "min_hops": 2, "paths": True},
    "sieve": {"method": "sieve", "min_hops": 3, "max_hops": 5, "paths": True, "tuning": LATE_STAGES},
    "arrivals": {"rows": "arrival", "max_hops": 5},
    "walks": {"walks": True, "objective": "least_waiting", "max_hops": 6},
}


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize("name", QUESTIONS)
def test_each_allocation_may_fail(name, threads):
    def run(under):
        return ask(two_rooms(under=under), [0, 2], under=under, **QUESTIONS[name])

    counting = control(1)
    expected = run(counting)
    assert counting.allocations > 20
    assert counting.scratch_bytes == 0
    for number in range(1, counting.allocations + 1, 1 if threads == 1 else 29):
        failing = control(threads, fail_allocation=number)
        try:
            answers = run(failing)
        except OutOfMemory:
            assert failing.allocations >= number
        else:  # two threads grow their arrays in other steps than one
            assert failing.allocations < number
            assert answers.arrival.tolist() == expected.arrival.tolist()
        assert failing.scratch_bytes == 0


def test_the_peak_stays_under_the_limit():
    windows, roomy = two_rooms(), control()
    expected = ask(windows, [0], under=roomy)
    enough = Control(threads=1, memory_limit=4 * roomy.peak_bytes)
    assert ask(windows, [0], under=enough).arrival.tolist() == expected.arrival.tolist()
    with pytest.raises(OutOfMemory) as refusal:
        ask(windows, [0], under=Control(threads=1, memory_limit=roomy.peak_bytes // 2))
    assert refusal.value.needed > roomy.peak_bytes // 2


def test_forgetting_blockers_changes_no_answer():
    windows, only_search = two_rooms(size=8), Tuning(first_budget=10**9)
    roomy = ask(windows, [0], method="search", tuning=only_search)
    cramped = ask(windows, [0], method="search", tuning=only_search, under=Control(threads=1, memory_limit=1 << 19))
    assert cramped.tally["steps"] != roomy.tally["steps"]
    assert cramped.vertex.tolist() == roomy.vertex.tolist() == list(range(2, 18))


def test_a_cancelled_request_raises_and_frees():
    windows, cancelled = two_rooms(), control(2)
    cancelled.cancel()
    with pytest.raises(Cancelled):
        ask(windows, [0, 2], under=cancelled)
    with pytest.raises(Cancelled):
        two_rooms(under=cancelled)
    assert cancelled.scratch_bytes == 0
