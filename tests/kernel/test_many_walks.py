"""Sources that walk together get the rows that each would get alone."""

import numpy as np
import pytest

from restless_polars._ext.question import Tuning

from .graphs import ask, control, random_edges, windows_of


@pytest.mark.parametrize("max_wait", [0, 2, 9, 2**64 - 1])
@pytest.mark.parametrize("seed", range(24))
def test_together_equals_alone(seed, max_wait):
    random = np.random.default_rng(seed)
    n = int(random.integers(20, 150))
    src, dst, time = random_edges(seed, n, 25 * n, 15 if max_wait == 0 else 60)
    arrival = time + random.integers(0, 2, len(time)) * (max_wait > 0) if seed % 2 else None
    windows = windows_of(n, src, dst, time, arrival, max_wait=max_wait, directed=seed % 3 > 0)
    choices = {
        "max_hops": int(random.integers(4, 9)),
        "blocked": random.random(n) < 0.1,
        "wanted": random.random(n) < 0.9,
        "leave_from": random.integers(0, 9, n),
        "leave_by": random.integers(5, 40, n),
        "end_by": random.integers(5, 60, n),
        "since": 2,
        "until": 50,
    }
    options = {name: value for name, value in choices.items() if random.random() < 0.3}
    together = ask(windows, range(n), walks=True, under=control(1 + seed % 2), **options)
    alone = ask(windows, range(n), walks=True, tuning=Tuning(off=frozenset({"many_walks"})), **options)
    assert together.tally["many_walks"] > 0 == alone.tally["many_walks"]
    for column in ("row_counts", "vertex", "arrival", "hops"):
        assert getattr(together, column).tolist() == getattr(alone, column).tolist()
