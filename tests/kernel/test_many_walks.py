"""Sources that walk together get the rows that each would get alone."""

import numpy as np
import pytest

from restless_polars._kernel.question import Switches

from .graphs import ask, control, graph_of, numbers, random_edges


@pytest.mark.parametrize("max_wait", [0, 2, 9, 2**64 - 1])
@pytest.mark.parametrize("seed", range(24))
def test_together_equals_alone(seed, max_wait):
    random = np.random.default_rng(seed)
    n = int(random.integers(20, 150))
    src, dst, time = random_edges(seed, n, 25 * n, 15 if max_wait == 0 else 60)
    arrival = time + random.integers(0, 2, len(time)) * (max_wait > 0) if seed % 2 else None
    backward = seed % 4 == 3
    graph = graph_of(n, src, dst, time, arrival, max_wait=max_wait, directed=seed % 3 > 0, backward=backward)
    choices = {
        "max_hops": int(random.integers(4, 9)),
        "blocked": random.random(n) < 0.1,
        "sources" if backward else "targets": numbers(np.flatnonzero(random.random(n) < 0.9)),
        "leave_since": random.integers(0, 9, n),
        **({} if backward else {"leave_by": random.integers(5, 40, n)}),
        "since": 2,
        "until": 50,
    }
    options = {name: value for name, value in choices.items() if random.random() < 0.3}
    together, shared = ask(graph, range(n), walks=True, under=control(1 + seed % 2), **options)
    alone, unshared = ask(graph, range(n), walks=True, switches=Switches(off=frozenset({"many_walks"})), **options)
    assert shared["many_walks"] > 0 == unshared["many_walks"]
    for column in ("source", "target", "time", "hops"):
        assert getattr(together, column).tolist() == getattr(alone, column).tolist()
