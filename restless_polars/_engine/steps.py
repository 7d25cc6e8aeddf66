"""From the kernel's path steps to lists of ids, and back to the rows of the input."""

from __future__ import annotations

import numpy as np
import polars as pl
from numpy.typing import NDArray

from .._encoding.edges import Edges
from .rows import Rows


def _first_steps(rows: Rows) -> NDArray[np.int64]:
    n_steps = rows.n_steps[rows.found]
    return np.cumsum(n_steps) - n_steps


def step_sources(rows: Rows) -> NDArray[np.uint32]:
    """The vertex that each step leaves."""
    assert rows.step_vertex is not None
    tails = np.roll(rows.step_vertex, 1)
    tails[_first_steps(rows)] = rows.source[rows.found]
    return tails


def path_lists(rows: Rows, edges: Edges, *, backwards: bool) -> pl.Series:
    """The vertices of each known path, in travel order."""
    assert rows.step_vertex is not None
    vertices = np.insert(rows.step_vertex, _first_steps(rows), rows.source[rows.found])
    lengths = rows.n_steps[rows.found] + 1
    if backwards:
        ends = np.cumsum(lengths)
        vertices = vertices[np.repeat(2 * ends - lengths - 1, lengths) - np.arange(len(vertices))]
    owners = pl.Series(np.repeat(np.arange(len(lengths), dtype=np.uint32), lengths)).set_sorted()
    flat = pl.DataFrame({"owner": owners, "path": edges.ids.decode(vertices)})
    return flat.group_by("owner", maintain_order=True).agg("path")["path"]


def edge_rows(edges: Edges, tails: NDArray[np.uint32], rows: Rows) -> pl.Series:
    """For each step, the first row of the input with its ends and times."""
    assert rows.step_vertex is not None
    is_touched = np.zeros(len(edges.ids), np.bool_)
    is_touched[tails] = is_touched[rows.step_vertex] = True
    near = np.flatnonzero(is_touched[edges.src] & is_touched[edges.dst])

    def keyed(src: NDArray[np.uint32], dst: NDArray[np.uint32], *times: NDArray[np.int64] | None) -> pl.LazyFrame:
        if not edges.directed:
            src, dst = np.minimum(src, dst), np.maximum(src, dst)
        ends = src.astype(np.uint64) << np.uint64(32) | dst
        return pl.LazyFrame({"ends": ends, "departure": times[0], "arrival": times[1]})

    key = ["ends", "departure", "arrival"]
    steps = keyed(tails, rows.step_vertex, rows.step_departure, rows.step_arrival)
    candidates = keyed(edges.src[near], edges.dst[near], edges.departures()[near], edges.arrivals()[near])
    firsts = candidates.with_columns(row=near).join(steps, on=key, how="semi").group_by(key).agg(pl.col("row").min())
    return steps.join(firsts, on=key, how="left", maintain_order="left").collect()["row"]
