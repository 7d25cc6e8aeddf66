"""`spread`: how many vertices each source has reached by each time."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
import polars as pl
from numpy.typing import NDArray

from .._encoding.edges import EdgeTypes
from .._engine.merge import merge_sources
from .._engine.request import Request
from .._engine.results import undecided_error
from .._engine.rows import Rows
from .._query.query import Query

_Events = tuple[NDArray[np.uint32], NDArray[np.int64]]  # the source and the time of each


def spread_schema(query: Query, types: EdgeTypes) -> pl.Schema:
    columns = {"source": types.id, "time": types.arrival, "reached": pl.UInt32(), "share": pl.Float64()}
    if query.undecided == "keep":
        columns |= {"proven": pl.Boolean(), "bound": pl.UInt32()}
    return pl.Schema(columns)


def spread(request: Request) -> pl.DataFrame:
    query = request.query
    parts, n_unproven = [], 0
    for rows, sure, possible in _merged_arrivals(request) if query.merge_sources else _arrivals(request):
        n_unproven += int(np.count_nonzero(~rows.proven))
        if rows.proven.all():
            parts.append(_count(sure).with_columns(bound="reached"))
        else:
            # A loose bound may lie outside the column's type, and the table's own extremes hold as well.
            parts.append(_count_both(sure, (possible[0], possible[1].clip(*request.edges.arrival_range))))
    counts = pl.concat(parts)
    if n_unproven and query.undecided == "raise":
        raise undecided_error(query, n_unproven, _decode(counts, query.keeping_undecided(), request))
    return _decode(counts, query, request)


def _arrivals(request: Request) -> Iterator[tuple[Rows, _Events, _Events]]:
    """Yield the times by which vertices are surely reached, and possibly. Only a batch of pairs is held at a time."""
    for rows in request.batches():
        found = slice(None) if rows.found.all() else rows.found
        yield rows, (rows.source[found], rows.arrival[found]), (rows.source, rows.bound)


def _merged_arrivals(request: Request) -> Iterator[tuple[Rows, _Events, _Events]]:
    """A vertex counts for the source that is there first. While that is open, it may count for any contender."""
    doubts = []

    def noting_doubts() -> Iterator[Rows]:
        for batch in request.batches():
            doubts.append(batch.take(np.flatnonzero(~batch.proven)))
            yield batch

    rows = merge_sources(noting_doubts(), request.question)
    rivals = Rows.concatenate(doubts)
    by_vertex = np.argsort(rows.vertex)
    leader = by_vertex[np.searchsorted(rows.vertex, rivals.vertex, sorter=by_vertex)]
    contends = ~rows.proven[leader] & (rivals.source != rows.source[leader])
    possible = np.append(rows.source, rivals.source[contends]), np.append(rows.bound, rivals.bound[contends])
    yield rows, (rows.source[rows.proven], rows.arrival[rows.proven]), possible


def _count(events: _Events) -> pl.DataFrame:
    source, time = pl.col("source"), pl.col("time")
    ordered = pl.LazyFrame({"source": events[0], "time": events[1]}).sort(source, time).with_row_index("row")
    first_row = pl.when(source.ne_missing(source.shift())).then("row").forward_fill()
    return (
        ordered.select(source, time, reached=(pl.col("row") - first_row + 1).cast(pl.UInt32))
        .filter(source.ne_missing(source.shift(-1)) | time.ne_missing(time.shift(-1)))
        .collect()
    )


def _count_both(sure: _Events, possible: _Events) -> pl.DataFrame:
    """One row wherever either count grows."""
    both = _count(sure).join(_count(possible).rename({"reached": "bound"}), ["source", "time"], "full", coalesce=True)
    return both.sort("source", "time").with_columns(
        pl.col("reached", "bound").forward_fill().over("source").fill_null(0)
    )


def _decode(counts: pl.DataFrame, query: Query, request: Request) -> pl.DataFrame:
    edges, blocked = request.edges, request.question.blocked
    schema = spread_schema(query, edges.types)
    if counts.is_empty():
        return schema.to_frame()
    n_others = len(edges.ids) - 1 - (0 if blocked is None else np.count_nonzero(blocked))
    columns = {
        "source": edges.ids.decode(counts["source"].to_numpy()),
        "time": edges.decode_arrivals(counts["time"].to_numpy()),
        "reached": counts["reached"],
        "share": pl.Series(counts["reached"].to_numpy() / n_others),
        "proven": counts["reached"] == counts["bound"],
        "bound": counts["bound"],
    }
    return pl.DataFrame([columns[name].alias(name) for name in schema])
