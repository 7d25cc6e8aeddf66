"""The verb `paths`."""

from dataclasses import replace

import numpy as np
import polars as pl
from numpy.typing import NDArray

from .._encoding.edges import Edges
from .._kernel.question import Question
from .._runtime.rows import Rows
from .._tables.series import unnamed
from .columns import COST, Column, proof
from .listing import Decoder, Listing, spread_over


class Paths(Listing):
    """List the edges of the path behind each row of `reach`.

    Returns
    -------
    source, vertex, hop, src, dst, time
        One row per edge, with `hop` counting from 1 and the ends in travel order. The other columns of the
        edge's row follow, with the suffix `_edge` where a name is taken.

    Examples
    --------
    >>> payments = pl.DataFrame({"src": ["a", "b"], "dst": ["b", "c"], "time": [1, 2], "amount": [90, 85]})
    >>> payments.restless.paths("a", targets="c", max_wait=2).select("hop", "src", "dst", "amount").rows()
    [(1, 'a', 'b', 90), (2, 'b', 'c', 85)]
    """

    name = "paths"
    also_takes = ("objective", "merge_sources")
    one_row_per = "edge of the path behind each `reach` row, ends in travel order"
    columns = (
        Column("source", "id"),
        Column("vertex", "id"),
        Column("hop", "count"),
        Column("src", "id"),
        Column("dst", "id"),
        Column("time", "departure"),
        COST,
        *proof("arrival", by_objective=True),
    )
    shows_edges = True
    shell_examples = ("restless paths contacts.csv --source ann --target dan --max-wait 6",)

    def outline(self) -> Question:
        return replace(super().outline(), paths=True)

    def decode(self, rows: Rows, edges: Edges) -> list[pl.Series]:
        """A pair with no path yet keeps one row, so that it does not look unreachable."""
        decoder, steps = Decoder(rows, self, edges), _step_columns(rows, edges)
        owners = np.repeat(np.arange(len(rows), dtype=np.uint32), np.maximum(rows.n_steps, 1))
        is_step = rows.found[owners]
        return [
            *(column[owners] for column in (decoder.sources(), decoder.targets())),
            *(spread_over(column, is_step) for column in steps),
            *(column[owners] for column in decoder.on_request()),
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
    if edges.types.other_columns:
        matches = _edge_rows(edges, tails, rows)
        columns += [unnamed(edges.frame[name]).gather(matches) for name in edges.types.other_columns]
    return columns


def _edge_rows(edges: Edges, tails: NDArray[np.uint32], rows: Rows) -> pl.Series:
    """For each step, the first row of the input with its ends and times."""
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
    candidates = keyed(edges.src[near], edges.dst[near], edges.departures()[near], edges.arrivals()[near])
    firsts = candidates.with_columns(row=near).join(steps, on=key, how="semi").group_by(key).agg(pl.col("row").min())
    return steps.join(firsts, on=key, how="left", maintain_order="left").collect()["row"]
