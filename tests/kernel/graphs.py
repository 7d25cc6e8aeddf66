"""Small random graphs in the kernel's own terms."""

import numpy as np

from restless_polars._ext.context import Control
from restless_polars._ext.index import Index
from restless_polars._ext.question import Question
from restless_polars._ext.solver import solve
from restless_polars._ext.windows import Windows


def control(threads=1, **options):
    return Control(threads=threads, memory_limit=1 << 32, **options)


def random_edges(seed, n_vertices, n_edges, span):
    random = np.random.default_rng(seed)
    src, dst = random.integers(0, n_vertices, (2, n_edges), dtype=np.uint32)
    return src, dst, random.integers(0, span, n_edges)


def windows_of(n_vertices, src, dst, time, arrival=None, *, max_wait, directed=True, under=None):
    under = under or control()
    index = Index(n_vertices, src, dst, time, arrival, directed=directed, float_times=False, control=under)
    return Windows(index, np.zeros(1, np.uint64), np.array([max_wait], np.uint64), strict=False, control=under)


def ask(windows, sources, *, under=None, **options):
    return solve(windows, Question(sources=np.array(sources, np.uint32), **options), under or control())


def sieve_plans():
    """Plans with and without durations and a label for the end, caught on their way to the inner loop."""
    plans = []
    src, dst, time = random_edges(1, 14, 70, 8)
    for arrival, rows in [(None, "vertex"), (time + np.arange(70) % 2, "length")]:
        windows = windows_of(14, src, dst, time, arrival, max_wait=3, directed=False)
        options = {"min_hops": 8, "max_hops": 9, "rows": rows, "method": "sieve"}
        ask(windows, [0], share_sieve=lambda plan, n_blocks: plans.append((plan, n_blocks)), **options)
    chain = np.arange(10, dtype=np.uint32)
    windows = windows_of(11, chain, chain + 1, np.zeros(10, np.int64), max_wait=0, directed=False)
    ask(windows, [0], max_hops=9, method="sieve", share_sieve=lambda plan, n_blocks: plans.append((plan, n_blocks)))
    assert len(plans) >= 4
    return plans
