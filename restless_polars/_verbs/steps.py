"""The verbs that give a row for each edge of some paths."""

from __future__ import annotations

import numpy as np
import polars as pl
from numpy.typing import NDArray

from .._encoding.edges import Edges
from .._kernel.question import Question
from .._records import replace
from .._runtime.request import Request
from .._runtime.rows import Rows
from .._tables.series import spread_over, unnamed
from .columns import Column, When
from .listing import Decoder, Listing

STEP = (
    Column("hop", "count"),
    Column("src", "id"),
    Column("dst", "id"),
    Column("time", "departure"),
    Column("time_edge", "departure", When("end_time"), leads=True),
)


class StepListing(Listing):
    """Its columns are some about each path, then `STEP`, the edge's other columns, and those on request."""

    shows_edges = "other columns"

    def outline(self) -> Question:
        return replace(super().outline(), paths=True)

    def heights(self, rows: Rows) -> NDArray[np.uint32]:
        return rows.hops

    def decode(self, rows: Rows, request: Request) -> list[pl.Series]:
        """A pair with no path yet keeps one row, so that it does not look unreachable."""
        decoder, steps = Decoder(rows, self, request), _step_columns(rows, request.edges)
        owners = pl.Series(np.repeat(np.arange(len(rows), dtype=np.uint32), np.maximum(rows.n_steps, 1)))
        if not rows.found.all():
            steps = [spread_over(column, rows.found[owners.to_numpy()]) for column in steps]
        names = [column.name for column in self.columns]
        about_path = {"source": decoder.sources, "vertex": decoder.targets, "chain": decoder.chains}
        leading = [*decoder.starts(), *(decode() for name, decode in about_path.items() if name in names)]
        return [
            *(column.gather(owners) for column in leading),
            *steps,
            *(column.gather(owners) for column in decoder.on_request()),
        ]


def _step_columns(rows: Rows, edges: Edges) -> list[pl.Series]:
    assert rows.step_dst is not None
    assert rows.step_departure is not None
    first_steps = rows.first_steps
    hops = np.arange(1, len(rows.step_dst) + 1) - np.repeat(first_steps, rows.n_steps[rows.found])
    tails = np.roll(rows.step_dst, 1)
    tails[first_steps] = rows.source[rows.found]
    columns = [
        pl.Series(hops.astype(np.uint32)),
        edges.ids.decode(tails),
        edges.ids.decode(rows.step_dst),
        edges.decode_departures(rows.step_departure),
    ]
    if edges.step is not None:
        columns.append(edges.decode_departures(edges.departures()[rows.step_row]))
    if edges.types.other_columns:
        matches = _edge_rows(edges, tails, rows) if rows.step_row is None else pl.Series(rows.step_row)
        columns += [unnamed(edges.frame[name]).gather(matches) for name in edges.types.other_columns]
    return columns


def _edge_rows(edges: Edges, tails: NDArray[np.uint32], rows: Rows) -> pl.Series:
    """For each step, the first row with its ends and times. One pass costs less than an index with rows would."""
    assert rows.step_dst is not None
    is_touched = np.zeros(len(edges.ids), np.bool_)
    is_touched[tails] = is_touched[rows.step_dst] = True
    near = np.flatnonzero(is_touched[edges.src] & is_touched[edges.dst])

    def keyed(src: NDArray[np.uint32], dst: NDArray[np.uint32], *times: NDArray[np.int64] | None) -> pl.LazyFrame:
        if not edges.directed:
            src, dst = np.minimum(src, dst), np.maximum(src, dst)
        ends = src.astype(np.uint64) << np.uint64(32) | dst
        return pl.LazyFrame({"ends": ends, "departure": times[0], "arrival": times[1]})

    key = ["ends", "departure", "arrival"]
    steps = keyed(tails, rows.step_dst, rows.step_departure, rows.step_arrival)
    candidates = keyed(edges.src[near], edges.dst[near], edges.departures()[near], edges.last_times()[near])
    firsts = candidates.with_columns(row=near).join(steps, on=key, how="semi").group_by(key).agg(pl.col("row").min())
    return steps.join(firsts, on=key, how="left", maintain_order="left").collect()["row"]
