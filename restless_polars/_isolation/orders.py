"""The paper's two strategies, which look at no path."""

from __future__ import annotations

import numpy as np
import polars as pl

from .._runtime.request import Request
from .._tuning import DEGREE_BYTES_PER_EDGE
from .paths import Mask, Numbers


def degrees(request: Request) -> Numbers:
    """Count each vertex's distinct edges, in and out, between `since` and `until`. Self loops do not count."""
    edges, question = request.edges, request.question
    request.require(edges.frame.height * DEGREE_BYTES_PER_EDGE)
    swaps = (edges.src > edges.dst) & ~(
        np.bool_(edges.directed) if edges.details.one_way is None else edges.details.one_way
    )
    ends = np.where(swaps, edges.dst, edges.src), np.where(swaps, edges.src, edges.dst)
    columns = {"src": ends[0], "dst": ends[1], "departure": edges.departures(), "arrival": edges.last_times()}
    first, last = ("departure", "arrival") if edges.step is None else ("arrival", "departure")  # a contact may overlap
    distinct = (
        pl.LazyFrame(columns | edges.details.arrays)  # `by_id` differs in every row, as the ids do
        .filter(pl.col("src") != pl.col("dst"), pl.col(first) >= question.since, pl.col(last) <= question.until)
        .unique()
        .select("src", "dst")
        .collect()
    )
    src, dst = (np.bincount(column.to_numpy(), minlength=len(edges.ids)) for column in distinct)
    return src + dst


def by_degree(degree: Numbers, is_candidate: Mask) -> Numbers:
    candidates = np.flatnonzero(is_candidate)
    return candidates[np.argsort(-degree[candidates], kind="stable")]


def at_random(seed: int, is_candidate: Mask) -> Numbers:
    # NumPy promises the same raw bits in every version, but not the same shuffles.
    order = np.argsort(np.random.PCG64(seed).random_raw(len(is_candidate)), kind="stable")
    return order[is_candidate[order]]
