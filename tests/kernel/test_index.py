"""The index and its waits against Polars and plain Python, at sizes that reach every branch of the parallel sort."""

import pickle

import numpy as np
import polars as pl
import pytest

from restless_polars._kernel.binding import Control, build_index
from restless_polars._kernel.structs import EdgeList

from .graphs import ask, control, graph_of, random_edges


def two_hop_arrivals(src, dst, time, arrival, source, max_wait):
    first = (src == source) & (dst != source)
    found = {(v, 1, t) for v, t in zip(dst[first].tolist(), arrival[first].tolist(), strict=True)}
    for via, _, t in list(found):
        leaving = np.flatnonzero(src == via)
        for v, leaves, arrives in zip(*(column[leaving].tolist() for column in (dst, time, arrival)), strict=True):
            if v not in (source, via) and 0 <= leaves - t <= max_wait:
                found.add((v, 2, arrives))
    return sorted(found)


@pytest.mark.parametrize("threads", [1, 3])
@pytest.mark.parametrize("directed", [True, False])
@pytest.mark.parametrize(
    ("n_vertices", "n_edges", "span", "scale", "longest_trip"),
    [(40_000, 600_000, 50, 1, 0), (300, 40_000, 5000, 1, 7), (60, 3000, 2**20, 2**43, 0), (3, 400, 20, 1, 2)],
)
def test_large_shuffled_edges(n_vertices, n_edges, span, scale, longest_trip, directed, threads):
    src, dst, time = random_edges(n_edges, n_vertices, n_edges, span)
    time = (time - span // 2) * scale * (2 if scale > 1 else 1)
    arrival = time + np.random.default_rng(0).integers(0, longest_trip + 1, n_edges)
    max_wait = span * scale // 10
    trips = arrival if longest_trip else None
    graph = graph_of(n_vertices, src, dst, time, trips, max_wait=max_wait, directed=directed, under=control(threads))
    if not directed:
        src, dst, time, arrival = np.r_[src, dst], np.r_[dst, src], np.r_[time, time], np.r_[arrival, arrival]

    arcs = pl.DataFrame({"src": src, "dst": dst, "time": time, "arrival": arrival}).filter(src != dst)
    assert graph.index.facts()["n_arcs"] == arcs.n_unique()
    assert graph.index.facts()["n_slots"] == arcs.n_unique(["src", "time"])
    assert graph.index.facts()["n_states"] == arcs.n_unique(["dst", "arrival"])
    graph = pickle.loads(pickle.dumps(graph))
    for source in (0, n_vertices - 1):
        answers, _ = ask(graph, [source], max_hops=2, rows="arrival")
        found = list(zip(answers.target.tolist(), answers.hops.tolist(), answers.time.tolist(), strict=True))
        assert found == two_hop_arrivals(src, dst, time, arrival, source, max_wait)


@pytest.mark.parametrize("backward", [False, True])
@pytest.mark.parametrize("directed", [True, False])
@pytest.mark.parametrize("takes_time", [False, True])
@pytest.mark.parametrize("n_vertices", [5, 300, 9000])
def test_an_index_sorted_in_passes_is_the_same(n_vertices, takes_time, directed, backward):
    src, dst, time = random_edges(0, n_vertices, 100_000, 40)
    dst[::5] = n_vertices // 2  # a hub is more than a pass would take
    edges = EdgeList(n_vertices, src, dst, time, time + src % 3 if takes_time else None, directed, backward=backward)
    roomy, cramped = control(), Control(threads=2, memory_limit=44 * len(src) * (2 - directed))
    images = [build_index(edges, under).__reduce__()[1][0] for under in (roomy, cramped)]
    assert cramped.progress()["peak_bytes"] < roomy.progress()["peak_bytes"]
    assert all(map(np.array_equal, images[0][1:], images[1][1:]))


@pytest.mark.parametrize("column", ["src", "dst", "arrival"])
def test_edges_that_would_break_the_kernel_are_refused(column):
    columns = dict(zip(["src", "dst", "time"], random_edges(0, 5, 20, 9), strict=True))
    columns["arrival"] = columns["time"].copy()
    columns[column][7] = -1 if column == "arrival" else 5
    with pytest.raises(ValueError, match="out of range, or arrives before"):
        graph_of(5, **columns, max_wait=1)
