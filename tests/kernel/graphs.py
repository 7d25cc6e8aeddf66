"""Small random graphs in the kernel's own terms."""

import numpy as np

from restless_polars._kernel.binding import Control, Cursor, WaitGraph, build_index
from restless_polars._kernel.question import Question
from restless_polars._kernel.structs import EdgeList, Waits
from restless_polars._runtime.rows import Rows


def control(threads=1, **options):
    return Control(threads=threads, memory_limit=1 << 32, **options)


def random_edges(seed, n_vertices, n_edges, span):
    random = np.random.default_rng(seed)
    src, dst = random.integers(0, n_vertices, (2, n_edges), dtype=np.uint32)
    return src, dst, random.integers(0, span, n_edges)


def graph_of(n_vertices, src, dst, time, arrival=None, *, max_wait, directed=True, backward=False, under=None):
    under = under or control()
    edges = EdgeList(n_vertices, numbers(src), numbers(dst), time, arrival, directed, backward=backward)
    return WaitGraph(build_index(edges, under), Waits(np.zeros(1, np.uint64), np.array([max_wait], np.uint64)), under)


def numbers(vertices):
    return np.array(vertices, np.uint32)


def ask(graph, starts, *, under=None, **options):
    """Return the rows, and the kernel's counters."""
    under, backward = under or control(), graph.index.facts()["backward"]
    question = Question(**{"targets" if backward else "sources": numbers(starts)}, backward=backward, **options)
    columns, counters = Cursor(graph, question, under).next(under)
    return Rows.of(columns, question), counters


def sieve_plans():
    """Plans with and without durations and a token for the end, caught on their way to the inner loop."""
    plans = []
    src, dst, time = random_edges(1, 14, 70, 8)
    for arrival, rows in [(None, "pair"), (time + np.arange(70) % 2, "length")]:
        graph = graph_of(14, src, dst, time, arrival, max_wait=3, directed=False)
        options = {"min_hops": 8, "max_hops": 9, "rows": rows, "method": "sieve"}
        ask(graph, [0], share_sieve=lambda plan, n_blocks: plans.append((plan, n_blocks)), **options)
    chain = np.arange(10, dtype=np.uint32)
    graph = graph_of(11, chain, chain + 1, np.zeros(10, np.int64), max_wait=0, directed=False)
    ask(graph, [0], max_hops=9, method="sieve", share_sieve=lambda plan, n_blocks: plans.append((plan, n_blocks)))
    assert len(plans) >= 4
    return plans
