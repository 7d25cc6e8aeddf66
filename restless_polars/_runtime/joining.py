"""`merge_sources` as two questions from one new vertex, which leads to a stand-in for each source.

The first finds each vertex's earliest arrival. The smaller a source, the later the new vertex leaves for its stand-in,
so the fastest path with that arrival comes from the smallest. If a path meets its source again, the rest is one too.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

from .._encoding.clock import float_keys
from .._encoding.edges import Edges
from .._kernel.binding import WINDOW, Control, WaitGraph, build_index
from .._kernel.question import Question
from .._kernel.structs import EARLIEST_TIME, LATEST_TIME, EdgeList, Waits
from .._records import replace
from .rows import Rows

Solver = Callable[[WaitGraph, Question], Rows]


def can_join(edges: Edges, question: Question) -> bool:
    """Whether the rest of a path from its source on is always an answer, and as good."""
    limits_paths = question.min_hops > 1 or question.motif_length or question.max_duration is not None
    wants_earliest = question.rows == "pair" and question.objective == "earliest" and question.method != "sieve"
    is_plain = edges.step is None and not edges.details.arrays and question.leave_by is None
    if limits_paths or question.walks or not (wants_earliest and is_plain):
        return False
    if edges.clock.is_float:  # times before all others, and the costs from them, must be finite
        return math.isfinite(4 * _float_extremes(edges)[1])
    return edges.departure_range[0] - len(question.starts) > EARLIEST_TIME


def _float_extremes(edges: Edges) -> tuple[float, float]:
    """The first time, and the largest in size, or 1."""
    keys = np.array([edges.departure_range[0], edges.arrival_range[1]])
    first, last = edges.clock.times(keys, pl.Float64()).to_list()
    return first, max(abs(first), abs(last), 1)


def joined_graph(edges: Edges, question: Question, waits: Waits, control: Control) -> WaitGraph:
    """The stand-ins are numbered after the vertices, and the new vertex last."""
    sources, n_vertices = question.starts, len(edges.ids)
    src, dst, departure, arrival = edges.src, edges.dst, edges.departures(), edges.last_times()
    if not edges.directed:
        src, dst, departure, arrival = (
            np.append(src, dst),
            np.append(dst, src),
            np.tile(departure, 2),
            np.tile(arrival, 2),
        )
    stand_in = np.zeros(n_vertices, np.uint32)
    stand_in[sources] = n_vertices + np.arange(len(sources))
    since = question.since if question.leave_since is None else np.maximum(question.leave_since, question.since)[src]
    exits = np.flatnonzero((stand_in[src] > 0) & (src != dst) & (departure >= since))
    root, early = np.full(len(sources), n_vertices + len(sources), np.uint32), _before_all(edges, len(sources))
    joined = EdgeList(
        n_vertices + len(sources) + 1,
        np.concatenate([src, stand_in[src[exits]], root]),
        np.concatenate([dst, dst[exits], stand_in[sources]]),
        np.concatenate([departure, departure[exits], early]),
        None if edges.table.arrival_time is None else np.concatenate([arrival, arrival[exits], early]),
        float_times=edges.clock.is_float,
    )

    def extended(values: NDArray[Any], value: Any) -> NDArray[Any]:
        return np.append(np.broadcast_to(values, n_vertices), np.full(len(sources) + 1, value, values.dtype))

    windows = None
    if waits.windows is not None:
        windows = extended(waits.windows, np.array((EARLIEST_TIME, LATEST_TIME) * 2, WINDOW))
        for name in ("leave_since", "leave_by"):
            windows[name][n_vertices:-1] = waits.windows[name][sources]
    longer = Waits(
        min_wait=extended(waits.min_wait, 0),
        max_wait=extended(waits.max_wait, np.inf if edges.clock.is_float else 2**64 - 1),
        strict=waits.strict,
        terminal=None if waits.terminal is None else extended(waits.terminal, False),
        windows=windows,
    )
    return WaitGraph(build_index(joined, control), longer, control)


def _before_all(edges: Edges, count: int) -> NDArray[np.int64]:
    """So many times before every edge, each before the last."""
    steps = np.arange(1, count + 1)
    if not edges.clock.is_float:
        return edges.departure_range[0] - steps
    first, largest = _float_extremes(edges)
    return float_keys(first - steps * (largest / count))


def solve_joined(graph: WaitGraph, question: Question, solve: Solver) -> tuple[Rows, NDArray[np.uint32]]:
    """Give the merged rows that are proven, and the vertices that the time limit left open."""
    sources, root = question.starts, graph.index.facts()["n_vertices"] - 1
    blocked = question.blocked
    from_root = replace(
        question,
        sources=np.array([root], np.uint32),
        since=EARLIEST_TIME,
        leave_since=None,
        blocked=None if blocked is None else np.concatenate([blocked, blocked[sources], [False]]),
        max_hops=None if question.max_hops is None else min(question.max_hops, root) + 1,
        paths=False,
        later_starts=len(sources),
    )
    earliest = solve(graph, from_root)
    settled = earliest.take(np.flatnonzero(earliest.proven))
    arrive_at = np.zeros(root + 1, np.int64)
    arrive_at[settled.target] = settled.time
    until = int(settled.time.max(initial=EARLIEST_TIME))
    rows = solve(
        graph,
        replace(from_root, targets=settled.target, arrive_at=arrive_at, until=until, objective="fastest", paths=True),
    )
    rows = rows.take(np.flatnonzero(rows.proven))
    return _from_sources(rows, sources, root - len(sources), question.paths), np.setdiff1d(earliest.target, rows.target)


def _from_sources(rows: Rows, sources: NDArray[np.uint32], n_vertices: int, with_paths: bool) -> Rows:
    assert rows.step_dst is not None
    first_steps, places = rows.first_steps, np.arange(len(rows.step_dst))
    source = sources[rows.step_dst[first_steps] - n_vertices]
    is_home = (rows.step_dst >= n_vertices) | (rows.step_dst == np.repeat(source, rows.hops))
    last_home = np.maximum.reduceat(places * is_home, first_steps)
    is_kept = places > np.repeat(last_home, rows.hops)
    names = ("step_dst", "step_departure", "step_arrival")
    steps: dict[str, Any] = {name: getattr(rows, name)[is_kept] if with_paths else None for name in names}
    hops = (first_steps + rows.hops - 1 - last_home).astype(np.uint32)
    return replace(rows, source=source, hops=hops, cost=None, bound=rows.time, **steps)
