"""From a pair's many short rows to its few long contacts."""

from __future__ import annotations

from functools import partial
from typing import Any, overload

import numpy as np
import polars as pl

from .._encoding.bounds import BoundEncoder, Limit
from .._encoding.details import check_direction_type
from .._errors import InputError
from .._options.aliases import AnyTable, Wait
from .._options.by_name import found_by_name
from .._options.declaring import BY_NAME
from .._options.quantities import read_wait
from .._tables.frames import Frame
from .._tables.series import refuse_gaps
from .spans import Spans
from .tables import apply, number_ids, packed, with_named_columns


@overload
def merge_contacts(  # type: ignore[overload-overlap]
    edges: pl.LazyFrame,
    *,
    step: Wait | None,
    min_duration: Wait = ...,
    directed: bool | None = ...,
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
    directed: bool | None = ...,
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
    directed: bool | None = BY_NAME,
    src: str = "src",
    dst: str = "dst",
    time: str = "time",
    end_time: str | None = BY_NAME,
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
        If False, rows from a to b and from b to a are of one pair, which comes out with `src <= dst`. By default a
        Boolean column `directed` says so for each row, and without one they are directed.
    src, dst, time
        Columns with a row's two vertices and its time.
    end_time
        Column with a row's last instant, if rows already last. A gap then counts from the latest end so far, and a
        null has not ended. By default the column `end_time`, if there is one.

    Returns
    -------
    A row `src, dst, time, end_time` for each contact, from its first instant to its last. Rows are sorted by these
    columns, which keep the input's types. Unless all rows are directed by the option or for want of a column,
    `directed` follows.

    Examples
    --------
    >>> readings = pl.DataFrame({"src": ["a", "b", "a", "a"], "dst": ["b", "a", "b", "b"], "time": [0, 20, 40, 300]})
    >>> rp.merge_contacts(readings, step=20, directed=False).rows()
    [('a', 'b', 0, 40, False), ('a', 'b', 300, 300, False)]
    >>> rp.merge_contacts(readings, step=20, min_duration=30, directed=False).rows()
    [('a', 'b', 0, 40, False)]
    """
    if not (directed is None or directed is BY_NAME or isinstance(directed, bool | np.bool_)):
        raise InputError(f"`directed` must be True or False, not {directed!r}")
    longest_gap = Limit("`step`", None if step is None else read_wait("`step`", step))
    shortest = Limit("`min_duration`", read_wait("`min_duration`", min_duration))
    columns = {"src": src, "dst": dst, "time": time} | ({} if end_time in (None, BY_NAME) else {"end_time": end_time})
    frame = with_named_columns("the table of edges", edges, columns)
    if src == dst:
        raise InputError(f"`src` and `dst` both name {src!r}, so every edge is a self loop; name two columns")
    left_out = [name for name, value in (("end_time", end_time), ("directed", directed)) if value is BY_NAME]
    others = [name for name in frame.collect_schema() if name not in columns.values()]
    columns = {"end_time": time} | columns | found_by_name(left_out, others, {})
    roles: dict[str, Any] = {"directed": directed is None or bool(directed), **columns}
    return apply(partial(_merge, longest_gap=longest_gap, shortest=shortest, **roles), frame, columns)


def _merge(
    edges: pl.DataFrame,
    /,
    *,
    longest_gap: Limit,
    shortest: Limit,
    directed: bool | str,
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
    if isinstance(directed, str):
        check_direction_type(edges.schema, directed)
        refuse_gaps(f"column {directed!r}", edges[directed], "fill those in, or drop the rows")
    one_way = (
        edges[directed].cast(pl.Boolean).to_numpy() if isinstance(directed, str) else np.full(len(first), directed)
    )
    if not one_way.all():
        swaps = (first > second) & ~one_way
        first, second = np.where(swaps, second, first), np.where(swaps, first, second)

    rows = pl.DataFrame({"src": first, "dst": second, "one_way": one_way, "start": spans.starts, "end": spans.ends})
    rows = rows.with_columns(pair=packed("src", "dst") * 2 + pl.col("one_way")).sort("pair", "start")
    starts = rows["start"].to_numpy()
    # Ends may be sorted apart from their starts: a gap follows k rows just if the k-th end is before the next start.
    ends = starts if end_time == time else rows.select("pair", "end").sort(pl.all())["end"].to_numpy()
    closed, opens = spans.closed(ends), np.ones(rows.height, np.bool_)
    opens[1:] = (np.diff(rows["pair"].to_numpy()) != 0) | (spans.against(closed[:-1], starts[1:], most_gap) > 0)
    first_rows, last_rows = np.flatnonzero(opens), np.flatnonzero(np.roll(opens, -1))

    is_kept = spans.against(starts[first_rows], closed[last_rows], least_length) >= 0
    is_kept &= least_length <= most_length  # no length, if the least is past 64 bits
    first_rows, last_rows = first_rows[is_kept], last_rows[is_kept]
    if one_way.any() and not one_way.all():  # a pair may then have contacts of both kinds
        order = np.lexsort((ends[last_rows], starts[first_rows], rows["pair"].to_numpy()[first_rows] // 2))
        first_rows, last_rows = first_rows[order], last_rows[order]
    contacts = {
        "src": vertices.decode(rows["src"].to_numpy()[first_rows]),
        "dst": vertices.decode(rows["dst"].to_numpy()[first_rows]),
        "time": spans.start_times(starts[first_rows]),
        "end_time": spans.end_times(ends[last_rows]),
    }
    return pl.DataFrame(contacts | ({} if directed is True else {"directed": rows["one_way"][first_rows]}))
