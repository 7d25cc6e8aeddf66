"""From a pair's many short rows to its few long contacts."""

from __future__ import annotations

from functools import partial
from typing import overload

import numpy as np
import polars as pl

from .._encoding.bounds import BoundEncoder, Limit
from .._errors import InputError, warn
from .._options.aliases import AnyTable, Wait
from .._options.quantities import read_wait
from .._tables.frames import Frame
from .spans import Spans
from .tables import apply, number_ids, packed, with_named_columns


@overload
def merge_contacts(  # type: ignore[overload-overlap]
    edges: pl.LazyFrame,
    *,
    step: Wait | None,
    min_duration: Wait = ...,
    directed: bool = ...,
    src: str = ...,
    dst: str = ...,
    time: str = ...,
    end_time: str | None = ...,
) -> pl.LazyFrame: ...
@overload
def merge_contacts(
    edges: object,
    *,
    step: Wait | None,
    min_duration: Wait = ...,
    directed: bool = ...,
    src: str = ...,
    dst: str = ...,
    time: str = ...,
    end_time: str | None = ...,
) -> pl.DataFrame: ...
def merge_contacts(
    edges: AnyTable,
    *,
    step: Wait | None,
    min_duration: Wait = 0,
    directed: bool = True,
    src: str = "src",
    dst: str = "dst",
    time: str = "time",
    end_time: str | None = None,
) -> Frame:
    """Join each pair's rows that follow closely on one another, such as a sensor's readings, into contacts that last.

    Parameters
    ----------
    edges
        A Polars, pandas or Arrow table, or a DuckDB relation. A LazyFrame gives a LazyFrame, whose columns are
        checked at once and whose rows at `collect`.
    step
        Longest gap within one contact, inclusive: a number for numeric times, a timedelta or a duration such as
        "20s" for temporal ones, or None for no limit.
    min_duration
        Keep only contacts with `end_time - time` of at least this. A lone reading lasts 0.
    directed
        If False, rows from a to b and from b to a are of one pair, which comes out with `src <= dst`.
    src, dst, time
        Columns with a row's two vertices and its time.
    end_time
        Column with a row's last instant, if rows already last. A gap then counts from the latest end so far.

    Returns
    -------
    A row `src, dst, time, end_time` for each contact, from its first instant to its last. Rows are sorted by these
    columns, which keep the input's types.

    Examples
    --------
    >>> readings = pl.DataFrame({"src": ["a", "b", "a", "a"], "dst": ["b", "a", "b", "b"], "time": [0, 20, 40, 300]})
    >>> rp.merge_contacts(readings, step=20, directed=False).rows()
    [('a', 'b', 0, 40), ('a', 'b', 300, 300)]
    >>> rp.merge_contacts(readings, step=20, min_duration=30, directed=False).rows()
    [('a', 'b', 0, 40)]
    """
    if not isinstance(directed, bool | np.bool_):
        raise InputError(f"`directed` must be True or False, not {directed!r}")
    longest_gap = Limit("`step`", None if step is None else read_wait("`step`", step))
    shortest = Limit("`min_duration`", read_wait("`min_duration`", min_duration))
    columns = {"src": src, "dst": dst, "time": time, "end_time": time if end_time is None else end_time}
    frame = with_named_columns("the table of edges", edges, columns)
    if src == dst:
        raise InputError(f"`src` and `dst` both name {src!r}, so every edge is a self loop; name two columns")
    if end_time is None and "end_time" in set(frame.collect_schema()) - {src, dst, time}:
        warn("column 'end_time' has no effect, so each row is an instant; pass `end_time='end_time'`, or drop it")
    work = partial(_merge, longest_gap=longest_gap, shortest=shortest, directed=directed, **columns)
    return apply(work, frame, columns)


def _merge(
    edges: pl.DataFrame,
    /,
    *,
    longest_gap: Limit,
    shortest: Limit,
    directed: bool,
    src: str,
    dst: str,
    time: str,
    end_time: str,
) -> pl.DataFrame:
    vertices, (first, second) = number_ids(edges[src], edges[dst])
    spans = Spans.of(edges[time], edges[end_time])
    waits, no_limit = BoundEncoder(spans.clock, spans.start_type, of_waits=True), Limit("")
    _, most_gap = waits.range(no_limit, longest_gap)
    least_length, most_length = waits.range(shortest, no_limit)
    if not directed:
        first, second = np.minimum(first, second), np.maximum(first, second)

    rows = pl.DataFrame({"src": first, "dst": second, "start": spans.starts, "end": spans.ends})
    rows = rows.with_columns(pair=packed("src", "dst")).sort("pair", "start")
    starts = rows["start"].to_numpy()
    # Ends may be sorted apart from their starts: a gap follows k rows just if the k-th end is before the next start.
    ends = starts if end_time == time else rows.select("pair", "end").sort(pl.all())["end"].to_numpy()
    opens = np.ones(rows.height, np.bool_)
    opens[1:] = (np.diff(rows["pair"].to_numpy()) != 0) | (spans.elapsed(ends[:-1], starts[1:]) > most_gap)
    first_rows, last_rows = np.flatnonzero(opens), np.flatnonzero(np.roll(opens, -1))

    lengths = spans.elapsed(starts[first_rows], ends[last_rows])
    is_kept = (least_length <= lengths) & (lengths <= most_length)  # no length, if the least is past 64 bits
    first_rows, last_rows = first_rows[is_kept], last_rows[is_kept]
    return pl.DataFrame(
        {
            "src": vertices.decode(rows["src"].to_numpy()[first_rows]),
            "dst": vertices.decode(rows["dst"].to_numpy()[first_rows]),
            "time": spans.start_times(starts[first_rows]),
            "end_time": spans.end_times(ends[last_rows]),
        }
    )
