"""The verb `spread`."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

import numpy as np
import polars as pl
from numpy.typing import NDArray

from .._runtime.blanks import is_blank, leaving_blanks
from .._runtime.merge import merge_with_rivals
from .._runtime.request import Request
from .._runtime.rows import Rows
from .._tuning import SPREAD_ROW_BYTES
from .columns import Column, proof
from .verb import Verb

_Events = tuple[NDArray[np.uint32], NDArray[np.int64]]  # the source and the time of each
_Batch = tuple[Rows, _Events, Rows]  # its rows, the sure arrivals, and the rows of all that are possible


class Spread(Verb):
    """Count the vertices that each source has reached as time goes on.

    Returns
    -------
    source, time, reached, share
        One row per source and time at which its reach grows. `share` is of the other vertices that are not
        blocked.

    Examples
    --------
    >>> edges = pl.DataFrame({"src": ["a", "b"], "dst": ["b", "c"], "time": [1, 3]})
    >>> edges.restless.spread("a", max_wait=2).rows()
    [('a', 1, 1, 0.5), ('a', 3, 2, 1.0)]
    """

    name = "spread"
    place = 80
    also_takes = ("merge_sources",)
    one_row_per = "source and time at which its reach grows"
    columns = (
        Column("source", "id"),
        Column("time", "arrival"),
        Column("reached", "count"),
        Column("share", "number"),
        *proof("count"),
    )
    shell_examples = ("restless spread contacts.csv --source ann --max-wait 6",)

    def answer(self, request: Request) -> pl.DataFrame:
        return self._frame(_merged_arrivals(request) if self.merge_sources else _arrivals(request, None), request)

    def batches(self, request: Request, batch_size: int | None, *, to_file: bool) -> Iterator[pl.DataFrame]:
        return (self._frame([batch], request) for batch in _arrivals(request, batch_size))

    def _frame(self, batches: Iterable[_Batch], request: Request) -> pl.DataFrame:
        parts, n_unproven, n_rows = [], 0, 0
        for rows, sure, possible in batches:
            if rows.proven.all():
                parts.append(_count(sure).with_columns(bound="reached"))
            else:
                n_unproven += int(request.widths(rows)[~rows.proven].sum())
                parts.append(_count_both(sure, possible, request))
            n_rows += parts[-1].height
            request.require(n_rows * SPREAD_ROW_BYTES, for_result=True)
        counts = pl.concat(parts)
        if n_unproven and self.undecided == "raise":
            raise self.undecided_error(n_unproven, _decode(counts, self.keeping_undecided(), request))
        return _decode(counts, self, request)


def _arrivals(request: Request, batch_size: int | None) -> Iterator[_Batch]:
    """Yield the times by which vertices are surely reached, and possibly. Only a batch of pairs is held at a time."""
    for rows in request.batches(batch_size, leaving_blanks(request.own_question)):
        found = slice(None) if rows.found.all() else rows.found
        yield rows, (rows.source[found], rows.time[found]), rows


def _merged_arrivals(request: Request) -> Iterator[_Batch]:
    rows, rivals = merge_with_rivals(request.batches_to_merge(), request.question)
    yield rows, (rows.source[rows.proven], rows.time[rows.proven]), Rows.concatenate([rows, rivals])


def _count(events: _Events) -> pl.DataFrame:
    source, time = pl.col("source"), pl.col("time")
    ordered = pl.LazyFrame({"source": events[0], "time": events[1]}).sort(source, time).with_row_index("row")
    first_row = pl.when(source.ne_missing(source.shift())).then("row").forward_fill()
    return (
        ordered.select(source, time, reached=(pl.col("row") - first_row + 1).cast(pl.UInt32))
        .filter(source.ne_missing(source.shift(-1)) | time.ne_missing(time.shift(-1)))
        .collect()
    )


def _count_both(sure: _Events, possible: Rows, request: Request) -> pl.DataFrame:
    """One row wherever either count grows."""
    # A loose bound may lie outside the column's type, and the table's own extremes hold as well.
    most, blank = (
        _count((possible.source, possible.bound.clip(*request.edges.span(request.question.until)))),
        is_blank(possible),
    )
    widths = pl.Series(request.widths(possible)[blank]).cast(pl.UInt32)
    bound = pl.col("source").replace_strict(pl.Series(possible.source[blank]), widths, default=pl.col("reached"))
    both = _count(sure).join(most.select("source", "time", bound=bound), ["source", "time"], "full", coalesce=True)
    return both.sort("source", "time").with_columns(
        pl.col("reached", "bound").forward_fill().over("source").fill_null(0)
    )


def _decode(counts: pl.DataFrame, call: Verb, request: Request) -> pl.DataFrame:
    edges, blocked = request.edges, request.question.blocked
    schema = call.schema(edges.types)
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
